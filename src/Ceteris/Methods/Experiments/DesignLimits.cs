using Ceteris.Messages;

namespace Ceteris.Experiments;

/// <summary>The checks on options that designs and their analyses share.</summary>
internal static class DesignLimits
{
    /// <summary>The most rows in a schedule of units.</summary>
    public const int MostUnits = 10_000_000;

    public static void RequireRange(int value, OptionName option, int least, int most) => InvalidOptionException.ThrowUnless(
        value >= least && value <= most, $"{option} must be from {least} to {Phrase.Whole(most)}, but is {value}.");

    /// <summary>Refuses a log with a gap. An outcome that went missing after assignment may be missing because of it.</summary>
    public static void RequireWholeLog(this Panel log, string method)
    {
        for (int cell = 0; cell < log.Content.Outcomes.Length; cell++)
        {
            (int unit, int period) = Math.DivRem(cell, log.PeriodCount);
            if (!log.IsComplete(unit, period))
            {
                string place = (log.UnitCount > 1 ? $"{log.UnitName(unit)} in " : "") + $"period {log.PeriodName(period)}";
                throw new DesignException(
                    Codes.IncompleteLog,
                    $"{method} needs every outcome and assignment, but one is missing for {place}. " +
                    $"Fill it in, or end the log before it with {Opt.To}.")
                { Unit = log.UnitName(unit), Period = log.PeriodName(period) };
            }
        }
    }

    public static void RequireLongerThan(this Panel log, int lag, OptionName option, int spare = 1)
    {
        if (log.PeriodCount - spare < lag)
        {
            throw new DesignException(
                Codes.TooFewPeriods,
                $"{option} {lag} needs at least {Phrase.Count((long)lag + spare, "period")}, but there are " +
                $"{Phrase.Whole(log.PeriodCount)}. Lower {option}, or add periods.");
        }
    }

    /// <summary>Lags count rows, so a period that is absent for all units shifts them. Only its label can give it away.</summary>
    public static IEnumerable<Note> SkippedPeriodNotes(this Panel log)
    {
        double[] steps = [.. log.Periods.Zip(log.Periods.Skip(1), (first, next) => next.Value - first.Value)];
        double shortest = steps.DefaultIfEmpty().Min();
        if (Array.FindIndex(steps, step => step > 1.5 * shortest) is var at and >= 0)
        {
            yield return Note.Warning(
                Codes.UnevenPeriods,
                $"Period {log.PeriodName(at + 1)} was taken to follow {log.PeriodName(at)} directly, although other periods are closer. " +
                "If the experiment ran in between, add those rows.");
        }
    }
}
