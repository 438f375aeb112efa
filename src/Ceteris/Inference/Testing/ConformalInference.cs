using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Runs a <see cref="ConformalTest"/> on all treated periods together and on each alone, and reads off the intervals.</summary>
internal static class ConformalInference
{
    public static Detail<string> Permutations => new("How the conformal test permuted the periods.");

    public static Uncertainty Run(InferenceRun run)
    {
        SeriesContrast[] contrasts = SeriesContrast.Of(run, InferenceMethod.Conformal);
        Aggregator aggregator = run.Aggregator;
        Inversion[][] results = Array.ConvertAll(contrasts, contrast => Invert(run, contrast));
        Effect Infer(int s)
        {
            int place = SeriesContrast.PlaceOf(run, contrasts, s);
            (TreatedSeries series, double value) = (contrasts[place].Series, aggregator.Values[s]);
            return TreatedSeries.PeriodsOf(aggregator, s) switch
            {
                var parts when series.Spans(parts) => Scaled(results[place][^1].Effect, value, parts.Sum(part => part.Weight)),
                [var only] when Array.Find(results[place], result => result.Period == only.Period) is { } own =>
                    Scaled(own.Effect, value, 1),
                _ => new Effect(value),
            };
        }

        return new Uncertainty(InferenceMethod.Conformal, [.. Enumerable.Range(0, aggregator.Count).Select(Infer)])
        {
            Interval = IntervalMethod.Inverted,
            Replications = results[0][^1].Test.Count,
            Draws = results[0][^1].Test.Statistics(0),
            Details = new Fields().With(Permutations, Phrase.Word(run.Options.Permutations)),
            Notes =
            [
                .. contrasts.SelectMany(contrast => contrast.Series.Notes), .. ReachNotes(run, contrasts[0].Series, results[0]),
                .. contrasts.Zip(results).SelectMany(pair => IntervalNotes(run.Model.Panel, pair.Second).Select(pair.First.Named)),
                .. run.UnconvergedNotes(results.SelectMany(own => own).Sum(result => result.Test.Unconverged)),
            ],
        };
    }

    /// <summary>The test of each treated period, which a difference between subgroups does without, and last the joint test.</summary>
    private static Inversion[] Invert(InferenceRun run, SeriesContrast contrast)
    {
        (TreatedSeries series, IReadOnlyDictionary<int, double> gaps) = (contrast.Series, contrast.Gaps);
        double size = Math.Sqrt(gaps.Values.Average(gap => gap * gap)), error = Math.Sqrt(series.Before.Average(t => gaps[t] * gaps[t]));

        // An overfitted past understates the residuals, so the search is also scaled to the gaps after it.
        double scale = Math.Max(Math.Max(error, size / 10), 1e-150);
        int?[] periods = run.Aggregator.Summaries[contrast.Headline].Kind == SummaryKind.Difference ? [null] : [.. series.After, null];
        var results = new Inversion[periods.Length];
        run.Context.ForEach("conformal", results.Length, () => k =>
        {
            var test = new ConformalTest(series, periods[k] is { } tested ? [tested] : series.After, size, run.Context);
            double estimate = periods[k] is { } period ? gaps[period] : run.Aggregator.Values[contrast.Headline];
            results[k] = new Inversion(periods[k], test, test.Invert(estimate, scale, out bool any), any);
        });
        return results;
    }

    private static Effect Scaled(Effect effect, double value, double factor) => Contradicts(effect)
        ? new Effect(value) { PValue = effect.PValue }
        : effect with { Value = value, Lower = factor * effect.Lower, Upper = factor * effect.Upper };

    /// <summary>Whether all accepted effects have the other sign than the estimate, which would read as a significant effect.</summary>
    private static bool Contradicts(Effect effect) => (effect.Value > 0 && effect.Upper < 0) || (effect.Value < 0 && effect.Lower > 0);

    private static IEnumerable<Note> ReachNotes(InferenceRun run, TreatedSeries series, Inversion[] results)
    {
        yield return Note.Info(
            Codes.ConformalTest,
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
    }

    private static IEnumerable<Note> IntervalNotes(Panel panel, Inversion[] results)
    {
        string? Where(Func<Inversion, bool> holds) => results.Where(holds).OrderBy(result => result.Period)
            .Select(result => result.Period is { } period ? panel.PeriodName(period) : "the average").ToArray() is [_, ..] places
            ? Phrase.List(places)
            : null;

        if (Where(result => !result.AnyAccepted) is { } empty)
        {
            yield return Note.Warning(
                Codes.NoConstantEffect, $"The test rejects every effect that was tried for {empty}, which leaves no interval.");
        }

        if (Where(
            result => result is { Test.ReachesLevel: true, AnyAccepted: true, Effect: { Lower: null } or { Upper: null } }) is { } open)
        {
            yield return Note.Warning(
                Codes.UnboundedInterval, $"The test accepts effects of any size for {open}, so an end of the interval is missing.");
        }

        if (Where(result => result.Effect.Value < result.Effect.Lower || result.Effect.Value > result.Effect.Upper) is { } rejected)
        {
            yield return Note.Warning(
                Codes.EstimateRejected,
                $"For {rejected} the test rejects the estimate itself, as when the effect is not constant or the fit is poor." +
                (Where(result => Contradicts(result.Effect)) is { } reversed
                    ? $" For {reversed} it accepts only effects of the other sign. That is no evidence of such an effect, so no " +
                      "interval is shown, and the p-value speaks only against no effect in any period."
                    : ""));
        }

        if (Where(result => result.Test.IsSplit) is { } split)
        {
            yield return Note.Warning(
                Codes.SplitInterval,
                $"For {split} the test rejects zero but accepts effects of both signs. The interval keeps the estimate's side.");
        }
    }

    /// <summary>One test, of a period or else of all together, and the effects that it accepts.</summary>
    private sealed record Inversion(int? Period, ConformalTest Test, Effect Effect, bool AnyAccepted);
}
