using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>
/// The options that synthetic difference-in-differences shares with its special cases. Each compares treated units with a
/// weighted mean of controls, after treatment against a weighted mean of the periods before it.
/// </summary>
public abstract record WeightingEstimator : Estimator
{
    private protected WeightingEstimator()
    {
    }

    /// <summary>
    /// How the weights are found; <see cref="WeightSolver.FrankWolfe"/> stops early, as R and Stata do. The result then says that it did
    /// not converge.
    /// </summary>
    [Option(When = nameof(FitsUnitWeights))]
    public WeightSolver Solver { get; init; }

    /// <summary>
    /// The ridge penalty on the unit weights; larger values spread the weights more evenly. Its unit is the noise level, which is the
    /// standard deviation of the controls' changes before treatment. By default it is the fourth root of the number of treated cells for
    /// SDID and the ridge variants, and 1e-6 for the others.
    /// </summary>
    [Option(Min = 0, Max = 1e12, Tunes = true, When = nameof(FitsUnitWeights))]
    public double? UnitPenalty { get; init; }

    /// <summary>The ridge penalty on SDID's time weights, on the same scale as that on the unit weights; by default 1e-6.</summary>
    [Option(Min = 0, Max = 1e12, Tunes = true, When = nameof(FitsTimeWeights))]
    public double? TimePenalty { get; init; }

    /// <summary>The units to compare with; <see cref="ControlGroup.NotYet"/> needs <see cref="After"/>.</summary>
    public ControlGroup Controls { get; init; }

    /// <summary>The number of periods before its start that each cohort's fit uses; by default all.</summary>
    [Option(Min = 1)]
    public int? Before { get; init; }

    /// <summary>The last event time that each cohort's fit uses; by default the panel's end.</summary>
    [Option(Min = 0)]
    public int? After { get; init; }

    /// <summary>The first treated periods of the cohorts to estimate; by default all.</summary>
    [Option(Kind = OptionKind.Period)]
    public IReadOnlyList<string> Cohorts { get; init; } = [];

    /// <summary>How a staggered panel is cut into blocks, each of which gets its own weights.</summary>
    public SampleSplit Split { get; init; }

    /// <summary>
    /// Which weights the subgroups get; <see cref="SubgroupWeights.Auto"/> follows <see cref="Estimator.SubgroupControls"/>, and gives
    /// each cell of an experiment its own.
    /// </summary>
    public SubgroupWeights SubgroupWeights { get; init; } = SubgroupWeights.Auto;

    /// <summary>Where the covariates' coefficients come from.</summary>
    public CovariateMethod CovariateMethod { get; init; }

    /// <summary>What to do about gaps in the panel. Whatever is dropped is listed in a warning.</summary>
    public MissingData Missing { get; init; }

    /// <summary>
    /// The number of periods before its start in which a unit may already respond. They are left out of the fit and of the average, and the
    /// event study shows their gaps. A unit that starts after the panel's end but may respond within it is dropped.
    /// </summary>
    [Option(Min = 0)]
    public int Anticipation { get; init; }

    internal abstract WeightRule Rule { get; }

    internal bool FitsUnitWeights => Rule.Units == Weighting.Fitted;

    internal bool FitsTimeWeights => Rule.Periods == Weighting.Fitted;

    internal override int AnticipatedPeriods => Anticipation;

    internal override int? PeriodsFitted(Panel panel) =>
        Before is { } span ? panel.Starts.Min(start => panel.PeriodsBefore(start, span)) : null;

    internal override NeighborUse NeighborUse => NeighborUse.Check;

    internal override Traits Traits =>
        Traits.Covariates | Traits.Weights | Traits.Clusters | Traits.Subgroups | Traits.Cohorts | Traits.Staggered | Traits.PlaceboRatios
        | Traits.ElapsedTime;

    internal override Detail[] CohortDetails =>
    [
        WeightingFindings.NoiseLevel, .. Detail.If(FitsUnitWeights, WeightingFindings.UnitRidge),
        .. Detail.If(FitsTimeWeights, WeightingFindings.TimeRidge),
    ];

    internal override ControlGroup Comparison => Controls;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
    [
        InferenceMethod.Calibrated, InferenceMethod.Bootstrap, InferenceMethod.Placebo,
        .. Rule.HasIntercept ? [InferenceMethod.Jackknife, InferenceMethod.Analytic] : Array.Empty<InferenceMethod>(),
        InferenceMethod.Permutation, InferenceMethod.Conformal, InferenceMethod.TTest,
    ];

    internal override string WhyNot(InferenceMethod method) => method is InferenceMethod.Jackknife or InferenceMethod.Analytic
        ? ": it holds the weights fixed, and on the few controls that synthetic control uses that makes the variance far too " +
          "large (Arkhangelsky et al., 2021, section IV)"
        : "";

    internal override void ValidateOptions()
    {
        InvalidOptionException.ThrowUnless(
            Controls == ControlGroup.Never || After is not null,
            $"{Opt.Controls:not-yet} needs {Opt.After:L}, the last event time to estimate: controls must stay untreated until then.");
        InvalidOptionException.ThrowUnless(
            Split == SampleSplit.Cohorts || (Before is null && After is null && Cohorts.Count == 0),
            $"{Opt.Split:periods} uses all cohorts and periods, so it cannot go with {Opt.Before}, {Opt.After}, {Opt.Cohorts} or " +
            $"{Opt.Controls:not-yet}.");
        InvalidOptionException.ThrowUnless(
            SubgroupControls is not { } wanted || SubgroupWeights == SubgroupWeights.Auto
                || (wanted == Panels.SubgroupControls.Own) == (SubgroupWeights == SubgroupWeights.Split),
            $"{Opt.SubgroupWeights.Is(SubgroupWeights)} contradicts {Opt.SubgroupControls}. Leave one of them out.");
        InvalidOptionException.ThrowUnless(
            Solver == WeightSolver.Exact || CovariateMethod != CovariateMethod.Optimized,
            $"{Opt.CovariateMethod:optimized} alternates exact steps, so it cannot go with {Opt.Solver:frank-wolfe}.");
    }

    /// <summary>Multiples of a vanishing ridge would all vanish, so it is raised towards one noise level.</summary>
    internal override Alternatives? AlternativesTo(Estimate estimate)
    {
        IReadOnlyDictionary<string, object?> fit = estimate.Cohorts.MaxBy(cohort => cohort.Share)!.Details;
        double? used = UnitPenalty ?? (WeightingFindings.UnitRidge.In(fit) / WeightingFindings.NoiseLevel.In(fit));
        return !FitsUnitWeights ? null : new Alternatives(
            Opt.UnitPenalty.Name,
            "unit penalty",
            used >= 1e-3 ? [.. Alternatives.Multiples.Select(multiple => Math.Min(1e12, multiple * used.Value))] : [0, 0.1, 0.25, 0.5, 1],
            penalty => this with { UnitPenalty = penalty == 0 ? 1e-6 : penalty });
    }

    internal override Estimator Backdated(Panel panel, int shift, int window) => this with
    {
        Anticipation = 0,
        Split = SampleSplit.Cohorts,
        Before = PeriodsFitted(panel) - shift,
        After = window - 1,
        Cohorts =
        [
            .. Cohorts.Select(label => panel.FindPeriod(label, Opt.Cohorts)).Intersect(panel.Starts)
                .Select(start => panel.PeriodName(start - shift)),
        ],
    };

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        InvalidOptionException.ThrowUnless(
            CovariateMethod == CovariateMethod.Projected || panel.Content.Covariates.Length > 0,
            $"{Opt.CovariateMethod} needs {Opt.Covariates}.");
        InvalidOptionException.ThrowUnless(
            SubgroupWeights is SubgroupWeights.Auto or SubgroupWeights.Common || panel.Content.Subgroups is not null,
            $"{Opt.SubgroupWeights} needs {Opt.Subgroup} or {Opt.SubgroupUnits}.");

        panel = panel.WithoutAlwaysTreated(Name).Balanced(Name, Missing);
        panel.RequireTreated();
        panel = panel.WithoutAlwaysTreated(Name);
        panel = panel.WithoutLateAnticipators(Anticipation);
        if (Controls == ControlGroup.Never)
        {
            panel.RequireControls(Name, $", or compare each cohort with later ones by {Opt.Controls:not-yet} {Opt.Before:K} {Opt.After:L}");
        }

        return new WeightingModel(new BlockPlan(this, panel.Content.Subgroups is null ? panel : WithSubgroupControls(panel)), context);
    }

    /// <summary>The blocks already keep subgroups apart, and one plan for all of them keeps refits quick.</summary>
    internal override FittedModel SolveSubgroups(Panel panel, FitContext context) => Solve(panel, context);

    private Panel WithSubgroupControls(Panel panel) => SubgroupWeights == SubgroupWeights.Auto && WantsOwnControls(panel)
        ? panel.WithOwnControlsExcept(panel.WithTooFewControls())
        : panel.WithOwnControls(SubgroupWeights == SubgroupWeights.Split ? panel.TreatedSubgroups() : []);
}
