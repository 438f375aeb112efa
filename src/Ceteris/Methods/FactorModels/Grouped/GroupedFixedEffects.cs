using Ceteris.Inference;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>
/// Grouped fixed effects (Bonhomme and Manresa, 2015): units fall into a few unknown groups, each with its own path over
/// time. The groups are found from untreated outcomes, and a treated unit is predicted by its group's path.
/// </summary>
public sealed record GroupedFixedEffects : FactorEstimator
{
    private const int MostTried = 6;

    /// <inheritdoc/>
    public override string Name => "grouped-fe";

    /// <summary>The number of groups; by default, cross-validation chooses from 1 to 6.</summary>
    [Option(Min = 1, Max = 100, Tunes = true)]
    public int? Groups { get; init; }

    /// <summary>Whether each unit has a level of its own beside its group's path (two-way), or the groups' paths are all (time).</summary>
    [Option(Choices = [AdditiveEffects.TwoWay, AdditiveEffects.Time])]
    public AdditiveEffects Effects { get; init; }

    internal override Description Description => new(
        "Grouped fixed effects",
        "Grouped fixed effects: units fall into groups that share a path.",
        "sorts the units into groups that share a path over time, and predicts the treated cells from those paths",
        new(
            "Bonhomme and Manresa, 2015",
            "Bonhomme, S. and Manresa, E. (2015). Grouped patterns of heterogeneity in panel data. Econometrica, 83(3), 1147–1184."));

    internal override Detail[] Details => [Detail.Groups, FactorModel.ResidualSumOfSquares, .. DetailsOf.GroupedImputer, .. base.Details];

    internal override FitScope Scope => FitScope.Untreated;

    internal override AdditiveEffects Additive => Effects;

    internal override Note? LongRun(Panel panel) => LongRuns.OfSearch(this, panel, $"A small {Opt.Groups}");

    internal override Alternatives? AlternativesTo(Estimate estimate) =>
        Alternatives.Ranks(estimate, Detail.Groups, "number of groups", least: 1, count => this with { Groups = count });

    internal override Tuning Tune(Sample whole, FitContext context)
    {
        GroupedImputer Model(int groups, int starts) => new(groups, IsTwoWay, starts, context);
        var seeded =
            Note.Info(Codes.SeededTuning, $"The groups are the best found from random draws, so another {Opt.Seed} may find others.");
        if (Groups is { } given)
        {
            return new Tuning(Model(given, GroupedImputer.ManyStarts), [], given > 1 ? [seeded] : []);
        }

        int most = Math.Clamp(whole.UnitsIn.ToArray().Where(units => units > 0).Min() / 2, 1, MostTried);
        double[] errors = new CrossValidation(whole, context, CrossValidation.SerialRun)
            .Errors(most, k => Model(k + 1, GroupedImputer.FewStarts));
        IEnumerable<object?[]> rows = errors.Index().Where(row => double.IsFinite(row.Item))
            .Select(object?[] (row) => [row.Index + 1, row.Item]);
        return new Tuning(
            Model(CrossValidation.Best(errors) + 1, GroupedImputer.ManyStarts),
            new Fields().With(GroupedImputer.Errors, rows),
            [seeded]);
    }
}
