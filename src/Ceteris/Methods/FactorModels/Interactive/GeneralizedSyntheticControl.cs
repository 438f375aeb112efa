using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>
/// The generalized synthetic control (Xu, 2017): finds factors among the never-treated units, fits each treated unit's
/// loadings before its treatment, and predicts its outcomes from them.
/// </summary>
public sealed record GeneralizedSyntheticControl : InteractiveEstimator
{
    /// <inheritdoc/>
    public override string Name => "gsc";

    internal override NeighborUse NeighborUse => NeighborUse.Check;

    internal override Description Description => new(
        "Generalized synthetic control",
        "Generalized synthetic control: factors from the never-treated units.",
        "estimates latent factors from the controls, and each treated unit's loadings from its periods before treatment",
        new(
            "Xu, 2017",
            "Xu, Y. (2017). Generalized synthetic control method: causal inference with interactive fixed effects models. Political " +
            "Analysis, 25(1), 57–76."));

    internal override FitScope Scope => FitScope.Controls;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => [InferenceMethod.Parametric, .. base.InferenceMethods];
}
