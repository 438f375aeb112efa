using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ceteris.Numerics;

/// <summary>
/// The leading eigenvalues and eigenvectors of a positive semi-definite matrix: Householder's reduction to three diagonals,
/// then implicit QR steps with Wilkinson's shift (Golub and Van Loan, section 8.3). An instance serves one thread.
/// </summary>
internal sealed class SymmetricEigen
{
    private const double Rounding = 2e-16;
    private const int MostStepsEach = 60;

    private readonly RowMatrix _work = new(), _reflectors = new(), _rotations = new(), _update = new();
    private readonly Scratch<double> _diagonal = new(), _beside = new(), _values = new();
    private readonly Scratch<int> _order = new();

    /// <summary>The eigenvalues that were kept, the largest first.</summary>
    public ReadOnlySpan<double> Values => _values.Span;

    /// <summary>Their eigenvectors, one a row.</summary>
    public RowMatrix Vectors { get; } = new();

    /// <summary>Keeps at most <paramref name="most"/> eigenvalues, all above <paramref name="floor"/>. Both triangles are read.</summary>
    public void Decompose(RowMatrix matrix, int most, double floor = double.NegativeInfinity)
    {
        double scale = Load(matrix);
        if (WideLanes.IsSupported)
        {
            Reduce<WideLanes, Vector512<double>>();
            Diagonalize<WideLanes, Vector512<double>>();
        }
        else
        {
            Reduce<PortableLanes, Vector<double>>();
            Diagonalize<PortableLanes, Vector<double>>();
        }

        Collect(scale, most, floor);
    }

    /// <summary>Copies the matrix with its largest element as one, so that no square overflows, and returns the divisor.</summary>
    [MethodImpl(Kernels.Hot)]
    private double Load(RowMatrix matrix)
    {
        int size = matrix.Rows;
        _work.Reset(size, size);
        _reflectors.Reset(size, size);
        _rotations.Reset(size, size);
        double scale = 1e-300;
        for (int i = 0; i < size; i++)
        {
            scale = Math.Max(scale, matrix[i, i]);
        }

        for (int i = 0; i < size; i++)
        {
            Kernels.AddScaled(_work.Row(i), 1 / scale, matrix.Row(i));
            _rotations[i, i] = 1;
        }

        _update.Reset(1, size);
        return scale;
    }

    /// <summary>Applies I - v vᵀ from both sides for each row in turn, with v zero up to that row.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Reduce<TLanes, TVector>()
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        int size = _work.Rows, width = TLanes.Count;
        Span<double> diagonal = _diagonal.Take(size), beside = _beside.Take(size), w = _update.Row(0);
        for (int k = 0; k < size; k++)
        {
            Span<double> tail = _work.Row(k)[(k + 1)..], v = _reflectors.Row(k);
            double norm = Math.Sqrt(Kernels.Dot(tail, tail));
            diagonal[k] = _work[k, k];
            beside[k] = tail.Length == 1 ? tail[0] : 0;
            if (tail.Length < 2 || norm < 1e-100)
            {
                continue;
            }

            beside[k] = -Math.CopySign(norm, tail[0]);
            double length = Math.Sqrt(norm * (norm + Math.Abs(tail[0])));
            tail[0] -= beside[k];
            Kernels.AddScaled(v[(k + 1)..], 1 / length, tail);

            int first = (k + 1) / width * width;
            MultiplyTrailing<TLanes, TVector>(k, first);
            Kernels.AddScaled(w[first..], -0.5 * Kernels.Dot(w[first..], v[first..]), v[first..]);
            nint stride = _work.Stride;
            for (int j = first; j < size; j += width)
            {
                TVector vj = TLanes.Load(ref v[0], j), wj = TLanes.Load(ref w[0], j);
                ref double column = ref _work[0, j];
                for (int i = k + 1; i < size; i++)
                {
                    TVector once = TLanes.MultiplyAdd(TLanes.Broadcast(-v[i]), wj, TLanes.Load(ref column, i * stride));
                    TLanes.Store(TLanes.MultiplyAdd(TLanes.Broadcast(-w[i]), vj, once), ref column, i * stride);
                }
            }
        }
    }

    /// <summary>Sets the update to the rows after row <paramref name="k"/>, combined by its reflector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MultiplyTrailing<TLanes, TVector>(int k, int first)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        int size = _work.Rows;
        nint stride = _work.Stride;
        ref double v = ref _reflectors[k, 0];
        TVector one = TLanes.Broadcast(1);
        for (int j = first; j < size; j += TLanes.Count)
        {
            // Rows come in whole fours: outside the trailing block, the reflector is zero.
            TVector a = default, b = default, c = default, d = default;
            ref double column = ref _work[0, j];
            for (nint i = (k + 1) / 4 * 4; i < size; i += 4)
            {
                a = TLanes.MultiplyAdd(TLanes.Broadcast(Unsafe.Add(ref v, i)), TLanes.Load(ref column, i * stride), a);
                b = TLanes.MultiplyAdd(TLanes.Broadcast(Unsafe.Add(ref v, i + 1)), TLanes.Load(ref column, (i + 1) * stride), b);
                c = TLanes.MultiplyAdd(TLanes.Broadcast(Unsafe.Add(ref v, i + 2)), TLanes.Load(ref column, (i + 2) * stride), c);
                d = TLanes.MultiplyAdd(TLanes.Broadcast(Unsafe.Add(ref v, i + 3)), TLanes.Load(ref column, (i + 3) * stride), d);
            }

            TLanes.Store(TLanes.MultiplyAdd(one, TLanes.MultiplyAdd(one, a, b), TLanes.MultiplyAdd(one, c, d)), ref _update[0, 0], j);
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void Diagonalize<TLanes, TVector>()
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        Span<double> beside = _beside.Span;
        for (int last = _work.Rows - 1, steps = 0; last > 0;)
        {
            int first = last;
            while (first > 0 && Math.Abs(beside[first - 1]) > Rounding)
            {
                first--;
            }

            if (first == last || steps++ == MostStepsEach)
            {
                (last, steps) = (last - 1, 0);
            }
            else
            {
                ChaseBulge<TLanes, TVector>(first, last);
            }
        }
    }

    /// <summary>One implicit QR step on an unreduced block.</summary>
    [MethodImpl(Kernels.Hot)]
    private void ChaseBulge<TLanes, TVector>(int first, int last)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        Span<double> d = _diagonal.Span, e = _beside.Span;
        double half = (d[last - 1] - d[last]) / 2, corner = e[last - 1] * e[last - 1];
        double shift = d[last] - (corner / (half + Math.CopySign(Math.Sqrt((half * half) + corner), half)));
        double x = d[first] - shift, bulge = e[first], top = d[first], link = e[first];
        nint stride = _rotations.Stride, size = _rotations.Columns;
        for (int k = first; k < last; k++)
        {
            double squares = (x * x) + (bulge * bulge) + 1e-300, radius = Math.Sqrt(squares), inverse = radius * (1 / squares);
            double c = squares > 1e-280 ? x * inverse : 1, s = squares > 1e-280 ? bulge * inverse : 0;
            if (k > first)
            {
                e[k - 1] = radius;
            }

            double mixed = (s * (d[k + 1] - top)) + (2 * c * link), next = e[k + 1];
            d[k] = top + (s * mixed);
            (top, x) = (d[k + 1] - (s * mixed), (c * mixed) - link);
            (bulge, link) = (s * next, c * next);

            TVector cosine = TLanes.Broadcast(c), sine = TLanes.Broadcast(s), minusSine = TLanes.Broadcast(-s);
            ref double row = ref _rotations[k, 0];
            for (nint j = 0; j < size; j += TLanes.Count)
            {
                TVector upper = TLanes.Load(ref row, j), lower = TLanes.Load(ref row, j + stride);
                TLanes.Store(TLanes.MultiplyAdd(cosine, upper, TLanes.MultiplyAdd(sine, lower, default)), ref row, j);
                TLanes.Store(TLanes.MultiplyAdd(minusSine, upper, TLanes.MultiplyAdd(cosine, lower, default)), ref row, j + stride);
            }
        }

        (d[last], e[last - 1]) = (top, x);
    }

    /// <summary>Sorts the eigenvalues, and undoes the reduction for the leading vectors alone.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Collect(double scale, int most, double floor)
    {
        Span<double> sorted = _diagonal.Span;
        int size = sorted.Length, kept = 0;
        Span<int> order = _order.Take(size);
        for (int i = 0; i < size; i++)
        {
            order[i] = i;
            kept += scale * sorted[i] > floor && kept < most ? 1 : 0;
        }

        sorted.Sort(order);
        Span<double> values = _values.Take(kept);
        Vectors.Reshape(kept, size);
        for (int i = 0; i < kept; i++)
        {
            values[i] = scale * sorted[size - 1 - i];
            _rotations.Row(order[size - 1 - i]).CopyTo(Vectors.Row(i));
        }

        for (int k = size - 3; k >= 0; k--)
        {
            int first = (k + 1) / RowMatrix.Tile * RowMatrix.Tile;
            ReadOnlySpan<double> v = _reflectors.Row(k)[first..];
            for (int i = 0; i < kept; i++)
            {
                Span<double> vector = Vectors.Row(i)[first..];
                Kernels.AddScaled(vector, -Kernels.Dot(v, vector), v);
            }
        }
    }
}
