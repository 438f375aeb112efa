using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;
using MathNet.Numerics;

namespace Ceteris.DifferenceInDifferences;

/// <summary>The intervals of a regression with few clusters that rest on its hat matrix. Each statistic gets its own.</summary>
internal static class FewClusters
{
    public static Detail<double?> DegreesOfFreedom => new("The degrees of freedom of the average effect's t-statistic under cr2.");

    public static Detail<string> WildWeights =>
        new("What the wild bootstrap multiplied each cluster's residuals by: rademacher or webb.") { Label = "Wild bootstrap weights" };

    /// <summary>
    /// Bell and McCaffrey (2002), with the degrees of freedom that hold if rows are independent with variance 1 / weight.
    /// </summary>
    public static Uncertainty Cr2(InferenceRun run, ClusterParts parts)
    {
        Aggregator aggregator = run.Aggregator;
        (var effects, var freedoms) = (new Effect[aggregator.Count], new double?[aggregator.Count]);
        var influences = new double[]?[aggregator.Count];
        run.Context.ForEach("cr2", aggregator.Count, () => s =>
        {
            StatisticParts? own = parts.Of(s, adjusted: true);
            (influences[s], freedoms[s]) = (own?.Influences, own is null ? null : Satterthwaite(own));
            double variance = own is null ? 0 : Kernels.Dot(own.Influences, own.Influences);
            double critical = Intervals.CriticalValue(run.Options.Level, freedoms[s]);
            effects[s] = Intervals.Symmetric(aggregator.Values[s], variance, critical, freedoms[s]);
        });

        // Each point of the band leaves as much of its own t law outside as the normal band would of the normal law.
        double Band(int s, double normal) => Intervals.CriticalValue(SpecialFunctions.Erf(normal / Math.Sqrt(2)), freedoms[s]);
        return Summarize(run, InferenceMethod.Cr2, effects, influences, Band) with
        {
            Details = new Fields().With(DegreesOfFreedom, freedoms[Aggregator.Att]),
            Notes = run.Sample.Controls.Actual < 2 ? [.. run.VeryFewClusterNotes(fewest: 2)] : [],
        };
    }

    /// <summary>The standard errors are the usual clustered ones, by which the test divides.</summary>
    public static Uncertainty Wild(InferenceRun run, ClusterParts parts)
    {
        Aggregator aggregator = run.Aggregator;
        (var effects, var influences, var draws) = (new Effect[aggregator.Count], new double[]?[aggregator.Count], new WildDraws(run));
        run.Context.ForEach("wild bootstrap", aggregator.Count, () => s =>
        {
            (StatisticParts? own, double value) = (parts.Of(s, adjusted: false), aggregator.Values[s]);
            double error = own is null ? 0 : Math.Sqrt(Kernels.Dot(own.Corrected, own.Corrected));
            influences[s] = own?.Corrected;
            Effect tested = error > 0 ? new WildTest(own!, draws).Invert(value, run.Options.Level) : new Effect(value);
            effects[s] = tested with { StandardError = double.IsNaN(error) ? null : error };
        });

        double pointwise = Intervals.CriticalValue(run.Options.Level);
        double Band(int s, double normal) => effects[s] is { Lower: { } lower, Upper: { } upper, StandardError: { } error }
            ? normal / pointwise * Math.Max(upper - effects[s].Value, effects[s].Value - lower) / error
            : normal;
        Uncertainty found = Summarize(run, InferenceMethod.Wild, effects, influences, Band);
        double rounding = DegenerateIntervals.Rounding(run.Model.Panel);
        bool isOpen = effects.Any(effect => effect.StandardError > rounding && (effect.Lower is null || effect.Upper is null));
        Note open = Note.Warning(
            Codes.LevelUnreachable,
            $"With {Phrase.Count(draws.Count, "draw")} over {Phrase.Count(run.Clusters.Count, run.Clusters.Noun)}, the wild bootstrap " +
            $"cannot bound every {Phrase.Percent(run.Options.Level)} interval. Lower {Opt.Level}, raise {Opt.Replications}, or use " +
            $"another {Opt.Se}.");
        return found with
        {
            Interval = IntervalMethod.Inverted,
            Replications = draws.Count,
            BandMultipliers = isOpen ? [] : found.BandMultipliers,
            Details = new Fields().With(WildWeights, draws.AreWebbs ? "webb" : "rademacher"),
            Notes = [.. run.VeryFewClusterNotes(OwnNoise.Few), .. isOpen ? [open] : Array.Empty<Note>()],
        };
    }

    /// <summary>(tr O)² / Σ O², where O_gh = z_g′(I − H)z_h.</summary>
    private static double? Satterthwaite(StatisticParts parts)
    {
        RowMatrix products = parts.TimesLoadings(parts.Loadings);
        double trace = Kernels.Sum(parts.Unexplained), squares = Kernels.Dot(parts.Unexplained, parts.Unexplained);
        for (int g = 1; g < products.Rows; g++)
        {
            squares += 2 * Kernels.Dot(products.Row(g)[..g], products.Row(g)[..g]);
        }

        return squares > 0 ? Math.Max(1, trace * trace / squares) : null;
    }

    private static Uncertainty Summarize(
        InferenceRun run, InferenceMethod method, Effect[] effects, double[]?[] influences, Func<int, double, double> band)
    {
        int[] events = run.Aggregator.Events;
        RowMatrix covariance = EventCovariance.FromDraws(
            run.Aggregator, run.Clusters.Count, (cluster, s) => Math.Sqrt(run.Clusters.Count) * influences[s]?[cluster] ?? 0);
        return new Uncertainty(method, effects)
        {
            BandMultipliers = [.. events.Zip(Bands.FromCovariance(run, covariance, effects), band)],
            EventCovariance = () => covariance,
        };
    }
}
