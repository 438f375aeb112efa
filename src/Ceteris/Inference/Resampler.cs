using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>The figures of many refits, one row a draw, with NaN where a draw lacks one.</summary>
/// <param name="Values">The rows.</param>
/// <param name="Notes">What happened on the way.</param>
internal sealed record DrawSet(double[][] Values, IReadOnlyList<Note> Notes);

/// <summary>Runs refits on all threads and keeps their figures. It knows nothing of any estimator.</summary>
internal static class Resampler
{
    private const int MostAttempts = 200;
    private const double MostDegenerate = 0.4;
    private const long MostFigures = 250_000_000;

    /// <summary>Makes one attempt at a draw, as <see cref="IRefitter.Refit"/> does. One serves one thread.</summary>
    public delegate bool? Attempt(int index, RandomStream random, EffectTable table);

    public static Uncertainty Bootstrap(InferenceRun run) => Bootstrap(run, out _);

    public static Uncertainty Bootstrap(InferenceRun run, out DrawSet draws)
    {
        run.RequireTwoTreated("The bootstrap");
        if (run.Clusters.Count < 3)
        {
            throw new DesignException(
                "too-few-clusters",
                $"The bootstrap needs at least three {run.Clusters.Noun}s, but the panel has two. Use finer clusters, or --se none.");
        }

        draws = Collect(run, "bootstrap", new BootstrapScheme(run.Clusters, run.Options.Replications));
        Uncertainty found = DrawIntervals.From(
            run, InferenceMethod.Bootstrap, draws with { Notes = [.. draws.Notes, .. run.FewClusterNotes()] }, OwnNoise.Of(run));
        return found with { BandMultipliers = Bands.Widened(run, found.BandMultipliers) };
    }

    public static Uncertainty Placebo(InferenceRun run)
    {
        DrawSet draws = Collect(run, "placebo", new PlaceboScheme(run.Model.Panel, run.Options.Replications, run.Estimator));
        Note[] few = draws.Values.Length >= 10 || run.Options.Replications < 10 ? [] :
        [
            Note.Warning("few-placebos", $"There are only {draws.Values.Length} placebos, so the standard errors are rough."),
        ];
        return DrawIntervals.From(run, InferenceMethod.Placebo, draws with { Notes = [.. draws.Notes, .. few] });
    }

    /// <summary>Refits the model on each draw of a scheme.</summary>
    public static DrawSet Collect(InferenceRun run, string purpose, IDrawScheme scheme) => Collect(run, purpose, scheme.Count, () =>
    {
        IRefitter refitter = run.Model.CreateRefitter(run.Context.Nested);
        var draw = new Draw(run.Model.Panel.UnitCount);
        var scratch = new Scratch<int>();
        return (index, random, table) =>
        {
            scheme.Fill(index, random, draw, scratch);
            return refitter.Refit(draw, table);
        };
    }, redraw: !scheme.IsExhaustive);

    /// <summary>Collects draws of any kind. Each has a random stream of its own, which goes on if it is drawn again.</summary>
    public static DrawSet Collect(InferenceRun run, string purpose, int count, Func<Attempt> createAttempt, bool redraw = true)
    {
        Aggregator aggregator = run.Aggregator;
        if ((long)count * aggregator.Count > MostFigures)
        {
            throw new DesignException(
                "too-many-draws",
                $"{Phrase.Whole(count)} replications of {Phrase.Whole(aggregator.Count)} figures each would not fit in memory. " +
                $"Use at most --replications {MostFigures / aggregator.Count}.");
        }

        var rows = new double[]?[count];
        int degenerate = 0, unconverged = 0;
        run.Context.ForEach(purpose, count, () =>
        {
            Attempt attempt = createAttempt();
            var table = new EffectTable(aggregator.Layout);
            var random = new RandomStream(run.Options.Seed, purpose);
            return index =>
            {
                random.Restart(index);
                var values = new double[aggregator.Count];
                for (int tries = 0; tries < (redraw ? MostAttempts : 1); tries++)
                {
                    if (attempt(index, random, table) is { } converged)
                    {
                        aggregator.Aggregate(table, values);
                        if (double.IsFinite(values[Aggregator.Att]))
                        {
                            rows[index] = values;
                            Interlocked.Add(ref unconverged, converged ? 0 : 1);
                            return;
                        }
                    }

                    Interlocked.Increment(ref degenerate);
                }

                _ = redraw ? throw NoUsableDraws(run, purpose) : 0;
            };
        });

        double[][] kept = [.. rows.OfType<double[]>()];
        return kept.Length < 2
            ? throw NoUsableDraws(run, purpose)
            : new DrawSet(kept, [.. Notes(kept.Length, degenerate, run.Model.Converged ? unconverged : 0, redraw)]);
    }

    private static IEnumerable<Note> Notes(int kept, int degenerate, int unconverged, bool redrawn)
    {
        if (degenerate > MostDegenerate * (kept + degenerate))
        {
            yield return Note.Warning(
                "few-usable-draws",
                $"Only {Phrase.Whole(kept)} of {Phrase.Count(kept + degenerate, "draw")} could be fitted. Those may be too alike, " +
                "and the intervals too narrow.");
        }

        if (degenerate > 0)
        {
            yield return Note.Info(
                "degenerate-draws",
                $"{Phrase.Count(degenerate, "draw")} could not be fitted, for want of treated units or controls, and " +
                $"{(degenerate == 1 ? "was" : "were")} {(redrawn ? "drawn again" : "left out")}.");
        }

        if (unconverged > 0)
        {
            yield return Note.Warning(
                "refits-not-converged", $"In {Phrase.Count(unconverged, "refit")} the solver stopped short of the optimum.");
        }
    }

    private static DesignException NoUsableDraws(InferenceRun run, string purpose) => new(
        "no-usable-draws",
        $"Almost no {purpose} draw leaves {run.Estimator.Name} enough treated units and controls to fit. Use another --se, or --se none.");
}
