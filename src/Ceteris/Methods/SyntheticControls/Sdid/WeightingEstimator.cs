using Ceteris.Inference;
using Ceteris.Messages;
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

    /// <summary>How the weights are found.</summary>
    public WeightSolver Solver { get; init; }

    /// <summary>
    /// The ridge on the unit weights, in noise levels. By default it is the fourth root of the number of treated cells for
    /// SDID and the ridge variants, and 1e-6 for the others.
    /// </summary>
    public double? UnitPenalty { get; init; }

    /// <summary>The ridge on SDID's time weights, in noise levels; by default 1e-6.</summary>
    public double? TimePenalty { get; init; }

    /// <summary>The units to compare with. <see cref="ControlGroup.NotYet"/> needs <see cref="After"/>.</summary>
    public ControlGroup Controls { get; init; }

    /// <summary>The number of periods before its start that each cohort's fit uses; by default all.</summary>
    public int? Before { get; init; }

    /// <summary>The last event time that each cohort's fit uses; by default the panel's end.</summary>
    public int? After { get; init; }

    /// <summary>The first treated periods of the cohorts to estimate; by default all.</summary>
    public IReadOnlyList<string> Cohorts { get; init; } = [];

    /// <summary>How a staggered panel is cut into blocks.</summary>
    public SampleSplit Split { get; init; }

    /// <summary>Which weights the panel's subgroups get.</summary>
    public SubgroupWeights SubgroupWeights { get; init; } = SubgroupWeights.Auto;

    /// <summary>Where the covariates' coefficients come from.</summary>
    public CovariateMethod CovariateMethod { get; init; }

    /// <summary>What to do about gaps in the panel.</summary>
    public MissingData Missing { get; init; }

    /// <summary>The number of periods before its start in which a unit may already respond. No weights are fitted to them.</summary>
    public int Anticipation { get; init; }

    internal abstract WeightRule Rule { get; }

    internal override Traits Traits =>
        Traits.Covariates | Traits.Weights | Traits.Clusters | Traits.Subgroups | Traits.Cohorts | Traits.Staggered | Traits.PlaceboRatios
        | Traits.ElapsedTime;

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
        ValidatePenalty(UnitPenalty, "--unit-penalty", Rule.Units);
        ValidatePenalty(TimePenalty, "--time-penalty", Rule.Periods);
        InvalidOptionException.ThrowUnless(
            Solver == WeightSolver.Exact || Rule.Units == Weighting.Fitted, $"{Name} fits no weights, so it cannot use --solver.");
        InvalidOptionException.ThrowUnless(Before is null or >= 1, $"--before must be at least 1, but is {Before}.");
        InvalidOptionException.ThrowUnless(After is null or >= 0, $"--after must be 0 or more, but is {After}.");
        InvalidOptionException.ThrowUnless(Anticipation >= 0, $"--anticipation must be 0 or more, but is {Anticipation}.");
        InvalidOptionException.ThrowUnless(
            Controls == ControlGroup.Never || After is not null,
            "--controls not-yet needs --after L, the last event time to estimate: controls must stay untreated until then.");
        InvalidOptionException.ThrowUnless(
            Split == SampleSplit.Cohorts || (Before is null && After is null && Cohorts.Count == 0),
            "--split periods uses all cohorts and periods, so it cannot go with --before, --after, --cohorts or --controls not-yet.");
        InvalidOptionException.ThrowUnless(
            SubgroupControls is not { } wanted || SubgroupWeights == SubgroupWeights.Auto
                || (wanted == Panels.SubgroupControls.Own) == (SubgroupWeights == SubgroupWeights.Split),
            $"--subgroup-weights {Phrase.Word(SubgroupWeights)} contradicts --subgroup-controls. Leave one of them out.");
        InvalidOptionException.ThrowUnless(
            Solver == WeightSolver.Exact || CovariateMethod != CovariateMethod.Optimized,
            "--covariate-method optimized alternates exact steps, so it cannot go with --solver frank-wolfe.");
    }

    internal override Fields Settings() => new Fields()
        .With("solver", Rule.Units == Weighting.Fitted ? Phrase.Word(Solver) : null)
        .With("unitPenalty", UnitPenalty).With("timePenalty", TimePenalty)
        .With("controls", Phrase.Word(Controls)).With("before", Before).With("after", After)
        .With("cohorts", Cohorts.Count > 0 ? Cohorts.ToArray() : null).With("split", Phrase.Word(Split))
        .With("subgroupWeights", Phrase.Word(SubgroupWeights)).With("covariateMethod", Phrase.Word(CovariateMethod))
        .With("missing", Phrase.Word(Missing)).With("anticipation", Anticipation);

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        InvalidOptionException.ThrowUnless(
            CovariateMethod == CovariateMethod.Projected || panel.Content.Covariates.Length > 0, "--covariate-method needs --covariates.");
        InvalidOptionException.ThrowUnless(
            SubgroupWeights is SubgroupWeights.Auto or SubgroupWeights.Common || panel.Content.Subgroups is not null,
            "--subgroup-weights needs --subgroup or --subgroup-units.");

        panel = panel.WithoutAlwaysTreated(Name).Balanced(Name, Missing);
        panel.RequireTreated();
        panel = panel.WithoutAlwaysTreated(Name);
        panel = panel.WithoutLateAnticipators(Anticipation);
        if (Controls == ControlGroup.Never)
        {
            panel.RequireControls(Name, ", or compare each cohort with later ones by --controls not-yet --before K --after L");
        }

        return new WeightingModel(new BlockPlan(this, panel.Content.Subgroups is null ? panel : WithSubgroupControls(panel)), context);
    }

    /// <summary>The blocks already keep subgroups apart, and one plan for all of them keeps refits quick.</summary>
    internal override FittedModel SolveSubgroups(Panel panel, FitContext context) => Solve(panel, context);

    private Panel WithSubgroupControls(Panel panel) => SubgroupWeights == SubgroupWeights.Auto && WantsOwnControls(panel)
        ? panel.WithOwnControlsExcept(panel.WithTooFewControls())
        : panel.WithOwnControls(SubgroupWeights == SubgroupWeights.Split ? panel.TreatedSubgroups() : []);

    private void ValidatePenalty(double? penalty, string option, Weighting weights)
    {
        InvalidOptionException.ThrowUnless(
            penalty is null || weights == Weighting.Fitted, $"{Name} does not fit those weights, so it cannot use {option}.");
        InvalidOptionException.ThrowUnless(
            penalty is null or (>= 0 and <= 1e12), $"{option} must be from 0 to 1e12, but is {Phrase.Exact(penalty ?? 0)}.");
    }
}
