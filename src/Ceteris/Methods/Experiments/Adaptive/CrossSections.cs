using System.Numerics.Tensors;
using Ceteris.Numerics;

namespace Ceteris.Experiments;

/// <summary>
/// Removes from a balanced panel an effect for each unit, and in each period a level and a slope on each of the units'
/// fixed traits. On a balanced panel the two steps commute, so one pass is exact.
/// </summary>
internal sealed class CrossSections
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

    /// <summary>Adds a value for each unit, which it overwrites; false if those before it already explain it.</summary>
    public bool TryAddTrait(double[] trait)
    {
        if (_basis.Count > 0)
        {
            TensorPrimitives.Subtract(trait, trait[0], trait);
        }

        double before = Kernels.Dot(trait, trait);
        _basis.ForEach(direction => Shrink(trait, direction, 0));
        double after = Kernels.Dot(trait, trait);
        if (after <= Cholesky.CollinearityTolerance * before)
        {
            return false;
        }

        TensorPrimitives.Divide(trait, Math.Sqrt(after), trait);
        _basis.Add(trait);
        return true;
    }

    /// <summary>What is left of a variable, given by unit and period, with one row for each period.</summary>
    public RowMatrix Sweep(Func<int, int, double> value)
    {
        var swept = new RowMatrix(_periods, _units);
        var means = new double[_units];
        for (int i = 0; i < _units; i++)
        {
            // Measuring from the first value keeps a large level from costing digits.
            double origin = value(i, 0);
            for (int t = 0; t < _periods; t++)
            {
                means[i] += (swept[t, i] = value(i, t) - origin) / _periods;
            }
        }

        for (int t = 0; t < _periods; t++)
        {
            Kernels.AddScaled(swept.Row(t), -1, means);
            foreach (double[] direction in _basis)
            {
                Shrink(swept.Row(t), direction, 0);
            }
        }

        return swept;
    }

    /// <summary>Keeps a share of a cross-section's part along a direction of length one.</summary>
    public static void Shrink(Span<double> section, ReadOnlySpan<double> direction, double kept) =>
        Kernels.AddScaled(section, (kept - 1) * Kernels.Dot(section, direction), direction);
}
