using System.Globalization;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Spells a scale's periods, and those that are missing between them, in a way that can be read in only one way.</summary>
internal sealed class PeriodGrid
{
    private readonly double[] _times;
    private readonly Func<int, int, string?> _spell;

    private PeriodGrid(double[] times, string format, Func<int, int, string?> spell) => (_times, Format, _spell) = (times, format, spell);

    /// <summary>The --date-format that reads its labels.</summary>
    public string Format { get; }

    /// <summary>A label for each of the scale's periods.</summary>
    public string[] Labels => [.. _times.Select((_, period) => _spell(period, 0)!)];

    /// <summary>The grid of dates or of bare whole numbers, of which some are one step apart. Other periods have none.</summary>
    public static PeriodGrid? Of(PeriodScale scale)
    {
        double[] times = [.. scale.Periods.Select(period => period.Time)];
        if (new Spacing(times) is not { Step: 1, IsOnGrid: true } || times[^1] - times[0] >= Limits.MostPeriods)
        {
            return null;
        }

        static string Whole(double number) => number.ToString("F0", CultureInfo.InvariantCulture);
        if (scale.Periods.All(period => period.Label == Whole(period.Time)))
        {
            return new PeriodGrid(times, NumberReadings.Format, (period, steps) => Whole(times[period] + steps));
        }

        if (scale.OnlyReading is not DateReading { Unit: { } unit and not Grain.Moment, Grain: { } grain, IsLoose: false })
        {
            return null;
        }

        // A weekday that two weeks never show is one on which nothing happens.
        DateTime[] starts = [.. scale.Periods.Select(period => scale.DatesOf(period.Label)!.Value.Start.Date)];
        HashSet<DayOfWeek>? open = unit == Grain.Day && times[^1] - times[0] >= 14 ? [.. starts.Select(start => start.DayOfWeek)] : null;
        string? Spell(int period, int steps) => Later(starts[period], unit, steps) is var day && open?.Contains(day.DayOfWeek) != false
            ? new Stretch(day, grain).ToString()
            : null;
        return new PeriodGrid(times, "ymd", Spell);
    }

    /// <summary>The periods that follow a scale's last, if it has a grid or its labels are numbers in even steps.</summary>
    public static IEnumerable<(string Label, double Time)> Beyond(PeriodScale scale)
    {
        (Period[] periods, PeriodGrid? grid) = (scale.Periods, Of(scale));
        double step = grid is not null ? 1 : periods is [.., var before, var last] ? last.Time - before.Time : 0;
        bool counts = step > 0 && periods.All(period => period.Label == Phrase.Exact(period.Time));
        return from steps in Enumerable.Range(1, grid is null && !counts ? 0 : Limits.MostPeriods)
               let time = periods[^1].Time + (steps * step)
               let label = grid is null ? Phrase.Exact(time) : grid._spell(periods.Length - 1, steps)
               where label is not null
               select (label, time);
    }

    /// <summary>The labels of the periods that are missing between one and the next.</summary>
    public string[] After(int period) =>
        [.. Enumerable.Range(1, (int)(_times[period + 1] - _times[period]) - 1).Select(steps => _spell(period, steps)).OfType<string>()];

    private static DateTime Later(DateTime day, Grain unit, int steps) => unit switch
    {
        Grain.Day => day.AddDays(steps),
        Grain.Week => day.AddDays(7 * steps),
        _ when day.Day == DateTime.DaysInMonth(day.Year, day.Month) && day.AddMonths(steps * Stretch.MonthsIn(unit)) is var later =>
            later.AddDays(DateTime.DaysInMonth(later.Year, later.Month) - later.Day),
        _ => day.AddMonths(steps * Stretch.MonthsIn(unit)),
    };
}
