using System.Globalization;

namespace Ceteris.Tests.Panels;

/// <summary>Periods at even steps, in their true order.</summary>
/// <param name="Spelling">Their pattern, to name a failure by.</param>
/// <param name="Labels">The labels.</param>
/// <param name="IsPlain">Whether a person could not misread even one label, so that a refusal would be a fault too.</param>
internal sealed record PeriodRun(string Spelling, string[] Labels, bool IsPlain)
{
    public override string ToString() => $"{Spelling}: {string.Join(" | ", Labels)}";
}

/// <summary>Draws runs of periods in the manual's spellings and their reorderings, without any of the product's code.</summary>
internal sealed class PeriodRuns(int seed)
{
    private readonly Random _random = new(seed);

    public PeriodRun Next()
    {
        int count = Pick(2, 3, 4, 5, 6, 8, 12, 13, 24, 40, 70);
        PeriodRun run = _random.Next(12) switch
        {
            0 => Numbers(count),
            1 => Years(count),
            2 => Parts(count, 'Q', 4),
            3 or 4 => Parts(count, 'M', 12),
            5 => Parts(count, 'H', 2),
            6 => Weeks(count),
            7 => Undated(count),
            8 => Timestamps(count),
            _ => Dates(count),
        };

        // Without padding, 1 November and 11 January can be spelled alike.
        return run.Labels.Distinct().Count() == run.Labels.Length ? run : Next();
    }

    private static string Show(DateTime date, string pattern) => date.ToString(pattern, CultureInfo.InvariantCulture);

    private static string Fill(string pattern, params object[] values) => string.Format(CultureInfo.InvariantCulture, pattern, values);

    private static PeriodRun Run(string spelling, int count, Func<int, string> label, bool plain) =>
        new(spelling, [.. Enumerable.Range(0, count).Select(label)], plain);

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    private DateTime AnyDay() => new DateTime(1975, 1, 1).AddDays(_random.Next(55 * 365));

    private PeriodRun Numbers(int count)
    {
        (int first, int step) = (Pick(0, 1, -5, _random.Next(3000), _random.Next(30_000, 50_000)), Pick(1, 1, 1, 2, 5, 7, 10));
        string pattern = Pick("{0}", "{0}", "{0}.0", "t{0}", "wave {0}", "Week {0}", "Month {0}", "Day {0}", "Q{0}", "P{0:00}");
        first = pattern[0] == '{' ? first : Math.Abs(first) % 20;
        return Run(pattern, count, k => Fill(pattern, first + (k * step)), plain: count > 4);
    }

    private PeriodRun Years(int count)
    {
        (int first, int step) = (AnyDay().Year - count, count < 13 ? Pick(1, 1, 2, 4) : 1);
        string pattern = Pick(
            "{0}", "FY{0}", "FY {0}", "{0} FY", "{0}/{3:00}", "{0}-{3:00}", "{0}-{1}", "FY{0}/{3:00}", "{0}/{3:00} FY",
            "{2:00}", "FY{2:00}", "{2:00}/{3:00}", "FY{2:00}/{3:00}", "'{2:00}");
        string Label(int year) => Fill(pattern, year, year + 1, year % 100, (year + 1) % 100);
        return Run(pattern, count, k => Label(first + (k * step)), plain: pattern.Contains("{0}", StringComparison.Ordinal));
    }

    private PeriodRun Parts(int count, char mark, int inYear)
    {
        (int first, int step) = ((AnyDay().Year * inYear) + _random.Next(inYear) - count, inYear == 12 ? Pick(1, 1, 1, 2, 3, 6) : 1);
        (string pattern, bool plain) = PartPattern(mark, padded: inYear == 12);
        string Label(int number)
        {
            var date = new DateTime(number / inYear, (number % inYear) + 1, 1);
            return Fill(pattern, date.Year, date.Year % 100, date.Month, Show(date, "MMM"), Show(date, "MMMM"), (date.Year + 1) % 100);
        }

        return Run(pattern, count, k => Label(first + (k * step)), plain);
    }

    private PeriodRun Weeks(int count)
    {
        (DateTime first, int step, bool iso) = (AnyDay(), Pick(1, 1, 1, 2), Pick(true, true, false));
        (string pattern, bool plain) = PartPattern('W', padded: true);
        string Label(DateTime day)
        {
            // A spreadsheet's weeks begin on Sunday, and each year's first holds 1 January.
            int year = iso ? ISOWeek.GetYear(day) : day.Year;
            int week = iso
                ? ISOWeek.GetWeekOfYear(day)
                : CultureInfo.InvariantCulture.Calendar.GetWeekOfYear(day, CalendarWeekRule.FirstDay, DayOfWeek.Sunday);
            return Fill(pattern, year, year % 100, week, "", "", (year + 1) % 100);
        }

        return Run(pattern, count, k => Label(first.AddDays(7 * step * k)), plain);
    }

    /// <summary>A pattern over the year, its last two digits, the part's number, its two names, and the next year's digits.</summary>
    private (string Pattern, bool IsPlain) PartPattern(char mark, bool padded)
    {
        string number = padded ? Pick("{2}", "{2:00}") : "{2}";
        string part = mark == 'M' && _random.Next(3) == 0
            ? Pick("{3}", "{4}")
            : Pick(number, number, mark + number, char.ToLowerInvariant(mark) + number, number + mark);
        bool marked = part != number;
        string year = marked ? Pick("{0}", "{0}", "{0}", "{1:00}", "FY{0}", "FY{1:00}", "{0}/{5:00}") : Pick("{0}", "{0}", "{1:00}");
        year = part is "{3}" or "{4}" && year.Length > 6 ? "{0}" : year;
        bool yearFirst = Pick(true, false);
        string between = Pick("", "", " ", "-", "/", ".", "_");
        return (yearFirst ? year + between + part : part + between + year, marked && year == "{0}");
    }

    private PeriodRun Dates(int count)
    {
        (string year, string month) = (Pick("yyyy", "yyyy", "yy"), Pick("MM", "MM", "M", "MMM"));
        string day = month == "M" ? "d" : month == "MM" ? "dd" : Pick("d", "dd");
        string order = Pick("ymd", "ymd", "dmy", "dmy", "mdy", "mdy", "ydm", "myd", "dym");
        string pattern = string.Join(
            Pick("", "-", @"\/", ".", " "), order.Select(letter => letter switch { 'y' => year, 'm' => month, _ => day }));
        pattern = Pick("{0}", "{0}", "{0}", "{0}", "ddd {0}", "dddd, {0}", "{0} (ddd)", "'Week of '{0}")
            .Replace("{0}", pattern, StringComparison.Ordinal);
        Func<int, DateTime> dates = Days(count);
        return Run(pattern, count, k => Show(dates(k), pattern), plain: pattern is "yyyy-MM-dd" or "d MMM yyyy" or "ddMMMyyyy");
    }

    private Func<int, DateTime> Days(int count)
    {
        (DateTime first, int days, int months) = (AnyDay(), Pick(1, 1, 1, 2, 7, 7, 14), Pick(1, 1, 3, count < 24 ? 12 : 1));
        DateTime month = first.AddDays(1 - first.Day);
        return Pick<Func<int, DateTime>>(
            k => first.AddDays(days * k),
            k => first.AddDays(days * k),
            k => first.AddDays(days * k),
            k => month.AddMonths(months * k),
            k => month.AddMonths(months * k).AddDays(-1),
            k => month.AddMonths(months * k).AddDays(14));
    }

    private PeriodRun Undated(int count)
    {
        DateTime first = AnyDay();
        string pattern = Pick("MMM d", "MMM dd", "d MMM", "dd-MMM", @"MM\/dd", @"d\/M", "MMM", "MMMM", "ddd", "HH:mm", "h:mm tt");
        return pattern switch
        {
            "ddd" => Run(pattern, Math.Min(count, 7), k => Show(first.AddDays(k), pattern), plain: false),
            "HH:mm" or "h:mm tt" => Run(pattern, count, k => Show(first.AddMinutes(15 * (first.DayOfYear + k)), pattern), plain: false),
            "MMM" or "MMMM" => Run(pattern, Math.Min(count, 12), k => Show(first.AddMonths(k), pattern), plain: false),
            _ => Run(pattern, count, k => Show(first.AddDays(k * (count % 4 == 0 ? 7 : 1)), pattern), plain: false),
        };
    }

    private PeriodRun Timestamps(int count)
    {
        (DateTime first, int minutes) = (AnyDay().AddHours(_random.Next(24)), Pick(15, 60, 60, 360, 1440));
        string pattern = Pick("yyyy-MM-dd", "yyyy-MM-dd", @"dd\/MM\/yyyy", @"M\/d\/yy", "d MMM yyyy", "yyyyMMdd")
            + Pick(" HH:mm", "THH:mm:ss", " h:mm tt", " HH:mm:ssZ", " HH:mm:ss 'EST'", " HH:mm:sszzz");

        // In a longer run, the clocks go back after the second period.
        string Label(int k) => new DateTimeOffset(first.AddMinutes(k * minutes), TimeSpan.Zero)
            .ToOffset(TimeSpan.FromHours(!pattern.EndsWith('z') ? 0 : k < 2 ? 2 : 1)).ToString(pattern, CultureInfo.InvariantCulture);
        return Run(pattern, count, Label, plain: pattern.StartsWith("yyyy-", StringComparison.Ordinal));
    }
}
