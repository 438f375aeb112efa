using Ceteris.Results;
using Ceteris.Sensitivity;

namespace Ceteris.SyntheticControls;

/// <summary>Synthetic control on past outcomes: the weighted controls match the treated units' level.</summary>
public sealed record SyntheticControl : WeightingEstimator
{
    /// <summary>Whether SDID's ridge spreads the weights over more controls.</summary>
    [NotAnOption]
    public bool Ridge { get; init; }

    /// <inheritdoc/>
    public override string Name => Ridge ? "sc-ridge" : "sc";

    internal override Description Description => new(
        Ridge ? "Synthetic control with a ridge" : "Synthetic control",
        Ridge ? "sc with SDID's ridge." : "Synthetic control: weighs controls to match the treated level.",
        "weighs controls to match the treated units' outcomes before treatment" +
        (Ridge ? ", with a penalty that spreads the weights" : ""),
        Ridge ? SyntheticDid.Paper : PredictorSyntheticControl.Paper);

    internal override WeightRule Rule => new(Units: Weighting.Fitted, Periods: Weighting.None, Ridge);

    internal override Detail[] Details => [.. base.Details, .. Detail.If(!Ridge, DetailsOf.PredictionIntervals)];

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        Ridge ? base.InferenceMethods : [.. base.InferenceMethods, InferenceMethod.Prediction];
}

/// <summary>Synthetic control with an intercept (Doudchenko and Imbens, 2016; Ferman and Pinto, 2021).</summary>
public sealed record DemeanedSyntheticControl : WeightingEstimator
{
    internal static readonly Work Paper = new(
        "Doudchenko and Imbens, 2016",
        "Doudchenko, N. and Imbens, G. W. (2016). Balancing, regression, difference-in-differences and synthetic control methods: a " +
        "synthesis. NBER Working Paper 22791.");

    /// <summary>Whether SDID's ridge spreads the weights over more controls.</summary>
    [NotAnOption]
    public bool Ridge { get; init; }

    /// <inheritdoc/>
    public override string Name => Ridge ? "difp-ridge" : "difp";

    internal override Description Description => new(
        Ridge ? "Synthetic control with an intercept and a ridge" : "Synthetic control with an intercept",
        Ridge ? "difp with SDID's ridge." : "Synthetic control with an intercept.",
        "weighs controls to match the treated units' outcomes before treatment, up to a constant" +
        (Ridge ? ", with a penalty that spreads the weights" : ""),
        Paper);

    internal override WeightRule Rule => new(Units: Weighting.Fitted, Periods: Weighting.Uniform, Ridge);
}

/// <summary>Difference-in-differences, cohort by cohort: all controls and all pre-treatment periods weigh the same.</summary>
public sealed record SimpleDid : WeightingEstimator
{
    /// <inheritdoc/>
    public override string Name => "did";

    internal override Description Description => new(
        "Difference-in-differences",
        "Difference-in-differences by cohort, with equal weights.",
        "compares the treated units' change with that of the controls, assuming parallel trends",
        Source: null);

    internal override Traits Traits => base.Traits | Traits.ParallelTrends;

    internal override string? WhyLeadsTestNothing => null;

    internal override LeadBasis BasisOfLeads(bool isBlock) => isBlock
        ? new() { Kind = LeadKind.FromMean, Anticipation = Anticipation }
        : LeadBasis.Refused(
            $"with staggered starts {Name} measures each cohort from the mean of another span of periods",
            "Use callaway-santanna or sun-abraham");

    internal override WeightRule Rule => new(Units: Weighting.Uniform, Periods: Weighting.Uniform, Ridge: false);
}
