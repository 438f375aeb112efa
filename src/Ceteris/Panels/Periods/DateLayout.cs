using System.Globalization;

namespace Ceteris.Panels;

/// <summary>How a day and a month that run together are told apart.</summary>
internal enum Padding
{
    /// <summary>Each has two digits, though a label that was saved as a number has lost its first zero.</summary>
    Full,

    /// <summary>Neither has a zero before it, and 111 is 1 and 11.</summary>
    ShortFirst,

    /// <summary>Neither has a zero before it, and 111 is 11 and 1.</summary>
    LongFirst,
}

/// <summary>A label's numbers by their meaning. <paramref name="Part"/> is the month, or else the quarter, week or half-year.</summary>
internal readonly record struct DateFields(int Year, int Part, int Day, bool YearIsShort);

/// <summary>One meaning of the numbers in a label.</summary>
/// <param name="Order">A letter for each: year, half-year, quarter, month, week, day, or j for the day of the year.</param>
/// <param name="ShortYears">Whether years have two digits.</param>
/// <param name="Padding">How to part a day and a month that run together.</param>
internal sealed record DateLayout(string Order, bool ShortYears = false, Padding Padding = Padding.Full)
{
    /// <summary>The years that digits can be taken for when they could as well be part of a number.</summary>
    public const int EarliestYear = 1800, LatestYear = 2199;

    private static readonly DateLayout[] SelfEvident =
        [.. "ymd dmy mdy ydm myd dym ym my yq qy yw wy yh hy y".Split(' ').Select(order => new DateLayout(order))];

    /// <summary>The start of the hundred years in which a year of two digits lies.</summary>
    public int FirstYear { get; init; } = 1950;

    public Grain Grain { get; } = Order.AsSpan().ContainsAny('d', 'j') ? Grain.Day
        : Order.Contains('w') ? Grain.Week
        : Order.Contains('m') ? Grain.Month
        : Order.Contains('q') ? Grain.Quarter
        : Order.Contains('h') ? Grain.Half
        : Grain.Year;

    /// <summary>What a label means whatever its column holds: 2020-01-31, 31 Jan 2020, 2020-01, 01/2020, Q1 2020 or 2020.</summary>
    public static Stretch? Evident(PeriodLabel label) => SelfEvident
        .Where(layout => label.IsMarked || (layout.Order is "ymd" or "ym" or "my" or "y" && !layout.RunsTogether(label)))
        .Where(layout => !label.JoinsNameAndDigits || layout.Order.Length < 3)
        .Select(layout => layout.Read(label)).OfType<Stretch>().Distinct().ToArray() is [var only] ? only : null;

    public bool RunsTogether(PeriodLabel label) => label.Groups.Count == 1 && Order.Length > 1;

    /// <summary>The layout with its years of two digits as close together as they go, the last between 1950 and 2049.</summary>
    public DateLayout WithCentury(IEnumerable<PeriodLabel> labels) => !ShortYears ? this : this with
    {
        FirstYear = Cycle.Start(labels.Select(Fields).Where(read => read?.YearIsShort == true).Select(read => read!.Value.Year), 100, 1950),
    };

    public Stretch? Read(PeriodLabel label)
    {
        if (label.IsFiscal || Fields(label) is not { Year: > 0 and < 9999 } read || StartOf(read) is not { } start)
        {
            return null;
        }

        return label.Weekday is { } weekday && weekday != start.DayOfWeek ? null
            : label.Clock is { } clock && read.Year > 1 ? new Stretch(start + clock.Time, Grain.Moment, clock.Offset)
            : new Stretch(start, Grain);
    }

    /// <summary>The label's numbers, if each is in its range.</summary>
    public DateFields? Fields(PeriodLabel label)
    {
        bool namesDay = label.Clock is not null || label.Weekday is not null;
        bool contradicts = (label.Mark is { } mark && mark != Grain) || (namesDay && Grain != Grain.Day);
        return contradicts ? null
            : label.Groups.Count == Order.Length ? Apart(label)
            : RunsTogether(label) && label.NameAt < 0 ? Together(label.Groups[0])
            : label.JoinsNameAndDigits && Order.Length == 3 ? BesideName(label)
            : null;
    }

    private DateTime? StartOf(DateFields read) => Grain switch
    {
        Grain.Day when Order.Contains('j') => new DateTime(read.Year, 1, 1).AddDays(read.Part - 1) is var day && day.Year == read.Year
            ? day
            : null,
        Grain.Day => read.Day <= DateTime.DaysInMonth(read.Year, read.Part) ? new DateTime(read.Year, read.Part, read.Day) : null,
        Grain.Week => read.Part >= 1 && read.Part <= ISOWeek.GetWeeksInYear(read.Year)
            ? ISOWeek.ToDateTime(read.Year, read.Part, DayOfWeek.Monday)
            : null,
        _ => new DateTime(read.Year, 1 + (Stretch.MonthsIn(Grain) * (read.Part - 1)), 1),
    };

    private DateFields? Apart(PeriodLabel label)
    {
        DateFields? read = new DateFields(0, 1, 1, false);
        for (int k = 0; k < Order.Length && read is { } known; k++)
        {
            // 2020-04 is April, and never the fourth quarter.
            bool padded = Order[k] is 'q' or 'h' && label.Groups[k].Length > 1 && label.Mark is null;
            read = k == label.NameAt ? (Order[k] == 'm' ? known with { Part = label.NamedMonth } : null)
                : padded ? null
                : With(known, Order[k], label.Groups[k]);
        }

        return label.IsDecimal || (label.JoinsNameAndDigits && read is { Year: < 1000 or > LatestYear }) ? Plausible(read) : read;
    }

    private DateFields? Together(string digits)
    {
        int year = !Order.Contains('y') ? 0 : ShortYears ? 2 : 4, rest = digits.Length - year;
        if (!Order.Contains('d'))
        {
            return rest is >= 1 and <= 3 ? Cut(digits, year, rest, 0) : null;
        }

        if (Padding == Padding.Full)
        {
            return rest is 3 or 4 ? Cut(digits.PadLeft(year + 4, '0'), year, 2, 2) : null;
        }

        int first = Padding == Padding.ShortFirst ? 1 : 2;
        return rest switch
        {
            2 or 4 => Cut(digits, year, rest / 2, rest / 2),
            3 => Cut(digits, year, first, 3 - first) ?? Cut(digits, year, 3 - first, first),
            _ => null,
        };
    }

    /// <summary>A day and a year that run together before or after the name of a month, as in Jan312020.</summary>
    private DateFields? BesideName(PeriodLabel label)
    {
        (string digits, int year) = (label.Groups[1 - label.NameAt], ShortYears ? 2 : 4);
        if (Order[2 * label.NameAt] != 'm' || digits.Length - year is not (1 or 2))
        {
            return null;
        }

        DateLayout rest = this with { Order = Order.Remove(2 * label.NameAt, 1) };
        return rest.Cut(digits, year, digits.Length - year, 0) is { } known ? known with { Part = label.NamedMonth } : null;
    }

    /// <summary>Cuts digits at the widths of the year and of the other fields, in their order.</summary>
    private DateFields? Cut(ReadOnlySpan<char> digits, int year, int first, int second)
    {
        DateFields? read = new DateFields(0, 1, 1, false);
        for (int k = 0; k < Order.Length && read is { } known; k++)
        {
            int width = Order[k] == 'y' ? year : first;
            first = Order[k] == 'y' ? first : second;
            read = Padding != Padding.Full && Order[k] != 'y' && digits[0] == '0' ? null : With(known, Order[k], digits[..width]);
            digits = digits[width..];
        }

        return Plausible(read);
    }

    private static DateFields? Plausible(DateFields? read) =>
        read is { YearIsShort: false, Year: not 0 and (< EarliestYear or > LatestYear) } ? null : read;

    private DateFields? With(DateFields read, char letter, ReadOnlySpan<char> digits) =>
        (letter, digits.Length, PeriodLabel.Number(digits)) switch
        {
            ('y', 4, > 0 and var year) => read with { Year = year },
            ('y', 2, var year) when ShortYears => read with { Year = Cycle.Unroll(year, 100, FirstYear), YearIsShort = true },
            ('d', <= 2, >= 1 and <= 31 and var day) => read with { Day = day },
            ('j', 3, >= 1 and <= 366) or ('w', <= 2, <= 54) or ('m', <= 2, >= 1 and <= 12) or ('q', <= 2, >= 1 and <= 4)
                or ('h', <= 2, 1 or 2) => read with { Part = PeriodLabel.Number(digits) },
            _ => null,
        };
}
