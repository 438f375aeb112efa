using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>The inner problem of Abadie, Diamond and Hainmueller: the weights that match the predictors, given importances.</summary>
/// <param name="predictors">Each donor's standardised predictors less the treated ones.</param>
/// <param name="outcomes">Each donor's outcomes less the treated ones, in the periods that judge the weights.</param>
/// <param name="cancellation">Stops the solver.</param>
internal sealed class PredictorMatch(RowMatrix predictors, RowMatrix outcomes, CancellationToken cancellation)
{
    // Outcomes this much smaller than the predictors only choose among exact matches, and disturb one by about its square.
    private const double TieBreak = 1e-3;

    private readonly SimplexSolver _solver = new();
    private readonly RowMatrix _points = new(predictors.Rows, predictors.Columns);
    private readonly double[] _roots = new double[predictors.Columns], _gaps = new double[outcomes.Columns];

    public RowMatrix Predictors => predictors;

    public RowMatrix Outcomes => outcomes;

    [MethodImpl(Kernels.Hot)]
    public SolverReport Solve(ReadOnlySpan<double> importances, Span<double> weights, ReadOnlySpan<double> start = default)
    {
        TensorPrimitives.Sqrt(importances, _roots);
        for (int j = 0; j < predictors.Rows; j++)
        {
            Span<double> from = predictors.Row(j), to = _points.Row(j);
            for (int k = 0; k < to.Length; k++)
            {
                to[k] = from[k] * _roots[k];
            }
        }

        return _solver.Solve(new SimplexProblem { Points = _points, StartWeights = start, Cancellation = cancellation }, weights);
    }

    /// <summary>Of the many weights that match the predictors exactly, those that follow the outcome best.</summary>
    /// <param name="importances">The importances; a predictor that has none need not be matched.</param>
    /// <param name="weights">Receives the weights.</param>
    public SolverReport SolveAmongExact(double[] importances, Span<double> weights)
    {
        double size = Math.Sqrt(Enumerable.Range(0, outcomes.Rows).Average(j => Kernels.Dot(outcomes.Row(j), outcomes.Row(j))));
        var stacked = new RowMatrix(predictors.Rows, predictors.Columns + outcomes.Columns);
        double[] used = [.. importances.Select(importance => importance > 0 ? 1.0 : 0)];
        for (int j = 0; j < stacked.Rows; j++)
        {
            TensorPrimitives.Multiply(predictors.Row(j), used, stacked.Row(j));
            TensorPrimitives.Multiply(outcomes.Row(j), size > 0 ? TieBreak / size : 0, stacked.Row(j)[predictors.Columns..]);
        }

        return _solver.Solve(new SimplexProblem { Points = stacked, Cancellation = cancellation }, weights) with { PerfectFit = true };
    }

    /// <summary>The mean squared gap in the outcome.</summary>
    public double Error(ReadOnlySpan<double> weights)
    {
        Kernels.CombineRows(outcomes, weights, _gaps);
        return Kernels.Dot(_gaps, _gaps) / _gaps.Length;
    }

    /// <summary>The error of weights fitted to the outcome itself, which no importances can beat.</summary>
    public double LeastError()
    {
        var weights = new double[outcomes.Rows];
        _solver.Solve(new SimplexProblem { Points = outcomes, Cancellation = cancellation }, weights);
        return Error(weights);
    }
}
