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
    public void Solve(Span<double> b)
    {
        SolveLower(b);
        SolveUpper(b);
    }

    /// <summary>Replaces <paramref name="b"/> by the solution of U x = b.</summary>
    [MethodImpl(Kernels.Hot)]
    public void SolveUpper(Span<double> b)
    {
        ReadOnlySpan<double> reciprocals = _reciprocals.Span;
        int size = Matrix.Rows, bands = (size + GramBand.Height - 1) / GramBand.Height;
        for (int top = (bands - 1) * GramBand.Height; top >= 0; top -= GramBand.Height)
        {
            int end = Math.Min(size, top + GramBand.Height);
            Vector256<double> known = Kernels.DotFour(ref Matrix[top, 0], Matrix.Stride, end, b[..size]);
            for (int k = end - 1; k >= top; k--)
            {
                ReadOnlySpan<double> row = Matrix.Row(k);
                double rest = b[k] - known[k - top];
                for (int j = end - 1; j > k; j--)
                {
                    rest -= row[j] * b[j];
                }

                b[k] = rest * reciprocals[k];
            }
        }
    }

    /// <summary>Replaces <paramref name="b"/> by the solution of Uᵀx = b.</summary>
    [MethodImpl(Kernels.Hot)]
    public void SolveLower(Span<double> b)
    {
        ReadOnlySpan<double> reciprocals = _reciprocals.Span;
        int size = Matrix.Rows;
        for (int top = 0; top < size; top += GramBand.Height)
        {
            int end = Math.Min(size, top + GramBand.Height);
            for (int k = top; k < end; k++)
            {
                double rest = b[k];
                for (int i = top; i < k; i++)
                {
                    rest -= Matrix[i, k] * b[i];
                }

                b[k] = rest * reciprocals[k];
            }

            if (end < size)
            {
                Kernels.SubtractFour(b[end..size], b[top..end], ref Matrix[top, end], Matrix.Stride);
            }
        }
    }

    /// <summary>Replaces <paramref name="b"/> by the solution of UᵀX = B.</summary>
    [MethodImpl(Kernels.Hot)]
    public void SolveLower(RowMatrix b)
    {
        for (int k = 0; k < Matrix.Rows; k++)
        {
            Span<double> row = b.Row(k);
            for (int i = 0; i < k; i++)
            {
                Kernels.AddScaled(row, -Matrix[i, k], b.Row(i));
            }

            System.Numerics.Tensors.TensorPrimitives.Multiply(row, _reciprocals.Span[k], row);
        }
    }

    /// <summary>Works down in bands of rows. Nearly all the work is to subtract from a band the Gram matrix of the rows above it.</summary>
    [MethodImpl(Kernels.Hot)]
    public int Factor<TLanes, TVector>(double tolerance)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        int size = Matrix.Rows, rank = 0;
        Span<double> reciprocals = _reciprocals.Take(size);
        for (int top = 0; top < size; top += GramBand.Height)
        {
            int end = Math.Min(size, top + GramBand.Height);
            for (int k = top; k < end; k++)
            {
                // Until it is needed, the place of a reciprocal holds the least pivot that counts.
                reciprocals[k] = tolerance * Matrix[k, k];
            }

            if (top > 0)
            {
                GramBand.Add<TLanes, TVector>(ref Matrix[0, 0], top, Matrix, top, sign: -1);
            }

            for (int k = top; k < end; k++)
            {
                double pivot = Matrix[k, k];
                for (int i = top; i < k; i++)
                {
                    pivot = double.MultiplyAddEstimate(-Matrix[i, k], Matrix[i, k], pivot);
                }

                bool independent = pivot > reciprocals[k] && pivot > 0;
                reciprocals[k] = independent ? 1 / Math.Sqrt(pivot) : 0;
                rank += independent ? 1 : 0;
                FinishRow<TLanes, TVector>(top, k, reciprocals[k]);
            }
        }

        return rank;
    }

    /// <summary>Subtracts U[i, k] × row i from row k for the rows of its band above it, and scales what is left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FinishRow<TLanes, TVector>(int top, int k, double reciprocal)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        int above = k - top;
        ref double row = ref Matrix[k, 0], first = ref Matrix[top, 0], second = ref Matrix[top + 1, 0], third = ref Matrix[top + 2, 0];
        TVector a = TLanes.Broadcast(-Unsafe.Add(ref first, k)), b = TLanes.Broadcast(-Unsafe.Add(ref second, k));
        TVector c = TLanes.Broadcast(-Unsafe.Add(ref third, k)), scale = TLanes.Broadcast(reciprocal);
        for (nint j = k / TLanes.Count * TLanes.Count, size = Matrix.Rows; j < size; j += TLanes.Count)
        {
            TVector sum = TLanes.Load(ref row, j);
            sum = above > 0 ? TLanes.MultiplyAdd(a, TLanes.Load(ref first, j), sum) : sum;
            sum = above > 1 ? TLanes.MultiplyAdd(b, TLanes.Load(ref second, j), sum) : sum;
            sum = above > 2 ? TLanes.MultiplyAdd(c, TLanes.Load(ref third, j), sum) : sum;
            TLanes.Store(TLanes.MultiplyAdd(sum, scale, default), ref row, j);
        }
    }
}
