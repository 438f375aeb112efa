using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>The effect on one outcome, and each row's influence on it.</summary>
internal sealed record OutcomeEffect(double Value, double[] Influences)
{
    /// <summary>
    /// The targets' mean of the predicted effect, plus the weighted residuals of the treated, less those of the controls.
    /// Regression, the doubly robust score and residual balancing all have this form, and differ in their weights and models.
    /// </summary>
    /// <param name="arms">The rows.</param>
    /// <param name="outcomes">Their outcomes.</param>
    /// <param name="weights">The weight of each row within its arm.</param>
    /// <param name="predict">Gives a donor arm's prediction for every row.</param>
    public static OutcomeEffect Augmented(TwoArms arms, double[] outcomes, double[] weights, Func<bool, Prediction> predict)
    {
        // For the effect on the treated, their model cancels out.
        Prediction untreated = predict(false), treated = arms.ForAll ? predict(true) : new(untreated.Values);
        double effect = 0, share = 1.0 / arms.Targets.Length;
        var influences = new double[arms.Count];
        for (int row = 0; row < influences.Length; row++)
        {
            Prediction own = arms.Treated[row] ? treated : untreated;
            double modelled = arms.IsTarget(row) ? share * (treated.Values[row] - untreated.Values[row]) : 0;
            double residual = arms.Sign(row) * weights[row] * (outcomes[row] - own.Values[row]);
            effect += modelled + residual;
            influences[row] = modelled + (own.Inflation * residual);
        }

        foreach (int row in arms.Targets)
        {
            influences[row] -= share * effect;
        }

        return new OutcomeEffect(effect, influences);
    }
}

/// <summary>What one arm's model predicts for every row.</summary>
/// <param name="Values">The predictions.</param>
/// <param name="Inflation">A factor on the arm's own residuals in the variance, for the degrees of freedom that the fit took.</param>
internal sealed record Prediction(double[] Values, double Inflation = 1)
{
    public static double InflationFor(int rows, int coefficients) => Math.Sqrt((double)rows / Math.Max(1, rows - coefficients));
}

/// <summary>What a method finds for one cohort.</summary>
/// <param name="Effects">One for each of the arms' outcomes.</param>
/// <param name="Weights">Each row's weight within its arm. A treated row without weight is not in the average.</param>
internal sealed record Adjusted(OutcomeEffect[] Effects, double[] Weights)
{
    /// <summary>The propensity scores, if the method has its own.</summary>
    public double[]? Scores { get; init; }

    /// <summary>The fits that this one averages, one for each split of the sample.</summary>
    public Adjusted[] Splits { get; init; } = [];

    /// <summary>Gives the covariance of the effects, for a method that has a better one than its influences give.</summary>
    public Func<FitContext, RowMatrix>? Covariance { get; init; }

    /// <summary>For a method that leaves bias where its weights do not balance, a sentence on how to remove it.</summary>
    public string? BiasRemedy { get; init; }

    public SolverReport Report { get; init; } = SolverReport.ClosedForm;

    public Fields Details { get; init; } = [];

    public IReadOnlyList<Note> Notes { get; init; } = [];
}
