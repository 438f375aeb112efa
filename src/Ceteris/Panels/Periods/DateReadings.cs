using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Lists the ways in which labels could be dates, weeks, months, quarters or half-years.</summary>
internal static class DateReadings
{
    /// <summary>The likelier of two orders comes first.</summary>
    public static readonly string[] Orders = "ymd dmy mdy ydm myd dym ym my yq qy yw wy yh hy yj".Split(' ');

    private static readonly DateLayout[] Layouts =
    [
        .. from shortYears in new[] { false, true }
           from order in Orders
           from padding in order.Length == 3 ? Enum.GetValues<Padding>() : [Padding.Full]
           select new DateLayout(order, shortYears, padding),
    ];

    public static IEnumerable<PeriodReading> Of(PeriodLabel[] labels, bool endsWeeks)
    {
        foreach (DateLayout open in Layouts.Where(layout => labels.Any(label => Shows(layout, label))))
        {
            DateLayout layout = open.WithCentury(labels);
            PeriodLabel[] shown = [.. labels.Where(label => layout.Fields(label) is not null)];
            Standing standing = StandingOf(layout, shown);
            if (layout.Grain == Grain.Week || shown.Any(label => label.IsFiscal))
            {
                foreach (PeriodReading other in CountReadings.PartsOfYears(labels, layout, standing))
                {
                    yield return other;
                }
            }

            // One column may mix the spellings that need no layout with those of a usual one.
            bool mixes = standing <= Standing.Usual && !shown.Any(layout.RunsTogether);
            Stretch? Mixed(PeriodLabel label) => mixes && layout.Fields(label) is null
                && DateLayout.Evident(label) is { } evident && evident.Kind == layout.Grain ? evident : null;
            PeriodLabel? shortYear = shown.FirstOrDefault(label => layout.Fields(label)!.Value.YearIsShort);
            yield return new DateReading(labels, label => layout.Read(label) ?? Mixed(label))
            {
                Format = layout.Order,
                Standing = standing,
                IsGuess = layout.Padding != Padding.Full,
                OnlyObjects = standing == Standing.Remote && shown.Any(label => label.JoinsNameAndDigits),
                EndsWeeks = endsWeeks,
                Detail = layout.Order is { Length: 3 } and not "ymd" && shown.Any(label => !label.IsMarked) ? layout.Order : null,
                Note = shortYear is null || layout.Read(shortYear) is not { } read ? null : Note.Info(
                    Codes.TwoDigitYears,
                    $"The years have two digits, and {Phrase.Quote(shortYear.Text)} was read as {new Stretch(read.Start, Grain.Day)}. " +
                    $"If not, give {Opt.DateFormat}."),
            };
        }
    }

    /// <summary>The reading of labels that need no layout, which holds whatever order --date-format gives for others.</summary>
    public static DateReading Evident(PeriodLabel[] labels, string format, bool endsWeeks)
    {
        Grain kind = labels.Select(DateLayout.Evident).OfType<Stretch>().CountBy(dates => dates.Kind)
            .OrderByDescending(count => count.Value).FirstOrDefault().Key;
        return new DateReading(labels, label => DateLayout.Evident(label) is { } dates && dates.Kind == kind ? dates : null)
        {
            Format = format,
            Standing = Standing.Usual,
            EndsWeeks = endsWeeks,
        };
    }

    /// <summary>Whether a label has the layout, and needs its years of two digits or its lack of padding.</summary>
    private static bool Shows(DateLayout layout, PeriodLabel label) => (layout.Padding == Padding.Full || layout.RunsTogether(label))
        && layout.Fields(label) is { } read && read.YearIsShort == layout.ShortYears;

    /// <summary>Stata's count of days, such as 21550, fits week 0 of the year 2155.</summary>
    private static bool IsOfOurTime(DateLayout layout, PeriodLabel label) =>
        label.Text.Length > 5 || layout.Fields(label) is { Year: >= 1930 and < 2060, Part: > 0 };

    private static Standing StandingOf(DateLayout layout, PeriodLabel[] labels)
    {
        (bool marked, bool together) = (labels.All(label => label.IsMarked), labels.Any(layout.RunsTogether));
        bool Between(char separator) => labels.All(label => label.Separator == separator);
        return (layout.ShortYears, layout.Order) switch
        {
            // Jan2020 may be 20 January 2020 as well.
            (false, "my" or "ym") when labels.All(label => label.JoinsNameAndDigits) => Standing.Usual,
            (true, { Length: 3 }) when labels.Any(label => label.JoinsNameAndDigits) => Standing.Remote,
            (false, _) when marked => Standing.Certain,
            (_, "ydm" or "myd" or "dym" or "yj") => Standing.Remote,
            (false, _) when together => labels.All(label => IsOfOurTime(layout, label)) ? Standing.Possible : Standing.Remote,

            // 01.2020 is a number too, but one that would put January 2021 before February 2020.
            (false, "my") when Between('.') => Standing.Certain,
            (false, "ymd" or "dmy" or "mdy" or "ym" or "my") => Standing.Usual,
            (false, _) => Standing.Possible,
            _ when !marked && (together || Between(':') || labels.Any(label => label.IsDecimal)) => Standing.Remote,
            (_, "dmy" or "mdy") => Standing.Usual,
            (_, "ymd") => !marked && Between('-') ? Standing.Usual : Standing.Remote,
            (_, "my") when marked && !together && !Between(' ') => Standing.Usual,
            _ => Standing.Possible,
        };
    }
}
