using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Ceteris.Numerics;

/// <summary>The Gram matrix XᵀX of a matrix stored by rows.</summary>
internal static class Gram
{
    // Rows are taken in blocks that stay in the cache while every tile of the result passes over them.
    private const int BlockRows = 96;

    /// <summary>Sets the upper triangle of <paramref name="result"/> to XᵀX. What lies below it is undefined.</summary>
    public static void Upper(RowMatrix x, RowMatrix result)
    {
        result.Reset(x.Columns, x.Columns);
        AddUpper(x, result);
    }

    /// <summary>
    /// Adds XᵀX to the upper triangle of <paramref name="result"/>, for a tall X that arrives in pieces; with the sign -1, subtracts it.
    /// </summary>
    public static void AddUpper(RowMatrix x, RowMatrix result, int sign = 1)
    {
        if (WideLanes.IsSupported)
        {
            AddUpper<WideLanes, Vector512<double>>(x, result, sign);
        }
        else
        {
            AddUpper<PortableLanes, Vector<double>>(x, result, sign);
        }
    }

    /// <summary>Sets the upper triangle of <paramref name="result"/>, which may be the matrix, to the matrix plus scale × x xᵀ.</summary>
    [MethodImpl(Kernels.Hot)]
    public static void AddOuter(RowMatrix matrix, double scale, ReadOnlySpan<double> x, RowMatrix result)
    {
        int size = matrix.Rows, width = Vector<double>.Count, whole = size / width * width;
        result.Reshape(size, size);
        ref double along = ref MemoryMarshal.GetReference(x[..size]);
        for (int i = 0; i < size; i++)
        {
            ref double from = ref matrix[i, 0], to = ref result[i, 0];
            double factor = scale * x[i];
            for (nuint j = (nuint)(i / width * width); j < (nuint)whole; j += (nuint)width)
            {
                Vector.MultiplyAddEstimate(new Vector<double>(factor), Vector.LoadUnsafe(ref along, j), Vector.LoadUnsafe(ref from, j))
                    .StoreUnsafe(ref to, j);
            }

            for (int j = whole; j < size; j++)
            {
                Unsafe.Add(ref to, j) = double.MultiplyAddEstimate(factor, x[j], Unsafe.Add(ref from, j));
            }
        }
    }

    /// <summary>Sets the upper triangle to XᵀWX, for an X held by columns. A row of zero weight is left out, so it may be NaN.</summary>
    [MethodImpl(Kernels.Hot)]
    public static void Weighted(double[][] columns, double[] weights, RowMatrix result)
    {
        result.Reset(columns.Length, columns.Length);
        RowMatrix transposed = new(), block = new();
        Span<double> roots = stackalloc double[BlockRows];
        for (int first = 0; columns.Length > 0 && first < weights.Length; first += BlockRows)
        {
            transposed.Reshape(columns.Length, Math.Min(BlockRows, weights.Length - first));
            System.Numerics.Tensors.TensorPrimitives.Sqrt(weights.AsSpan(first, transposed.Columns), roots);
            for (int k = 0; k < columns.Length; k++)
            {
                Span<double> scaled = transposed.Row(k), values = columns[k].AsSpan(first, scaled.Length);
                for (int i = 0; i < scaled.Length; i++)
                {
                    scaled[i] = roots[i] > 0 ? roots[i] * values[i] : 0;
                }
            }

            Kernels.Transpose(transposed, block);
            AddUpper(block, result);
        }
    }

    /// <summary>Copies the upper triangle into the lower.</summary>
    [MethodImpl(Kernels.Hot)]
    public static void Mirror(RowMatrix matrix)
    {
        for (int i = 0; i < matrix.Rows; i += 4)
        {
            for (int j = 0; j < i; j += 4)
            {
                Kernels.TransposeFour(ref matrix[j, i], matrix.Stride, ref matrix[i, j], matrix.Stride);
            }

            for (int row = i + 1; row < Math.Min(i + 4, matrix.Rows); row++)
            {
                for (int j = i; j < row; j++)
                {
                    matrix[row, j] = matrix[j, row];
                }
            }
        }
    }

    [MethodImpl(Kernels.Hot)]
    public static void AddUpper<TLanes, TVector>(RowMatrix x, RowMatrix result, int sign = 1)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(result.Rows, x.Columns);
        ArgumentOutOfRangeException.ThrowIfNotEqual(result.Columns, x.Columns);
        for (int first = 0; first < x.Rows; first += BlockRows)
        {
            for (int i = 0; i < x.Columns; i += GramBand.Height)
            {
                GramBand.Add<TLanes, TVector>(ref x[first, 0], Math.Min(BlockRows, x.Rows - first), result, i, sign);
            }
        }
    }
}
