using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>What event time and anticipation count.</summary>
public enum EventTimeScale
{
    /// <summary>The periods that the panel has, however far apart they are.</summary>
    Periods,

    /// <summary>Elapsed time in the time column's own units, such as years, from each unit's start as it was given.</summary>
    Elapsed,
}

/// <summary>Counts time on a panel's <see cref="PanelContent.EventTimeScale"/>.</summary>
internal static class EventTimes
{
    private const double Rounding = 1e-6, LongestSpan = 1e6;

    public static bool CountsElapsed(this Panel panel) => panel.Content.EventTimeScale == EventTimeScale.Elapsed;

    /// <summary>The panel on a scale.</summary>
    /// <param name="panel">The panel.</param>
    /// <param name="scale">The scale.</param>
    /// <param name="separatesStarts">Whether the method tells apart starts that have the same first treated period.</param>
    public static Panel On(this Panel panel, EventTimeScale scale, bool separatesStarts)
    {
        panel = scale == panel.Content.EventTimeScale ? panel : new Panel(panel.Content with { EventTimeScale = scale });
        if (scale == EventTimeScale.Periods)
        {
            return panel;
        }

        RequireWholeSteps(panel);
        return separatesStarts ? panel : WithOneStartForEachCohort(panel);
    }

    /// <summary>The event time of a unit's first treated period: more than 0 only for an elapsed start between two periods.</summary>
    public static int DelayOf(this Panel panel, int unit) => panel.CountsElapsed() && panel.FirstTreated[unit] is > 0 and < Panel.Never
        ? (int)Math.Floor(panel.Times[panel.FirstTreated[unit]] - panel.StartTime(unit) + Rounding)
        : 0;

    /// <summary>The time from one period to another.</summary>
    public static int Between(this Panel panel, int from, int to) =>
        panel.CountsElapsed() ? (int)Math.Round(panel.Times[to] - panel.Times[from]) : to - from;

    /// <summary>The event time of a treated unit in a period.</summary>
    public static int EventTimeOf(this Panel panel, int unit, int period) =>
        panel.Between(panel.FirstTreated[unit], period) + panel.DelayOf(unit);

    /// <summary>The period after a cohort's last one up to an event time; past the panel's end if that is not reached.</summary>
    public static int EndOfWindow(this Panel panel, int start, int lastEventTime)
    {
        int unit = Array.IndexOf(panel.FirstTreated, start);
        return panel.EventTimeOf(unit, panel.PeriodCount - 1) < lastEventTime
            ? panel.PeriodCount + 1
            : Enumerable.Range(0, panel.PeriodCount).Count(t => panel.EventTimeOf(unit, t) <= lastEventTime);
    }

    /// <summary>The number of periods within a span of event time before a start. The panel may have fewer.</summary>
    public static int PeriodsBefore(this Panel panel, int start, int span)
    {
        if (!panel.CountsElapsed())
        {
            return span;
        }

        int unit = Array.IndexOf(panel.FirstTreated, start);
        double beyond = Math.Max(0, (double)span + panel.EventTimeOf(unit, 0));
        return Enumerable.Range(0, start).Count(t => panel.EventTimeOf(unit, t) >= -span) + (int)((beyond / UsualStep(panel)) + Rounding);
    }

    /// <summary>The same for a method that needs one number for all cohorts.</summary>
    public static int? CommonPeriodsBefore(this Panel panel, int? span)
    {
        int[] counts = span is { } given ? [.. panel.Starts.Select(start => panel.PeriodsBefore(start, given)).Distinct().Order()] : [];
        return counts switch
        {
            [] => null,
            [var count] when count > 0 || span == 0 => count,
            _ => throw new DesignException(
                Codes.UnevenPeriods,
                $"{Opt.Before.Is(span)} counts elapsed time here, and spans {string.Join(" or ", counts)} periods before a start. This " +
                $"method needs one or more, and as many for every cohort. Give another span, or count periods without {Opt.EventTime}."),
        };
    }

    /// <summary>
    /// The first period in which a unit may respond, or <see cref="Panel.Never"/>. A unit that starts after the panel's end can
    /// do so within it.
    /// </summary>
    public static int FirstResponse(this Panel panel, int unit, int anticipation)
    {
        (int start, double given) = (panel.FirstTreated[unit], panel.StartTime(unit));
        if (anticipation == 0 || double.IsPositiveInfinity(given))
        {
            return start;
        }

        if (panel.CountsElapsed())
        {
            return Array.FindIndex(panel.Times, time => time >= given - anticipation - Rounding) is var first and >= 0
                ? first
                : Panel.Never;
        }

        double index = start != Panel.Never
            ? start
            : panel.PeriodCount - 1 + Math.Ceiling(((given - panel.Times[^1]) / UsualStep(panel)) - Rounding);
        return index - anticipation < panel.PeriodCount ? (int)Math.Max(0, index - anticipation) : Panel.Never;
    }

    /// <summary>The periods before <paramref name="end"/>, with the later starts remembered for <see cref="FirstResponse"/>.</summary>
    public static Panel Until(this Panel panel, int end, Note note)
    {
        Panel cut = panel.Where(period: t => t < end, note: note);
        double step = UsualStep(cut);
        double StartOf(int unit) => panel.CountsElapsed() || panel.FirstTreated[unit] < end || panel.FirstTreated[unit] == Panel.Never
            ? panel.StartTime(unit)
            : cut.Times[^1] + ((panel.FirstTreated[unit] - end + 1) * step);
        return new Panel(cut.Content with { StartTimes = [.. Enumerable.Range(0, panel.UnitCount).Select(StartOf)] });
    }

    /// <summary>Each period's distance from the first, in the usual step: its index, where the spacing is even.</summary>
    public static double[] Steps(this Panel panel)
    {
        double step = UsualStep(panel);
        return UnevenSteps(panel).Any()
            ? [.. panel.Times.Select(time => (time - panel.Times[0]) / step)]
            : [.. Enumerable.Range(0, panel.PeriodCount).Select(t => (double)t)];
    }

    /// <summary>Names the periods that are not the usual step apart.</summary>
    /// <param name="panel">The panel.</param>
    /// <param name="hasEventStudy">Whether the result counts event time.</param>
    /// <param name="offersElapsed">Whether the method could count elapsed time.</param>
    public static IEnumerable<Note> SpacingNotes(this Panel panel, bool hasEventStudy, bool offersElapsed)
    {
        string[] steps = [.. UnevenSteps(panel).Select(t => $"{panel.PeriodName(t - 1)} is followed by {panel.PeriodName(t)}")];
        if (steps.Length > 0)
        {
            bool countsPeriods = hasEventStudy && !panel.CountsElapsed(), mixes = countsPeriods && panel.Starts.Length > 1;
            string message = $"The periods are not evenly spaced: {Phrase.List(steps, most: 3)}." +
                (countsPeriods ? " Event time counts the panel's periods" : "") +
                (mixes ? ", so one event time can mix different lengths of exposure." : countsPeriods ? "." : "") +
                (countsPeriods && offersElapsed ? $" To count in the time column's units, use {Opt.EventTime:elapsed}." : "");
            yield return mixes ? Note.Warning(Codes.UnevenPeriods, message) : Note.Info(Codes.UnevenPeriods, message);
        }
    }

    /// <summary>Names two steps of unequal length between two event times, in any cohorts, if event time counts such steps alike.</summary>
    public static string? UnevenWithin(this Panel panel, int first, int last)
    {
        bool IsUsed(int t) => panel.Design == PanelDesign.Switching
            || panel.Starts.Any(start => start > 0 && t - start > first && t - start <= last);
        int[] ends = panel.CountsElapsed() ? [] : [.. Enumerable.Range(1, panel.PeriodCount - 1).Where(IsUsed)];
        double Step(int t) => panel.Times[t] - panel.Times[t - 1];
        string Named(int t) => $"{panel.PeriodName(t - 1)} is followed by {panel.PeriodName(t)}";
        int odd = !UnevenSteps(panel).Any() ? -1 : Array.FindIndex(ends, t => Math.Abs(Step(t) - Step(ends[0])) > 0.02 * Step(ends[0]));
        return odd < 0 ? null : $"{Named(ends[0])}, and {Named(ends[odd])}";
    }

    /// <summary>The commonest distance between two neighbouring periods, and of several the shortest.</summary>
    private static double UsualStep(Panel panel) => panel.PeriodCount < 2 ? 1 : Enumerable.Range(1, panel.PeriodCount - 1)
        .Select(t => panel.Times[t] - panel.Times[t - 1]).GroupBy(step => Math.Round(Math.Log(step), 3))
        .OrderByDescending(steps => steps.Count()).ThenBy(steps => steps.Key).First().First();

    /// <summary>The periods that are not the usual step after the one before. Twelfths of a year in three decimals pass.</summary>
    private static IEnumerable<int> UnevenSteps(Panel panel)
    {
        double step = UsualStep(panel);
        return Enumerable.Range(1, panel.PeriodCount - 1).Where(t => Math.Abs(panel.Times[t] - panel.Times[t - 1] - step) > 0.02 * step);
    }

    private static void RequireWholeSteps(Panel panel)
    {
        int odd = Array.FindIndex(
            panel.Times, time => time - panel.Times[0] is var span && (Math.Abs(span - Math.Round(span)) > Rounding || span > LongestSpan));
        if (odd >= 0)
        {
            throw new DesignException(
                Codes.ElapsedTimeNotWhole,
                $"{Opt.EventTime:elapsed} counts whole units of the time column, up to {Phrase.Whole((long)LongestSpan)}, but " +
                $"{panel.PeriodName(odd)} is {Phrase.Exact(panel.Times[odd] - panel.Times[0])} after {panel.PeriodName(0)}. " +
                "Write the periods as dates, as quarters such as 2012Q2, or as a count of steps.")
            { Period = panel.PeriodName(odd) };
        }
    }

    private static Panel WithOneStartForEachCohort(Panel panel)
    {
        int[] mixed =
        [
            .. panel.Treated.GroupBy(unit => panel.FirstTreated[unit]).Where(cohort => cohort.DistinctBy(panel.DelayOf).Skip(1).Any())
                .Select(cohort => cohort.Key).Order(),
        ];
        double StartOf(int unit) =>
            mixed.Contains(panel.FirstTreated[unit]) ? panel.Times[panel.FirstTreated[unit]] : panel.StartTime(unit);
        Note note = Note.Warning(
            Codes.StartsMerged,
            $"The units first seen treated in {Phrase.List(mixed.Select(panel.PeriodName))} started at different times, but this " +
            "method fits them as one cohort, and counts their event time from that period. callaway-santanna and imputation do not.");
        return mixed.Length == 0 ? panel : new Panel(panel.Content with
        {
            StartTimes = [.. Enumerable.Range(0, panel.UnitCount).Select(StartOf)],
            Notes = [.. panel.Content.Notes, note],
        });
    }
}
