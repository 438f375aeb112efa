namespace Ceteris.Panels;

/// <summary>Decides which readings of <see cref="Standing.Remote"/> have to be reckoned with, and which fit only by chance.</summary>
internal static class RemoteReadings
{
    /// <summary>Half a year in months, and under a week in days.</summary>
    private const int NearSteps = 6;

    /// <summary>The readings without the remote ones that their steps do not bear out.</summary>
    public static PeriodReading[] Sift(PeriodReading[] fitting)
    {
        PeriodReading[] likely = [.. fitting.Where(reading => reading.Standing != Standing.Remote)];
        return [.. fitting.Where(reading => reading.Standing != Standing.Remote || IsBorneOut(reading, likely))];
    }

    private static bool IsBorneOut(PeriodReading remote, PeriodReading[] likely)
    {
        Spacing spacing = remote.Spacing;
        if (spacing.Times.Length < 2 || IsCoincidence(remote, likely))
        {
            return false;
        }

        // The first days of some months are easily regular with day and month swapped, which next to nobody writes after a year.
        if (remote.Format == "ydm" && likely.Any(reading => reading is DateReading { Format: "ymd" }))
        {
            return spacing.IsRegular && !likely.All(remote.OrdersLike);
        }

        // Years are seldom anything else.
        if (likely.Any(reading => reading.Grain == Grain.Year))
        {
            return spacing is { Step: 1, IsRegular: true, Times.Length: > 2 };
        }

        // Any two periods are regular, so they must be near each other.
        if (spacing.IsRegular)
        {
            return spacing.Times.Length > 2 || spacing.Step <= NearSteps;
        }

        // Counting up, as 2002, 2003 and 2004 do, looks like the same week or month of each year. With gaps that shows nothing.
        if (remote.Grain is not (null or Grain.Day or Grain.Year) && spacing.Step > NearSteps
            && likely.Any(reading => reading is { Format: NumberReadings.Format, Spacing: { Step: 1, HasUsualStep: true } }))
        {
            return false;
        }

        // A rare order needs more than a few even steps to cast doubt on 202206 or on 05-Feb-21.
        bool rare = remote is DateReading && (remote.Format is "ydm" or "myd" or "dym" || remote.Labels.All(label => label.NameAt == 1));
        if (rare && !spacing.IsNearlyRegular && likely.Any(reading => reading is DateReading))
        {
            return false;
        }

        // With gaps, it has to do better than the likely readings, of which some are no rivals.
        bool IsRival(Spacing other) => other.Times.Length >= spacing.Times.Length && other.IsOnGrid;
        double toBeat = likely.Select(reading => reading.Spacing).Where(IsRival).Select(other => other.Fill).DefaultIfEmpty().Max();
        if (toBeat >= Math.Min(spacing.Fill, Spacing.NearlyFull))
        {
            return false;
        }

        bool telling = spacing.Times.Length >= ReadingChoice.Telling;
        return spacing is { Step: 1, Fill: >= 0.5 }
            || (telling && spacing.HasUsualStep)
            || (telling && LooksLikeDates(remote) && spacing.Fill >= 2 * toBeat);
    }

    /// <summary>Whether the labels are whole dates, which few numbers fit by chance, or years of two digits such as 05.</summary>
    private static bool LooksLikeDates(PeriodReading remote) => remote switch
    {
        DateReading { Grain: Grain.Day, IsGuess: false } => remote.Labels.All(label => label.Text.Length >= 5),
        { Format: "y", OnlyObjects: false } => remote.Labels.Any(label => label.Groups[0][0] == '0'),
        _ => false,
    };

    /// <summary>Whether dates are regular for a known wrong reason.</summary>
    private static bool IsCoincidence(PeriodReading remote, PeriodReading[] likely)
    {
        if (remote is not DateReading { Grain: Grain.Day } dates)
        {
            return false;
        }

        // Digits easily fall near the start or the end of each month. Oct2026 can be a day in 2020, and 200604 one on a 20th.
        bool another = likely.Any(reading => reading.Spacing.IsRegular);
        return (dates.IsLoose && (another || dates.IsGuess || dates.Format is "ydm" or "myd" or "dym"))
            || ((another || (likely.Length > 0 && !dates.Spacing.IsRegular)) && dates.Labels.All(label => label.JoinsNameAndDigits))
            || (dates.Stretches.All(day => day.Start.Day is 19 or 20) && likely.Any(reading => reading.Grain > Grain.Day));
    }
}
