using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>What of a unit's treatment path is taken to sum up the traits that drive both its treatment and its outcomes.</summary>
public enum PathStatistic
{
    /// <summary>Its share of treated periods, which suffices where treatment follows a logit with unit and period effects.</summary>
    Share,

    /// <summary>
    /// That, its number of switches and its first and last treatment, which suffice where treatment also depends on its lag.
    /// </summary>
    Transitions,
}

/// <summary>
/// Arkhangelsky and Imbens (2022): weights that remove unit and period effects, and also compare only units with the same
/// statistic of their treatment path. It is consistent if either the two-way model or the statistic is right.
/// </summary>
public sealed record BalancingStatistic : Estimator
{
    /// <inheritdoc/>
    public override string Name => "balancing-statistic";

    /// <summary>What the treatment paths of two units must have in common for the units to be compared.</summary>
    [Option(When = nameof(IsBuiltIn))]
    public PathStatistic Statistic { get; init; }

    /// <summary>A column that gives each unit's statistic as a number, in place of a built-in one.</summary>
    /// <remarks>List it in <see cref="PanelColumns.Extras"/> too.</remarks>
    [Option(Kind = OptionKind.Column)]
    public string? StatisticColumn { get; init; }

    /// <summary>What to do about gaps.</summary>
    public MissingData Missing { get; init; }

    internal override Description Description => new(
        "Weighting within a balancing statistic",
        "Compares units that are treated equally often, at different times.",
        "removes unit and period effects among units with the same statistic of their treatment path, and is consistent if either " +
        "those effects or that statistic account for the confounding",
        new(
            "Arkhangelsky and Imbens, 2022",
            "Arkhangelsky, D. and Imbens, G. W. (2022). Doubly robust identification for causal panel data models. The Econometrics " +
            "Journal, 25(3), 649–674."))
    { Average = "a weighted mean of the effects in the treated cells, with no negative weight" };

    internal override Detail[] Details => DetailsOf.BalancingModel;

    internal override Traits Traits => Traits.Covariates | Traits.Clusters | Traits.Staggered | Traits.Switching;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        [InferenceMethod.Analytic, InferenceMethod.Calibrated, InferenceMethod.Bootstrap];

    internal bool IsBuiltIn => StatisticColumn is null;

    internal override void ValidateOptions() => InvalidOptionException.ThrowUnless(
        StatisticColumn is null || Statistic == PathStatistic.Share, $"Give {Opt.Statistic} or {Opt.StatisticColumn}, not both.");

    internal override string? ObstacleIn(DesignFacts design) =>
        design.Panel.Design == PanelDesign.Switching ? null : $"treatment that stays on, unless {Opt.StatisticColumn} is given";

    internal override string? WhyNotCheck(CheckKind kind, Estimate estimate) => kind switch
    {
        CheckKind.Backdating => Baselines.TimingMatters,
        CheckKind.LeaveOneOut when IsBuiltIn => "The never-treated units have no weight in this estimate.",
        _ => null,
    };

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        Panel whole = panel.Balanced(Name, Missing);
        whole.RequireTreated();
        int[][] strata = [.. Strata(whole).Where(units => HasContrast(whole, units))];
        return strata.Length > 0 ? new BalancingModel(this, whole, strata, context.Cancellation) : throw new DesignException(
            Codes.NoOverlap,
            "balancing-statistic needs units with the same statistic whose treatment changes at different times, but there are none." +
            (StatisticColumn is null && whole.Design != PanelDesign.Switching
                ? " Where treatment stays on, the share of treated periods gives away the whole path.\n" +
                  $"Give a coarser statistic with {Opt.StatisticColumn}, or use imputation or callaway-santanna."
                : "\nUse a coarser statistic."));
    }

    /// <summary>Whether unit and period effects leave something of the treatment, so that not all paths change alike.</summary>
    private static bool HasContrast(Panel panel, int[] units)
    {
        int Change(int unit, int t) => (int)panel.Statuses(unit)[t] - (int)panel.Statuses(unit)[0];
        return units.Any(unit => Enumerable.Range(0, panel.PeriodCount).Any(t => Change(unit, t) != Change(units[0], t)));
    }

    private IEnumerable<int[]> Strata(Panel panel)
    {
        int[]? given = StatisticColumn is null ? null : panel.GroupsOf(StatisticColumn, Opt.StatisticColumn);
        (int, int, Status, Status) StatisticOf(int unit)
        {
            Status[] path = [.. panel.Statuses(unit)];
            int level = given?[unit] ?? path.AsSpan().Count(Status.On);
            return Statistic == PathStatistic.Share
                ? (level, 0, default, default)
                : (level, path.Skip(1).Where((status, t) => status != path[t]).Count(), path[0], path[^1]);
        }

        return Enumerable.Range(0, panel.UnitCount).GroupBy(StatisticOf).OrderBy(units => units.Key).Select(units => units.ToArray());
    }
}
