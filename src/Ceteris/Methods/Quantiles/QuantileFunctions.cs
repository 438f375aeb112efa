using Ceteris.Numerics;

namespace Ceteris.Quantiles;

/// <summary>The quantile function of each unit in each period.</summary>
/// <param name="samples">The sorted outcomes of each cell, unit by unit.</param>
/// <param name="periods">The number of periods.</param>
internal sealed class QuantileFunctions(double[][] samples, int periods)
{
    // Integrals over probabilities take the midpoints of this many equal steps.
    public const int GridPoints = 1000;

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

    /// <summary>A unit's quantiles at the midpoints.</summary>
    public double[] Grid(int unit, int period) => _grids[(unit * periods) + period] ??= Tabulate(Sample(unit, period));

    private double[] Sample(int unit, int period) => samples[(unit * periods) + period];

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
