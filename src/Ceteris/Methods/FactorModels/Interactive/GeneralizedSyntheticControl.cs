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

    internal override string Title => "Generalized synthetic control";

    internal override FitScope Scope => FitScope.Controls;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => [InferenceMethod.Parametric, .. base.InferenceMethods];
}
