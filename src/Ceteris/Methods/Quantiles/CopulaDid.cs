using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Quantiles;

/// <summary>
/// Quantile effects under a stable copula (Callaway and Li, 2019): the treated would have had the controls' distribution of
/// changes, tied to their levels as their own earlier changes over as many periods were. Covariates reweigh the controls by the
/// odds of treatment. It needs a panel.
/// </summary>
public sealed record CopulaDid : QuantileDidEstimator
{
    private static readonly Work OfPast = new(
        "Callaway and Li, 2019",
        "Callaway, B. and Li, T. (2019). Quantile treatment effects in difference in differences models with panel data. Quantitative " +
        "Economics, 10(4), 1579–1618.");

    private static readonly Work OfControls = new(
        "Callaway, Li and Oka, 2018",
        "Callaway, B., Li, T. and Oka, T. (2018). Quantile treatment effects in difference in differences models under dependence " +
        "restrictions and with only two time periods. Journal of Econometrics, 206(2), 395–413.");

    /// <inheritdoc/>
    public override string Name => "copula";

    /// <summary>Takes the copula from the controls (Callaway, Li and Oka, 2018), so that one period before treatment is enough.</summary>
    public bool TwoPeriods { get; init; }

    /// <summary>Interpolates quantiles between outcomes, as R's qte does. The papers invert the empirical distribution.</summary>
    public bool Interpolate { get; init; }

    internal override Description Description => new(
        "Copula difference-in-differences",
        "Quantile effects from a panel, if changes depend on levels in a stable way.",
        "adds the controls' distribution of changes to the treated units' levels, assuming that the dependence between the two is " +
        (TwoPeriods ? "the same in both groups" : "stable"),
        TwoPeriods ? OfControls : OfPast)
    {
        Remarks = [(Opt.Covariates, "Controls are weighed by their odds of treatment, given the values just before it.")],
    };

    internal override Traits Traits => base.Traits | Traits.Covariates;

    internal override bool NeedsEarlierPeriod => !TwoPeriods;

    internal override bool FollowsUnits(Panel panel) => true;

    internal override IEnumerable<Note> Check(TwoGroups groups)
    {
        InvalidOptionException.ThrowUnless(
            !Interpolate || groups.Panel.Content.Covariates.Length == 0,
            $"{Opt.Interpolate} cannot go with {Opt.Covariates}, whose weighted quantiles do not interpolate. Leave one of them out.");
        groups.CovariatesOf(groups.Units).RequireIndependent($"in {groups.Panel.PeriodName(groups.Baseline)}");
        int span = groups.Period - groups.Baseline;
        return TwoPeriods || groups.Baseline - groups.Earlier == span ? [] :
        [
            Note.Warning(
                Codes.ShortHistory,
                $"The effect in {groups.Panel.PeriodName(groups.Period)} needs the copula of a change over {span} periods, but the " +
                "treated are not seen for that long before their start. A shorter change is used, which biases the quantile effects " +
                $"from event time {span - 1} on, though not the mean. Use {Opt.TwoPeriods}, or end the panel earlier with {Opt.To}."),
        ];
    }

    internal override Contrast Compare(TwoGroups groups, CancellationToken cancellation)
    {
        PropensityScore? score = groups.Panel.Content.Covariates.Length > 0 ? Propensity(groups, cancellation) : null;
        double[]? odds = score is null
            ? null
            : [.. Enumerable.Range(groups.Treated.Units.Length, groups.Controls.Units.Length).Select(score.Odds)];
        EmpiricalDistribution counterfactual = TwoPeriods ? FromControls(groups, odds) : FromPast(groups, odds);
        double trend = odds is null ? groups.Controls.MeanChange : Kernels.Dot(odds, groups.Controls.Changes) / Kernels.Sum(odds);
        double? effective = odds is null ? null : Kernels.Sum(odds) * Kernels.Sum(odds) / Kernels.Dot(odds, odds);
        return new Contrast(groups.Treated.MeanChange - trend, QuantilesOf(new(groups.Treated.After)), QuantilesOf(counterfactual))
        {
            Convergence = score?.Logit.Report ?? SolverReport.ClosedForm,
            Columns = new Fields().With("effectiveControls", effective),
            Notes = effective < 0.1 * groups.Treated.Units.Length ? [FewEffectiveControls(effective.Value)] : [],
        };
    }

    private static Note FewEffectiveControls(double effective) => Note.Warning(
        Codes.PoorOverlap, $"The covariates leave the weight on few controls: their effective number is {Phrase.Rough(effective)}.");

    private static PropensityScore Propensity(TwoGroups groups, CancellationToken cancellation)
    {
        int[] units = groups.Units;
        var score = new PropensityScore(
            groups.CovariatesOf(units), [.. units.Select((_, row) => row < groups.Treated.Units.Length)], cancellation);
        score.RequireOverlap(
            treated: true, row => groups.Panel.UnitName(units[row]), $"Use fewer covariates, or leave them out with {Opt.Exclude}.");
        return score;
    }

    /// <summary>Each control's change, added to the treated level at its own rank.</summary>
    private static EmpiricalDistribution FromControls(TwoGroups groups, double[]? odds)
    {
        EmpiricalDistribution levels = new(groups.Treated.Before), ranks = new(groups.Controls.Before, odds);
        return new(
            [.. groups.Controls.Before.Zip(groups.Controls.Changes, (level, change) => levels.Quantile(ranks.Rank(level)) + change)], odds);
    }

    /// <summary>For each treated unit, the level and the controls' change at the ranks that it had over the earlier span.</summary>
    private EmpiricalDistribution FromPast(TwoGroups groups, double[]? odds)
    {
        var past = new Group(groups.Treated.Units, groups.TreatedEarlier, groups.Treated.Before);
        EmpiricalDistribution pastLevels = new(past.Before), pastChanges = new(past.Changes);
        Func<double, double> level = QuantilesOf(new(groups.Treated.Before)), change = QuantilesOf(new(groups.Controls.Changes, odds));
        return new(
            [.. past.Before.Zip(past.Changes, (earlier, moved) => level(pastLevels.Rank(earlier)) + change(pastChanges.Rank(moved)))]);
    }

    private Func<double, double> QuantilesOf(EmpiricalDistribution distribution) =>
        Interpolate ? distribution.Interpolated : distribution.Quantile;
}
