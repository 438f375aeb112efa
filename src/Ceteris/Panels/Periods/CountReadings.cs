namespace Ceteris.Panels;

/// <summary>Lists the ways in which labels could be periods that no ISO date describes: fiscal ones, other weeks, undated days.</summary>
internal static class CountReadings
{
    public static readonly string[] Formats = ["y", "fy", "md", "dm", "q", "m", "w", "d", "hm"];

    private const int CommonYear = 2001, LeapYear = 2000, MinutesInDay = 24 * 60;

    public static IEnumerable<PeriodReading> Of(PeriodLabel[] labels) =>
        [.. TwoYears(labels), .. Spans(labels), .. ShortYears(labels), .. DaysWithoutYear(labels), .. PartsWithoutYear(labels)];

    /// <summary>Weeks that are not ISO's, and the parts of fiscal years.</summary>
    public static IEnumerable<PeriodReading> PartsOfYears(PeriodLabel[] labels, DateLayout layout, Standing standing)
    {
        bool fiscal = labels.Any(label => label.IsFiscal);
        DateFields? Fields(PeriodLabel label) =>
            label.IsFiscal == fiscal && (!fiscal || label.Mark is not null) ? layout.Fields(label) : null;
        DateFields[] seen = [.. labels.Select(Fields).OfType<DateFields>()];
        string description = fiscal ? $"fiscal {Stretch.Plural(layout.Grain)}" : "weeks (not ISO's)";
        CountReading Reading(Func<DateFields, double?> count, Dating? dating = null) =>
            new(labels, dating is null ? description : "weeks (Stata's)", label => Fields(label) is { } read ? count(read) : null)
            {
                Format = layout.Order,
                Standing = standing,
                Dating = dating,
            };

        if (layout.Grain != Grain.Week)
        {
            yield return Reading(read => (read.Year * (12 / Stretch.MonthsIn(layout.Grain))) + read.Part);
        }
        else if (!fiscal && labels.All(label => IsStataWeek(label.Text)) && seen.All(read => read.Part <= 52))
        {
            yield return Reading(read => read.Part is >= 1 and <= 52 ? (52 * read.Year) + read.Part - 1 : null, StataWeeks);
        }
        else if (labels.Any(label => Fields(label) is not null && layout.Read(label) is null))
        {
            // A year has weeks 1 to 52, and those others that the column shows.
            (int Year, int Part)[] extra =
                [.. seen.Where(read => read.Part is 0 or > 52).Select(read => (read.Year, read.Part)).Distinct()];
            yield return Reading(read => (52 * read.Year) + read.Part
                + extra.Count(week => week.Year < read.Year || (week.Year == read.Year && week.Part == 0)));
        }
    }

    /// <summary>Stata's weeks begin on 1 January, and the 52nd takes the year's last days too.</summary>
    private static Dating StataWeeks { get; } = new(
        Grain.Week,
        date => (52 * date.Year) + Math.Min(51, (date.DayOfYear - 1) / 7),
        count => new DateTime((int)count / 52, 1, 1).AddDays(7 * (count % 52)));

    private static bool IsStataWeek(string text) => text is [_, _, _, _, 'w', not '0', ..];

    private static IEnumerable<PeriodReading> TwoYears(PeriodLabel[] labels)
    {
        int? Short(PeriodLabel label) => label.FirstOfTwoYears is < 100 and var year ? year : null;
        int start = Cycle.Start(labels.Select(Short).OfType<int>(), 100, 1950);
        var full = new DateLayout("y");
        double? Long(PeriodLabel label) => label.IsFiscal ? full.Fields(label)?.Year
            : label.FirstOfTwoYears is >= 100 and var year ? year
            : null;

        yield return new CountReading(labels, "fiscal years", Long)
        {
            Format = "fy",
            Standing = Standing.Certain,
            Otherwise = label => label.FirstOfTwoYears ?? NumberReadings.Any(label),
        };
        yield return new CountReading(labels, "fiscal years", label => Short(label) is { } year ? Cycle.Unroll(year, 100, start) : null)
        {
            Format = "fy",
            Standing = Standing.Possible,
        };
    }

    /// <summary>1990-1994 or 1990-94, where each span begins as the one before it ends.</summary>
    private static IEnumerable<PeriodReading> Spans(PeriodLabel[] labels)
    {
        (int First, int Last)[] spans = [.. labels.Select(SpanOf).OfType<(int, int)>().Order()];
        if (spans.Length > 1 && spans.Zip(spans.Skip(1)).All(pair => pair.Second.First - pair.First.Last is 0 or 1))
        {
            yield return new CountReading(labels, "spans of years", label => SpanOf(label)?.First)
            {
                Format = "fy",
                Standing = Standing.Usual,
                Otherwise = NumberReadings.Any,
            };
        }
    }

    private static (int First, int Last)? SpanOf(PeriodLabel label)
    {
        if (label is not { Groups: [{ Length: 4 } from, { Length: 2 or 4 } to], IsMarked: false, Separator: '-' or '–' })
        {
            return null;
        }

        (int first, int last) = (PeriodLabel.Number(from), PeriodLabel.Number(to));
        last = to.Length == 2 ? Cycle.Unroll(last, 100, first) : last;
        return last - first > 1 ? (first, last) : null;
    }

    /// <summary>98, 99, 00, with or without FY.</summary>
    private static IEnumerable<PeriodReading> ShortYears(PeriodLabel[] labels)
    {
        int? Year(PeriodLabel label) => label is { Groups: [{ Length: <= 2 } digits], IsMarked: false, Weekday: null, Clock: null }
            ? PeriodLabel.Number(digits)
            : null;
        int start = Cycle.Start(labels.Select(Year).OfType<int>(), 100, 1950);
        bool fiscal = labels.All(label => label.IsFiscal), padded = labels.All(label => label.Groups is [{ Length: 2 }]);
        double? Count(PeriodLabel label) => Year(label) is { } year ? Cycle.Unroll(year, 100, start) : null;

        yield return new CountReading(labels, fiscal ? "fiscal years" : "years", Count)
        {
            Format = "y",
            Standing = fiscal && padded ? Standing.Usual : Standing.Remote,
            OnlyObjects = !padded,
        };
    }

    private static IEnumerable<PeriodReading> DaysWithoutYear(PeriodLabel[] labels)
    {
        foreach (DateLayout layout in new DateLayout[] { new("md"), new("dm") })
        {
            PeriodLabel[] shown = [.. labels.Where(label => layout.Fields(label) is not null)];
            int year = shown.Any(label => layout.Fields(label) is { Part: 2, Day: 29 }) ? LeapYear : CommonYear;
            int? Day(PeriodLabel label) => label is { IsFiscal: false, Clock: null } && layout.Fields(label) is { } read
                && read.Day <= DateTime.DaysInMonth(year, read.Part) ? new DateTime(year, read.Part, read.Day).DayOfYear - 1 : null;

            // Spreadsheets write January 2020 as Jan-20.
            Standing standing = shown.Any(label => layout.RunsTogether(label) || label.IsDecimal) ? Standing.Remote
                : shown.All(label => label is { IsMarked: true, Separator: ' ' }) ? Standing.Usual
                : shown.All(label => label.NameAt == 0) ? Standing.Remote
                : Standing.Possible;
            yield return Round(labels, layout.Order, "days", Day, year == LeapYear ? 366 : 365, standing);
        }
    }

    private static IEnumerable<PeriodReading> PartsWithoutYear(PeriodLabel[] labels)
    {
        int? Part(PeriodLabel label, string order) => label is { IsMarked: true, IsFiscal: false }
            && new DateLayout(order).Fields(label) is { Part: >= 1 and <= 53 } read ? read.Part - 1 : null;
        bool named = labels.Any(label => label.NameAt >= 0);

        yield return Round(labels, "q", "quarters", label => Part(label, "q"), 4, Standing.Remote);
        yield return Round(labels, "m", "months", label => Part(label, "m"), 12, named ? Standing.Usual : Standing.Remote);
        yield return Round(
            labels, "w", "weeks", label => Part(label, "w"), labels.Any(label => Part(label, "w") == 52) ? 53 : 52, Standing.Remote);
        yield return Round(
            labels,
            "d",
            "weekdays",
            label => label is { Groups: [], Clock: null, Weekday: { } day } ? ((int)day + 6) % 7 : null,
            7,
            Standing.Usual);
        yield return Round(labels, "hm", "times", MinuteOfDay, MinutesInDay, Standing.Usual);
    }

    private static int? MinuteOfDay(PeriodLabel label)
    {
        string rest = $" {label.Text}";
        return rest.Contains(':') && Clock.Take(ref rest) is { Time: { Seconds: 0 } time, Offset: null } && rest.Length == 0
            ? (int)time.TotalMinutes
            : null;
    }

    /// <summary>Where the round begins, if the periods are regular but for one clear gap, or lie close together.</summary>
    private static int? ClearStart(int[] places, int length)
    {
        int cut = Cycle.Start(places, length);
        var closest = new Spacing(places.Select(place => (double)Cycle.Unroll(place, length, cut)));
        if (closest.Times is not [var first, .., var last] || length - (last - first) <= closest.Step)
        {
            return null;
        }

        // Among a few months or weekdays, one gap may as well be where they begin as another.
        bool many = length > 12, wraps = first < 0;
        bool even = (many ? closest.IsNearlyRegular : closest.IsRegular) && (closest.Times.Length > 2 || closest.Step == 1);
        bool evenAsTheyAre = closest.Times.Length > 2 && length > 4
            && new Spacing(places.Select(place => (double)place)).IsNearlyRegular;
        return (even && !(wraps && evenAsTheyAre)) || (many && 3 * (last - first) < length) ? cut : null;
    }

    /// <summary>Reads periods that go round, such as months without a year.</summary>
    private static CountReading Round(
        PeriodLabel[] labels, string format, string noun, Func<PeriodLabel, int?> place, int length, Standing standing)
    {
        int[] places = [.. labels.Select(place).OfType<int>()];
        int? cut = ClearStart(places, length);
        int start = cut ?? 0;
        bool wraps = places.Any(at => Cycle.Unroll(at, length, start) < 0);
        (string round, string beginning) = length switch
        {
            7 => ("week", "on Monday"),
            MinutesInDay => ("day", "at midnight"),
            _ => ("year", "in January"),
        };
        double? Count(PeriodLabel label) => place(label) is { } at ? Cycle.Unroll(at, length, start) : null;
        return new CountReading(labels, $"{noun} without a {round}", Count)
        {
            Format = format,
            Standing = standing,
            OnlyObjects = format.Length == 1 && standing == Standing.Remote,
            Doubt = cut is not null || places.Length < 2 ? null
                : $"The periods name no {round}, so nothing shows which of them comes first. Give full dates, or say with " +
                    $"{Opt.DateFormat.Is(format)} that they lie in one {round} that begins {beginning}.",
            Note = wraps
                ? Note.Info(Codes.PeriodsWrap, $"The periods name no {round}, and were read as running from one {round} into the next.")
                : null,
        };
    }
}
