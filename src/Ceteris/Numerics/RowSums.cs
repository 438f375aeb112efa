using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ceteris.Numerics;

/// <summary>Weighted sums of rows, a batch at a time so that the sums stay in registers.</summary>
internal static class RowSums
{
    private const int Batch = 16;

    // Fewer rows than this are in the cache already.
    private const int ManyRows = 1000;

    /// <summary>result = Σ weights[j] × the row numbered rows[j]. Rows with no weight are not read.</summary>
    /// <param name="data">The rows, from the first column wanted.</param>
    /// <param name="stride">The distance from one row to the next.</param>
    /// <param name="rows">The rows' numbers; empty for 0, 1, 2 and so on.</param>
    /// <param name="weights">Their weights.</param>
    /// <param name="result">As long as the part of a row that is wanted.</param>
    [MethodImpl(Kernels.Hot)]
    public static void Weighted(
        ReadOnlySpan<double> data, int stride, ReadOnlySpan<int> rows, ReadOnlySpan<double> weights, Span<double> result)
    {
        result.Clear();
        Span<(int Start, double Weight)> batch = stackalloc (int, double)[Batch];
        for (int j = 0; j < weights.Length;)
        {
            int size = 0, first = j;
            for (; j < weights.Length && size < Batch; j++)
            {
                int start = (rows.IsEmpty ? j : rows[j]) * stride;
                _ = data.Slice(start, result.Length);
                batch[size] = (start, weights[j]);
                size += weights[j] != 0 ? 1 : 0;
            }

            // The processor foresees rows that follow one another closely.
            bool scattered = weights.Length > ManyRows && (!rows.IsEmpty || j - first > 2 * size);
            for (int k = 0; k < size && scattered; k++)
            {
                Kernels.Prefetch(data.Slice(batch[k].Start, result.Length));
            }

            Add(ref MemoryMarshal.GetReference(data), batch[..size], result);
        }
    }

    [MethodImpl(Kernels.Hot)]
    private static void Add(ref double data, ReadOnlySpan<(int Start, double Weight)> batch, Span<double> result)
    {
        ref double to = ref MemoryMarshal.GetReference(result);
        nuint width = (nuint)Vector<double>.Count, length = (nuint)result.Length, i = 0;
        for (; i + (4 * width) <= length; i += 4 * width)
        {
            Vector<double> a = Vector.LoadUnsafe(ref to, i), b = Vector.LoadUnsafe(ref to, i + width);
            Vector<double> c = Vector.LoadUnsafe(ref to, i + (2 * width)), d = Vector.LoadUnsafe(ref to, i + (3 * width));
            foreach ((int start, double weight) in batch)
            {
                ref double row = ref Unsafe.Add(ref data, (nuint)start + i);
                var factor = new Vector<double>(weight);
                a = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref row), a);
                b = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref row, width), b);
                c = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref row, 2 * width), c);
                d = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref row, 3 * width), d);
            }

            a.StoreUnsafe(ref to, i);
            b.StoreUnsafe(ref to, i + width);
            c.StoreUnsafe(ref to, i + (2 * width));
            d.StoreUnsafe(ref to, i + (3 * width));
        }

        for (; i + width <= length; i += width)
        {
            Vector<double> sum = Vector.LoadUnsafe(ref to, i);
            foreach ((int start, double weight) in batch)
            {
                sum = Vector.MultiplyAddEstimate(new Vector<double>(weight), Vector.LoadUnsafe(ref data, (nuint)start + i), sum);
            }

            sum.StoreUnsafe(ref to, i);
        }

        for (; i < length; i++)
        {
            double sum = Unsafe.Add(ref to, i);
            foreach ((int start, double weight) in batch)
            {
                sum = double.MultiplyAddEstimate(weight, Unsafe.Add(ref data, (nuint)start + i), sum);
            }

            Unsafe.Add(ref to, i) = sum;
        }
    }
}
