using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Ceteris.Numerics;

/// <summary>
/// Vector and matrix-vector products. Each sums in an order fixed by the lengths alone, never by addresses or threads,
/// which is what makes a seeded run repeat to the last bit.
/// </summary>
internal static class Kernels
{
    /// <summary>For loops that must not start their life as unoptimised code, since a whole run may last a second.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    /// <summary>How far ahead a loop over rows calls <see cref="Prefetch"/>.</summary>
    public const int RowsAhead = 8;

    private static int Width => Vector<double>.Count;

    [MethodImpl(Hot)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ref double a = ref MemoryMarshal.GetReference(x);
        ref double b = ref MemoryMarshal.GetReference(y[..x.Length]);
        Vector<double> even = default, odd = default;
        int i = 0;
        for (; i + (2 * Width) <= x.Length; i += 2 * Width)
        {
            even = Vector.MultiplyAddEstimate(Load(ref a, i), Load(ref b, i), even);
            odd = Vector.MultiplyAddEstimate(Load(ref a, i + Width), Load(ref b, i + Width), odd);
        }

        if (i + Width <= x.Length)
        {
            even = Vector.MultiplyAddEstimate(Load(ref a, i), Load(ref b, i), even);
            i += Width;
        }

        double sum = Vector.Sum(even + odd);
        for (; i < x.Length; i++)
        {
            sum += Unsafe.Add(ref a, i) * Unsafe.Add(ref b, i);
        }

        return sum;
    }

    /// <summary>Σ w x y, or without y, Σ w x. A term of zero weight is left out, so it may be NaN.</summary>
    [MethodImpl(Hot)]
    public static double WeightedDot(ReadOnlySpan<double> weights, ReadOnlySpan<double> x, ReadOnlySpan<double> y = default)
    {
        ref double w = ref MemoryMarshal.GetReference(weights);
        ref double a = ref MemoryMarshal.GetReference(x[..weights.Length]);
        ref double b = ref MemoryMarshal.GetReference(y.IsEmpty ? y : y[..weights.Length]);
        Vector<double> lanes = default;
        int i = 0;
        for (; i + Width <= weights.Length; i += Width)
        {
            Vector<double> terms = Load(ref w, i) * Load(ref a, i) * (y.IsEmpty ? Vector<double>.One : Load(ref b, i));
            lanes += Vector.ConditionalSelect(Vector.GreaterThan(Load(ref w, i), default), terms, default);
        }

        double sum = Vector.Sum(lanes);
        for (; i < weights.Length; i++)
        {
            sum += weights[i] > 0 ? weights[i] * x[i] * (y.IsEmpty ? 1 : y[i]) : 0;
        }

        return sum;
    }

    [MethodImpl(Hot | MethodImplOptions.AggressiveInlining)]
    public static double Sum(ReadOnlySpan<double> x)
    {
        ref double a = ref MemoryMarshal.GetReference(x);
        Vector<double> lanes = default;
        int i = 0;
        for (; i + Width <= x.Length; i += Width)
        {
            lanes += Load(ref a, i);
        }

        double sum = Vector.Sum(lanes);
        for (; i < x.Length; i++)
        {
            sum += x[i];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Mean(ReadOnlySpan<double> x) => Sum(x) / x.Length;

    /// <summary>The number of entries that are not zero.</summary>
    [MethodImpl(Hot)]
    public static int CountNonZero(ReadOnlySpan<double> x)
    {
        ref double a = ref MemoryMarshal.GetReference(x);
        Vector<long> lanes = default;
        int i = 0;
        for (; i + Width <= x.Length; i += Width)
        {
            lanes -= Vector.Equals(Load(ref a, i), default);
        }

        return x.Length - (int)Vector.Sum(lanes) - x[i..].Count(0.0);
    }

    /// <summary>y += scale × x.</summary>
    [MethodImpl(Hot)]
    public static void AddScaled(Span<double> y, double scale, ReadOnlySpan<double> x)
    {
        ref double to = ref MemoryMarshal.GetReference(y);
        ref double from = ref MemoryMarshal.GetReference(x[..y.Length]);
        var factor = new Vector<double>(scale);
        int i = 0;
        for (; i + Width <= y.Length; i += Width)
        {
            Vector.MultiplyAddEstimate(factor, Load(ref from, i), Load(ref to, i)).StoreUnsafe(ref to, (nuint)i);
        }

        for (; i < y.Length; i++)
        {
            y[i] += scale * Unsafe.Add(ref from, i);
        }
    }

    /// <summary>result = scale × (x - y - shift). The result may be one of the inputs.</summary>
    [MethodImpl(Hot | MethodImplOptions.AggressiveInlining)]
    public static void Difference(
        ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> result, double shift = 0, double scale = 1)
    {
        ref double a = ref MemoryMarshal.GetReference(x[..result.Length]);
        ref double b = ref MemoryMarshal.GetReference(y[..result.Length]);
        ref double to = ref MemoryMarshal.GetReference(result);
        Vector<double> offset = new(shift), factor = new(scale);
        nint i = 0, length = result.Length;
        for (nint last = length - (2 * Width); i <= last; i += 2 * Width)
        {
            Vector<double> first = Load(ref a, i) - Load(ref b, i), second = Load(ref a, i + Width) - Load(ref b, i + Width);
            ((first - offset) * factor).StoreUnsafe(ref to, (nuint)i);
            ((second - offset) * factor).StoreUnsafe(ref to, (nuint)(i + Width));
        }

        if (i + Width <= length)
        {
            ((Load(ref a, i) - Load(ref b, i) - offset) * factor).StoreUnsafe(ref to, (nuint)i);
            i += Width;
        }

        for (; i < length; i++)
        {
            Unsafe.Add(ref to, i) = (Unsafe.Add(ref a, i) - Unsafe.Add(ref b, i) - shift) * scale;
        }
    }

    /// <summary>result = x - y, less its mean if <paramref name="centre"/> is set.</summary>
    [MethodImpl(Hot)]
    public static void CentredDifference(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> result, bool centre)
    {
        ref double a = ref MemoryMarshal.GetReference(x[..result.Length]);
        ref double b = ref MemoryMarshal.GetReference(y[..result.Length]);
        Vector<double> even = default, odd = default;
        nint i = 0, length = centre ? result.Length : 0;
        for (nint last = length - (2 * Width); i <= last; i += 2 * Width)
        {
            even += Load(ref a, i) - Load(ref b, i);
            odd += Load(ref a, i + Width) - Load(ref b, i + Width);
        }

        double sum = Vector.Sum(even + odd);
        for (; i < length; i++)
        {
            sum += Unsafe.Add(ref a, i) - Unsafe.Add(ref b, i);
        }

        Difference(x, y, result, shift: sum / result.Length);
    }

    /// <summary>Writes each row less x to the result, which may be the matrix itself, and returns it.</summary>
    [MethodImpl(Hot)]
    public static RowMatrix RowsLess(RowMatrix matrix, ReadOnlySpan<double> x, RowMatrix result)
    {
        result.Reshape(matrix.Rows, matrix.Columns);
        for (int j = 0; j < matrix.Rows; j++)
        {
            Difference(matrix.Row(j), x, result.Row(j));
        }

        return result;
    }

    /// <summary>result[j] = row j · x.</summary>
    [MethodImpl(Hot)]
    public static void DotRows(RowMatrix matrix, ReadOnlySpan<double> x, Span<double> result)
    {
        int stride = matrix.Stride, rows = matrix.Rows;
        x = x[..matrix.Columns];
        Span<double> four = stackalloc double[4];

        // The last tile runs into the padding, so that equal rows get equal results wherever they stand.
        for (int j = 0; j < rows; j += 4)
        {
            ref double row = ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(matrix.Data), (nint)j * stride);
            DotFour(ref row, stride, from: 0, x).CopyTo(j + 4 <= rows ? result[j..] : four);
        }

        four[..(rows % 4)].CopyTo(result[(rows / 4 * 4)..]);
    }

    /// <summary>The products with x of four rows of a padded matrix, from a column on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> DotFour(ref double first, nint stride, nint from, ReadOnlySpan<double> x)
    {
        ref double v = ref MemoryMarshal.GetReference(x), second = ref Unsafe.Add(ref first, stride);
        ref double third = ref Unsafe.Add(ref second, stride), fourth = ref Unsafe.Add(ref third, stride);
        Vector<double> s0 = default, s1 = default, s2 = default, s3 = default;
        nint i = from;
        for (nint last = x.Length - Width; i <= last; i += Width)
        {
            Vector<double> lanes = Load(ref v, i);
            s0 = Vector.MultiplyAddEstimate(Load(ref first, i), lanes, s0);
            s1 = Vector.MultiplyAddEstimate(Load(ref second, i), lanes, s1);
            s2 = Vector.MultiplyAddEstimate(Load(ref third, i), lanes, s2);
            s3 = Vector.MultiplyAddEstimate(Load(ref fourth, i), lanes, s3);
        }

        Vector256<double> sums = SumEach(s0, s1, s2, s3);
        for (; i < x.Length; i++)
        {
            sums += Unsafe.Add(ref v, i) * Vector256.Create(
                Unsafe.Add(ref first, i), Unsafe.Add(ref second, i), Unsafe.Add(ref third, i), Unsafe.Add(ref fourth, i));
        }

        return sums;
    }

    /// <summary>y -= Σ scales[k] × row k, for four rows of a matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SubtractFour(Span<double> y, ReadOnlySpan<double> scales, ref double first, nint stride)
    {
        ref double to = ref MemoryMarshal.GetReference(y), second = ref Unsafe.Add(ref first, stride);
        ref double third = ref Unsafe.Add(ref second, stride), fourth = ref Unsafe.Add(ref third, stride);
        Vector<double> a = new(-scales[0]), b = new(-scales[1]), c = new(-scales[2]), d = new(-scales[3]);
        nint i = 0;
        for (nint last = y.Length - Width; i <= last; i += Width)
        {
            Vector<double> sum = Vector.MultiplyAddEstimate(a, Load(ref first, i), Load(ref to, i));
            sum = Vector.MultiplyAddEstimate(c, Load(ref third, i), Vector.MultiplyAddEstimate(b, Load(ref second, i), sum));
            Vector.MultiplyAddEstimate(d, Load(ref fourth, i), sum).StoreUnsafe(ref to, (nuint)i);
        }

        for (; i < y.Length; i++)
        {
            Unsafe.Add(ref to, i) = Unsafe.Add(ref to, i) + (a[0] * Unsafe.Add(ref first, i)) + (b[0] * Unsafe.Add(ref second, i))
                + (c[0] * Unsafe.Add(ref third, i)) + (d[0] * Unsafe.Add(ref fourth, i));
        }
    }

    /// <summary>result = Σ weights[j] × row j. Rows with no weight are not read.</summary>
    public static void CombineRows(RowMatrix matrix, ReadOnlySpan<double> weights, Span<double> result) =>
        RowSums.Weighted(matrix.Data, matrix.Stride, [], weights[..matrix.Rows], result[..matrix.Columns]);

    public static void Transpose(RowMatrix matrix, RowMatrix result)
    {
        result.Reshape(matrix.Columns, matrix.Rows);
        TransposeInto(matrix, result, firstColumn: 0);
    }

    /// <summary>Writes the rows as columns of a wider matrix, from a column that is a multiple of <see cref="RowMatrix.Tile"/>.</summary>
    [MethodImpl(Hot)]
    public static void TransposeInto(RowMatrix matrix, RowMatrix result, int firstColumn)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(firstColumn + matrix.Rows, result.Columns);
        ArgumentOutOfRangeException.ThrowIfNotEqual(matrix.Columns, result.Rows);
        nint from = matrix.Stride, to = result.Stride;
        for (int i = 0; i < matrix.Columns; i += 4)
        {
            for (int j = 0; j < matrix.Rows; j += 4)
            {
                TransposeFour(ref matrix[j, i], from, ref result[i, firstColumn + j], to);
            }
        }
    }

    /// <summary>Asks for a row ahead of its use. The processor cannot foresee rows that a draw picks from a large panel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Prefetch(ReadOnlySpan<double> row)
    {
        const int CacheLine = 8, Longest = 128;

        // Should the collector move the row meanwhile, the hint is wasted but harmless.
        double* start = (double*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(row));
        for (double* end = start + Math.Min(row.Length + CacheLine - 1, Longest); Sse.IsSupported && start < end; start += CacheLine)
        {
            Sse.Prefetch0(start);
        }
    }

    /// <summary>Transposes a tile of four by four, which may run into the padding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void TransposeFour(ref double source, nint from, ref double target, nint to)
    {
        if (Avx.IsSupported)
        {
            Vector256<double> a = Vector256.LoadUnsafe(ref source), b = Vector256.LoadUnsafe(ref source, (nuint)from);
            Vector256<double> c = Vector256.LoadUnsafe(ref source, (nuint)(2 * from)),
                d = Vector256.LoadUnsafe(ref source, (nuint)(3 * from));
            Vector256<double> evenTop = Avx.UnpackLow(a, b), oddTop = Avx.UnpackHigh(a, b);
            Vector256<double> evenBottom = Avx.UnpackLow(c, d), oddBottom = Avx.UnpackHigh(c, d);
            Avx.Permute2x128(evenTop, evenBottom, 0x20).StoreUnsafe(ref target);
            Avx.Permute2x128(oddTop, oddBottom, 0x20).StoreUnsafe(ref target, (nuint)to);
            Avx.Permute2x128(evenTop, evenBottom, 0x31).StoreUnsafe(ref target, (nuint)(2 * to));
            Avx.Permute2x128(oddTop, oddBottom, 0x31).StoreUnsafe(ref target, (nuint)(3 * to));
            return;
        }

        for (int cell = 0; cell < 16; cell++)
        {
            Unsafe.Add(ref target, ((cell >> 2) * to) + (cell & 3)) = Unsafe.Add(ref source, ((cell & 3) * from) + (cell >> 2));
        }
    }

    /// <summary>The sums of the lanes of four vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> SumEach(Vector<double> a, Vector<double> b, Vector<double> c, Vector<double> d)
    {
        if (Avx.IsSupported && Width == 4)
        {
            Vector256<double> top = Avx.HorizontalAdd(a.AsVector256(), b.AsVector256());
            Vector256<double> bottom = Avx.HorizontalAdd(c.AsVector256(), d.AsVector256());
            return Avx.Blend(top, bottom, 0b1100) + Avx.Permute2x128(top, bottom, 0x21);
        }

        return Vector256.Create(Vector.Sum(a), Vector.Sum(b), Vector.Sum(c), Vector.Sum(d));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Load(ref double start, nint offset) => Vector.LoadUnsafe(ref start, (nuint)offset);
}
