using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Reads each label as a timestamp, a date, or a week, month, quarter or half-year of the calendar.</summary>
/// <param name="labels">The column's labels.</param>
/// <param name="own">Reads the column's spelling.</param>
internal sealed class DateReading(PeriodLabel[] labels, Func<PeriodLabel, Stretch?> own) : PeriodReading(labels)
{
    private static readonly DateLayout[] Customary =
        [new("dmy", ShortYears: true), new("mdy", ShortYears: true), new("my", ShortYears: true)];

    private Timeline? _line;

    /// <summary>What to add to the description, such as the order of day and month.</summary>
    public string? Detail { get; set; }

    /// <summary>Whether weekly dates are the last days of their weeks.</summary>
    public bool EndsWeeks { get; init; }

    /// <summary>The value of --date-format, if one was given.</summary>
    public string? GivenFormat { get; set; }

    /// <summary>Whether the labels were made of several columns, as by --time year,week.</summary>
    public bool IsJoined { get; set; }

    public Midnights Midnights => field ??= Midnights.Among(Labels.Select(label => own(label)!.Value), GivenFormat);

    public override string Description => (Grain, Unit) switch
    {
        (Panels.Grain.Day, Panels.Grain.Moment) => "timestamps",
        (Panels.Grain.Day, Panels.Grain.Day) => "dates",
        (Panels.Grain.Day, _) when !Line.Grid.Spans => "dates",
        (Panels.Grain.Day, var unit) => $"{Stretch.Plural(unit!.Value)[..^1]}ly dates",
        (var grain, _) => Stretch.Plural(grain!.Value),
    } + (Detail is null ? "" : $" ({Detail})");

    public override Grain? Grain => Stretches[0].Kind;

    public override Grain? Unit => Line.Grid.Unit;

    public bool IsLoose => Line.Grid.IsLoose;

    public Stretch[] Stretches => field ??= [.. Labels.Select(label => Read(label)!.Value)];

    private Timeline Line => _line ??= new Timeline(Stretches, EndsWeeks);

    /// <summary>What an option that is not in its column's spelling means, if it can mean only one thing.</summary>
    public static Stretch? OfOption(PeriodLabel option) => DateLayout.Evident(option) ?? (Customary
        .Where(layout => layout.Order.Length == option.Groups.Count && (layout.Order.Length == 3 || option.IsMarked))
        .Select(layout => layout.Read(option)).OfType<Stretch>().Distinct().ToArray() is [var only] ? only : null);

    /// <summary>Whether a label is a date in one of the customary orders.</summary>
    public static bool CouldBeDate(PeriodLabel label) =>
        OfOption(label) is not null || (label.Groups.Count == 3 && Customary.Any(layout => layout.Read(label) is not null));

    public override bool Fits(PeriodLabel label) => own(label) is not null;

    public override Period PeriodOf(PeriodLabel label) =>
        Period.At(label.Text, Timeline.Universal(Read(label)!.Value), TimeOf(label));

    public override Stretch? DatesOf(PeriodLabel label) => Read(label) is { } dates ? Line.OnWall(dates) : null;

    public override PeriodPlace? Locate(PeriodLabel option)
    {
        if (Read(option) is not { } dates)
        {
            return null;
        }

        (DateTime[] moments, double[] times, TimeGrid grid) = (Line.Moments, Spacing.Times, Line.Grid);
        DateTime first = Line.MomentOf(dates), last = Line.MomentOf(dates with { Start = dates.Last });
        (int from, double time) = (CountBelow(moments, first), grid.Place(first));
        bool exact = from < moments.Length && moments[from] == first;
        int start = grid.Spans ? CountBelow(times, time) : from;
        bool inside = grid.Spans && !exact && start < times.Length && times[start] == time && grid.Place(first.AddTicks(-1)) == time;

        // A start after a survey's date, but in its year, lies between that survey and the next.
        time = start > 0 && time <= times[start - 1] ? times[start - 1] + 0.5 : time;
        return new PeriodPlace(from, CountBelow(moments, last, orEqual: true) - 1, start, time) { IsExact = exact, IsInside = inside };
    }

    protected override double TimeOf(PeriodLabel label) => Line.Grid.Place(Line.MomentOf(Read(label)!.Value));

    /// <summary>Beside dates, as beside 20200131, the six digits of 202002 are a month.</summary>
    private static Stretch? OfDigits(PeriodLabel option) =>
        option.Text is ['1' or '2', '9' or '0', _, _, _, _] && option.Groups.Count == 1 ? new DateLayout("ym").Read(option) : null;

    private Stretch? Read(PeriodLabel label)
    {
        Stretch? read = own(label);

        // Beside 2020-W05, 2020-02 is February. Where the user's table has no such mark, it is as likely to be the week.
        if (read is { Grain: Panels.Grain.Week } week && label is { IsMarked: false, Separator: '-' or '/' }
            && Labels.All(other => other.IsMarked))
        {
            if (IsJoined && DateLayout.Evident(label) is { } month)
            {
                throw new PanelDataException(
                    Codes.AmbiguousDate,
                    $"Beside weeks, {Phrase.Quote(label.Text)} could be a week or a month. Write {week} or {month.ToOption()}.")
                { Period = label.Text };
            }

            read = IsJoined ? week : null;
        }

        return (read ?? OfOption(label) ?? OfDigits(label)) is { } dates ? Midnights.Local(dates) : null;
    }
}
