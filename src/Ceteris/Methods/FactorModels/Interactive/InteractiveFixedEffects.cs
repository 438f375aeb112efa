namespace Ceteris.FactorModels;

/// <summary>Imputes treated cells from a factor model of all untreated ones (Gobillon and Magnac, 2016; Liu, Wang and Xu, 2024).</summary>
public sealed record InteractiveFixedEffects : InteractiveEstimator
{
    /// <inheritdoc/>
    public override string Name => "ife";

    internal override string Title => "Interactive fixed effects";

    internal override FitScope Scope => FitScope.Untreated;
}

/// <summary>Regresses the outcome on the treatment, with factors, in all cells (Bai, 2009). It assumes a constant effect.</summary>
public sealed record InteractiveRegression : InteractiveEstimator
{
    /// <inheritdoc/>
    public override string Name => "ife-regression";

    internal override string Title => "Regression with interactive fixed effects";

    internal override FitScope Scope => FitScope.All;
}
