namespace Ceteris.Panels;

/// <summary>The regular grid on which a column's dates lie. Dates on the first of each month lie on one of months.</summary>
/// <param name="Unit">The length of one step.</param>
/// <param name="Origin">The start of the step in which the first date lies.</param>
internal sealed record TimeGrid(Grain Unit, DateTime Origin)
{
    /// <summary>Whether each date stands for its whole step, and not only for the day or moment that it names.</summary>
    public bool Spans { get; private init; } = true;

    /// <summary>Whether the dates only lie near the starts or the ends of months, as working days do.</summary>
    public bool IsLoose { get; private init; }

    /// <summary>The length of a step of a grid of moments.</summary>
    private TimeSpan Tick { get; init; }

    /// <summary>The grid of the distinct starts, in order, of stretches of one grain.</summary>
    /// <param name="dates">The starts.</param>
    /// <param name="grain">The grain; for moments, a grid of moments is taken whatever their steps.</param>
    /// <param name="endsWeeks">Whether dates that are a week apart are the last days of their weeks.</param>
    public static TimeGrid Of(DateTime[] dates, Grain grain, bool endsWeeks)
    {
        if (grain > Grain.Day)
        {
            return new TimeGrid(grain, dates[0]);
        }

        TimeSpan[] steps = [.. dates.Zip(dates.Skip(1), (date, next) => next - date)];
        DateTime[] days = [.. dates.Select(date => date.Date)];
        return grain == Grain.Moment || steps.Any(step => step.TotalHours < 23) || days.Distinct().Count() < days.Length
            ? OfMoments(dates[0], steps)
            : OfMonths(days) ?? OfDays(days, endsWeeks);
    }

    /// <summary>The number of the step in which a moment lies. A year's is the year.</summary>
    public double Place(DateTime moment) => Unit switch
    {
        Grain.Moment => (moment - Origin) / Tick,
        Grain.Day => Math.Floor((moment - Origin).TotalDays),
        Grain.Week => Math.Floor((moment - Origin).TotalDays / 7),
        _ => Math.Floor((double)(Months(moment) - Months(Origin)) / Stretch.MonthsIn(Unit)) + (Unit == Grain.Year ? Origin.Year : 0),
    };

    private static int Months(DateTime date) => (12 * date.Year) + date.Month;

    private static TimeGrid OfMoments(DateTime first, TimeSpan[] steps)
    {
        TimeSpan[] ticks = [TimeSpan.FromHours(1), TimeSpan.FromMinutes(1)];
        TimeSpan tick = ticks.FirstOrDefault(tick => steps.All(step => step.Ticks % tick.Ticks == 0), TimeSpan.FromSeconds(1));
        return new TimeGrid(Grain.Moment, first) { Tick = tick, Spans = false };
    }

    private static TimeGrid OfDays(DateTime[] days, bool endsWeeks)
    {
        int[] steps = [.. days.Zip(days.Skip(1), (day, next) => (next - day).Days)];
        return steps.Length > 0 && steps.All(step => step % 7 == 0)
            ? new TimeGrid(Grain.Week, endsWeeks && days[0].Year > 1 ? days[0].AddDays(-6) : days[0]) { Spans = steps.Contains(7) }
            : new TimeGrid(Grain.Day, days[0]);
    }

    /// <summary>Months are marked by one day of each, or by the first or the last working day.</summary>
    private static TimeGrid? OfMonths(DateTime[] days)
    {
        static int Left(DateTime day) => DateTime.DaysInMonth(day.Year, day.Month) - day.Day;

        int[] steps = [.. days.Zip(days.Skip(1), (day, next) => Months(next) - Months(day))];
        (bool starts, bool ends) = (days.All(day => day.Day <= 4), days.All(day => Left(day) <= 3));
        bool sameDay = days.All(day => day.Day == days[0].Day);
        if (steps.Length == 0 || steps.Contains(0) || days[0].Year == 1 || !(starts || ends || sameDay))
        {
            return null;
        }

        Grain unit = new[] { Grain.Year, Grain.Half, Grain.Quarter }.FirstOrDefault(
            grain => steps.Contains(Stretch.MonthsIn(grain)) && steps.All(step => step % Stretch.MonthsIn(grain) == 0), Grain.Month);
        var origin = new DateTime(days[0].Year, days[0].Month, 1);
        return new TimeGrid(unit, ends ? origin.AddMonths(1 - Stretch.MonthsIn(unit)) : origin)
        {
            Spans = starts || ends || steps.Contains(1),
            IsLoose = !sameDay && days.Any(day => Left(day) > 0),
        };
    }
}
