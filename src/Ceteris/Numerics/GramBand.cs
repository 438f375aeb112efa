using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// Four rows of a Gram matrix, from the diagonal on, in tiles that stay in registers. Each entry adds its products one by one in the
/// order of the rows, so every width of vector and of tile gives the same bits.
/// </summary>
internal static class GramBand
{
    public const int Height = 4;

    /// <summary>Adds sign × XᵀX to the rows of a square matrix from <paramref name="top"/> on. The sign is 1 or -1.</summary>
    /// <param name="x">The first entry of X, which has the columns and the stride of the result.</param>
    /// <param name="rows">The rows of X.</param>
    /// <param name="result">The matrix.</param>
    /// <param name="top">A multiple of <see cref="Height"/>.</param>
    /// <param name="sign">The sign.</param>
    [MethodImpl(Kernels.Hot | MethodImplOptions.AggressiveInlining)]
    public static void Add<TLanes, TVector>(ref double x, int rows, RowMatrix result, int top, double sign)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        int width = TLanes.Count, j = top / width * width;
        ref double left = ref Unsafe.Add(ref x, top);

        // A tile of one vector has too few sums to keep the processor busy, so four vectors go as two pairs.
        for (int vectors = (result.Columns - j + width - 1) / width; vectors > 0;)
        {
            ref double right = ref Unsafe.Add(ref x, j), tile = ref result[top, j];
            int taken = vectors == 4 ? 2 : Math.Min(3, vectors);
            if (taken == 3)
            {
                AddTriple<TLanes, TVector>(ref left, ref right, rows, result.Stride, ref tile, sign);
            }
            else if (taken == 2)
            {
                AddPair<TLanes, TVector>(ref left, ref right, rows, result.Stride, ref tile, sign);
            }
            else
            {
                AddSingle<TLanes, TVector>(ref left, ref right, rows, result.Stride, ref tile, sign);
            }

            (vectors, j) = (vectors - taken, j + (taken * width));
        }
    }

    /// <summary>Four rows by three vectors. The sign goes on the sums and not on each product, where it would cost more.</summary>
    [MethodImpl(Kernels.Hot)]
    private static void AddTriple<TLanes, TVector>(ref double left, ref double right, int rows, nint stride, ref double tile, double sign)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        nint width = TLanes.Count;
        TVector x = TLanes.Broadcast(sign);
        TVector a0 = TLanes.Multiply(x, TLanes.Load(ref tile, 0));
        TVector a1 = TLanes.Multiply(x, TLanes.Load(ref tile, width));
        TVector a2 = TLanes.Multiply(x, TLanes.Load(ref tile, 2 * width));
        TVector b0 = TLanes.Multiply(x, TLanes.Load(ref tile, stride));
        TVector b1 = TLanes.Multiply(x, TLanes.Load(ref tile, stride + width));
        TVector b2 = TLanes.Multiply(x, TLanes.Load(ref tile, stride + (2 * width)));
        TVector c0 = TLanes.Multiply(x, TLanes.Load(ref tile, 2 * stride));
        TVector c1 = TLanes.Multiply(x, TLanes.Load(ref tile, (2 * stride) + width));
        TVector c2 = TLanes.Multiply(x, TLanes.Load(ref tile, (2 * stride) + (2 * width)));
        TVector d0 = TLanes.Multiply(x, TLanes.Load(ref tile, 3 * stride));
        TVector d1 = TLanes.Multiply(x, TLanes.Load(ref tile, (3 * stride) + width));
        TVector d2 = TLanes.Multiply(x, TLanes.Load(ref tile, (3 * stride) + (2 * width)));
        for (nint at = 0, end = rows * stride; at < end; at += stride)
        {
            TVector y0 = TLanes.Load(ref right, at);
            TVector y1 = TLanes.Load(ref right, at + width);
            TVector y2 = TLanes.Load(ref right, at + (2 * width));
            x = TLanes.Broadcast(Unsafe.Add(ref left, at));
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

        x = TLanes.Broadcast(sign);
        TLanes.Store(TLanes.Multiply(x, a0), ref tile, 0);
        TLanes.Store(TLanes.Multiply(x, a1), ref tile, width);
        TLanes.Store(TLanes.Multiply(x, a2), ref tile, 2 * width);
        TLanes.Store(TLanes.Multiply(x, b0), ref tile, stride);
        TLanes.Store(TLanes.Multiply(x, b1), ref tile, stride + width);
        TLanes.Store(TLanes.Multiply(x, b2), ref tile, stride + (2 * width));
        TLanes.Store(TLanes.Multiply(x, c0), ref tile, 2 * stride);
        TLanes.Store(TLanes.Multiply(x, c1), ref tile, (2 * stride) + width);
        TLanes.Store(TLanes.Multiply(x, c2), ref tile, (2 * stride) + (2 * width));
        TLanes.Store(TLanes.Multiply(x, d0), ref tile, 3 * stride);
        TLanes.Store(TLanes.Multiply(x, d1), ref tile, (3 * stride) + width);
        TLanes.Store(TLanes.Multiply(x, d2), ref tile, (3 * stride) + (2 * width));
    }

    /// <summary>Four rows by two vectors.</summary>
    [MethodImpl(Kernels.Hot)]
    private static void AddPair<TLanes, TVector>(ref double left, ref double right, int rows, nint stride, ref double tile, double sign)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        nint width = TLanes.Count;
        TVector x = TLanes.Broadcast(sign);
        TVector a0 = TLanes.Multiply(x, TLanes.Load(ref tile, 0));
        TVector a1 = TLanes.Multiply(x, TLanes.Load(ref tile, width));
        TVector b0 = TLanes.Multiply(x, TLanes.Load(ref tile, stride));
        TVector b1 = TLanes.Multiply(x, TLanes.Load(ref tile, stride + width));
        TVector c0 = TLanes.Multiply(x, TLanes.Load(ref tile, 2 * stride));
        TVector c1 = TLanes.Multiply(x, TLanes.Load(ref tile, (2 * stride) + width));
        TVector d0 = TLanes.Multiply(x, TLanes.Load(ref tile, 3 * stride));
        TVector d1 = TLanes.Multiply(x, TLanes.Load(ref tile, (3 * stride) + width));
        for (nint at = 0, end = rows * stride; at < end; at += stride)
        {
            TVector y0 = TLanes.Load(ref right, at);
            TVector y1 = TLanes.Load(ref right, at + width);
            x = TLanes.Broadcast(Unsafe.Add(ref left, at));
            a0 = TLanes.MultiplyAdd(x, y0, a0);
            a1 = TLanes.MultiplyAdd(x, y1, a1);
            x = TLanes.Broadcast(Unsafe.Add(ref left, at + 1));
            b0 = TLanes.MultiplyAdd(x, y0, b0);
            b1 = TLanes.MultiplyAdd(x, y1, b1);
            x = TLanes.Broadcast(Unsafe.Add(ref left, at + 2));
            c0 = TLanes.MultiplyAdd(x, y0, c0);
            c1 = TLanes.MultiplyAdd(x, y1, c1);
            x = TLanes.Broadcast(Unsafe.Add(ref left, at + 3));
            d0 = TLanes.MultiplyAdd(x, y0, d0);
            d1 = TLanes.MultiplyAdd(x, y1, d1);
        }

        x = TLanes.Broadcast(sign);
        TLanes.Store(TLanes.Multiply(x, a0), ref tile, 0);
        TLanes.Store(TLanes.Multiply(x, a1), ref tile, width);
        TLanes.Store(TLanes.Multiply(x, b0), ref tile, stride);
        TLanes.Store(TLanes.Multiply(x, b1), ref tile, stride + width);
        TLanes.Store(TLanes.Multiply(x, c0), ref tile, 2 * stride);
        TLanes.Store(TLanes.Multiply(x, c1), ref tile, (2 * stride) + width);
        TLanes.Store(TLanes.Multiply(x, d0), ref tile, 3 * stride);
        TLanes.Store(TLanes.Multiply(x, d1), ref tile, (3 * stride) + width);
    }

    /// <summary>Four rows by one vector.</summary>
    [MethodImpl(Kernels.Hot)]
    private static void AddSingle<TLanes, TVector>(ref double left, ref double right, int rows, nint stride, ref double tile, double sign)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        TVector x = TLanes.Broadcast(sign);
        TVector a0 = TLanes.Multiply(x, TLanes.Load(ref tile, 0));
        TVector b0 = TLanes.Multiply(x, TLanes.Load(ref tile, stride));
        TVector c0 = TLanes.Multiply(x, TLanes.Load(ref tile, 2 * stride));
        TVector d0 = TLanes.Multiply(x, TLanes.Load(ref tile, 3 * stride));
        for (nint at = 0, end = rows * stride; at < end; at += stride)
        {
            TVector y0 = TLanes.Load(ref right, at);
            x = TLanes.Broadcast(Unsafe.Add(ref left, at));
            a0 = TLanes.MultiplyAdd(x, y0, a0);
            x = TLanes.Broadcast(Unsafe.Add(ref left, at + 1));
            b0 = TLanes.MultiplyAdd(x, y0, b0);
            x = TLanes.Broadcast(Unsafe.Add(ref left, at + 2));
            c0 = TLanes.MultiplyAdd(x, y0, c0);
            x = TLanes.Broadcast(Unsafe.Add(ref left, at + 3));
            d0 = TLanes.MultiplyAdd(x, y0, d0);
        }

        x = TLanes.Broadcast(sign);
        TLanes.Store(TLanes.Multiply(x, a0), ref tile, 0);
        TLanes.Store(TLanes.Multiply(x, b0), ref tile, stride);
        TLanes.Store(TLanes.Multiply(x, c0), ref tile, 2 * stride);
        TLanes.Store(TLanes.Multiply(x, d0), ref tile, 3 * stride);
    }
}
