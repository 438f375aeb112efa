using Ceteris.SyntheticControls;

namespace Ceteris;

/// <summary>Synthetic difference-in-differences (Arkhangelsky, Athey, Hirshberg, Imbens and Wager, 2021).</summary>
public sealed record SyntheticDid : WeightingEstimator
{
    internal static readonly Work Paper = new(
        "Arkhangelsky et al., 2021",
        "Arkhangelsky, D., Athey, S., Hirshberg, D. A., Imbens, G. W. and Wager, S. (2021). Synthetic difference-in-differences. " +
        "American Economic Review, 111(12), 4088–4118.");

    /// <inheritdoc/>
    public override string Name => "sdid";

    internal override Description Description => new(
        "Synthetic difference-in-differences",
        "Synthetic difference-in-differences: weighs controls and periods. Start here.",
        "weighs controls to follow the treated units' trend, and earlier periods to resemble the later ones, and then takes a weighted " +
        "difference in differences",
        Paper);

    internal override WeightRule Rule => new(Units: Weighting.Fitted, Periods: Weighting.Fitted, Ridge: true);
}
