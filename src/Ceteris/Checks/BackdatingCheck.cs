using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Checks;

/// <summary>Starts each unit's treatment some periods early, and estimates an effect in those periods, where there is none.</summary>
internal static class BackdatingCheck
{
    private const double MostShare = 0.5;
    private const int FewestBefore = 2;

    public static Check Run(CheckRun run)
    {
        Panel panel = run.Panel;
        int anticipation =
            panel.Treated.Max(unit => panel.FirstTreated[unit] - panel.FirstResponse(unit, run.Estimator.AnticipatedPeriods));
        int[] starts = [.. panel.Treated.Select(unit => panel.FirstTreated[unit]).Order()];
        int typical = starts[starts.Length / 2];
        int before = Math.Min(typical, run.Estimator.PeriodsFitted(panel) ?? typical) - anticipation;
        int window = Math.Max(1, Math.Min(before / 3, panel.PeriodCount - typical)), shift = window + anticipation;
        if (before - window < FewestBefore)
        {
            return Check.NotRun(CheckKind.Backdating, "There are too few periods before treatment to move it earlier.");
        }

        bool TooEarly(int unit) => panel.FirstTreated[unit] - shift < FewestBefore;
        int dropped = panel.Treated.Count(TooEarly);
        Panel kept = panel.Where(unit: unit => !TooEarly(unit));

        bool masks = kept.Starts.Length > 1 && run.Estimator.AllowsMaskedCells;
        Estimator plain = run.Estimator with { BalancedThrough = null, EventTime = EventTimeScale.Periods };
        Estimate early = Fit(run, plain.Backdated(kept, shift, window), Backdated(kept, shift, window, masks));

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

        for (int cell = 0; content.Doses is not null && cell < content.Outcomes.Length; cell++)
        {
            // A unit's doses begin as much earlier as its treatment does.
            (int unit, int t) = Math.DivRem(cell, periods);
            double dose = panel.Dose(unit, t < starts[unit] ? t : Math.Min(t + shift, panel.PeriodCount - 1));
            (content.Doses.Values[cell], content.Outcomes[cell]) = (dose, double.IsNaN(dose) ? dose : content.Outcomes[cell]);
        }

        return new Panel(content with { Statuses = PanelContent.StatusesFrom(starts, periods), StartTimes = null, Notes = [] });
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
        catch (DesignException refusal) when (refusal.Code != Codes.UnusablePrediction)
        {
            return estimator.Conclude(model, run.Context with { Options = InferenceOptions.None });
        }
    }
}
