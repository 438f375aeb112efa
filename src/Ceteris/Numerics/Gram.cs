using System.Numerics;
using System.Runtime.CompilerServices;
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

    /// <summary>Adds XᵀX to the upper triangle of <paramref name="result"/>, for a tall X that arrives in pieces.</summary>
    public static void AddUpper(RowMatrix x, RowMatrix result)
    {
        if (WideLanes.IsSupported)
        {
            AddUpper<WideLanes, Vector512<double>>(x, result);
        }
        else
        {
            AddUpper<PortableLanes, Vector<double>>(x, result);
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
    public static void Mirror(RowMatrix matrix)
    {
        for (int i = 1; i < matrix.Rows; i++)
        {
            for (int j = 0; j < i; j++)
            {
                matrix[i, j] = matrix[j, i];
            }
        }
    }

    [MethodImpl(Kernels.Hot)]
    public static void AddUpper<TLanes, TVector>(RowMatrix x, RowMatrix result)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(result.Rows, x.Columns);
        ArgumentOutOfRangeException.ThrowIfNotEqual(result.Columns, x.Columns);
        int size = x.Columns, width = TLanes.Count;
        for (int first = 0; first < x.Rows; first += BlockRows)
        {
            int rows = Math.Min(BlockRows, x.Rows - first);
            for (int i = 0; i < size; i += 4)
            {
                int j = i / width * width;
                for (; j + (2 * width) < size; j += 3 * width)
                {
                    AddWideTile<TLanes, TVector>(ref x[first, i], ref x[first, j], rows, x.Stride, ref result[i, j]);
                }

                for (; j < size; j += width)
                {
                    AddNarrowTile<TLanes, TVector>(ref x[first, i], ref x[first, j], rows, x.Stride, ref result[i, j]);
                }
            }
        }
    }

    /// <summary>Four rows by three vectors of the result, held in registers.</summary>
    [MethodImpl(Kernels.Hot)]
    private static void AddWideTile<TLanes, TVector>(ref double left, ref double right, int rows, nint stride, ref double tile)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        nint width = TLanes.Count;
        TVector a0 = TLanes.Load(ref tile, 0);
        TVector a1 = TLanes.Load(ref tile, width);
        TVector a2 = TLanes.Load(ref tile, 2 * width);
        TVector b0 = TLanes.Load(ref tile, stride);
        TVector b1 = TLanes.Load(ref tile, stride + width);
        TVector b2 = TLanes.Load(ref tile, stride + (2 * width));
        TVector c0 = TLanes.Load(ref tile, 2 * stride);
        TVector c1 = TLanes.Load(ref tile, (2 * stride) + width);
        TVector c2 = TLanes.Load(ref tile, (2 * stride) + (2 * width));
        TVector d0 = TLanes.Load(ref tile, 3 * stride);
        TVector d1 = TLanes.Load(ref tile, (3 * stride) + width);
        TVector d2 = TLanes.Load(ref tile, (3 * stride) + (2 * width));
        for (nint at = 0, end = rows * stride; at < end; at += stride)
        {
            TVector y0 = TLanes.Load(ref right, at);
            TVector y1 = TLanes.Load(ref right, at + width);
            TVector y2 = TLanes.Load(ref right, at + (2 * width));
            TVector x = TLanes.Broadcast(Unsafe.Add(ref left, at));
            a0 = TLanes.MultiplyAdd(x, y0, a0);
            a1 = TLanes.MultiplyAdd(x, y1, a1);
            a2 = TLanes.MultiplyAdd(x, y2, a2);
            x = TLanes.Broadcast(Unsafe.Add(ref left, at + 1));
            b0 = TLanes.MultiplyAdd(x, y0, b0);
            b1 = TLanes.MultiplyAdd(x, y1, b1);
            b2 = TLanes.MultiplyAdd(x, y2, b2);
            x = TLanes.Broadcast(Unsafe.Add(ref left, at + 2));
            c0 = TLanes.MultiplyAdd(x, y0, c0);
            c1 = TLanes.MultiplyAdd(x, y1, c1);
            c2 = TLanes.MultiplyAdd(x, y2, c2);
            x = TLanes.Broadcast(Unsafe.Add(ref left, at + 3));
            d0 = TLanes.MultiplyAdd(x, y0, d0);
            d1 = TLanes.MultiplyAdd(x, y1, d1);
            d2 = TLanes.MultiplyAdd(x, y2, d2);
        }

        TLanes.Store(a0, ref tile, 0);
        TLanes.Store(a1, ref tile, width);
        TLanes.Store(a2, ref tile, 2 * width);
        TLanes.Store(b0, ref tile, stride);
        TLanes.Store(b1, ref tile, stride + width);
        TLanes.Store(b2, ref tile, stride + (2 * width));
        TLanes.Store(c0, ref tile, 2 * stride);
        TLanes.Store(c1, ref tile, (2 * stride) + width);
        TLanes.Store(c2, ref tile, (2 * stride) + (2 * width));
        TLanes.Store(d0, ref tile, 3 * stride);
        TLanes.Store(d1, ref tile, (3 * stride) + width);
        TLanes.Store(d2, ref tile, (3 * stride) + (2 * width));
    }

    /// <summary>Four rows by one vector, for the edge.</summary>
    [MethodImpl(Kernels.Hot)]
    private static void AddNarrowTile<TLanes, TVector>(ref double left, ref double right, int rows, nint stride, ref double tile)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        TVector a0 = TLanes.Load(ref tile, 0);
        TVector b0 = TLanes.Load(ref tile, stride);
        TVector c0 = TLanes.Load(ref tile, 2 * stride);
        TVector d0 = TLanes.Load(ref tile, 3 * stride);
        for (nint at = 0, end = rows * stride; at < end; at += stride)
        {
            TVector y0 = TLanes.Load(ref right, at);
            TVector x = TLanes.Broadcast(Unsafe.Add(ref left, at));
            a0 = TLanes.MultiplyAdd(x, y0, a0);
            x = TLanes.Broadcast(Unsafe.Add(ref left, at + 1));
            b0 = TLanes.MultiplyAdd(x, y0, b0);
            x = TLanes.Broadcast(Unsafe.Add(ref left, at + 2));
            c0 = TLanes.MultiplyAdd(x, y0, c0);
            x = TLanes.Broadcast(Unsafe.Add(ref left, at + 3));
            d0 = TLanes.MultiplyAdd(x, y0, d0);
        }

        TLanes.Store(a0, ref tile, 0);
        TLanes.Store(b0, ref tile, stride);
        TLanes.Store(c0, ref tile, 2 * stride);
        TLanes.Store(d0, ref tile, 3 * stride);
    }
}
