using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ceteris.Numerics;

/// <summary>
/// The factorisation UᵀU of a positive semi-definite matrix. A column that depends on earlier ones is dropped:
/// solutions give it the coefficient zero, as a regression drops a collinear regressor.
/// </summary>
internal sealed class Cholesky
{
    /// <summary>A column is collinear when earlier ones explain all but this share of its sum of squares.</summary>
    public const double CollinearityTolerance = 1e-11;

    private readonly Scratch<double> _reciprocals = new();

    /// <summary>Fill its upper triangle and call <see cref="Factor"/>, which overwrites that with U.</summary>
    public RowMatrix Matrix { get; } = new();

    /// <summary>The factored normal equations XᵀWX of some columns. A row of zero weight may be NaN.</summary>
    public static Cholesky OfProducts(double[][] columns, double[] weights)
    {
        var normal = new Cholesky();
        Gram.Weighted(columns, weights, normal.Matrix);
        normal.Factor();
        return normal;
    }

    public bool IsDropped(int column) => _reciprocals.Span[column] == 0;

    /// <summary>Factors <see cref="Matrix"/> in place, and returns its rank.</summary>
    public int Factor(double tolerance = CollinearityTolerance) => WideLanes.IsSupported
        ? Factor<WideLanes, Vector512<double>>(tolerance)
        : Factor<PortableLanes, Vector<double>>(tolerance);

    /// <summary>Replaces <paramref name="b"/> by the solution of A x = b.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Solve(Span<double> b)
    {
        SolveLower(b);
        ReadOnlySpan<double> reciprocals = _reciprocals.Span;
        for (int k = Matrix.Rows - 1; k >= 0; k--)
        {
            b[k] = (b[k] - Kernels.Dot(Matrix.Row(k)[(k + 1)..], b[(k + 1)..])) * reciprocals[k];
        }
    }

    /// <summary>Replaces <paramref name="b"/> by the solution of Uᵀx = b.</summary>
    [MethodImpl(Kernels.Hot)]
    public void SolveLower(Span<double> b)
    {
        ReadOnlySpan<double> reciprocals = _reciprocals.Span;
        int size = Matrix.Rows;
        for (int k = 0; k < size; k++)
        {
            b[k] *= reciprocals[k];
            Kernels.AddScaled(b[(k + 1)..size], -b[k], Matrix.Row(k)[(k + 1)..]);
        }
    }

    [MethodImpl(Kernels.Hot)]
    public int Factor<TLanes, TVector>(double tolerance)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        int size = Matrix.Rows, width = TLanes.Count, rank = 0;
        Span<double> reciprocals = _reciprocals.Take(size);
        for (int k = 0; k < size; k++)
        {
            double diagonal = Matrix[k, k];
            int first = k / width * width;
            EliminateEarlierRows<TLanes, TVector>(k, first);

            double pivot = Matrix[k, k];
            bool independent = pivot > tolerance * diagonal && pivot > 0;
            reciprocals[k] = independent ? 1 / Math.Sqrt(pivot) : 0;
            rank += independent ? 1 : 0;

            ref double row = ref Matrix[k, 0];
            TVector scale = TLanes.Broadcast(reciprocals[k]);
            for (int j = first; j < size; j += width)
            {
                TLanes.Store(TLanes.MultiplyAdd(TLanes.Load(ref row, j), scale, default), ref row, j);
            }
        }

        return rank;
    }

    /// <summary>Subtracts U[i, k] × row i from row k, for every i before k, from column <paramref name="j"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EliminateEarlierRows<TLanes, TVector>(int k, int j)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        int size = Matrix.Rows, width = TLanes.Count;
        nint stride = Matrix.Stride, end = k * stride;
        ref double top = ref Matrix[0, 0];
        for (; j + (2 * width) < size; j += 3 * width)
        {
            TVector a = TLanes.Load(ref top, end + j);
            TVector b = TLanes.Load(ref top, end + j + width);
            TVector c = TLanes.Load(ref top, end + j + (2 * width));
            for (nint at = 0; at < end; at += stride)
            {
                TVector factor = TLanes.Broadcast(-Unsafe.Add(ref top, at + k));
                a = TLanes.MultiplyAdd(factor, TLanes.Load(ref top, at + j), a);
                b = TLanes.MultiplyAdd(factor, TLanes.Load(ref top, at + j + width), b);
                c = TLanes.MultiplyAdd(factor, TLanes.Load(ref top, at + j + (2 * width)), c);
            }

            TLanes.Store(a, ref top, end + j);
            TLanes.Store(b, ref top, end + j + width);
            TLanes.Store(c, ref top, end + j + (2 * width));
        }

        for (; j < size; j += width)
        {
            TVector sum = TLanes.Load(ref top, end + j);
            for (nint at = 0; at < end; at += stride)
            {
                sum = TLanes.MultiplyAdd(TLanes.Broadcast(-Unsafe.Add(ref top, at + k)), TLanes.Load(ref top, at + j), sum);
            }

            TLanes.Store(sum, ref top, end + j);
        }
    }
}
