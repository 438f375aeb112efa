using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.DifferenceInDifferences;

/// <summary>The event times from -<paramref name="Before"/> to <paramref name="After"/>, which a cohort needs whole.</summary>
internal readonly record struct EventWindow(int Before, int After)
{
    /// <summary>The panel from which every treated unit has a period before its start, and a control after it.</summary>
    public static Panel Prepare(Panel panel, string method) => panel.WithoutAlwaysTreated(method).WithLastCohortAsControls(method);

    /// <summary>The window that was asked for. An end that was not is as far out as all of the cohorts reach that have the other.</summary>
    public static EventWindow Of(Panel panel, string method, int? before, int? after)
    {
        var least = new EventWindow(before ?? 1, after ?? 0);
        int[] starts = least.StartsIn(panel);
        if (starts.Length == 0)
        {
            string spans = Phrase.List(
                panel.Starts.Select(start => $"{panel.PeriodName(start)} ({start} before, up to {panel.PeriodCount - 1 - start} after)"),
                most: 5);
            throw new DesignException(
                Codes.WindowNotReached,
                $"{method} needs a cohort that is seen from event time {-least.Before} to {least.After}, but the cohorts are: {spans}.\n" +
                $"Lower {(least.Before > 1 ? $"{Opt.Before} or " : "")}{Opt.After}.");
        }

        return new EventWindow(before ?? starts[0], after ?? panel.PeriodCount - 1 - starts[^1]);
    }

    /// <summary>The starts of the cohorts whose window lies within the panel.</summary>
    public int[] StartsIn(Panel panel)
    {
        (int before, int after) = this;
        return Array.FindAll(panel.Starts, start => start >= before && after < panel.PeriodCount - start);
    }

    /// <summary>The warning of the treated units that are not among those behind the average effect.</summary>
    public IEnumerable<Note> LeftOut(Panel panel, int[] averaged)
    {
        IGrouping<int, int>[] cohorts =
            [.. panel.Treated.Except(averaged).GroupBy(unit => panel.FirstTreated[unit]).OrderBy(one => one.Key)];
        if (cohorts.Length > 0)
        {
            yield return Note.Warning(
                Codes.CohortsOutsideWindow,
                $"The average effect leaves out {Phrase.Count(cohorts.Sum(one => one.Count()), "treated unit")} not seen, with " +
                $"controls, from event time {-Before} to {After}: " +
                $"{Phrase.List(cohorts.Select(one => $"{Phrase.Whole(one.Count())} of cohort {panel.PeriodName(one.Key)}"), most: 5)}.");
        }
    }
}
