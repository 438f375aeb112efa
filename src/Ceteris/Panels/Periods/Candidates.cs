namespace Ceteris.Panels;

/// <summary>Gathers the readings of a column's labels that --date-format allows: without it, all of them.</summary>
internal sealed class Candidates
{
    private static readonly string[] Words = [NumberReadings.Format, "serial", .. DateReadings.Orders, .. CountReadings.Formats];

    private readonly PeriodLabel[] _labels;
    private readonly PeriodReading[] _readings;
    private readonly PeriodReading? _serials, _evident;
    private readonly bool _given;

    public Candidates(PeriodLabel[] labels, string? prefix, string? format, string? column)
    {
        (_labels, _given) = (labels, format is not null);
        bool endsWeeks = labels.Any(label => label.EndsWeek)
            || Names.Words(column ?? "").Any(word => RowSource.IsAny(word, "end", "ends", "ending", "ended"));
        if (PatternOf(format) is { } pattern)
        {
            _readings =
            [
                new DateReading(labels, label => pattern.Read(label.Text))
                {
                    Format = format!, GivenFormat = format, Standing = Standing.Certain, Detail = pattern.Text, EndsWeeks = endsWeeks,
                },
            ];
            return;
        }

        _serials = NumberReadings.Serials(labels, endsWeeks);
        PeriodReading[] all =
            [.. NumberReadings.Of(labels, prefix), .. CountReadings.Of(labels), .. DateReadings.Of(labels, endsWeeks), _serials];
        _readings = [.. all.Where(reading => format is null || Names.Match(reading.Format, format))];
        _evident = format is { Length: 3 } ? DateReadings.Evident(labels, format, endsWeeks) : null;
        foreach (DateReading dates in _readings.Append(_evident).OfType<DateReading>())
        {
            (dates.GivenFormat, dates.IsJoined) = (format, column?.Contains(',') == true);
        }
    }

    /// <summary>The pattern that --date-format gives, unless it is a word such as dmy.</summary>
    public static DatePattern? PatternOf(string? format) =>
        format is null || RowSource.IsAny(format.Trim(), Words) ? null : new DatePattern(format);

    /// <summary>The readings that fit every label and are worth weighing.</summary>
    public PeriodReading[] FittingAll()
    {
        PeriodReading[] fitting = Distinct(_readings.Where(FitsAll));
        if (_given)
        {
            return fitting.Length > 0 ? [.. fitting.GroupBy(reading => reading.Standing).MinBy(group => group.Key)!]
                : _evident is not null && FitsAll(_evident) ? [_evident]
                : [];
        }

        // A guess at where a day ends and a month begins is too little to go on alone, unless its steps support it.
        PeriodReading[] weighed = RemoteReadings.Sift(fitting);
        return weighed.All(reading => reading is { IsGuess: true, Spacing.IsRegular: false }) ? [] : weighed;
    }

    /// <summary>The labels of the reading that fits the most.</summary>
    public string[] MostThatFit() => _readings.Where(reading => _given || reading.Standing != Standing.Remote).Append(_evident)
        .Select(reading => _labels.Where(label => reading?.Fits(label) == true).Select(label => label.Text).ToArray())
        .MaxBy(labels => labels.Length)!;

    /// <summary>Further readings that can place an option: a number among dates, or a date among numbers.</summary>
    public IEnumerable<PeriodReading> Aids(ReadingChoice choice) => choice.Agreeing.Except(choice.Best)
        .Where(reading => reading.Format == NumberReadings.Format)
        .Concat(_serials is not null && FitsAll(_serials) && _serials.OrdersLike(choice.Best[0]) ? [_serials] : []);

    /// <summary>Readings that give every label the same dates are one. Stata's spelling of weeks is not ISO's.</summary>
    private static PeriodReading[] Distinct(IEnumerable<PeriodReading> readings)
    {
        var kept = new List<PeriodReading>();
        foreach (PeriodReading reading in readings)
        {
            if (reading is not DateReading dates)
            {
                kept.Add(reading);
            }
            else if (kept.OfType<DateReading>().FirstOrDefault(other => other.Stretches.SequenceEqual(dates.Stretches)) is { } twin)
            {
                (DateReading better, DateReading worse) = twin.Standing == Standing.Remote && dates.Standing != Standing.Remote
                    ? (dates, twin)
                    : (twin, dates);
                better.Detail = better.Format == worse.Format || worse.Standing == Standing.Remote ? better.Detail : null;
                kept[kept.IndexOf(twin)] = better;
            }
            else if (!kept.Any(other => other is CountReading { Grain: Grain.Week } && other.Format == dates.Format))
            {
                kept.Add(reading);
            }
        }

        return [.. kept];
    }

    private bool FitsAll(PeriodReading reading) => _labels.Length > 0 && _labels.All(reading.Fits);
}
