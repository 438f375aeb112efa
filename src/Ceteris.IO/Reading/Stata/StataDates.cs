using System.Globalization;
using Ceteris.Panels;

namespace Ceteris.IO.Reading.Stata;

/// <summary>Spells Stata's dates, which count milliseconds, days, weeks, months, quarters or half-years from 1960.</summary>
internal static class StataDates
{
    private static readonly DateTime Epoch = new(1960, 1, 1);

    /// <summary>The months that began just after a leap second, which %tC counts.</summary>
    private static readonly int[] AfterLeapSeconds =
    [
        1972_07, 1973_01, 1974_01, 1975_01, 1976_01, 1977_01, 1978_01, 1979_01, 1980_01, 1981_07, 1982_07, 1983_07, 1985_07, 1988_01,
        1990_01, 1991_01, 1992_07, 1993_07, 1994_07, 1996_01, 1997_07, 1999_01, 2006_01, 2009_01, 2012_07, 2015_07, 2017_01,
    ];

    /// <summary>The label of a date, or <see langword="null"/> outside the years 1000 to 9000.</summary>
    public static string? Label(double count, char kind)
    {
        (double perYear, double years) = (PerYear(kind), Year(count, kind) - Epoch.Year);
        return Epoch.Year + years is < 1000 or > 9000 ? null : kind switch
        {
            'd' => ObjectRows.Show(Epoch.AddDays(Math.Floor(count))),
            'c' => ObjectRows.Show(Epoch.AddMilliseconds(count)),
            'C' => ObjectRows.Show(WithoutLeapSeconds(Epoch.AddMilliseconds(count))),
            _ => string.Create(CultureInfo.InvariantCulture, $"{Epoch.Year + years}{kind}{Math.Floor(count - (years * perYear)) + 1}"),
        };
    }

    /// <summary>The year of a count, which for days and moments may be off on its first or last day.</summary>
    public static double Year(double count, char kind) => Epoch.Year + Math.Floor(count / PerYear(kind));

    private static double PerYear(char kind) =>
        kind switch { 'h' => 2, 'q' => 4, 'm' => 12, 'w' => 52, 'd' => 365.25, _ => 365.25 * TimeSpan.MillisecondsPerDay };

    private static DateTime WithoutLeapSeconds(DateTime counted) =>
        AfterLeapSeconds.Aggregate(
            counted, (moment, month) => moment > new DateTime(month / 100, month % 100, 1) ? moment.AddSeconds(-1) : moment);
}
