using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>The figures of many refits, one row a draw, with NaN where a draw lacks one.</summary>
/// <param name="Values">The rows.</param>
/// <param name="Notes">What happened on the way.</param>
internal sealed record DrawSet(double[][] Values, IReadOnlyList<Note> Notes)
{
    /// <summary>The scale of each row's placebos, where that was measured.</summary>
    public SetScale[] Scales { get; init; } = [];
}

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
        draws = Collect(run, "bootstrap", new BootstrapScheme(run.Clusters, run.Options.Replications));
        Uncertainty found = DrawIntervals.From(
            run, InferenceMethod.Bootstrap, draws with { Notes = [.. draws.Notes, .. run.FewClusterNotes()] }, OwnNoise.Of(run));
        return found with { BandMultipliers = Bands.Widened(run, found.BandMultipliers) };
    }

    public static Uncertainty Placebo(InferenceRun run)
    {
        DrawSet draws = Collect(run, "placebo", run.Placebos(run.Options.Replications));
        return DrawIntervals.From(run, InferenceMethod.Placebo, draws with { Notes = [.. draws.Notes, .. FewPlacebos(run, draws)] });
    }

    public static Note[] FewPlacebos(InferenceRun run, DrawSet draws) => draws.Values.Length >= 10 || run.Options.Replications < 10
        ? []
        : [Note.Warning("few-placebos", $"There are only {draws.Values.Length} placebos, so the standard errors are rough.")];

    /// <summary>Refits the model on each draw of a scheme. With <paramref name="scales"/>, it measures each draw too.</summary>
    public static DrawSet Collect(InferenceRun run, string purpose, IDrawScheme scheme, SetScales? scales = null)
    {
        var measured = new SetScale[scales is null ? 0 : scheme.Count];
        double[]?[] rows = Attempts(run, purpose, scheme.Count, redraw: !scheme.IsExhaustive, out Note[] notes, () =>
        {
            IRefitter refitter = run.Model.CreateRefitter(run.Context.Nested);
            Func<Draw, EffectTable, SetScale>? meter = scales?.CreateMeter();
            var draw = new Draw(run.Model.Panel.UnitCount);
            var scratch = new Scratch<int>();
            return (index, random, table) =>
            {
                scheme.Fill(index, random, draw, scratch);
                bool? converged = refitter.Refit(draw, table);
                if (meter is not null && converged is not null)
                {
                    measured[index] = meter(draw, table);
                }

                return converged;
            };
        });
        return new DrawSet([.. rows.OfType<double[]>()], notes) { Scales = [.. measured.Where((_, index) => rows[index] is not null)] };
    }

    /// <summary>Collects draws of any kind. Each has a random stream of its own, which goes on if it is drawn again.</summary>
    public static DrawSet Collect(InferenceRun run, string purpose, int count, Func<Attempt> createAttempt, bool redraw = true) =>
        new([.. Attempts(run, purpose, count, redraw, out Note[] notes, createAttempt).OfType<double[]>()], notes);

    /// <summary>The figures of each draw, or nothing where it was left out.</summary>
    private static double[]?[] Attempts(
        InferenceRun run, string purpose, int count, bool redraw, out Note[] notes, Func<Attempt> createAttempt)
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

                if (redraw)
                {
                    throw NoUsableDraws(run, purpose);
                }
            };
        });

        int kept = rows.Count(row => row is not null);
        notes = [.. Notes(kept, degenerate, run.Model.Converged ? unconverged : 0, redraw)];
        return kept < 2 ? throw NoUsableDraws(run, purpose) : rows;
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
