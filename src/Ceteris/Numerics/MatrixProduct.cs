using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ceteris.Numerics;

/// <summary>Products of matrices stored by rows. The result is reshaped, and must be neither of the inputs.</summary>
internal static class MatrixProduct
{
    // The rows of B are taken in blocks that stay in the cache while every tile of the result passes over them.
    private const int BlockRows = 64;

    /// <summary>result = A B.</summary>
    public static void Multiply(RowMatrix a, RowMatrix b, RowMatrix result) => Multiply(a, transposed: false, b, result);

    /// <summary>result = A B, or Aᵀ B.</summary>
    public static void Multiply(RowMatrix a, bool transposed, RowMatrix b, RowMatrix result)
    {
        if (WideLanes.IsSupported)
        {
            Multiply<WideLanes, Vector512<double>>(a, transposed, b, result);
        }
        else
        {
            Multiply<PortableLanes, Vector<double>>(a, transposed, b, result);
        }
    }

    [MethodImpl(Kernels.Hot)]
    public static void Multiply<TLanes, TVector>(RowMatrix a, bool transposed, RowMatrix b, RowMatrix result)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(transposed ? a.Rows : a.Columns, b.Rows);
        result.Reshape(transposed ? a.Columns : a.Rows, b.Columns);
        if (b.Rows == 0)
        {
            result.Clear();
            return;
        }

        (int down, int along, int width) = transposed ? (1, a.Stride, TLanes.Count) : (a.Stride, 1, TLanes.Count);
        for (int first = 0; first < b.Rows; first += BlockRows)
        {
            int depth = Math.Min(BlockRows, b.Rows - first);
            bool adds = first > 0;
            for (int i = 0; i < result.Rows; i += RowMatrix.Tile)
            {
                ref double left = ref a.Data[(i * down) + (first * along)];
                int j = 0;
                for (; j + (2 * width) < result.Columns; j += 3 * width)
                {
                    WideTile<TLanes, TVector>(ref left, down, along, ref b[first, j], depth, b.Stride, ref result[i, j], adds);
                    if (i + 4 < result.Rows)
                    {
                        ref double lower = ref Unsafe.Add(ref left, 4 * down);
                        WideTile<TLanes, TVector>(ref lower, down, along, ref b[first, j], depth, b.Stride, ref result[i + 4, j], adds);
                    }
                }

                for (; j < result.Columns; j += width)
                {
                    TallTile<TLanes, TVector>(ref left, down, along, ref b[first, j], depth, b.Stride, ref result[i, j], adds);
                }
            }
        }
    }

    /// <summary>Four rows by three vectors of the result, held in registers.</summary>
    [MethodImpl(Kernels.Hot)]
    private static void WideTile<TLanes, TVector>(
        ref double left, nint down, nint along, ref double right, int depth, nint stride, ref double tile, bool adds)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        nint one = TLanes.Count, two = 2 * TLanes.Count, second = 2 * down, third = 3 * down;
        TVector a0 = default, a1 = default, a2 = default, b0 = default, b1 = default, b2 = default;
        TVector c0 = default, c1 = default, c2 = default, d0 = default, d1 = default, d2 = default;
        for (nint k = 0, at = 0, end = depth * stride; at < end; k += along, at += stride)
        {
            ref double column = ref Unsafe.Add(ref left, k);
            ref double row = ref Unsafe.Add(ref right, at);
            TVector y0 = TLanes.Load(ref row, 0), y1 = TLanes.Load(ref row, one), y2 = TLanes.Load(ref row, two);
            TVector x = TLanes.Broadcast(column);
            a0 = TLanes.MultiplyAdd(x, y0, a0);
            a1 = TLanes.MultiplyAdd(x, y1, a1);
            a2 = TLanes.MultiplyAdd(x, y2, a2);
            x = TLanes.Broadcast(Unsafe.Add(ref column, down));
            b0 = TLanes.MultiplyAdd(x, y0, b0);
            b1 = TLanes.MultiplyAdd(x, y1, b1);
            b2 = TLanes.MultiplyAdd(x, y2, b2);
            x = TLanes.Broadcast(Unsafe.Add(ref column, second));
            c0 = TLanes.MultiplyAdd(x, y0, c0);
            c1 = TLanes.MultiplyAdd(x, y1, c1);
            c2 = TLanes.MultiplyAdd(x, y2, c2);
            x = TLanes.Broadcast(Unsafe.Add(ref column, third));
            d0 = TLanes.MultiplyAdd(x, y0, d0);
            d1 = TLanes.MultiplyAdd(x, y1, d1);
            d2 = TLanes.MultiplyAdd(x, y2, d2);
        }

        Put<TLanes, TVector>(a0, ref tile, 0, adds);
        Put<TLanes, TVector>(a1, ref tile, one, adds);
        Put<TLanes, TVector>(a2, ref tile, two, adds);
        Put<TLanes, TVector>(b0, ref tile, stride, adds);
        Put<TLanes, TVector>(b1, ref tile, stride + one, adds);
        Put<TLanes, TVector>(b2, ref tile, stride + two, adds);
        Put<TLanes, TVector>(c0, ref tile, 2 * stride, adds);
        Put<TLanes, TVector>(c1, ref tile, (2 * stride) + one, adds);
        Put<TLanes, TVector>(c2, ref tile, (2 * stride) + two, adds);
        Put<TLanes, TVector>(d0, ref tile, 3 * stride, adds);
        Put<TLanes, TVector>(d1, ref tile, (3 * stride) + one, adds);
        Put<TLanes, TVector>(d2, ref tile, (3 * stride) + two, adds);
    }

    /// <summary>Eight rows by one vector, for the edge.</summary>
    [MethodImpl(Kernels.Hot)]
    private static void TallTile<TLanes, TVector>(
        ref double left, nint down, nint along, ref double right, int depth, nint stride, ref double tile, bool adds)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        TVector s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default, s6 = default, s7 = default;
        nint second = 2 * down, third = 3 * down, fourth = 4 * down;
        for (nint k = 0, at = 0, end = depth * stride; at < end; k += along, at += stride)
        {
            TVector y = TLanes.Load(ref right, at);
            ref double upper = ref Unsafe.Add(ref left, k);
            ref double lower = ref Unsafe.Add(ref upper, fourth);
            s0 = TLanes.MultiplyAdd(TLanes.Broadcast(upper), y, s0);
            s1 = TLanes.MultiplyAdd(TLanes.Broadcast(Unsafe.Add(ref upper, down)), y, s1);
            s2 = TLanes.MultiplyAdd(TLanes.Broadcast(Unsafe.Add(ref upper, second)), y, s2);
            s3 = TLanes.MultiplyAdd(TLanes.Broadcast(Unsafe.Add(ref upper, third)), y, s3);
            s4 = TLanes.MultiplyAdd(TLanes.Broadcast(lower), y, s4);
            s5 = TLanes.MultiplyAdd(TLanes.Broadcast(Unsafe.Add(ref lower, down)), y, s5);
            s6 = TLanes.MultiplyAdd(TLanes.Broadcast(Unsafe.Add(ref lower, second)), y, s6);
            s7 = TLanes.MultiplyAdd(TLanes.Broadcast(Unsafe.Add(ref lower, third)), y, s7);
        }

        Put<TLanes, TVector>(s0, ref tile, 0, adds);
        Put<TLanes, TVector>(s1, ref tile, stride, adds);
        Put<TLanes, TVector>(s2, ref tile, 2 * stride, adds);
        Put<TLanes, TVector>(s3, ref tile, 3 * stride, adds);
        Put<TLanes, TVector>(s4, ref tile, 4 * stride, adds);
        Put<TLanes, TVector>(s5, ref tile, 5 * stride, adds);
        Put<TLanes, TVector>(s6, ref tile, 6 * stride, adds);
        Put<TLanes, TVector>(s7, ref tile, 7 * stride, adds);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Put<TLanes, TVector>(TVector sum, ref double tile, nint offset, bool adds)
        where TLanes : ILanes<TVector>
        where TVector : struct =>
        TLanes.Store(adds ? TLanes.MultiplyAdd(TLanes.Broadcast(1), TLanes.Load(ref tile, offset), sum) : sum, ref tile, offset);
}
