using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// Anderson's acceleration of an iteration x ← g(x), in the form of Walker and Ni (2011): it steps to the combination of the
/// last few images whose residuals nearly cancel, and takes a step back if that did harm.
/// </summary>
internal sealed class AndersonMixing(int memory)
{
    private const double Ridge = 1e-10;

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

        Span<double> residual = point;
        Kernels.Difference(image, point, residual);
        int used = Math.Min(_seen, memory);
        if (used > 0)
        {
            Remember(image, residual, slot: (_seen - 1) % memory, used);
            FindMix(residual, used);
        }

        image.CopyTo(_image.Take(point.Length));
        residual.CopyTo(_residual.Take(point.Length));
        (_seen, _merit) = (_seen + 1, merit);
        image.CopyTo(point);
        for (int k = 0; k < used; k++)
        {
            Kernels.AddScaled(point, -_mix[k], _imageSteps.Row(k));
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void Remember(ReadOnlySpan<double> image, ReadOnlySpan<double> residual, int slot, int used)
    {
        _imageSteps.Reshape(memory, image.Length);
        _residualSteps.Reshape(memory, image.Length);
        Kernels.Difference(image, _image.Span, _imageSteps.Row(slot));
        Kernels.Difference(residual, _residual.Span, _residualSteps.Row(slot));
        for (int k = 0; k < used; k++)
        {
            _products[k, slot] = _products[slot, k] = Kernels.Dot(_residualSteps.Row(k), _residualSteps.Row(slot));
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void FindMix(ReadOnlySpan<double> residual, int used)
    {
        _system.Matrix.Reshape(used, used);
        for (int k = 0; k < used; k++)
        {
            _products.Row(k)[..used].CopyTo(_system.Matrix.Row(k));
            _system.Matrix[k, k] *= 1 + Ridge;
            _mix[k] = Kernels.Dot(_residualSteps.Row(k), residual);
        }

        _system.Factor();
        _system.Solve(_mix);
    }
}
