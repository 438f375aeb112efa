using Ceteris.Numerics;

namespace Ceteris.Quantiles;

/// <summary>The quantile function of each unit in each period, and the weights that make some units' match another's.</summary>
/// <param name="samples">The sorted outcomes of each cell, unit by unit.</param>
/// <param name="periods">The number of periods.</param>
internal sealed class QuantileFunctions(double[][] samples, int periods)
{
    // Integrals over probabilities take the midpoints of this many equal steps.
    private const int GridPoints = 1000;

    private readonly double[]?[] _grids = new double[]?[samples.Length];

    /// <summary>The functions of a draw of each cell's rows, with replacement. Cells are drawn in the order of these units.</summary>
    public QuantileFunctions Resample(int[] units, RandomStream random)
    {
        var drawn = new double[samples.Length][];
        foreach (int cell in units.SelectMany(unit => Enumerable.Range(unit * periods, periods)))
        {
            double[] sample = samples[cell], copy = drawn[cell] = new double[sample.Length];
            var counts = new int[sample.Length];
            for (int k = 0; k < counts.Length; k++)
            {
                counts[random.NextIndex(counts.Length)]++;
            }

            for (int k = 0, next = 0; k < counts.Length; next += counts[k++])
            {
                copy.AsSpan(next, counts[k]).Fill(sample[k]);
            }
        }

        return new QuantileFunctions(drawn, periods);
    }

    public double Quantile(int unit, int period, double probability) =>
        EmpiricalDistribution.Interpolate(Sample(unit, period), probability);

    public double Mean(int unit, int period) => Kernels.Mean(Sample(unit, period));

    /// <summary>The squared 2-Wasserstein distance between a unit and a weighted mean of donors.</summary>
    public double Distance(int target, int[] donors, double[] weights, int period)
    {
        double[] gaps = [.. Grid(target, period)];
        foreach ((int donor, double weight) in donors.Zip(weights))
        {
            Kernels.AddScaled(gaps, -weight, Grid(donor, period));
        }

        return Kernels.Dot(gaps, gaps) / GridPoints;
    }

    /// <summary>The weights that bring that distance lowest in each period before <paramref name="start"/>, and their mean.</summary>
    public DonorWeights Fit(int target, int[] donors, int start, bool negative, CancellationToken cancellation)
    {
        var solver = new SimplexSolver();
        var points = new RowMatrix(donors.Length, GridPoints);
        var byPeriod = new double[start][];
        SolverReport report = SolverReport.ClosedForm;
        negative &= donors.Length > 1;
        for (int period = 0; period < start; period++)
        {
            for (int j = 0; j < donors.Length; j++)
            {
                System.Numerics.Tensors.TensorPrimitives.Subtract(Grid(donors[j], period), Grid(target, period), points.Row(j));
            }

            if (negative)
            {
                ToCorners(points);
            }

            var shares = new double[donors.Length];
            report = report.And(solver.Solve(new SimplexProblem { Points = points, Cancellation = cancellation }, shares));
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
            System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(points.Row(j), 1.0 - points.Rows, total, points.Row(j));
        }
    }

    private double[] Sample(int unit, int period) => samples[(unit * periods) + period];

    private double[] Grid(int unit, int period) => _grids[(unit * periods) + period] ??= Tabulate(Sample(unit, period));

    private static double[] Tabulate(double[] sample)
    {
        var grid = new double[GridPoints];
        for (int m = 0; m < GridPoints; m++)
        {
            grid[m] = EmpiricalDistribution.Interpolate(sample, (m + 0.5) / GridPoints);
        }

        return grid;
    }
}

/// <summary>The donors' weights: their mean over the periods before treatment, and those of each period.</summary>
internal sealed record DonorWeights(double[] Mean, double[][] ByPeriod, SolverReport Report);
