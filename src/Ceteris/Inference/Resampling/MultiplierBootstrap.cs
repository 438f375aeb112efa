using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Adds the influence of a unit, or of a cluster, to a vector. One serves one thread.</summary>
internal delegate void Influence(int index, Span<double> influence);

/// <summary>
/// Algorithm 1 of Callaway and Sant'Anna (2021): each draw adds up the clusters' influences with random signs, so nothing is
/// refitted. A standard error is the draws' interquartile range over that of the normal law.
/// </summary>
internal static class MultiplierBootstrap
{
    private const double NormalQuartileRange = 1.3489795003921634;
    private const long MostNumbers = 100_000_000;

    // The clusters are cut into a fixed number of runs, so that the order of summing does not depend on the threads.
    private const int MostRuns = 8;

    public static Detail<double?> CellBandMultiplier =>
        new("The multiple of their standard errors that covers all cohorts' effects at once.")
        { Label = "Standard errors in the cohorts' band" };

    /// <summary>Writes the change of the effects, masses and terms that a vector of influences stands for.</summary>
    public delegate void Expansion(ReadOnlySpan<double> influence, EffectTable change);

    /// <param name="run">The run.</param>
    /// <param name="width">The length of a vector of influences.</param>
    /// <param name="createInfluence">Gives the influences of clusters.</param>
    /// <param name="expand">Says what they stand for.</param>
    public static Uncertainty Run(InferenceRun run, int width, Func<Influence> createInfluence, Expansion expand)
    {
        run.RequireTwoTreated("The bootstrap");
        Aggregator aggregator = run.Aggregator;
        RowMatrix sums = SumWithSigns(run, width, createInfluence);
        var change = new EffectTable(aggregator.Layout);
        var draws = new double[sums.Rows][];
        for (int b = 0; b < draws.Length; b++)
        {
            run.Context.Cancellation.ThrowIfCancellationRequested();
            expand(sums.Row(b), change);
            aggregator.Linearize(change, draws[b] = new double[aggregator.Count]);
            Kernels.AddScaled(draws[b], 1, aggregator.Values);
        }

        Uncertainty found = DrawIntervals.From(run, InferenceMethod.Bootstrap, new DrawSet(draws, [.. run.FewClusterNotes()]));
        if (found.Interval == IntervalMethod.Normal)
        {
            double critical = Intervals.CriticalValue(run.Options.Level);
            var effects = new Effect[aggregator.Count];
            (run.Context with { Progress = null }).ForEach(
                "quartiles",
                effects.Length,
                () => s => effects[s] = Intervals.Symmetric(aggregator.Values[s], RobustVariance(draws, s), critical));
            double[] bands = Bands.FromDraws(run, draws, aggregator.Values, new double[effects.Length], effects);
            found = found with { Effects = effects, BandMultipliers = bands };
        }

        return found with
        {
            Source = $"{Phrase.Whole(found.Replications)} draws of the multiplier bootstrap, which gives each {run.Clusters.Noun}'s " +
                "influence a random sign and refits nothing",
            Details = new Fields().With(CellBandMultiplier, CellBand(run, draws, found.Effects)),
        };
    }

    private static RowMatrix SumWithSigns(InferenceRun run, int width, Func<Influence> createInfluence)
    {
        int draws = run.Options.Replications;
        Resampler.RequireRoom(draws, Math.Max(width, run.Aggregator.Count), MostNumbers);
        int[][] batches = [.. run.Clusters.DrawOrder.Chunk(SignedSums.Bits)];
        var runs = new SignedSums[Math.Clamp(MostNumbers / MostRuns / ((long)draws * width), 1, Math.Min(MostRuns, batches.Length))];
        new DrawLoop("multiplier", runs.Length) { Stage = "bootstrap" }.Run(run.Context, () =>
        {
            Influence influence = createInfluence();
            return (k, random) =>
            {
                SignedSums sums = runs[k] = new SignedSums(draws, width);
                foreach (int[][] group in batches.Where((_, batch) => batch % runs.Length == k).Chunk(SignedSums.Batches))
                {
                    run.Context.Cancellation.ThrowIfCancellationRequested();
                    for (int batch = 0; batch < group.Length; batch++)
                    {
                        for (int row = 0; row < group[batch].Length; row++)
                        {
                            influence(group[batch][row], sums.Rows.Row((batch * SignedSums.Bits) + row)[..width]);
                        }
                    }

                    sums.Add(random);
                }

                return true;
            };
        });

        var total = new RowMatrix(draws, width);
        Array.ForEach(runs, sums => sums.AddTo(total));
        return total;
    }

    private static double RobustVariance(double[][] draws, int statistic)
    {
        double[] sorted = [.. draws.Select(row => row[statistic])];
        Array.Sort(sorted);
        double error = (Quantile(sorted, 0.75) - Quantile(sorted, 0.25)) / NormalQuartileRange;
        return error * error;
    }

    private static double? CellBand(InferenceRun run, double[][] draws, Effect[] effects)
    {
        double floor = 1e-7 * effects[Aggregator.Att].StandardError ?? 0;
        int[] cells = [.. run.Aggregator.OfKind(SummaryKind.CohortPeriod).Where(s => effects[s].StandardError > floor)];
        double Largest(double[] draw) => cells.Max(s => Math.Abs(draw[s] - effects[s].Value) / effects[s].StandardError!.Value);
        return cells.Length == 0 ? null : Quantile([.. draws.Select(Largest).Order()], run.Options.Level);
    }

    private static double Quantile(double[] sorted, double share) => sorted[(int)Math.Ceiling(share * sorted.Length) - 1];
}
