using Ceteris.Messages;

namespace Ceteris.Inference;

/// <summary>The sizes from which methods that grow faster than the panel take tens of seconds, and their warnings.</summary>
internal static class LongRuns
{
    private const long ManyPairs = 1_000_000, ManyCells = 2_000_000;

    /// <summary>For a method that weighs every donor for each treated unit, and gets through so many times the usual pairs.</summary>
    public static Note? OfPairs(Estimator method, Panel panel, int pace = 1) =>
        (long)panel.Treated.Length * (panel.UnitCount - panel.Treated.Length) < pace * ManyPairs ? null : Note.Warning(
            Codes.LongRun,
            $"{method.Name} weighs every donor for each of {Phrase.Count(panel.Treated.Length, "treated unit")}, so this may take " +
            "minutes or more. sdid fits each cohort once.");

    /// <summary>For a method that tunes itself by a search of many fits, which the named options spare.</summary>
    public static Note? OfSearch(Estimator method, Panel panel, string options) =>
        (long)panel.UnitCount * panel.PeriodCount < ManyCells ? null : Note.Warning(
            Codes.LongRun,
            $"{method.Name} searches through many fits, so on this panel it may take minutes or more. {options} would shorten it.");
}
