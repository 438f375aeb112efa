using Ceteris.SyntheticControls;

namespace Ceteris;

/// <summary>Synthetic difference-in-differences (Arkhangelsky, Athey, Hirshberg, Imbens and Wager, 2021).</summary>
public sealed record SyntheticDid : WeightingEstimator
{
    /// <inheritdoc/>
    public override string Name => "sdid";

    internal override string Title => "Synthetic difference-in-differences";

    internal override WeightRule Rule => new(Units: Weighting.Fitted, Periods: Weighting.Fitted, Ridge: true);
}
