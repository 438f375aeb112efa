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
    // Factors without any noise would get no weight at all, and could take a regressor with them.
    private const double LeastKept = 1e-4;

    // Directions across units, of length one, each with the share of a cross-section along it that is kept.
    private readonly List<(double[] Direction, double Kept)> _directions = [];
    private readonly RowMatrix _sections;
    private readonly int _units, _periods;

    public CrossSections(int units, int periods)
    {
        (_units, _periods, _sections) = (units, periods, new RowMatrix(periods, units));
        TryAddTrait([.. Enumerable.Repeat(1.0, units)]);
    }

    /// <summary>The number of directions across units that are removed.</summary>
    public int Directions { get; private set; }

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
        Shrink(trait);
        double after = Kernels.Dot(trait, trait);
        if (after <= Cholesky.CollinearityTolerance * before)
        {
            return false;
        }

        TensorPrimitives.Divide(trait, Math.Sqrt(after), trait);
        _directions.Add((trait, 0));
        Directions++;
        return true;
    }

    /// <summary>
    /// Makes later sweeps shrink each cross-section along the loadings of the errors' factors. Least squares then has weights
    /// proportional to (UΣU' + σ²I)⁻¹, and so is feasible GLS.
    /// </summary>
    public void Whiten(UnitLoadings loadings) => _directions.AddRange(
        Enumerable.Range(0, loadings.Count).Select(k => (loadings[k].ToArray(), Math.Max(LeastKept, loadings.NoiseRatio(k)))));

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
            double mean = 0;
            for (int t = 0; t < row.Length; t++)
            {
                mean += (row[t] - row[0]) / _periods;
            }

            for (int t = 0; t < row.Length; t++)
            {
                _sections[t, i] = row[t] - row[0] - mean;
            }
        }

        for (int t = 0; t < _periods; t++)
        {
            Span<double> section = _sections.Row(t);
            Shrink(section);
            for (int i = 0; i < section.Length; i++)
            {
                residuals[(i * _periods) + t] = section[i];
            }
        }
    }

    private void Shrink(Span<double> section)
    {
        foreach ((double[] direction, double kept) in _directions)
        {
            Kernels.AddScaled(section, (kept - 1) * Kernels.Dot(section, direction), direction);
        }
    }
}
