using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.Experiments;

/// <summary>
/// Removes from a balanced panel an effect for each unit, and in each period a level and a slope on each of the units'
/// fixed traits. On a balanced panel of equal weights the two steps commute, so one pass is exact.
/// </summary>
internal sealed class CrossSections : IFixedEffects
{
    private readonly List<double[]> _basis = [];
    private readonly int _units, _periods;

    public CrossSections(int units, int periods)
    {
        (_units, _periods) = (units, periods);
        TryAddTrait([.. Enumerable.Repeat(1.0, units)]);
    }

    /// <summary>The number of directions across units that are removed.</summary>
    public int Directions => _basis.Count;

    /// <summary>The degrees of freedom that the effects leave.</summary>
    public double Freedom => (_periods - 1.0) * (_units - Directions);

    /// <summary>Adds a value for each unit, which it overwrites; false if those before it already explain it.</summary>
    public bool TryAddTrait(double[] trait)
    {
        if (Directions > 0)
        {
            TensorPrimitives.Subtract(trait, trait[0], trait);
        }

        double before = Kernels.Dot(trait, trait);
        RemoveTraits(trait);
        double after = Kernels.Dot(trait, trait);
        if (after <= Cholesky.CollinearityTolerance * before)
        {
            return false;
        }

        TensorPrimitives.Divide(trait, Math.Sqrt(after), trait);
        _basis.Add(trait);
        return true;
    }

    /// <summary>A weight of one for each cell.</summary>
    public double[] EqualWeights() => [.. Enumerable.Repeat(1.0, _units * _periods)];

    public void Weigh(double[] weights) => ArgumentOutOfRangeException.ThrowIfNotEqual(weights.AsSpan().Count(1.0), weights.Length);

    [MethodImpl(Kernels.Hot)]
    public void Sweep(ReadOnlySpan<double> values, Span<double> residuals)
    {
        for (int i = 0; i < _units; i++)
        {
            // Measuring from the first value keeps a large level from costing digits.
            ReadOnlySpan<double> row = values.Slice(i * _periods, _periods);
            Span<double> swept = residuals.Slice(i * _periods, _periods);
            double first = row[0], mean = 0;
            for (int t = 0; t < row.Length; t++)
            {
                mean += row[t] - first;
            }

            mean /= _periods;
            for (int t = 0; t < row.Length; t++)
            {
                swept[t] = row[t] - first - mean;
            }
        }

        foreach (double[] direction in _basis)
        {
            Shrink(residuals, direction, removed: 1);
        }
    }

    /// <summary>Takes from each period's cross-section a share of its part along a direction of length one across the units.</summary>
    public static void Shrink(Span<double> cells, ReadOnlySpan<double> direction, double removed)
    {
        var path = new double[cells.Length / direction.Length];
        RowSums.Weighted(cells, path.Length, [], direction, path);
        for (int unit = 0; unit < direction.Length; unit++)
        {
            Kernels.AddScaled(cells.Slice(unit * path.Length, path.Length), -removed * direction[unit], path);
        }
    }

    private void RemoveTraits(Span<double> section)
    {
        foreach (double[] direction in _basis)
        {
            Kernels.AddScaled(section, -Kernels.Dot(section, direction), direction);
        }
    }
}
