using Ceteris.Inference;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>
/// Matrix completion (Athey, Bayati, Doudchenko, Imbens and Khosravi, 2021): imputes treated cells from fixed effects and a
/// matrix that a penalty on its nuclear norm keeps of low rank.
/// </summary>
public sealed record MatrixCompletion : FactorEstimator
{
    /// <inheritdoc/>
    public override string Name => "mc";

    /// <summary>
    /// The penalty on the nuclear norm, which is added to the mean squared residual as in R's MCPanel; by default cross-validated. It must
    /// be positive, because without a penalty any imputation would fit.
    /// </summary>
    [Option(Above = 0, Tunes = true)]
    public double? Lambda { get; init; }

    internal override Description Description => new(
        "Matrix completion",
        "Matrix completion: fixed effects and a penalised low-rank matrix.",
        "predicts the treated cells from a matrix of low rank, fitted to the untreated cells with a nuclear-norm penalty",
        new(
            "Athey et al., 2021",
            "Athey, S., Bayati, M., Doudchenko, N., Imbens, G. and Khosravi, K. (2021). Matrix completion methods for causal panel " +
            "data models. Journal of the American Statistical Association, 116(536), 1716–1730."));

    internal override Detail[] Details =>
    [
        Detail.Lambda, Detail.PenaltyErrors, .. DetailsOf.CompletionImputer, .. DetailsOf.PenalizedImputer, Detail.FactorPaths,
        Detail.Loadings, .. base.Details,
    ];

    internal override FitScope Scope => FitScope.Untreated;

    internal override Alternatives? AlternativesTo(Estimate estimate) =>
        Alternatives.Penalties(estimate, lambda => this with { Lambda = lambda });

    internal override Tuning Tune(Sample whole, FitContext context) => Lambda is { } lambda
        ? new Tuning(new CompletionImputer(lambda, context.Cancellation), new Fields().With(Detail.Lambda, lambda), [])
        : PenaltyPath.Choose(whole, context);
}
