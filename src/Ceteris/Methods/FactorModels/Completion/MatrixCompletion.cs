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

    /// <summary>The penalty, beside the mean squared residual of the untreated cells; by default, cross-validation chooses it.</summary>
    public double? Lambda { get; init; }

    internal override string Title => "Matrix completion";

    internal override FitScope Scope => FitScope.Untreated;

    internal override void ValidateOptions()
    {
        base.ValidateOptions();
        PenalizedImputer.ValidateLambda(Lambda);
    }

    internal override Fields Settings() => new Fields().With("lambda", Lambda).With(base.Settings());

    internal override Tuning Tune(Sample whole, FitContext context) => Lambda is { } lambda
        ? new Tuning(new CompletionImputer(lambda, context.Cancellation), new Fields().With("lambda", lambda), [])
        : PenaltyPath.Choose(whole, context);
}
