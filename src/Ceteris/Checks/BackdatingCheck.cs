using Ceteris.DifferenceInDifferences;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Quantiles;
using Ceteris.Results;
using Ceteris.SyntheticControls;

namespace Ceteris.Checks;

/// <summary>Starts each unit's treatment some periods early, and estimates an effect in those periods, where there is none.</summary>
internal static class BackdatingCheck
{
    private const double MostShare = 0.5;
    private const int FewestBefore = 2;

    public static Check Run(CheckRun run)
    {
        Panel panel = run.Panel;
        int given = run.Estimate.Options.GetValueOrDefault("anticipation") as int? ?? 0;
        int anticipation = panel.Treated.Max(unit => panel.FirstTreated[unit] - panel.FirstResponse(unit, given));
        int[] starts = [.. panel.Treated.Select(unit => panel.FirstTreated[unit]).Order()];
        int typical = starts[starts.Length / 2];
        int before = Math.Min(typical, (run.Estimator as WeightingEstimator)?.Before ?? typical) - anticipation;
        int window = Math.Max(1, Math.Min(before / 3, panel.PeriodCount - typical)), shift = window + anticipation;
        if (before - window < FewestBefore)
        {
            return Check.NotRun(CheckKind.Backdating, "There are too few periods before treatment to move it earlier.");
        }

        bool TooEarly(int unit) => panel.FirstTreated[unit] - shift < FewestBefore;
        int dropped = panel.Treated.Count(TooEarly);
        Panel kept = panel.Where(unit: unit => !TooEarly(unit));

        // The quantile methods need each cohort in every later period, and read none of those for an earlier one.
        bool masks = kept.Starts.Length > 1 && run.Estimator.Traits.HasFlag(Traits.Gaps) && run.Estimator is not QuantileEstimator;
        Estimate early = Fit(run, Adapted(run.Estimator, kept, shift, window), Backdated(kept, shift, window, masks));

        // Where cells that are truly treated stay in the panel, they come after the window and only the window is read.
        Effect? effect = masks || kept.Starts.Length == 1 ? early.Att : early.RunningAverage.ElementAtOrDefault(window - 1)?.Effect;
        if (effect is null)
        {
            return Check.NotRun(
                CheckKind.Backdating, $"{run.Estimator.Name} has no effects by event time, which backdating a roll-out needs.");
        }

        string moved = $"With treatment moved {Phrase.Count(shift, "period")} earlier" +
            (kept.Starts is [var start] ? $", to {kept.PeriodName(start - shift)}," : "") +
            (dropped > 0 ? $" and without {Phrase.Count(dropped, "unit")} treated too early for that," : kept.Starts.Length > 1 ? "," : "");
        return Judge(run.Estimate, effect, moved, new Fields { ["periods"] = shift, ["effect"] = effect, ["unitsLeftOut"] = dropped });
    }

    private static Check Judge(Estimate estimate, Effect effect, string moved, Fields details)
    {
        double size = Math.Abs(effect.Value) - Wording.Rounding(estimate);
        bool significant = size > 0 && (effect.Lower > 0 || effect.Upper < 0), large = size > MostShare * Math.Abs(estimate.Att.Value);
        string reading = significant ? "Its interval excludes zero, so the method finds an effect where there should be none."
            : large ? "That is over half, so the estimate could be a trend that was already there."
            : effect.Lower is null ? "That is no more than half."
            : "That is no more than half, and its interval includes zero.";
        return new Check(
            CheckKind.Backdating,
            significant || large,
            $"{moved} the effect before the true start is " +
            $"{Wording.WithInterval(effect, estimate)}{Wording.ShareOfEffect(effect.Value, estimate)}. {reading}")
        { Details = details.Freeze() };
    }

    /// <summary>The panel up to the last cohort's window. With <paramref name="masks"/>, each unit's later outcomes are missing.</summary>
    private static Panel Backdated(Panel panel, int shift, int window, bool masks)
    {
        int[] starts = [.. panel.FirstTreated.Select(start => start == Panel.Never ? start : start - shift)];
        int periods = panel.Starts[^1] - shift + window;
        PanelContent content = panel.Content.Select([.. Enumerable.Range(0, panel.UnitCount)], [.. Enumerable.Range(0, periods)]);
        foreach (int unit in masks ? panel.Treated : [])
        {
            content.Outcomes.AsSpan(unit * periods, periods)[(starts[unit] + window)..].Fill(double.NaN);
        }

        return new Panel(content with { Statuses = PanelContent.StatusesFrom(starts, periods), StartTimes = null, Notes = [] });
    }

    /// <summary>Moves the options that count from the start of treatment, or name it.</summary>
    private static Estimator Adapted(Estimator estimator, Panel panel, int shift, int window) =>
        (estimator with { BalancedThrough = null, EventTime = EventTimeScale.Periods }) switch
        {
            WeightingEstimator weighting => weighting with
            {
                Anticipation = 0,
                Split = SampleSplit.Cohorts,
                Before = weighting.Before - shift,
                After = window - 1,
                Cohorts =
                [
                    .. weighting.Cohorts.Select(label => panel.FindPeriod(label, "--cohorts")).Intersect(panel.Starts)
                    .Select(start => panel.PeriodName(start - shift)),
            ],
            },
            PooledSyntheticControl pooled => pooled with { After = window - 1 },
            PredictorSyntheticControl synth => Earlier(synth, panel, shift),

            // The panel is balanced already, and the cells that backdating masks are no reason to drop their units.
            CallawaySantAnna comparisons => comparisons with { Missing = null, Anticipation = shift - window },
            var other => other,
        };

    /// <summary>Moves the periods in which the outcome is matched back with the start, or the weights would fit the window.</summary>
    private static PredictorSyntheticControl Earlier(PredictorSyntheticControl synth, Panel panel, int shift)
    {
        string Moved(string periods) => PeriodRange.Parse(periods, panel, "--predictors") is var range && range.Last >= shift
            ? new PeriodRange(Math.Max(0, range.First - shift), range.Last - shift).Describe(panel)
            : periods;
        string Predict(string text) =>
            text.LastIndexOf('@') is var at and >= 0 && Names.Match(panel.Content.OutcomeColumn, Predictor.ColumnOf(text))
                ? text[..(at + 1)] + Moved(text[(at + 1)..])
                : text;
        return synth with
        {
            Predictors = [.. synth.Predictors.Select(Predict)],
            TrainingPredictors = [.. synth.TrainingPredictors.Select(Predict)],
            FitPeriods = synth.FitPeriods is { } given ? Moved(given) : null,
        };
    }

    /// <summary>Uses the estimate's own kind of inference, or none where the shorter panel cannot support it.</summary>
    private static Estimate Fit(CheckRun run, Estimator estimator, Panel panel)
    {
        FittedModel model = estimator.Model(panel, run.Context);
        try
        {
            return estimator.Conclude(
                model, run.Context with { Options = run.Context.Options with { Method = run.Estimate.Inference.Method } });
        }
        catch (DesignException)
        {
            return estimator.Conclude(model, run.Context with { Options = InferenceOptions.None });
        }
    }
}
