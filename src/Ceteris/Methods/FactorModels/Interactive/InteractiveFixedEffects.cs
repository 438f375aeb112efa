namespace Ceteris.FactorModels;

/// <summary>Imputes treated cells from a factor model of all untreated ones (Gobillon and Magnac, 2016; Liu, Wang and Xu, 2024).</summary>
public sealed record InteractiveFixedEffects : InteractiveEstimator
{
    /// <inheritdoc/>
    public override string Name => "ife";

    internal override Description Description => new(
        "Interactive fixed effects",
        "Interactive fixed effects: factors from all untreated cells.",
        "fits latent factors to all untreated cells, and predicts the treated cells from them",
        new(
            "Liu, Wang and Xu, 2024",
            "Liu, L., Wang, Y. and Xu, Y. (2024). A practical guide to counterfactual estimators for causal inference with time-series " +
            "cross-sectional data. American Journal of Political Science, 68(1), 160–176."));

    internal override FitScope Scope => FitScope.Untreated;
}

/// <summary>Regresses the outcome on the treatment, with factors, in all cells (Bai, 2009). It assumes a constant effect.</summary>
public sealed record InteractiveRegression : InteractiveEstimator
{
    /// <inheritdoc/>
    public override string Name => "ife-regression";

    internal override Description Description => new(
        "Regression with interactive fixed effects",
        "Bai's regression with factors and one constant effect.",
        "regresses the outcome on treatment with latent factors",
        new(
            "Bai, 2009",
            "Bai, J. (2009). Panel data models with interactive fixed effects. Econometrica, 77(4), 1229–1279."));

    internal override FitScope Scope => FitScope.All;
}
