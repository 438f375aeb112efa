using MathNet.Numerics.Statistics;

namespace Ceteris.Inference;

/// <summary>
/// Where larger controls are noisier, as with sales or counts, a unit larger than all of them is expected to have noise in
/// proportion to its size. A short past that was calmer than that is partly luck.
/// </summary>
internal sealed class SizeLaw
{
    // The unit's size counts as this many changes of its own past.
    private const double Changes = 8;

    // The law holds if the logarithms of size and noise are correlated with at least this t-statistic.
    private const double LeastEvidence = 3;

    private readonly double _typical, _largest = double.PositiveInfinity, _share;

    /// <param name="controls">Each one's weight, mean outcome and noise.</param>
    /// <param name="periods">The length of the past.</param>
    public SizeLaw((double Weight, double Size, double Noise)[] controls, int periods)
    {
        controls = [.. controls.Where(control => double.IsFinite(control.Size))];
        (double Weight, double Size, double Noise)[] known = [.. controls.Where(control => control is { Size: > 0, Noise: > 0 })];
        if (known.Length < 3 || controls.Any(control => control.Size < 0))
        {
            return;
        }

        double r = Correlation.Pearson(known.Select(control => Math.Log(control.Size)), known.Select(control => Math.Log(control.Noise)));
        if (r * Math.Sqrt(known.Length - 2) > LeastEvidence * Math.Sqrt(Math.Max(0, 1 - (r * r))))
        {
            _typical = controls.Sum(control => control.Weight * control.Size) / controls.Sum(control => control.Weight);
            _largest = known.Max(control => control.Size);
            _share = Changes / (Changes + periods - 1);
        }
    }

    /// <summary>Moves a noise, given as a multiple of a typical control's, up towards what its unit's size implies.</summary>
    public double Raise(double noise, double size) => size > _largest
        ? noise + (_share * (1 - Math.Pow(_largest / size, 2)) * Math.Max(0, Math.Pow(size / _typical, 2) - noise))
        : noise;
}
