using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ceteris.Numerics;

/// <summary>Weighted sums of rows, a batch at a time so that the sums stay in registers.</summary>
internal static class RowSums
{
    private const int Batch = 32;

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
        Span<Term> batch = stackalloc Term[Batch];
        for (int first = 0; first < weights.Length; first += Batch)
        {
            ReadOnlySpan<double> part = weights.Slice(first, Math.Min(Batch, weights.Length - first));
            int size = rows.IsEmpty ? Gather(first, stride, part, batch) : Gather(rows.Slice(first, part.Length), stride, part, batch);

            // The processor foresees rows that follow one another closely, and the last of them checks the bounds of all.
            bool scattered = weights.Length > ManyRows && (!rows.IsEmpty || part.Length > 2 * size);
            for (int k = rows.IsEmpty && !scattered ? Math.Max(0, size - 1) : 0; k < size; k++)
            {
                ReadOnlySpan<double> row = data.Slice(checked((int)batch[k].Start), result.Length);
                if (scattered)
                {
                    Kernels.Prefetch(row);
                }
            }

            Add(ref MemoryMarshal.GetReference(data), batch[..size], result);
        }
    }

    /// <summary>
    /// Lists the consecutive rows that have weight. Each is written first and kept after, as a branch would be mispredicted.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Gather(int first, nint stride, ReadOnlySpan<double> weights, Span<Term> batch)
    {
        nint size = 0, start = first * stride;
        foreach (double weight in weights)
        {
            Unsafe.Add(ref MemoryMarshal.GetReference(batch), size) = new Term(start, weight);
            (size, start) = (size + IsNonZero(weight), start + stride);
        }

        return (int)size;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Gather(ReadOnlySpan<int> rows, nint stride, ReadOnlySpan<double> weights, Span<Term> batch)
    {
        int size = 0;
        for (int k = 0; k < weights.Length; k++)
        {
            batch[size] = new Term(rows[k] * stride, weights[k]);
            size += IsNonZero(weights[k]);
        }

        return size;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int IsNonZero(double weight) => BitConverter.DoubleToInt64Bits(weight) << 1 != 0 ? 1 : 0;

    [MethodImpl(Kernels.Hot)]
    private static void Add(ref double data, ReadOnlySpan<Term> batch, Span<double> result)
    {
        ref double to = ref MemoryMarshal.GetReference(result);
        nuint width = (nuint)Vector<double>.Count, length = batch.IsEmpty ? 0 : (nuint)result.Length, i = 0;
        for (; i + (6 * width) <= length; i += 6 * width)
        {
            ref double sums = ref Unsafe.Add(ref to, i);
            Vector<double> a = Vector.LoadUnsafe(ref sums), b = Vector.LoadUnsafe(ref sums, width);
            Vector<double> c = Vector.LoadUnsafe(ref sums, 2 * width), d = Vector.LoadUnsafe(ref sums, 3 * width);
            Vector<double> e = Vector.LoadUnsafe(ref sums, 4 * width), f = Vector.LoadUnsafe(ref sums, 5 * width);
            foreach ((nint start, double weight) in batch)
            {
                ref double row = ref Unsafe.Add(ref data, (nuint)start + i);
                var factor = new Vector<double>(weight);
                a = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref row), a);
                b = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref row, width), b);
                c = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref row, 2 * width), c);
                d = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref row, 3 * width), d);
                e = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref row, 4 * width), e);
                f = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref row, 5 * width), f);
            }

            a.StoreUnsafe(ref sums);
            b.StoreUnsafe(ref sums, width);
            c.StoreUnsafe(ref sums, 2 * width);
            d.StoreUnsafe(ref sums, 3 * width);
            e.StoreUnsafe(ref sums, 4 * width);
            f.StoreUnsafe(ref sums, 5 * width);
        }

        for (; i + (3 * width) <= length; i += 3 * width)
        {
            Vector<double> a = Vector.LoadUnsafe(ref to, i), b = Vector.LoadUnsafe(ref to, i + width);
            Vector<double> c = Vector.LoadUnsafe(ref to, i + (2 * width));
            foreach ((nint start, double weight) in batch)
            {
                ref double row = ref Unsafe.Add(ref data, (nuint)start + i);
                var factor = new Vector<double>(weight);
                a = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref row), a);
                b = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref row, width), b);
                c = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref row, 2 * width), c);
            }

            a.StoreUnsafe(ref to, i);
            b.StoreUnsafe(ref to, i + width);
            c.StoreUnsafe(ref to, i + (2 * width));
        }

        for (; i + width <= length; i += width)
        {
            Vector<double> sum = Vector.LoadUnsafe(ref to, i);
            foreach ((nint start, double weight) in batch)
            {
                sum = Vector.MultiplyAddEstimate(new Vector<double>(weight), Vector.LoadUnsafe(ref data, (nuint)start + i), sum);
            }

            sum.StoreUnsafe(ref to, i);
        }

        for (; i < length; i++)
        {
            double sum = Unsafe.Add(ref to, i);
            foreach ((nint start, double weight) in batch)
            {
                sum = double.MultiplyAddEstimate(weight, Unsafe.Add(ref data, (nuint)start + i), sum);
            }

            Unsafe.Add(ref to, i) = sum;
        }
    }

    private readonly record struct Term(nint Start, double Weight);
}
