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

    // Sizes differ much if their logarithms have at least this standard deviation.
    private const double LeastSpread = 0.5;

    private readonly double _typical, _largest = double.PositiveInfinity, _share;

    /// <param name="controls">Each one's weight, mean outcome and noise.</param>
    /// <param name="periods">The length of the past.</param>
    public SizeLaw((double Weight, double Size, double Noise)[] controls, int periods)
    {
        controls = [.. controls.Where(control => double.IsFinite(control.Size))];
        (double Weight, double Size, double Noise)[] known = [.. controls.Where(control => control is { Size: > 0, Noise: > 0 })];
        if (!controls.Any(control => control.Size < 0) && GrowsWithSize([.. known.Select(control => (control.Size, control.Noise))]))
        {
            _typical = controls.Sum(control => control.Weight * control.Size) / controls.Sum(control => control.Weight);
            _largest = known.Max(control => control.Size);
            _share = Changes / (Changes + periods - 1);
        }
    }

    /// <summary>
    /// The smallest positive size among the controls, if they differ much in size and the larger ones clearly change by more from
    /// period to period. The change that they share is left in, because in sales or counts it too grows with size.
    /// </summary>
    public static double? SmallestIfSizesMatter(Panel panel, double[] sizes, int periods)
    {
        int[] controls = [.. panel.Clusters.UnitOrder.Where(unit => panel.FirstTreated[unit] == Panel.Never)];
        double[] positive = [.. controls.Select(unit => sizes[unit]).Where(size => size > 0)];
        if (controls.Any(unit => sizes[unit] < 0) || !(positive.Select(size => Math.Log(size)).StandardDeviation() >= LeastSpread))
        {
            return null;
        }

        (double Size, double Noise)[] known =
        [
            .. controls.Select(unit => (Size: sizes[unit], Noise: UnitNoise.MeanSquareChange(panel.Outcomes(unit)[..periods], 1)))
                .Where(control => control is { Size: > 0, Noise: > 0 }),
        ];
        return GrowsWithSize(known) ? positive.Min() : null;
    }

    /// <summary>Moves a noise, given as a multiple of a typical control's, up towards what its unit's size implies.</summary>
    public double Raise(double noise, double size) => size > _largest
        ? noise + (_share * (1 - Math.Pow(_largest / size, 2)) * Math.Max(0, Math.Pow(size / _typical, 2) - noise))
        : noise;

    private static bool GrowsWithSize((double Size, double Noise)[] controls) => controls.Length >= 3
        && Correlation.Pearson(controls.Select(control => Math.Log(control.Size)), controls.Select(control => Math.Log(control.Noise)))
            is var r && r * Math.Sqrt(controls.Length - 2) > LeastEvidence * Math.Sqrt(Math.Max(0, 1 - (r * r)));
}
