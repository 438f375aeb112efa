using System.Globalization;
using System.Text;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Periods that are dates, timestamps, weeks, months, quarters or half-years.</summary>
internal sealed class CalendarScale : PeriodScale
{
    /// <summary>The readings that fit the column. There are several only where they agree on all of it.</summary>
    private readonly CalendarText[] _readings;
    private readonly string? _pattern;
    private readonly Grain _grain;
    private readonly string? _shortYear;
    private readonly TimeGrid? _grid;

    private CalendarScale(IReadOnlyList<string> labels, CalendarText[] readings, string? pattern)
    {
        (_readings, _pattern) = (readings, pattern);
        _grain = labels.Select(Find).OfType<Stretch>().CountBy(GrainOf).OrderByDescending(grain => grain.Value).FirstOrDefault().Key;
        _shortYear = pattern is null ? labels.FirstOrDefault(readings[0].HasShortYear) : null;
        Stretch[] all = [.. labels.Where(Fits).Select(Find).OfType<Stretch>().DistinctBy(s => s.Start).OrderBy(s => s.Start)];
        _grid = all.Length > 0 ? TimeGrid.Of(all) : null;
    }

    public override string Description => _pattern is not null ? $"dates in the format {_pattern}" : _grain switch
    {
        Grain.Week => "weeks",
        Grain.Month => "months",
        Grain.Quarter => "quarters",
        Grain.Half => "half-years",
        Grain.Year => "years",
        _ => _readings is [var only] ? $"dates ({Phrase.Word(only.Order)})" : "dates",
    };

    public override IEnumerable<Note> Notes => _shortYear is null || Find(_shortYear) is not { } read ? [] :
    [
        Note.Info(
            "two-digit-years",
            $"The years have two digits, and {Phrase.Quote(_shortYear)} was read as {Iso(read.Start)}. If not, give --date-format."),
    ];

    /// <summary>The scale of a column. <paramref name="format"/> is an order such as dmy, or a pattern of .NET or of strftime.</summary>
    public static CalendarScale Of(IReadOnlyList<string> labels, string? format = null)
    {
        DateOrder[] named = [.. Enum.GetValues<DateOrder>().Where(order => Names.Match(Phrase.Word(order), format ?? ""))];
        if (format is not null && named.Length == 0)
        {
            return new CalendarScale(labels, [], Pattern(format));
        }

        // Unasked, a year of two digits comes first only between hyphens.
        DateOrder[] orders = named.Length > 0 ? named
            : labels.All(label => label.Contains('-')) ? Enum.GetValues<DateOrder>()
            : [DateOrder.Dmy, DateOrder.Mdy];
        CalendarText[] best =
        [
            .. orders.Select(order => WithCentury(new CalendarText(order), labels))
                .GroupBy(reading => labels.Count(label => reading.Read(label) is not null)).MaxBy(fit => fit.Key)!,
        ];
        string? unclear = labels.FirstOrDefault(label => Dates(best, label).Length > 1);
        return unclear is null ? new CalendarScale(labels, best, pattern: null) : throw new PanelDataException(
            "ambiguous-date",
            $"No period shows the order of day and month: {Phrase.Quote(unclear)} could be " +
            $"{string.Join(" or ", Dates(best, unclear).Select(date => Iso(date.Start)))}.\n" +
            $"Say which with --date-format {string.Join(" or ", best.Select(reading => Phrase.Word(reading.Order)))}.")
        { Period = unclear };
    }

    public override Period? Read(string label) =>
        Find(label) is { } found ? new Period(label.Trim(), Days(found.Start), found.Start) { Time = _grid?.Place(found.Start) ?? 0 } : null;

    public override bool Fits(string label) =>
        _pattern is not null ? ByPattern(label) is not null : Find(label) is { } found && GrainOf(found) == _grain;

    public override double EndOf(string label) => Days(Find(label)!.Value.Last);

    private static double Days(DateTime date) => (date - DateTime.UnixEpoch).TotalDays;

    private static string Iso(DateTime date) => date.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);

    /// <summary>Many programs leave out a time of midnight, so days and moments share a column.</summary>
    private static Grain GrainOf(Stretch stretch) => stretch.Grain == Grain.Moment ? Grain.Day : stretch.Grain;

    private static Stretch[] Dates(CalendarText[] readings, string label) =>
        [.. readings.Select(reading => reading.Read(label)).OfType<Stretch>().Distinct()];

    /// <summary>Puts years of two digits as close together as they go, with the last of them between 1950 and 2049.</summary>
    private static CalendarText WithCentury(CalendarText reading, IReadOnlyList<string> labels)
    {
        int[] years =
        [
            .. labels.Where(reading.HasShortYear).Select(label => reading.Read(label)?.Start.Year).OfType<int>().Distinct().Order(),
        ];
        if (years.Length == 0)
        {
            return reading;
        }

        (int last, int gap) = years.Zip(years.Skip(1).Append(years[0] + 100), (year, next) => (year, next - year))
            .MaxBy(step => step.Item2);
        return reading with { FirstYear = last + (gap / 2) - 99 };
    }

    private static string Pattern(string format)
    {
        var pattern = new StringBuilder(format);
        if (format.Contains('%'))
        {
            foreach (string code in "Y=yyyy y=yy m=M d=d b=MMM B=MMMM H=H I=h M=mm S=ss p=tt z=zzz".Split(' '))
            {
                pattern.Replace($"%{code[0]}", code[2..]);
            }

            // Parts that run together need both of their digits.
            pattern.Replace("yMd", "yMMdd").Replace("dMy", "ddMMy").Replace("Mdy", "MMddy");
        }
        else
        {
            pattern.Replace('Y', 'y').Replace('D', 'd').Replace('m', format.Contains('M') ? 'm' : 'M');
        }

        string result = pattern.ToString();
        InvalidOptionException.ThrowUnless(
            result.Contains("yy", StringComparison.Ordinal) && !result.AsSpan().ContainsAny("%\\\"") && result.Count('\'') % 2 == 0,
            $"--date-format must be dmy, mdy, ymd or a pattern with a year, such as dd/MM/yyyy or %d/%m/%Y, " +
            $"but is {Phrase.Quote(format)}.");
        return result;
    }

    private Stretch? ByPattern(string label)
    {
        const DateTimeStyles Style = DateTimeStyles.AllowWhiteSpaces | DateTimeStyles.AdjustToUniversal;
        Grain grain = _pattern.AsSpan().ContainsAny('H', 'h') ? Grain.Moment
            : _pattern!.Contains('d') ? Grain.Day
            : _pattern.Contains('M') ? Grain.Month
            : Grain.Year;
        return DateTime.TryParseExact(label, _pattern, CultureInfo.InvariantCulture, Style, out DateTime date)
            ? new Stretch(date, grain)
            : null;
    }

    private Stretch? Find(string label) => _pattern is not null
        ? ByPattern(label) ?? (Dates([new(DateOrder.Dmy), new(DateOrder.Mdy)], label.Trim()) is [var clear] ? clear : null)
        : Dates(_readings, label.Trim()) is [var agreed] ? agreed : null;
}
