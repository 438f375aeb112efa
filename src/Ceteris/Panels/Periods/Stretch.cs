using System.Globalization;

namespace Ceteris.Panels;

/// <summary>The length of time that a label names.</summary>
internal enum Grain
{
    Moment,
    Day,
    Week,
    Month,
    Quarter,
    Half,
    Year,
}

/// <summary>A stretch of the calendar, by the clock on the wall.</summary>
/// <param name="Start">Its first moment.</param>
/// <param name="Grain">Its length.</param>
/// <param name="Offset">How far that clock is ahead of UTC, if the label says.</param>
internal readonly record struct Stretch(DateTime Start, Grain Grain, TimeSpan? Offset = null)
{
    /// <summary>Its last second, so that a panel that ends with a month keeps all of that month's days.</summary>
    public DateTime Last => Grain == Grain.Moment || Start.Year == DateTime.MaxValue.Year ? Start : (Grain switch
    {
        Grain.Day => Start.AddDays(1),
        Grain.Week => Start.AddDays(7),
        _ => Start.AddMonths(MonthsIn(Grain)),
    }).AddSeconds(-1);

    /// <summary>Many programs leave out a time of midnight, so days and moments share a column.</summary>
    public Grain Kind => Grain == Grain.Moment ? Grain.Day : Grain;

    public static int MonthsIn(Grain grain) => grain switch { Grain.Year => 12, Grain.Half => 6, Grain.Quarter => 3, _ => 1 };

    public static string Plural(Grain grain) => grain == Grain.Half ? "half-years" : $"{Messages.Phrase.Word(grain)}s";

    /// <summary>The day, ISO week, month, quarter, half-year or year in which a moment lies.</summary>
    public static Stretch Around(DateTime moment, Grain grain) => new(
        grain switch
        {
            Grain.Day => moment.Date,
            Grain.Week => moment.Date.AddDays(-(((int)moment.DayOfWeek + 6) % 7)),
            _ => new DateTime(moment.Year, moment.Month - ((moment.Month - 1) % MonthsIn(grain)), 1),
        },
        grain);

    /// <summary>Whether it begins before another stretch (-1), within it (0) or after it (1). Zones count if both have one.</summary>
    public int Against(Stretch other)
    {
        DateTime start = Timeline.Universal(this with { Offset = Offset - other.Offset });
        return start < other.Start ? -1 : start > other.Last ? 1 : 0;
    }

    /// <summary>A spelling that means the same beside any column. Among weeks, 2020-02 would be the second.</summary>
    public string ToOption() => Grain == Grain.Month ? Start.ToString("yyyy'M'MM", CultureInfo.InvariantCulture) : ToString();

    /// <summary>Its spelling as a label of a period.</summary>
    public override string ToString() => Grain switch
    {
        Grain.Moment => Start.ToString("s", CultureInfo.InvariantCulture),
        Grain.Day => Start.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
        Grain.Week => FormattableString.Invariant($"{ISOWeek.GetYear(Start):0000}-W{ISOWeek.GetWeekOfYear(Start):00}"),
        Grain.Month => Start.ToString("yyyy-MM", CultureInfo.InvariantCulture),
        Grain.Quarter => FormattableString.Invariant($"{Start.Year:0000}Q{(Start.Month + 2) / 3}"),
        Grain.Half => FormattableString.Invariant($"{Start.Year:0000}H{(Start.Month + 5) / 6}"),
        _ => Start.ToString("yyyy", CultureInfo.InvariantCulture),
    };
}
