using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>Matrix completion at one λ, in the scaling of Athey et al. (2021): the mean squared residual plus λ ‖L‖*.</summary>
internal sealed class CompletionImputer(double lambda, CancellationToken cancellation) : PenalizedImputer(cancellation)
{
    public static Detail<double?> Objective => new("The mean squared residual plus the penalty, at the solution.");

    /// <summary>The threshold θ that a λ of one stands for, in the sample last loaded.</summary>
    public double ThresholdPerLambda => Solver.Cells.Fitted / 2.0;

    protected override double Threshold => lambda * ThresholdPerLambda;

    public override Imputer Fork() => new CompletionImputer(lambda, Cancellation) { Start = Solver, Precision = Precision.Refit };

    public override Findings Describe(Sample whole)
    {
        Findings found = base.Describe(whole);
        return found with
        {
            Details = new Fields().With(Objective, Solver.Objective(Threshold) / ThresholdPerLambda).With(found.Details),
        };
    }
}
