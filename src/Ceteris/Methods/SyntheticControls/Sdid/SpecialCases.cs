using Ceteris.Inference;

namespace Ceteris.SyntheticControls;

/// <summary>Synthetic control on past outcomes: the weighted controls match the treated units' level.</summary>
public sealed record SyntheticControl : WeightingEstimator
{
    /// <summary>Whether SDID's ridge spreads the weights over more controls.</summary>
    public bool Ridge { get; init; }

    /// <inheritdoc/>
    public override string Name => Ridge ? "sc-ridge" : "sc";

    internal override string Title => Ridge ? "Synthetic control with a ridge" : "Synthetic control";

    internal override WeightRule Rule => new(Units: Weighting.Fitted, Periods: Weighting.None, Ridge);
}

/// <summary>Synthetic control with an intercept (Doudchenko and Imbens, 2016; Ferman and Pinto, 2021).</summary>
public sealed record DemeanedSyntheticControl : WeightingEstimator
{
    /// <summary>Whether SDID's ridge spreads the weights over more controls.</summary>
    public bool Ridge { get; init; }

    /// <inheritdoc/>
    public override string Name => Ridge ? "difp-ridge" : "difp";

    internal override string Title => Ridge ? "Synthetic control with an intercept and a ridge" : "Synthetic control with an intercept";

    internal override WeightRule Rule => new(Units: Weighting.Fitted, Periods: Weighting.Uniform, Ridge);
}

/// <summary>Difference-in-differences, cohort by cohort: all controls and all pre-treatment periods weigh the same.</summary>
public sealed record SimpleDid : WeightingEstimator
{
    /// <inheritdoc/>
    public override string Name => "did";

    internal override string Title => "Difference-in-differences";

    internal override Traits Traits => base.Traits | Traits.ParallelTrends;

    internal override WeightRule Rule => new(Units: Weighting.Uniform, Periods: Weighting.Uniform, Ridge: false);
}
