using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Folds dates and timestamps into the days, weeks, months, quarters or years of --every, by the clock that they show.</summary>
internal sealed class Folding
{
    private readonly Grain _grain;

    // The earliest and the latest time of day on each day.
    private readonly Dictionary<int, (TimeSpan First, TimeSpan Last)> _hours = [];

    public Folding(PanelColumns columns)
    {
        _grain = columns.Every switch
        {
            PeriodLength.Day => Grain.Day,
            PeriodLength.Week => Grain.Week,
            PeriodLength.Month => Grain.Month,
            PeriodLength.Quarter => Grain.Quarter,
            _ => Grain.Year,
        };
        Days = new DayLabels(columns.DateFormat);
        InvalidOptionException.ThrowUnless(
            new[] { columns.From, columns.To }.All(bound => PeriodLabel.Of(bound ?? "").Clock is null),
            $"With {Opt.Every}, {Opt.From} and {Opt.To} take whole days. Leave out the time of day.");
    }

    public DayLabels Days { get; }

    private string Noun => Phrase.Word(_grain);

    public string LabelOf(Stretch dates) => Stretch.Around(dates.Start, _grain).ToString();

    public void Observe(int day, Clock? clock)
    {
        if (clock is { Time: var time })
        {
            (TimeSpan first, TimeSpan last) = _hours.GetValueOrDefault(day, (time, time));
            _hours[day] = (time < first ? time : first, time > last ? time : last);
        }
    }

    /// <summary>The folded label of each of the kept labels.</summary>
    public string[] Fold(PeriodScale scale, List<string> labels, int[] kept, string column, List<Note> notes)
    {
        Stretch[] dates = [.. kept.Select(k => DatesOf(labels[k], scale, column))];
        string[] folded = [.. dates.Select(LabelOf)];
        (Stretch Dates, int Label)[] ordered = [.. dates.Zip(kept).OrderBy(day => day.First.Start)];
        DateTime[] starts = [.. ordered.Select(day => day.Dates.Start).Distinct()];
        TimeGrid grid = TimeGrid.Of(starts, dates[0].Kind, endsWeeks: false);

        string remark = _grain == Grain.Week ? ", each from Monday to Sunday."
            : grid.Unit == Grain.Week ? $". A week counts where its date lies, so {Noun}s differ in their number of weeks."
            : ".";
        string span = $"{ordered[0].Dates} to {ordered[^1].Dates}", count = Phrase.Count(folded.Distinct().Count(), Noun);
        notes.Add(Note.Info(Codes.PeriodsFolded, $"{Opt.Every.Is(Noun)} folded {span} into {count}{remark}"));
        notes.AddRange(Days.Midnights.Note is { } clock ? [clock] : []);
        foreach ((int direction, (Stretch edge, int label)) in new[] { (-1, ordered[0]), (1, ordered[^1]) })
        {
            // The calendar has no room beyond its first and last years.
            if (edge.Start.Year is > 2 and < 9997
                && (_grain == Grain.Day ? MissesHours(label, direction) : MissesDates(edge.Start, direction, starts, grid.Unit)))
            {
                notes.Add(Incomplete(edge, label, direction));
            }
        }

        return folded;
    }

    private Stretch DatesOf(string label, PeriodScale scale, string column) => scale.DatesOf(label) is { } dates && dates.Grain <= _grain
        ? dates
        : throw new PanelDataException(
            Codes.NotFoldable,
            $"{Opt.Every.Is(Noun)} folds dates and shorter periods, but column {Phrase.Quote(column)} holds {scale.Description}, such as " +
            $"{Phrase.Quote(label)}. Leave out {Opt.Every}, or give the spelling of the dates with {Opt.DateFormat}, such as dmy, " +
            "or unix for seconds since 1970.")
        { Column = column, Period = label };

    private Note Incomplete(Stretch edge, int label, int direction)
    {
        Stretch period = Stretch.Around(edge.Start, _grain);
        (TimeSpan first, TimeSpan last) = _hours.GetValueOrDefault(label);
        string at = _grain == Grain.Day ? FormattableString.Invariant($"at {(direction < 0 ? first : last):hh\\:mm}") : $"with {edge}";
        var beside = new Stretch(direction < 0 ? period.Last.AddSeconds(1) : period.Start.AddDays(-1), Grain.Day);
        return Note.Warning(Codes.IncompletePeriod, direction < 0
            ? $"The first {Noun}, {period}, is incomplete, as the data begin {at}. Leave it out with {Opt.From.Is(beside)}."
            : $"The last {Noun}, {period}, is incomplete, as the data end {at}. Leave it out with {Opt.To.Is(beside)}.");
    }

    /// <summary>Whether the period has room for a further date. Weekdays that the data never have do not count.</summary>
    private bool MissesDates(DateTime edge, int direction, DateTime[] starts, Grain unit)
    {
        bool Observed(DateTime day) =>
            starts[^1] - starts[0] < TimeSpan.FromDays(7) || starts.Any(start => start.DayOfWeek == day.DayOfWeek);
        DateTime next = unit >= Grain.Month
            ? edge.AddMonths(direction * Stretch.MonthsIn(unit))
            : Enumerable.Range(1, 7).Select(days => edge.AddDays(direction * days)).First(Observed);
        return Stretch.Around(next, _grain) == Stretch.Around(edge, _grain);
    }

    /// <summary>Whether a day begins later, or ends earlier, than every other by over a tenth of their usual hours.</summary>
    private bool MissesHours(int label, int direction)
    {
        (TimeSpan First, TimeSpan Last)[] others = [.. _hours.Where(day => day.Key != label).Select(day => day.Value)];
        if (others.Length < 2 || Days.Midnights.Fit || !_hours.TryGetValue(label, out (TimeSpan First, TimeSpan Last) own))
        {
            return false;
        }

        // The day at the other end may be incomplete too, but only at its own end.
        TimeSpan usual = others.Select(day => day.Last - day.First).Order().ElementAt(others.Length / 2);
        TimeSpan missed = direction < 0 ? own.First - others.Max(day => day.First) : others.Min(day => day.Last) - own.Last;
        return missed > usual / 10;
    }
}
