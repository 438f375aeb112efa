using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>Sums over the cells that have a weight. The others may hold NaN, and cost no branch, since gaps follow no pattern.</summary>
internal static class WeightedCells
{
    private static int Width => Vector<double>.Count;

    [MethodImpl(Kernels.Hot)]
    public static int Count(ReadOnlySpan<double> weights)
    {
        int count = 0;
        foreach (double weight in weights)
        {
            count += weight > 0 ? 1 : 0;
        }

        return count;
    }

    /// <summary>totals += weights × (values - shift).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(Span<double> totals, ReadOnlySpan<double> weights, ReadOnlySpan<double> values, double shift)
    {
        int t = 0;
        for (; t + Width <= totals.Length; t += Width)
        {
            (Vector<double> weight, Vector<double> value) = (new(weights.Slice(t, Width)), new(values.Slice(t, Width)));
            Span<double> part = totals.Slice(t, Width);
            (new Vector<double>(part) + Where(weight, weight * (value - new Vector<double>(shift)))).CopyTo(part);
        }

        for (; t < totals.Length; t++)
        {
            totals[t] += weights[t] > 0 ? weights[t] * (values[t] - shift) : 0;
        }
    }

    /// <summary>The plain sum of squares of those cells.</summary>
    [MethodImpl(Kernels.Hot)]
    public static double Squares(ReadOnlySpan<double> weights, ReadOnlySpan<double> values)
    {
        (Vector<double> lanes, int cell) = (default, 0);
        for (; cell + Width <= values.Length; cell += Width)
        {
            var value = new Vector<double>(values.Slice(cell, Width));
            lanes += Where(new Vector<double>(weights.Slice(cell, Width)), value * value);
        }

        double sum = Vector.Sum(lanes);
        for (; cell < values.Length; cell++)
        {
            sum += weights[cell] > 0 ? values[cell] * values[cell] : 0;
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Where(Vector<double> weights, Vector<double> terms) =>
        Vector.ConditionalSelect(Vector.GreaterThan(weights, default), terms, default);
}
