using System.Runtime.CompilerServices;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Turns a set of draws into standard errors, intervals and bands.</summary>
internal static class DrawIntervals
{
    /// <param name="run">The run.</param>
    /// <param name="method">Placebo draws are errors, around zero; all others are estimates, around the fit's.</param>
    /// <param name="draws">The draws.</param>
    /// <param name="own">For each statistic, the variance that the draws miss; none by default.</param>
    /// <param name="usual">The kind of interval, unless the user chose one.</param>
    public static Uncertainty From(
        InferenceRun run, InferenceMethod method, DrawSet draws, double[]? own = null, IntervalMethod usual = IntervalMethod.Normal)
    {
        double[] values = run.Aggregator.Values;
        (double[] means, double[] variances) = Moments(draws.Values);
        own = own is null ? new double[values.Length] : OwnNoise.Raised(run, own, s => variances[s]);
        IntervalMethod kind = run.Options.Interval ?? usual;
        double critical = Intervals.CriticalValue(run.Options.Level);
        var effects = new Effect[values.Length];
        for (int s = 0; s < effects.Length; s++)
        {
            effects[s] = kind == IntervalMethod.Percentile && own[s] == 0 && double.IsFinite(variances[s])
                ? Intervals.Percentile(values[s], variances[s], Sorted(draws, s, method, values[s]), run.Options.Level)
                : Intervals.Symmetric(values[s], variances[s] + own[s], critical);
        }

        return new Uncertainty(method, effects)
        {
            Interval = kind,
            Replications = draws.Values.Length,
            Draws = [.. draws.Values.Select(row => row[Aggregator.Att])],
            BandMultipliers = Bands.FromDraws(run, draws.Values, means, own, effects),
            EventCovariance = () => EventCovariance.FromDraws(run.Aggregator, draws.Values.Length, (b, s) => draws.Values[b][s] - means[s]),
            Notes = [.. draws.Notes, .. OwnNoise.Notes(run, own, effects), .. Unreachable(run, effects, draws.Values.Length)],
        };
    }

    /// <summary>The variance divides by the number of draws, as in Algorithms 2 and 4. It is NaN with fewer than two.</summary>
    [MethodImpl(Kernels.Hot)]
    private static (double[] Means, double[] Variances) Moments(double[][] rows)
    {
        int width = rows[0].Length;
        double[] counts = new double[width], means = new double[width], squares = new double[width];
        foreach (double[] row in rows)
        {
            for (int s = 0; s < width; s++)
            {
                if (!double.IsNaN(row[s]))
                {
                    double step = row[s] - means[s];
                    means[s] += step / ++counts[s];
                    squares[s] += step * (row[s] - means[s]);
                }
            }
        }

        return (means, [.. squares.Select((sum, s) => counts[s] < 2 ? double.NaN : sum / counts[s])]);
    }

    private static double[] Sorted(DrawSet draws, int statistic, InferenceMethod method, double value) =>
    [
        .. draws.Values.Select(row => method == InferenceMethod.Placebo ? value - row[statistic] : row[statistic])
            .Where(draw => !double.IsNaN(draw)).Order(),
    ];

    public static IEnumerable<Note> Unreachable(InferenceRun run, Effect[] effects, int draws)
    {
        if (effects.Any(effect => effect is { StandardError: not null, Lower: null }))
        {
            yield return Note.Warning(
                Codes.LevelUnreachable,
                $"Some estimates have too few draws for a {Phrase.Percent(run.Options.Level)} percentile interval; with {draws}, the " +
                $"smallest p-value is {Phrase.Rough(2.0 / (draws + 1))}. Lower {Opt.Level}, or use {Opt.Interval:normal}.");
        }
    }
}
