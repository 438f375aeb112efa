using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// Anderson's acceleration of an iteration x ← g(x), in the form of Walker and Ni (2011): it steps to the combination of the
/// last few images whose residuals nearly cancel, and takes a step back if that did harm.
/// </summary>
internal sealed class AndersonMixing(int memory)
{
    private const double Ridge = 1e-10;

    // Long vectors are taken in pieces that stay in the nearest cache through all that is done to them.
    private const int Piece = 512;

    private readonly RowMatrix _imageSteps = new(), _residualSteps = new(), _products = new(memory, memory);
    private readonly Scratch<double> _image = new(), _residual = new();
    private readonly Cholesky _system = new();
    private readonly double[] _mix = new double[memory];
    private int _seen;
    private double _merit;

    /// <summary>Forgets the past, before a new iteration.</summary>
    public void Reset() => _seen = 0;

    /// <summary>Replaces a point by the next one to try.</summary>
    /// <param name="point">The point x.</param>
    /// <param name="image">Its image g(x).</param>
    /// <param name="merit">A measure that the plain iteration never raises.</param>
    /// <param name="slack">The rise in it that is let pass.</param>
    [MethodImpl(Kernels.Hot)]
    public void Advance(Span<double> point, ReadOnlySpan<double> image, double merit, double slack)
    {
        if (_seen > 1 && !(merit <= _merit + slack))
        {
            _image.Span.CopyTo(point);
            _seen = 0;
            return;
        }

        int used = Math.Min(_seen, memory), slot = (_seen + memory - 1) % memory;
        Remember(point, image, slot, used);
        (_seen, _merit) = (_seen + 1, merit);
        FindMix(used);
        for (int first = 0; first < point.Length; first += Piece)
        {
            Span<double> piece = point.Slice(first, Math.Min(Piece, point.Length - first));
            RowSums.Weighted(_imageSteps.Data.AsSpan(first), _imageSteps.Stride, [], _mix.AsSpan(0, used), piece);
            Kernels.Difference(image[first..], piece, piece);
        }
    }

    /// <summary>Stores the steps from the last image and residual, and the products that the mix needs. It spoils the point.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Remember(Span<double> point, ReadOnlySpan<double> image, int slot, int used)
    {
        _imageSteps.Reshape(memory, image.Length);
        _residualSteps.Reshape(memory, image.Length);
        Span<double> lastImage = _image.Take(point.Length), lastResidual = _residual.Take(point.Length), products = _products.Row(slot);
        products.Clear();
        Array.Clear(_mix);
        for (int first = 0; first < point.Length; first += Piece)
        {
            int length = Math.Min(Piece, point.Length - first);
            Span<double> residual = point.Slice(first, length), step = _residualSteps.Row(slot).Slice(first, length);
            Kernels.Difference(image[first..], residual, residual);
            if (used > 0)
            {
                Kernels.Difference(image[first..], lastImage[first..], _imageSteps.Row(slot).Slice(first, length));
                Kernels.Difference(residual, lastResidual[first..], step);
            }

            image.Slice(first, length).CopyTo(lastImage[first..]);
            residual.CopyTo(lastResidual[first..]);
            for (int k = 0; k < used; k++)
            {
                (double withStep, double withResidual) = FusedKernels.DotBoth(_residualSteps.Row(k).Slice(first, length), step, residual);
                products[k] += withStep;
                _mix[k] += withResidual;
            }
        }

        for (int k = 0; k < used; k++)
        {
            _products[k, slot] = products[k];
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void FindMix(int used)
    {
        _system.Matrix.Reshape(used, used);
        for (int k = 0; k < used; k++)
        {
            _products.Row(k)[..used].CopyTo(_system.Matrix.Row(k));
            _system.Matrix[k, k] *= 1 + Ridge;
        }

        _system.Factor();
        _system.Solve(_mix);
    }
}
