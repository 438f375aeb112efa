using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Quantiles;

/// <summary>
/// Distributional synthetic control (Gunsilius, 2023): weighs the controls so that their quantile functions match the treated
/// unit's before treatment. It needs many rows for each unit and period, read with <see cref="PanelColumns.KeepSamples"/>.
/// </summary>
public sealed record DistributionalSyntheticControl : QuantileEstimator
{
    /// <inheritdoc/>
    public override string Name => "distributional-sc";

    /// <summary>Lets weights be negative, as R's DiSCos does by default. They still sum to one, and none exceeds one.</summary>
    public bool NegativeWeights { get; init; }

    /// <summary>What to do about a unit that has no rows in some period.</summary>
    public MissingData Missing { get; init; }

    internal override NeighborUse NeighborUse => NeighborUse.Check;

    internal override Description Description => new(
        "Distributional synthetic control",
        "Synthetic control of a whole distribution, from many rows for each unit and period.",
        "weighs controls to match the treated unit's quantile function before treatment",
        new(
            "Gunsilius, 2023",
            "Gunsilius, F. F. (2023). Distributional synthetic controls. Econometrica, 91(3), 1105–1117."));

    internal override Detail[] Details => [.. base.Details, .. DetailsOf.DistributionalModel];

    internal override Traits Traits => Traits.ElapsedTime;

    internal override bool NeedsSamples => true;

    internal override string? ObstacleIn(DesignFacts design) => !design.HasFinerRows ? "fewer than two rows in a cell"
        : design.Panel.Treated.Length > 1 ? "several treated units" : null;

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        panel = panel.WithoutAlwaysTreated(Name).Balanced(Name, Missing);
        panel.RequireTreated();
        panel = panel.WithoutAlwaysTreated(Name);
        panel.RequireControls(Name);
        RequireSamples(panel);
        if (panel.Treated.Length > 1)
        {
            throw new DesignException(
                Codes.SeveralTreatedUnits,
                $"{Name} fits one treated unit, but there are {Phrase.Whole(panel.Treated.Length)}: {Phrase.List(panel.TreatedUnits)}. " +
                $"Leave the others out with {Opt.Exclude}, or give them one name to pool their rows.")
            { Unit = panel.TreatedUnits[1] };
        }

        return new DistributionalModel(this, panel, context);
    }

    private void RequireSamples(Panel panel)
    {
        if (panel.Content.Samples is not { } samples)
        {
            throw new DesignException(
                Codes.SamplesNotRead,
                $"{Name} needs the rows within each unit and period. Run it with 'ceteris estimate' or, in the library, read the " +
                "panel with PanelColumns.KeepSamples.");
        }

        if (Array.FindIndex(samples, sample => sample.Length < 2) is var cell and >= 0)
        {
            (string unit, string period) = (panel.UnitName(cell / panel.PeriodCount), panel.PeriodName(cell % panel.PeriodCount));
            throw new DesignException(
                Codes.OneRowInCell,
                $"{Name} needs many rows for each unit and period, such as the people of a state, but {unit} has one in {period}.\n" +
                $"Name the larger unit with {Opt.Unit}, leave this one out with {Opt.Exclude}, or use sc for one outcome in each cell.")
            { Unit = unit, Period = period };
        }
    }
}
