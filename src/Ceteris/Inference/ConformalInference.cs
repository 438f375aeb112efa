using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Runs a <see cref="ConformalTest"/> on all treated periods together and on each alone, and gives each figure its own.</summary>
internal static class ConformalInference
{
    public static Uncertainty Run(InferenceRun run)
    {
        TreatedSeries series = TreatedSeries.Of(run, InferenceMethod.Conformal);
        Aggregator aggregator = run.Aggregator;
        Dictionary<int, double> gaps = aggregator.OfKind(SummaryKind.CohortPeriod)
            .ToDictionary(s => aggregator.Summaries[s].Second, s => aggregator.Values[s]);
        double size = Math.Sqrt(gaps.Values.Average(gap => gap * gap)), att = aggregator.Values[Aggregator.Att];
        double error = Math.Sqrt(series.Before.Average(t => gaps[t] * gaps[t]));

        // An overfitted past understates the residuals, so the search is also scaled to the gaps after it.
        double scale = Math.Max(Math.Max(error, size / 10), 1e-150);

        // The joint test comes last.
        int joint = series.After.Length;
        var results = new (ConformalTest Test, Effect Effect, bool AnyAccepted)[joint + 1];
        run.Context.ForEach("conformal", results.Length, () => k =>
        {
            var test = new ConformalTest(series, k == joint ? series.After : [series.After[k]], size, run.Context);
            results[k] = (test, test.Invert(k == joint ? att : gaps[series.After[k]], scale, out bool any), any);
        });

        Effect Infer(int s) => TreatedSeries.PeriodsOf(aggregator, s) switch
        {
            var parts when series.Spans(parts) => Scaled(results[joint].Effect, aggregator.Values[s], parts.Sum(part => part.Weight)),
            [var only] when Array.IndexOf(series.After, only.Period) is var k and >= 0 =>
                Scaled(results[k].Effect, aggregator.Values[s], 1),
            _ => new Effect(aggregator.Values[s]),
        };

        return new Uncertainty(InferenceMethod.Conformal, [.. Enumerable.Range(0, aggregator.Count).Select(Infer)])
        {
            Interval = IntervalMethod.Inverted,
            Replications = results[joint].Test.Count,
            Draws = results[joint].Test.Statistics(0),
            Details = new Fields().With("permutations", Phrase.Word(run.Options.Permutations)),
            Notes = [.. series.Notes, .. Notes(run, series, results)],
        };
    }

    private static Effect Scaled(Effect effect, double value, double factor) => Contradicts(effect)
        ? new Effect(value) { PValue = effect.PValue }
        : effect with { Value = value, Lower = factor * effect.Lower, Upper = factor * effect.Upper };

    /// <summary>Whether all accepted effects have the other sign than the estimate, which would read as a significant effect.</summary>
    private static bool Contradicts(Effect effect) => (effect.Value > 0 && effect.Upper < 0) || (effect.Value < 0 && effect.Lower > 0);

    private static IEnumerable<Note> Notes(
        InferenceRun run, TreatedSeries series, (ConformalTest Test, Effect Effect, bool AnyAccepted)[] results)
    {
        string? Where(Func<int, bool> holds) => Enumerable.Range(0, results.Length).Reverse().Where(holds)
            .Select(k => k == series.After.Length ? "the average" : run.Model.Panel.PeriodName(series.After[k])).ToArray() switch
        {
            [] => null,
            ["the average", .. var periods] => Phrase.List(periods.Reverse().Prepend("the average")),
            var periods => Phrase.List(periods.Reverse()),
        };

        yield return Note.Info(
            "conformal-test",
            "The conformal test gives no standard errors, and tests each treated period alone and all of them together. " +
            "The average effect's interval holds the constant effects that it does not reject.");
        (ConformalTest joint, ConformalTest single) = (results[^1].Test, results[0].Test);
        if (!joint.ReachesLevel)
        {
            yield return TestInversion.Unreachable(
                $"With {Phrase.Count(joint.Count, "permutation")}, the joint conformal test", joint.Count, run.Options.Level);
        }

        if (!single.ReachesLevel && series.After.Length > 1)
        {
            yield return TestInversion.Unreachable(
                $"With {Phrase.Count(series.Before.Length, "period")} before treatment, the test of one period",
                single.Count, run.Options.Level);
        }

        if (Where(k => !results[k].AnyAccepted) is { } empty)
        {
            yield return Note.Warning(
                "no-constant-effect", $"The test rejects every effect that was tried for {empty}, which leaves no interval.");
        }

        if (Where(
            k => results[k] is { Test.ReachesLevel: true, AnyAccepted: true, Effect: { Lower: null } or { Upper: null } }) is { } open)
        {
            yield return Note.Warning(
                "unbounded-interval", $"The test accepts effects of any size for {open}, so an end of the interval is missing.");
        }

        if (Where(k => results[k].Effect is var effect && (effect.Value < effect.Lower || effect.Value > effect.Upper)) is { } rejected)
        {
            yield return Note.Warning(
                "estimate-rejected",
                $"For {rejected} the test rejects the estimate itself, as when the effect is not constant or the fit is poor." +
                (Where(k => Contradicts(results[k].Effect)) is { } reversed
                    ? $" For {reversed} it accepts only effects of the other sign. That is no evidence of such an effect, so no " +
                      "interval is shown, and the p-value speaks only against no effect in any period."
                    : ""));
        }

        if (Where(k => results[k].Test.IsSplit) is { } split)
        {
            yield return Note.Warning(
                "split-interval",
                $"For {split} the test rejects zero but accepts effects of both signs. The interval keeps the estimate's side.");
        }

        foreach (Note note in TestInversion.Unconverged(run, results.Sum(result => result.Test.Unconverged)))
        {
            yield return note;
        }
    }
}
