using System.Globalization;
using System.Text.RegularExpressions;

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

/// <summary>The order of the parts of a date that is all in digits.</summary>
internal enum DateOrder
{
    Dmy,
    Mdy,
    Ymd,
}

/// <summary>A stretch of the calendar.</summary>
internal readonly record struct Stretch(DateTime Start, Grain Grain)
{
    /// <summary>Its last second, so that a panel that ends with a month keeps all of that month's days.</summary>
    public DateTime Last => Grain == Grain.Moment || Start.Year == DateTime.MaxValue.Year ? Start : (Grain switch
    {
        Grain.Day => Start.AddDays(1),
        Grain.Week => Start.AddDays(7),
        Grain.Month => Start.AddMonths(1),
        Grain.Quarter => Start.AddMonths(3),
        Grain.Half => Start.AddMonths(6),
        _ => Start.AddYears(1),
    }).AddSeconds(-1);

    public static int MonthsIn(Grain grain) => grain switch { Grain.Year => 12, Grain.Half => 6, Grain.Quarter => 3, _ => 1 };
}

/// <summary>Reads dates, timestamps, and labels such as 2020Q1, 2020-W05, 2020m1 and Jan 2020.</summary>
/// <param name="Order">How to read 01/02/2020.</param>
/// <param name="FirstYear">The start of the hundred years in which a year of two digits lies.</param>
internal sealed partial record CalendarText(DateOrder Order, int FirstYear = 1950)
{
    private const int LongestLabel = 64;
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;
    private const string Clock =
        @"((T|,?\s+)(?<hour>[0-9]{1,2})(:(?<minute>[0-9]{2})(:(?<second>[0-9]{2}(\.[0-9]+)?))?)\s*(?<noon>[AP]M)?" +
        @"\s*(Z|UTC|GMT|(?<offset>[+-][0-9]{2})(:?(?<offsetMinutes>[0-9]{2}))?)?)?$";

    public Stretch? Read(string label)
    {
        if (label.Length > LongestLabel)
        {
            return null;
        }

        if (Part().Match(label) is { Success: true } part)
        {
            return ReadPart(Number(part, "year"), part.Groups["kind"].Value.ToUpperInvariant(), Number(part, "n"));
        }

        if (Local().Match(label) is { Success: true } local)
        {
            (Group a, Group b, Group c) = (local.Groups["a"], local.Groups["b"], local.Groups["c"]);
            (Group year, Group month, Group day) = Order switch { DateOrder.Dmy => (c, b, a), DateOrder.Mdy => (c, a, b), _ => (a, b, c) };
            return year.Length is 2 or 4 ? ReadDay(FullYear(year), Number(month), Number(day), local) : null;
        }

        if (Dated().Match(label) is not { Success: true } date)
        {
            return null;
        }

        int monthNumber = date.Groups["name"].Success ? MonthNamed(date.Groups["name"].Value) : Number(date, "month");
        return date.Groups["day"].Success
            ? ReadDay(FullYear(date.Groups["year"]), monthNumber, Number(date, "day"), date)
            : ReadPart(FullYear(date.Groups["year"]), "M", monthNumber);
    }

    /// <summary>Whether a label gives its year by two digits.</summary>
    public bool HasShortYear(string label) =>
        Read(label)?.Start.Year != (this with { FirstYear = FirstYear - 100 }).Read(label)?.Start.Year;

    private static Stretch? ReadPart(int year, string kind, int n) => year is < 1 or > 9998 ? null : (kind, n) switch
    {
        ("", _) => new Stretch(new DateTime(year, 1, 1), Grain.Year),
        ("H", 1 or 2) => new Stretch(new DateTime(year, (6 * n) - 5, 1), Grain.Half),
        ("Q", >= 1 and <= 4) => new Stretch(new DateTime(year, (3 * n) - 2, 1), Grain.Quarter),
        ("M", >= 1 and <= 12) => new Stretch(new DateTime(year, n, 1), Grain.Month),
        ("W", >= 1) when n <= ISOWeek.GetWeeksInYear(year) => new Stretch(ISOWeek.ToDateTime(year, n, DayOfWeek.Monday), Grain.Week),
        _ => null,
    };

    private static Stretch? ReadDay(int year, int month, int day, Match clock)
    {
        if (year < 1 || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(year, month))
        {
            return null;
        }

        var date = new DateTime(year, month, day);
        if (!clock.Groups["hour"].Success || year is 1 or 9999)
        {
            return new Stretch(date, Grain.Day);
        }

        (int hour, int minute) = (Number(clock, "hour"), Number(clock, "minute"));
        double second = clock.Groups["second"].Success ? double.Parse(clock.Groups["second"].ValueSpan, CultureInfo.InvariantCulture) : 0;
        if (clock.Groups["noon"].Value is [var half, _] && hour <= 12)
        {
            hour = (hour % 12) + (half is 'P' or 'p' ? 12 : 0);
        }

        int offset = (60 * Number(clock, "offset")) +
            (Number(clock, "offsetMinutes") * (clock.Groups["offset"].Value is ['-', ..] ? -1 : 1));
        return hour > 23 || minute > 59 || second >= 61
            ? null
            : new Stretch(date.AddMinutes((60 * hour) + minute - offset).AddSeconds(second), Grain.Moment);
    }

    private static int MonthNamed(string name) => 1 + Array.FindIndex(
        DateTimeFormatInfo.InvariantInfo.MonthNames, month => month.StartsWith(name, StringComparison.OrdinalIgnoreCase));

    private static int Number(Match match, string group) => Number(match.Groups[group]);

    private static int Number(Group group) => group.Success ? int.Parse(group.ValueSpan, CultureInfo.InvariantCulture) : 0;

    private int FullYear(Group year) => year.Length > 2 ? Number(year) : FirstYear + ((Number(year) + 100 - (FirstYear % 100)) % 100);

    [GeneratedRegex(
        @"^((?<year>[0-9]{4})([-/ _:]?(?<kind>[HQMW])(?<n>[0-9]{1,2}))?|(?<kind>[HQW])(?<n>[0-9]{1,2})[-/ ](?<year>[0-9]{4}))$", Options)]
    private static partial Regex Part();

    [GeneratedRegex(@"^(?<a>[0-9]{1,2})[-/.] ?(?<b>[0-9]{1,2})[-/.] ?(?<c>[0-9]{4}|[0-9]{2})" + Clock, Options)]
    private static partial Regex Local();

    [GeneratedRegex(
        @"^((?<year>[0-9]{4})[-/._](?<month>[0-9]{1,2})([-/._](?<day>[0-9]{1,2}))?" +
        @"|(?<month>[0-9]{1,2})[-/.](?<year>[0-9]{4})" +
        @"|(?<year>[0-9]{4})[-/ ]?(?<name>[a-z]{3,9})([-/ ](?<day>[0-9]{1,2}))?" +
        @"|((?<day>[0-9]{1,2})[-/. ]{0,2})?(?<name>[a-z]{3,9})[-/., ]{0,2}(?<year>[0-9]{4}|[0-9]{2})" +
        @"|(?<name>[a-z]{3,9})\.?[- ](?<day>[0-9]{1,2})(,? |-)(?<year>[0-9]{4}))" + Clock,
        Options)]
    private static partial Regex Dated();
}
