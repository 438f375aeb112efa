namespace Ceteris.Panels;

/// <summary>
/// Takes the time of day off the labels that --every folds, so that millions of timestamps make few labels, and keeps what it said of
/// the column's clock.
/// </summary>
internal sealed class DayLabels
{
    private readonly DatePattern? _pattern;
    private readonly Dictionary<(string Day, Clock? Clock), string> _candidates = [];
    private readonly Dictionary<string, Stretch> _evenings = [];
    private readonly HashSet<(string Day, TimeSpan Offset)> _offsets = [];

    public DayLabels(string? dateFormat)
    {
        (_pattern, Midnights) = (Candidates.PatternOf(dateFormat), new Midnights(dateFormat));
        Format = _pattern is null ? dateFormat : "ymd";
    }

    /// <summary>The --date-format of the labels that it gives.</summary>
    public string? Format { get; }

    public Midnights Midnights { get; }

    /// <summary>The days with their zones, which carry an option to the column's clock.</summary>
    private Timeline? Zones => field ??= ZonedDays().ToArray() is [_, ..] days ? new Timeline(days, endsWeeks: false) : null;

    /// <summary>A label's day. A time that may be the next day's midnight is kept, until <see cref="Settled"/> decides.</summary>
    public string DayOf(ReadOnlySpan<char> text, out Clock? clock)
    {
        string day = WithoutClock(text, out clock);
        if (clock?.Offset is { } offset)
        {
            _offsets.Add((day, offset));
        }

        return Midnights.ArePossible
            ? _candidates.GetValueOrDefault((day, clock)) ?? (_candidates[(day, clock)] = Weigh(day, clock))
            : day;
    }

    /// <summary>The day of a label that <see cref="DayOf"/> gave, once the whole column has been seen.</summary>
    public string Settled(string label) =>
        _evenings.TryGetValue(label, out Stretch stamp) ? $"{Stretch.Around(Midnights.Local(stamp).Start, Grain.Day)}" : label;

    /// <summary>An option that follows the user's pattern or has a time of day, spelled by the column's clock.</summary>
    public string Respell(string option)
    {
        var label = PeriodLabel.Of(option);
        if ((_pattern?.Read(option) ?? (label.Clock is null ? null : DateReading.OfOption(label))) is not { } dates)
        {
            return label.Clock is null ? option : WithoutClock(option, out _);
        }

        Stretch local = Midnights.Local(dates);
        return $"{Zones?.OnWall(local) ?? (local.Offset is null ? local : local with { Start = Timeline.Universal(local) })}";
    }

    private IEnumerable<Stretch> ZonedDays() => Midnights.AreTaken
        ? _evenings.Values.Select(Midnights.Local)
        : _offsets.Select(day => new Stretch(DateReading.OfOption(PeriodLabel.Of(day.Day))?.Start ?? default, Grain.Day, day.Offset));

    private string Weigh(string day, Clock? clock)
    {
        Stretch stamp = DateLayout.Evident(PeriodLabel.Of(day)) is { Grain: Grain.Day } dates
            ? new Stretch(dates.Start + (clock?.Time ?? default), Grain.Moment, clock?.Offset)
            : new Stretch(default, Grain.Year);
        Midnights.Observe(stamp);
        if (!Midnights.ArePossible || stamp.Start.TimeOfDay == TimeSpan.Zero)
        {
            return day;
        }

        _evenings[$"{stamp}"] = stamp;
        return $"{stamp}";
    }

    private string WithoutClock(ReadOnlySpan<char> text, out Clock? clock)
    {
        if (_pattern?.Read(text) is { } read)
        {
            clock = read.Grain == Grain.Moment ? new Clock(read.Start.TimeOfDay, read.Offset) : null;
            return Stretch.Around(read.Start, read.Kind).ToString();
        }

        string label = text.ToString();
        clock = Clock.Take(ref label);
        return label.TrimEnd();
    }
}
