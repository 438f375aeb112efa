using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Synthetic control with spillovers (Cao and Dowd, 2019). Every unit is fitted from all the others, and the effects on the treated
/// and on the exposed units are those that best explain how all of these fits break.
/// </summary>
public sealed record SpilloverSyntheticControl : Estimator
{
    // The weights of every unit on every other take the square of this in memory, and more in time.
    private const int MostUnits = 5000;

    /// <summary>
    /// The untreated units that the treatment may reach. Each gets a spillover of its own, as does each unit that
    /// <see cref="Estimator.Neighbors"/> puts next to a treated one.
    /// </summary>
    public IReadOnlyList<string> Exposed { get; init; } = [];

    /// <summary>What to do about gaps in the panel. Whatever is dropped is listed in a warning.</summary>
    public MissingData Missing { get; init; }

    /// <inheritdoc/>
    public override string Name => "spillover-sc";

    internal override Description Description => new(
        "Synthetic control with spillovers",
        "Synthetic control where treatment may reach some named controls: the effect, and each spillover.",
        "fits every unit from all the others, and estimates the effects on the treated and on the exposed units together",
        new(
            "Cao and Dowd, 2019",
            "Cao, J. and Dowd, C. (2019). Estimation and inference for synthetic control methods with spillover effects. " +
            "arXiv:1902.07343."))
    { Example = $"{Opt.Exposed:Nevada,Oregon}" };

    internal override Detail[] Details => [.. DetailsOf.SpilloverModel, Detail.Spillovers, Detail.SpilloverPaths];

    internal override Traits Traits => Traits.ElapsedTime;

    internal override NeighborUse NeighborUse => NeighborUse.Fit;

    internal override ControlGroup Comparison => ControlGroup.Never;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => [InferenceMethod.Calibrated, InferenceMethod.Placebo];

    private bool ServesGroups { get; init; }

    internal override Estimator ForGroup() => (SpilloverSyntheticControl)base.ForGroup() with { ServesGroups = true };

    internal override void ValidateOptions() => InvalidOptionException.ThrowUnless(
        Exposed.Count > 0 || Neighbors is not null,
        $"{Name} needs the untreated units that the treatment may reach. Name them with {Opt.Exposed}, or give {Opt.Neighbors}.");

    internal override string? ObstacleIn(DesignFacts design) =>
        design.Panel.UnitCount > MostUnits ? $"over {Phrase.Whole(MostUnits)} units" : null;

    internal override Estimator Backdated(Panel panel, int shift, int window) =>
        this with { Exposed = [.. Exposed.Where(name => Names.Has(panel.Content.Units, name))] };

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        string[] absent = [.. Exposed.Where(name => ServesGroups && !Names.Has(panel.Content.Units, name))];
        HashSet<string> named = [.. Names.FindUnits(panel.Content.Units, [.. Exposed.Except(absent)], Opt.Exposed).Select(panel.UnitName)];
        panel = absent.Length == 0 ? panel : panel.Noting(Note.Warning(
            Codes.UnknownUnit,
            $"{Opt.Exposed} names {Phrase.List(absent.Select(name => Phrase.Quote(name)))}, which this group lacks. They are left out, " +
            $"in case {Opt.By} removed them. Check the spelling."));
        named.UnionWith(NeighborGraph.ExposedIn(panel, Neighbors));
        panel = panel.AsBlockWithSpillovers(Name, Missing);
        if (panel.TreatedUnits.FirstOrDefault(named.Contains) is { } treated)
        {
            throw new DesignException(
                Codes.ExposedUnitTreated, $"{Opt.Exposed} is for untreated units, but {Phrase.Quote(treated)} is treated. Remove it there.")
            { Unit = treated };
        }

        if (panel.UnitCount > MostUnits)
        {
            throw new DesignException(
                Codes.TooManyFits,
                $"{Name} fits every unit from all the others, and so takes at most {Phrase.Whole(MostUnits)} units, but there are " +
                $"{Phrase.Whole(panel.UnitCount)}. Use spatial-sdid.");
        }

        int[] exposed = [.. Enumerable.Range(0, panel.UnitCount).Where(unit => named.Contains(panel.UnitName(unit)))];
        return new SpilloverModel(this, panel.WithExposed(Name, exposed), exposed, context);
    }
}
