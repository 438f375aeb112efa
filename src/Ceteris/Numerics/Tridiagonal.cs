using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ceteris.Numerics;

/// <summary>
/// Householder's reduction of a positive semi-definite matrix to three diagonals (Golub and Van Loan, section 8.3.1). Each pass over
/// the matrix applies one reflector I - v vᵀ and multiplies by the next.
/// </summary>
internal sealed class Tridiagonal
{
    private readonly AlignedMatrix _work = new(), _reflectors = new(), _products = new();
    private readonly Scratch<double> _diagonal = new(), _beside = new();

    /// <summary>The matrix was divided by this, its largest element, so that no square overflows.</summary>
    public double Scale { get; private set; }

    public ReadOnlySpan<double> Diagonal => _diagonal.Span;

    /// <summary>The elements beside the diagonal, and then a zero.</summary>
    public ReadOnlySpan<double> Beside => _beside.Span;

    [MethodImpl(Kernels.Hot)]
    public void Reduce(RowMatrix matrix)
    {
        int size = matrix.Rows;
        Load(matrix);
        Span<double> diagonal = _diagonal.Take(size), beside = _beside.Take(size);

        // Reflector k + 1 clears row k. Reflector 0 is zero, and so is the last.
        for (int k = 0; k < size; k++)
        {
            Span<double> v = _reflectors.Row(k), w = _products.Row(k % 2), row = _work.Row(k)[k..];
            Span<double> next = _reflectors.Row(k + 1), product = _products.Row((k + 1) % 2);
            Kernels.AddScaled(row, -v[k], w[k..]);
            Kernels.AddScaled(row, -w[k], v[k..]);
            (diagonal[k], beside[k]) = (row[0], FindReflector(row[1..], next[(k + 1)..]));

            product.Clear();
            Pass(k + 1, isSymmetric: true, ref v[0], ref w[0], ref next[0], ref product[0]);
            Kernels.AddScaled(product[(k + 1)..], -0.5 * Kernels.Dot(product[(k + 1)..], next[(k + 1)..]), next[(k + 1)..]);
            product[..(k + 1)].Clear();
        }
    }

    /// <summary>Turns eigenvectors of the three diagonals, one a column, into those of the matrix.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Restore(RowMatrix columns)
    {
        if (columns.Columns == 0)
        {
            return;
        }

        _work.Reset(columns.Rows, columns.Columns);
        for (int i = 0; i < columns.Rows; i++)
        {
            columns.Row(i).CopyTo(_work.Row(i));
        }

        _products.Reset(2, columns.Columns);
        for (int k = columns.Rows - 1; k > 0; k--)
        {
            Span<double> product = _products.Row((k + 1) % 2);
            product.Clear();
            Pass(k - 1, isSymmetric: false, ref _reflectors[k, 0], ref _products[k % 2, 0], ref _reflectors[k - 1, 0], ref product[0]);
        }

        for (int i = 0; i < columns.Rows; i++)
        {
            _work.Row(i).CopyTo(columns.Row(i));
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void Load(RowMatrix matrix)
    {
        int size = matrix.Rows;
        _work.Reset(size, size);
        _reflectors.Reset(size + 1, size);
        _products.Reset(2, size);
        Scale = 1e-300;
        for (int i = 0; i < size; i++)
        {
            Scale = Math.Max(Scale, matrix[i, i]);
        }

        for (int i = 0; i < size; i++)
        {
            Kernels.AddScaled(_work.Row(i), 1 / Scale, matrix.Row(i));
        }
    }

    /// <summary>Writes the reflector that leaves only the first element of a tail, and returns what that becomes.</summary>
    [MethodImpl(Kernels.Hot)]
    private static double FindReflector(Span<double> tail, Span<double> reflector)
    {
        double norm = Math.Sqrt(Kernels.Dot(tail, tail));
        if (tail.Length < 2 || norm < 1e-100)
        {
            return tail.Length == 1 ? tail[0] : 0;
        }

        double left = -Math.CopySign(norm, tail[0]), length = Math.Sqrt(norm * (norm + Math.Abs(tail[0])));
        tail[0] -= left;
        Kernels.AddScaled(reflector, 1 / length, tail);
        return left;
    }

    private void Pass(int first, bool isSymmetric, ref double v, ref double w, ref double next, ref double product)
    {
        if (WideLanes.IsSupported)
        {
            Pass<WideLanes, Vector512<double>>(_work, first, isSymmetric, ref v, ref w, ref next, ref product);
        }
        else
        {
            Pass<PortableLanes, Vector<double>>(_work, first, isSymmetric, ref v, ref w, ref next, ref product);
        }
    }

    /// <summary>
    /// From row <paramref name="first"/> on, subtracts v wᵀ, and from a symmetric matrix w vᵀ too; then adds the rows, combined by
    /// <paramref name="next"/>, to the product. Rows come in whole fours: outside the trailing block, the next reflector is zero.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private static void Pass<TLanes, TVector>(
        AlignedMatrix matrix, int first, bool isSymmetric, ref double v, ref double w, ref double next, ref double product)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        nint stride = matrix.Stride, rows = matrix.Rows, columns = matrix.Columns, start = first / TLanes.Count * TLanes.Count;
        for (nint i = first / 4 * 4; i < rows; i += 4)
        {
            ref double r0 = ref matrix[(int)i, 0];
            ref double r1 = ref Unsafe.Add(ref r0, stride);
            ref double r2 = ref Unsafe.Add(ref r1, stride);
            ref double r3 = ref Unsafe.Add(ref r2, stride);
            TVector v0 = TLanes.Broadcast(-Unsafe.Add(ref v, i)), v1 = TLanes.Broadcast(-Unsafe.Add(ref v, i + 1));
            TVector v2 = TLanes.Broadcast(-Unsafe.Add(ref v, i + 2)), v3 = TLanes.Broadcast(-Unsafe.Add(ref v, i + 3));
            TVector n0 = TLanes.Broadcast(Unsafe.Add(ref next, i)), n1 = TLanes.Broadcast(Unsafe.Add(ref next, i + 1));
            TVector n2 = TLanes.Broadcast(Unsafe.Add(ref next, i + 2)), n3 = TLanes.Broadcast(Unsafe.Add(ref next, i + 3));
            if (isSymmetric)
            {
                TVector w0 = TLanes.Broadcast(-Unsafe.Add(ref w, i)), w1 = TLanes.Broadcast(-Unsafe.Add(ref w, i + 1));
                TVector w2 = TLanes.Broadcast(-Unsafe.Add(ref w, i + 2)), w3 = TLanes.Broadcast(-Unsafe.Add(ref w, i + 3));
                for (nint j = start; j < columns; j += TLanes.Count)
                {
                    TVector vj = TLanes.Load(ref v, j), wj = TLanes.Load(ref w, j), sum = TLanes.Load(ref product, j);
                    TVector cell = TLanes.MultiplyAdd(w0, vj, TLanes.MultiplyAdd(v0, wj, TLanes.Load(ref r0, j)));
                    TLanes.Store(cell, ref r0, j);
                    sum = TLanes.MultiplyAdd(n0, cell, sum);
                    cell = TLanes.MultiplyAdd(w1, vj, TLanes.MultiplyAdd(v1, wj, TLanes.Load(ref r1, j)));
                    TLanes.Store(cell, ref r1, j);
                    sum = TLanes.MultiplyAdd(n1, cell, sum);
                    cell = TLanes.MultiplyAdd(w2, vj, TLanes.MultiplyAdd(v2, wj, TLanes.Load(ref r2, j)));
                    TLanes.Store(cell, ref r2, j);
                    sum = TLanes.MultiplyAdd(n2, cell, sum);
                    cell = TLanes.MultiplyAdd(w3, vj, TLanes.MultiplyAdd(v3, wj, TLanes.Load(ref r3, j)));
                    TLanes.Store(cell, ref r3, j);
                    TLanes.Store(TLanes.MultiplyAdd(n3, cell, sum), ref product, j);
                }

                continue;
            }

            for (nint j = 0; j < columns; j += TLanes.Count)
            {
                TVector wj = TLanes.Load(ref w, j), sum = TLanes.Load(ref product, j);
                TVector a = TLanes.MultiplyAdd(v0, wj, TLanes.Load(ref r0, j)), b = TLanes.MultiplyAdd(v1, wj, TLanes.Load(ref r1, j));
                TVector c = TLanes.MultiplyAdd(v2, wj, TLanes.Load(ref r2, j)), d = TLanes.MultiplyAdd(v3, wj, TLanes.Load(ref r3, j));
                TLanes.Store(a, ref r0, j);
                TLanes.Store(b, ref r1, j);
                TLanes.Store(c, ref r2, j);
                TLanes.Store(d, ref r3, j);
                sum = TLanes.MultiplyAdd(n1, b, TLanes.MultiplyAdd(n0, a, sum));
                TLanes.Store(TLanes.MultiplyAdd(n3, d, TLanes.MultiplyAdd(n2, c, sum)), ref product, j);
            }
        }
    }
}
