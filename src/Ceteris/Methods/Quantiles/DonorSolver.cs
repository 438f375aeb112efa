using System.Numerics.Tensors;
using Ceteris.Numerics;

namespace Ceteris.Quantiles;

/// <summary>Weighs donors so that their quantile functions match a target's. It keeps its storage, so it serves one thread.</summary>
internal sealed class DonorSolver(int start, bool negativeWeights, CancellationToken cancellation)
{
    private readonly SimplexSolver _solver = new();
    private readonly RowMatrix _points = new();

    /// <summary>The weights of least squared distance in each period before the start, and their mean.</summary>
    public DonorWeights Solve(QuantileFunctions functions, int target, int[] donors)
    {
        _points.Reshape(donors.Length, QuantileFunctions.GridPoints);
        var byPeriod = new double[start][];
        SolverReport report = SolverReport.ClosedForm;
        bool negative = negativeWeights && donors.Length > 1;
        for (int period = 0; period < start; period++)
        {
            for (int j = 0; j < donors.Length; j++)
            {
                TensorPrimitives.Subtract(functions.Grid(donors[j], period), functions.Grid(target, period), _points.Row(j));
            }

            if (negative)
            {
                ToCorners(_points);
            }

            var shares = new double[donors.Length];
            report = report.And(_solver.Solve(new SimplexProblem { Points = _points, Cancellation = cancellation }, shares));
            byPeriod[period] = negative ? [.. shares.Select(share => 1 - ((donors.Length - 1) * share))] : shares;
        }

        return new DonorWeights([.. donors.Select((_, j) => byPeriod.Average(weights => weights[j]))], byPeriod, report);
    }

    /// <summary>
    /// Weights that sum to one and are each at most one form a simplex too. Its corner j gives 2 - n to donor j and 1 to each
    /// other, and this replaces the points by those of the corners.
    /// </summary>
    private static void ToCorners(RowMatrix points)
    {
        var total = new double[points.Columns];
        Kernels.CombineRows(points, [.. Enumerable.Repeat(1.0, points.Rows)], total);
        for (int j = 0; j < points.Rows; j++)
        {
            TensorPrimitives.MultiplyAdd(points.Row(j), 1.0 - points.Rows, total, points.Row(j));
        }
    }
}

/// <summary>The donors' weights: their mean over the periods before treatment, and those of each period.</summary>
internal sealed record DonorWeights(double[] Mean, double[][] ByPeriod, SolverReport Report);
