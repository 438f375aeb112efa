namespace Ceteris.Panels;

/// <summary>
/// Puts a column's dates, and those of options, on one clock. Days and longer periods go by the clock on the wall, so that a change to
/// summer time moves no date; moments within a day go by UTC. A date without a zone takes that of the label nearest to it.
/// </summary>
internal sealed class Timeline
{
    private readonly Stretch[] _zoned;
    private readonly bool _universal;

    public Timeline(Stretch[] stretches, bool endsWeeks)
    {
        _zoned = [.. stretches.Where(stretch => stretch.Offset is not null).OrderBy(Universal)];
        Moments = [.. stretches.Select(stretch => stretch.Start).Distinct().Order()];
        Grid = TimeGrid.Of(Moments, stretches[0].Kind, endsWeeks);
        bool dates = Moments.All(moment => moment.TimeOfDay == TimeSpan.Zero)
            || (Grid.Unit != Grain.Moment && Moments.Length == stretches.Select(Universal).Distinct().Count());
        if (_zoned.Length > 0 && !dates)
        {
            _universal = true;
            Moments = [.. stretches.Select(MomentOf).Distinct().Order()];
            Grid = TimeGrid.Of(Moments, Grain.Moment, endsWeeks);
        }
    }

    /// <summary>The distinct starts of the periods, in order.</summary>
    public DateTime[] Moments { get; }

    public TimeGrid Grid { get; }

    public static DateTime Universal(Stretch stretch) => Shift(stretch.Start, -stretch.Offset);

    /// <summary>The start of a stretch on the clock of <see cref="Moments"/>.</summary>
    public DateTime MomentOf(Stretch stretch) => !_universal
        ? OnWall(stretch).Start
        : Universal(stretch with { Offset = stretch.Offset ?? _zoned.MinBy(label => (label.Start - stretch.Start).Duration()).Offset });

    /// <summary>A stretch by the column's own clock, which is UTC if it names no zone.</summary>
    public Stretch OnWall(Stretch stretch)
    {
        if (stretch.Offset is null || Zones.Contains((stretch.Start.Date, stretch.Offset)))
        {
            return stretch;
        }

        DateTime moment = Universal(stretch);
        TimeSpan? offset = _zoned.Length == 0 ? null : _zoned.MinBy(label => (Universal(label) - moment).Duration()).Offset;
        return new Stretch(Shift(moment, offset), stretch.Grain, offset);
    }

    private HashSet<(DateTime Day, TimeSpan? Offset)> Zones => field ??= [.. _zoned.Select(label => (label.Start.Date, label.Offset))];

    private static DateTime Shift(DateTime moment, TimeSpan? by) =>
        new(Math.Clamp(moment.Ticks + (by?.Ticks ?? 0), 0, DateTime.MaxValue.Ticks));
}
