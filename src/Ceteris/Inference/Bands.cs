using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using MathNet.Numerics;

namespace Ceteris.Inference;

/// <summary>
/// Simultaneous bands for the event study (Montiel Olea and Plagborg-Møller, 2019): each point's standard error times the
/// quantile of the largest absolute t-statistic over all event times.
/// </summary>
internal static class Bands
{
    private const int GaussianDraws = 4000, ManyClusters = 500;

    // A point whose standard error is under this share of the largest one is fixed by construction, as a baseline is.
    private const double FixedShare = 1e-9;
    private const double MostLevel = 0.999999;

    [MethodImpl(Kernels.Hot)]
    public static double[] FromDraws(InferenceRun run, double[][] draws, double[] means, double[] own, Effect[] effects)
    {
        int[] events = run.Aggregator.Events;
        double[] scales = Scales(events, effects), largest = new double[draws.Length];
        var random = new RandomStream(run.Options.Seed, "band");
        for (int b = 0; b < draws.Length; b++)
        {
            for (int e = 0; e < events.Length; e++)
            {
                int s = events[e];
                double t = scales[e] * Math.Abs(draws[b][s] - means[s] + (own[s] > 0 ? Math.Sqrt(own[s]) * random.NextNormal() : 0));
                largest[b] = t > largest[b] ? t : largest[b];
            }
        }

        return Multipliers(run, largest);
    }

    /// <summary>The multiplier of a band over any statistics, such as quantile effects, from bootstrap draws.</summary>
    public static double Over(InferenceRun run, int[] statistics, double[][] draws, Effect[] effects)
    {
        double[] scales = Scales(statistics, effects), means = [.. statistics.Select(s => draws.Average(draw => draw[s]))];
        return Critical(run, [.. draws.Select(draw => statistics.Select((s, k) => scales[k] * Math.Abs(draw[s] - means[k])).Max())]);
    }

    /// <summary>From the covariance of the event study, given by its upper triangle.</summary>
    [MethodImpl(Kernels.Hot)]
    public static double[] FromCovariance(InferenceRun run, RowMatrix covariance, Effect[] effects)
    {
        int size = run.Aggregator.Events.Length;
        double[] scales = Scales(run.Aggregator.Events, effects), largest = new double[GaussianDraws], draw = new double[size];
        var correlation = new Cholesky();
        correlation.Matrix.Reshape(size, size);
        correlation.Matrix.Clear();
        for (int i = 0; i < size; i++)
        {
            for (int j = i; j < size; j++)
            {
                correlation.Matrix[i, j] = scales[i] * scales[j] == 0 ? 0 : i == j ? 1 : covariance[i, j] * scales[i] * scales[j];
            }
        }

        correlation.Factor();
        var random = new RandomStream(run.Options.Seed, "band");
        for (int b = 0; b < GaussianDraws; b++)
        {
            run.Context.Cancellation.ThrowIfCancellationRequested();
            Array.Clear(draw);
            for (int i = 0; i < size; i++)
            {
                Kernels.AddScaled(draw.AsSpan(i), random.NextNormal(), correlation.Matrix.Row(i)[i..]);
                largest[b] = Math.Max(largest[b], Math.Abs(draw[i]));
            }
        }

        return Multipliers(run, largest);
    }

    /// <summary>
    /// A bootstrap band takes each standard error as known, and so covers too seldom where an event time has few treated
    /// clusters. This widens each point by the ratio of Student's quantile, for their number, to the normal one.
    /// </summary>
    public static double[] Widened(InferenceRun run, double[] multipliers)
    {
        double normal = Intervals.CriticalValue(run.Options.Level);
        var ratios = new Dictionary<int, double>();
        return [.. run.Aggregator.Events.Zip(multipliers, (s, multiplier) =>
        {
            int clusters = run.Aggregator.UnitsOf(s).Select(unit => run.Clusters.OfUnit[unit]).Distinct().Take(ManyClusters).Count();

            // The standard errors of fewer clusters rest on the controls, so they are no rougher.
            int freedom = Math.Max(clusters, OwnNoise.Few) - 1;
            return multiplier * (ratios.TryGetValue(freedom, out double ratio)
                ? ratio
                : ratios[freedom] = Intervals.CriticalValue(run.Options.Level, freedom) / normal);
        })];
    }

    /// <summary>
    /// A band lies far out in the tails, where it matters most that each standard error is itself estimated from a few clusters. This
    /// moves each point out to Student's quantile for the clusters behind it. With hundreds of them it changes next to nothing.
    /// </summary>
    public static double[] ForEstimatedErrors(InferenceRun run, double[] multipliers) =>
    [
        .. run.Aggregator.Events.Zip(multipliers, (s, normal) =>
        {
            double treated = Math.Max(run.Sample.Behind(s).Effective, OwnNoise.Few);
            (double inflation, double freedom) = run.Sample.SmallSampleCorrection(treated, s);
            return Math.Sqrt(inflation) * Student(normal, freedom);
        }),
    ];

    /// <summary>Student's quantile at the level of a normal one.</summary>
    public static double Student(double normal, double freedom, double mostLevel = MostLevel) =>
        Intervals.CriticalValue(Math.Min(mostLevel, SpecialFunctions.Erf(normal / Math.Sqrt(2))), freedom);

    /// <summary>One over each point's standard error, or zero for a point that has no part in the band.</summary>
    private static double[] Scales(int[] events, Effect[] effects)
    {
        double[] errors = [.. events.Select(s => effects[s].StandardError ?? 0)];
        double floor = FixedShare * errors.DefaultIfEmpty().Max();
        return [.. errors.Select(error => error > floor ? 1 / error : 0)];
    }

    private static double[] Multipliers(InferenceRun run, double[] largest)
    {
        double critical = Critical(run, largest);
        return [.. run.Aggregator.Events.Select(_ => critical)];
    }

    /// <summary>A band's multiplier, from the largest absolute t-statistic of each draw.</summary>
    public static double Critical(InferenceRun run, double[] largest)
    {
        Array.Sort(largest);
        int rank = Math.Min(largest.Length, (int)Math.Ceiling(run.Options.Level * (largest.Length + 1)));
        return Math.Max(largest[rank - 1], Intervals.CriticalValue(run.Options.Level));
    }
}
