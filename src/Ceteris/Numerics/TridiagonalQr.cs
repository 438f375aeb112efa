using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ceteris.Numerics;

/// <summary>Implicit QR steps on three diagonals, with Wilkinson's shift (Golub and Van Loan, section 8.3.5).</summary>
internal sealed class TridiagonalQr
{
    private const double Rounding = 2e-16;
    private const int MostStepsEach = 60;

    private readonly Scratch<double> _diagonal = new(), _beside = new();

    /// <summary>The eigenvectors of the last <see cref="ValuesAndVectors"/>, one a row.</summary>
    public RowMatrix Vectors { get; } = new();

    /// <summary>The eigenvalues, in no order.</summary>
    public Span<double> Values(Tridiagonal matrix)
    {
        System.Numerics.Tensors.TensorPrimitives.Multiply(matrix.Beside, matrix.Beside, _beside.Take(matrix.Beside.Length));
        return Diagonalize(matrix, rotates: false);
    }

    /// <summary>The eigenvalues, in the order of <see cref="Vectors"/>.</summary>
    public Span<double> ValuesAndVectors(Tridiagonal matrix)
    {
        int size = matrix.Diagonal.Length;
        matrix.Beside.CopyTo(_beside.Take(size));
        Vectors.Reset(size, size);
        for (int i = 0; i < size; i++)
        {
            Vectors[i, i] = 1;
        }

        return Diagonalize(matrix, rotates: true);
    }

    /// <summary>Without rotations, the elements beside the diagonal are held as their squares.</summary>
    [MethodImpl(Kernels.Hot)]
    private Span<double> Diagonalize(Tridiagonal matrix, bool rotates)
    {
        Span<double> beside = _beside.Span;
        matrix.Diagonal.CopyTo(_diagonal.Take(beside.Length));
        double negligible = rotates ? Rounding : Rounding * Rounding;
        for (int last = beside.Length - 1, steps = 0; last > 0;)
        {
            int first = last;
            while (first > 0 && Math.Abs(beside[first - 1]) > negligible)
            {
                first--;
            }

            if (first == last || steps++ == MostStepsEach)
            {
                (last, steps) = (last - 1, 0);
            }
            else if (!rotates)
            {
                StepWithoutRoots(first, last);
            }
            else if (WideLanes.IsSupported)
            {
                ChaseBulge<WideLanes, Vector512<double>>(first, last);
            }
            else
            {
                ChaseBulge<PortableLanes, Vector<double>>(first, last);
            }
        }

        return _diagonal.Span;
    }

    /// <summary>
    /// The step of Pal, Walker and Kahan (Parlett, The Symmetric Eigenvalue Problem, section 8.15), arranged so that each element waits
    /// for one division and not two.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private void StepWithoutRoots(int first, int last)
    {
        Span<double> d = _diagonal.Span, squares = _beside.Span;
        double half = (d[last - 1] - d[last]) / 2, corner = squares[last - 1];
        double shift = d[last] - (corner / (half + Math.CopySign(Math.Sqrt((half * half) + corner), half)));
        double gamma = d[first] - shift, p = gamma * gamma, cosine = 1, sine = 0;
        for (int k = first; k < last; k++)
        {
            double link = squares[k], radius = p + link, inverse = 1 / radius;
            if (k > first)
            {
                squares[k - 1] = sine * radius;
            }

            double scaled = double.MultiplyAddEstimate(p, d[k + 1] - shift, -link * gamma), next = scaled * inverse;
            d[k] = gamma + (d[k + 1] - next);
            (p, cosine) = (p > 1e-100 ? scaled * scaled / (radius * p) : cosine * link, p * inverse);
            (gamma, sine) = (next, link * inverse);
        }

        (d[last], squares[last - 1]) = (gamma + shift, sine * p);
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
        nint stride = Vectors.Stride, size = Vectors.Columns;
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
            ref double row = ref Vectors[k, 0];
            for (nint j = 0; j < size; j += TLanes.Count)
            {
                TVector upper = TLanes.Load(ref row, j), lower = TLanes.Load(ref row, j + stride);
                TLanes.Store(TLanes.MultiplyAdd(cosine, upper, TLanes.MultiplyAdd(sine, lower, default)), ref row, j);
                TLanes.Store(TLanes.MultiplyAdd(minusSine, upper, TLanes.MultiplyAdd(cosine, lower, default)), ref row, j + stride);
            }
        }

        (d[last], e[last - 1]) = (top, x);
    }
}
