using System.Numerics;
using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.Quantiles;

/// <summary>
/// The distribution whose characteristic function is Ψ₁ Ψ₂ / Ψ₀, from the empirical functions of three samples. It is inverted by
/// the formula of Gil-Pelaez (1951), with the midpoint rule, up to a highest frequency.
/// </summary>
internal sealed class DeconvolvedDistribution
{
    private const int MostFrequencies = 1024, GridSteps = 1024;

    // A wave over the grid is one run of this many points, turned anew for each later run.
    private const int Run = 32;

    // Pure noise has a modulus near 1/√n. Division magnifies it, so the divisor has to stay further above it.
    private const double DivisorNoiseLevels = 2;

    private readonly double[] _cumulative = new double[GridSteps + 1];
    private readonly double _centre, _reach;

    public DeconvolvedDistribution(double[] first, double[] second, double[] divisor, double? maxFrequency, CancellationToken cancellation)
    {
        Characteristic one = new(first), other = new(second), removed = new(divisor);
        (_centre, _reach) = (one.Mean + other.Mean - removed.Mean, one.Reach + other.Reach);
        if (_reach == 0)
        {
            return;
        }

        // The midpoint rule repeats the distribution every 2π / step, which this puts at four times its width.
        double step = Math.PI / (4 * _reach);
        InvalidOptionException.ThrowUnless(
            !(maxFrequency > MostFrequencies * step * 64),
            $"{Opt.MaxFrequency} is too high for outcomes of this spread. Use at most {Phrase.Rough(MostFrequencies * step * 32)}, " +
            "or leave it out.");
        int count = maxFrequency is { } limit ? (int)Math.Ceiling(limit / step) : MostFrequencies;
        step = maxFrequency / count ?? step;

        Array.Fill(_cumulative, 0.5);
        Array.ForEach([one, other, removed], sample => sample.Start(step));
        LastModulus = 1;
        for (int k = 0; k < count; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            (Complex a, Complex b, Complex below) = (one.Next(), other.Next(), removed.Next());
            bool noise = a.Magnitude < one.Noise || b.Magnitude < other.Noise || below.Magnitude < DivisorNoiseLevels * removed.Noise;
            if (maxFrequency is null && noise && k > 0)
            {
                break;
            }

            // No characteristic function exceeds 1 in modulus.
            Complex value = below == Complex.Zero ? Complex.Zero : a * b / below;
            value /= Math.Max(1, value.Magnitude);
            AddFrequency(k + 0.5, step, value);
            (MaxFrequency, LastModulus) = ((k + 1) * step, value.Magnitude);
        }

        // A trimmed inversion ripples. Sorting makes it monotone and brings it no further from the truth (Chernozhukov et al., 2010).
        Array.Sort(_cumulative);
    }

    /// <summary>The end of the range of integration: the trimming parameter.</summary>
    public double MaxFrequency { get; }

    /// <summary>The modulus of the characteristic function at the last frequency used.</summary>
    public double LastModulus { get; }

    public double Quantile(double probability)
    {
        int above = 0;
        for (int end = _cumulative.Length; above < end;)
        {
            int middle = (above + end) / 2;
            (above, end) = _cumulative[middle] >= probability ? (above, middle) : (middle + 1, end);
        }

        double position = above switch
        {
            > GridSteps => GridSteps,
            0 => 0,
            _ => above - ((_cumulative[above] - probability) / (_cumulative[above] - _cumulative[above - 1])),
        };
        return _centre + (_reach * ((2 * position / GridSteps) - 1));
    }

    private void AddFrequency(double multiple, double step, Complex value)
    {
        double frequency = multiple * step;
        Complex term = value * Complex.FromPolarCoordinates(1 / (Math.PI * multiple), frequency * _reach);
        var turn = Complex.FromPolarCoordinates(1, -frequency * 2 * _reach / GridSteps);
        Span<double> cosines = stackalloc double[Run], sines = stackalloc double[Run];
        Complex within = Complex.One;
        for (int point = 0; point < Run; point++, within *= turn)
        {
            (cosines[point], sines[point]) = (within.Real, within.Imaginary);
        }

        for (int first = 0; first <= GridSteps; first += Run, term *= within)
        {
            Span<double> run = _cumulative.AsSpan(first, Math.Min(Run, _cumulative.Length - first));
            FusedKernels.AddTwo(run, -term.Imaginary, cosines, -term.Real, sines, run);
        }
    }

    /// <summary>The characteristic function of a centred sample, at ½, 1½, 2½ and so on times a step.</summary>
    private sealed class Characteristic(double[] sample)
    {
        private Complex[] _terms = [], _turns = [];

        public double Mean { get; } = Kernels.Mean(sample);

        /// <summary>The largest distance from the mean.</summary>
        public double Reach => sample.Max(value => Math.Abs(value - Mean));

        public double Noise => 1 / Math.Sqrt(sample.Length);

        public void Start(double step)
        {
            _terms = Array.ConvertAll(sample, value => Complex.FromPolarCoordinates(1, step / 2 * (value - Mean)));
            _turns = Array.ConvertAll(_terms, half => half * half);
        }

        public Complex Next()
        {
            Complex sum = Complex.Zero;
            for (int i = 0; i < _terms.Length; i++)
            {
                sum += _terms[i];
                _terms[i] *= _turns[i];
            }

            return sum / _terms.Length;
        }
    }
}
