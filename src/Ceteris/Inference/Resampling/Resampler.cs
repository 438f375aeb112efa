using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>The statistics of many refits: a row for each draw that could be fitted, with NaN for a statistic that it lacks.</summary>
/// <param name="Values">The rows.</param>
/// <param name="Notes">What happened on the way.</param>
internal sealed record DrawSet(double[][] Values, IReadOnlyList<Note> Notes)
{
    /// <summary>The index of the draw behind each row.</summary>
    public int[] Indices { get; init; } = [];

    /// <summary>Of what was recorded for every draw, the entries that belong to the rows.</summary>
    public T[] Kept<T>(T[] ofDraws) => Array.ConvertAll(Indices, index => ofDraws[index]);
}

/// <summary>Runs refits on all threads and keeps their statistics. It knows nothing of any estimator.</summary>
internal static class Resampler
{
    public const long MostStatistics = 250_000_000;

    private const double MostDegenerate = 0.4;

    /// <summary>Makes one attempt at a draw, as <see cref="IRefitter.Refit"/> does. One serves one thread.</summary>
    public delegate bool? Attempt(int index, RandomStream random, EffectTable table);

    /// <summary>Is shown each draw that could be fitted, with its refit. One serves one thread.</summary>
    public delegate void Observer(int index, Draw draw, EffectTable table);

    public static Uncertainty Bootstrap(InferenceRun run) => Bootstrap(run, out _);

    public static Uncertainty Bootstrap(InferenceRun run, out DrawSet draws)
    {
        run.RequireTwoTreated("The bootstrap");
        draws = Collect(run, "bootstrap", run.Model.CreateBootstrap(run.Options.Replications));
        Uncertainty found = DrawIntervals.From(
            run, InferenceMethod.Bootstrap, draws with { Notes = [.. draws.Notes, .. run.FewClusterNotes()] }, OwnNoise.Of(run));
        return run.AdjustsBands ? found : found with { BandMultipliers = Bands.Widened(run, found.BandMultipliers) };
    }

    public static Uncertainty Placebo(InferenceRun run)
    {
        DrawSet draws = Collect(run, "placebo", run.Placebos(run.Options.Replications));
        return DrawIntervals.From(run, InferenceMethod.Placebo, draws with { Notes = [.. draws.Notes, .. FewPlacebos(run, draws)] });
    }

    public static Note[] FewPlacebos(InferenceRun run, DrawSet draws) => draws.Values.Length >= 10 || run.Options.Replications < 10
        ? []
        : [Note.Warning(Codes.FewPlacebos, $"There are only {draws.Values.Length} placebos, so the standard errors are rough.")];

    /// <summary>Refits the model on each draw of a scheme.</summary>
    public static DrawSet Collect(InferenceRun run, string purpose, IDrawScheme scheme, Func<Observer>? createObserver = null) => Collect(
        run,
        purpose,
        scheme.Count,
        () => Refitting(run.Model.Panel, scheme.Fill, run.Model.CreateRefitter(run.Context.Nested).Refit, createObserver?.Invoke()),
        redraw: !scheme.IsExhaustive);

    /// <summary>Collects draws of any kind, and refuses if there are too few for inference.</summary>
    public static DrawSet Collect(InferenceRun run, string purpose, int count, Func<Attempt> createAttempt, bool redraw = true)
    {
        RequireRoom(count, run.Aggregator.Count, MostStatistics);
        var loop = new DrawLoop(purpose, count) { RedrawOrThrow = redraw ? () => NoUsableDraws(run, purpose) : null };
        DrawSet draws = Aggregate(run, loop, createAttempt);
        return draws.Values.Length < 2 ? throw NoUsableDraws(run, purpose) : draws;
    }

    /// <summary>Passes the refit of each draw through the aggregator. An attempt fails if it gives no average effect.</summary>
    public static DrawSet Aggregate(InferenceRun run, DrawLoop loop, Func<Attempt> createAttempt)
    {
        Aggregator aggregator = run.Aggregator;
        var rows = new double[]?[loop.Count];
        int unconverged = 0;
        int degenerate = loop.Run(run.Context, () =>
        {
            (Attempt attempt, var table) = (createAttempt(), new EffectTable(aggregator.Layout));
            return (index, random) =>
            {
                if (attempt(index, random, table) is not { } converged)
                {
                    return false;
                }

                var values = new double[aggregator.Count];
                aggregator.Aggregate(table, values);
                if (!double.IsFinite(values[Aggregator.Att]))
                {
                    return false;
                }

                rows[index] = values;
                Interlocked.Add(ref unconverged, converged ? 0 : 1);
                return true;
            };
        });

        int[] kept = [.. Enumerable.Range(0, rows.Length).Where(index => rows[index] is not null)];
        Note[] notes = [.. DegenerateNotes(kept.Length, degenerate, loop.RedrawOrThrow is not null), .. run.UnconvergedNotes(unconverged)];
        return new DrawSet([.. rows.OfType<double[]>()], notes) { Indices = kept };
    }

    /// <summary>The attempt that fills a draw of a panel's units, and refits on it.</summary>
    public static Attempt Refitting(
        Panel panel, Action<int, RandomStream, Draw> fill, Func<Draw, EffectTable, bool?> refit, Observer? observe = null)
    {
        var draw = new Draw(panel.UnitCount);
        return (index, random, table) =>
        {
            fill(index, random, draw);
            bool? converged = refit(draw, table);
            if (converged is not null)
            {
                observe?.Invoke(index, draw, table);
            }

            return converged;
        };
    }

    /// <summary>Refuses draws that together hold more than the <paramref name="most"/> numbers.</summary>
    public static void RequireRoom(int draws, int width, long most)
    {
        if ((long)draws * width > most)
        {
            throw new DesignException(
                Codes.TooManyDraws,
                $"{Phrase.Whole(draws)} replications of {Phrase.Whole(width)} estimates each would not fit in memory. " +
                $"Use at most {Opt.Replications.Is(most / width)}.");
        }
    }

    private static IEnumerable<Note> DegenerateNotes(int kept, int degenerate, bool redrawn)
    {
        if (degenerate > MostDegenerate * (kept + degenerate))
        {
            yield return Note.Warning(
                Codes.FewUsableDraws,
                $"Only {Phrase.Whole(kept)} of {Phrase.Count(kept + degenerate, "draw")} could be fitted. Those may be too alike, " +
                "and the intervals too narrow.");
        }

        if (degenerate > 0)
        {
            yield return Note.Info(
                Codes.DegenerateDraws,
                $"{Phrase.Count(degenerate, "draw")} could not be fitted, for want of treated units or controls, and " +
                $"{(degenerate == 1 ? "was" : "were")} {(redrawn ? "drawn again" : "left out")}.");
        }
    }

    private static DesignException NoUsableDraws(InferenceRun run, string purpose) => new(
        Codes.NoUsableDraws,
        $"Almost no {purpose} draw leaves {run.Estimator.Name} enough treated units and controls to fit. Use another {Opt.Se}, or " +
        $"{Opt.Se:none}.");
}
