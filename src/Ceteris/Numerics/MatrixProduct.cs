using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ceteris.Numerics;

/// <summary>Products of matrices stored by rows. The result is reshaped, and must be neither of the inputs.</summary>
internal static class MatrixProduct
{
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

        (int down, int along) = transposed ? (1, a.Stride) : (a.Stride, 1);
        for (int i = 0; i < result.Rows; i += RowMatrix.Tile)
        {
            for (int j = 0; j < result.Columns; j += TLanes.Count)
            {
                Tile<TLanes, TVector>(ref a.Data[i * down], down, along, ref b[0, j], b.Rows, b.Stride, ref result[i, j]);
            }
        }
    }

    /// <summary>Eight rows by one vector of the result, held in registers.</summary>
    [MethodImpl(Kernels.Hot)]
    private static void Tile<TLanes,
        TVector>(ref double left, nint down, nint along, ref double right, int depth, nint stride, ref double tile)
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

        TLanes.Store(s0, ref tile, 0);
        TLanes.Store(s1, ref tile, stride);
        TLanes.Store(s2, ref tile, 2 * stride);
        TLanes.Store(s3, ref tile, 3 * stride);
        TLanes.Store(s4, ref tile, 4 * stride);
        TLanes.Store(s5, ref tile, 5 * stride);
        TLanes.Store(s6, ref tile, 6 * stride);
        TLanes.Store(s7, ref tile, 7 * stride);
    }
}
