namespace Ceteris.Panels;

/// <summary>
/// Recognises days that were stamped at midnight east of Greenwich and stored in UTC. Each then shows the date before its own, as
/// 2024-03-31T22:00Z does for 1 April in Berlin.
/// </summary>
internal sealed class Midnights
{
    /// <summary>The hours by which zones are ahead of UTC, and the winter's hours of those that have summer time.</summary>
    private static readonly double[] Leads = [0, 1, 2, 3, 3.5, 4, 4.5, 5, 5.5, 5.75, 6, 6.5, 7, 8, 9, 9.5, 10, 10.5, 11, 12, 13],
        WinterLeads = [0, 1, 2, 3.5, 9.5, 10, 12];

    private readonly SortedSet<double> _leads = [];
    private readonly HashSet<DateTime> _moments = [], _days = [];
    private readonly bool _asShown;
    private bool _saysUtc = true;
    private DateTime _example = DateTime.MaxValue;

    /// <param name="dateFormat">The value of --date-format, which unless it is unix asks for the dates that the labels show.</param>
    public Midnights(string? dateFormat) => _asShown = dateFormat is not null && !DatePattern.IsUnix(dateFormat);

    /// <summary>Whether nothing so far rules them out.</summary>
    public bool ArePossible { get; private set; } = true;

    /// <summary>Whether the stamps are taken for midnights. Without a zone, only a change to summer time shows that they are.</summary>
    public bool AreTaken => Fit && (_saysUtc || _leads.Count == 2);

    /// <summary>Which of the two meanings was taken, if the stamps have two and the user has not chosen.</summary>
    public Note? Note => !Fit ? null : Note.Warning(
        Codes.LocalMidnights,
        "The timestamps look like midnights of a zone that is ahead of UTC, " + (AreTaken
            ? $"and were read so: {Example} is {NextDay}. If they mean the dates that they show, give {Opt.DateFormat:ymd}, " +
                "or spell the periods in options as the column does."
            : $"but name no zone, and were read as the dates that they show. If {Example} is {NextDay}, spell the periods in " +
                "options as the column does, or save the column with its zone."));

    /// <summary>One time of day, which is not noon, or two that summer time explains; and no two stamps for the same day.</summary>
    public bool Fit => !_asShown && ArePossible && _moments.Count > 1
        && (_leads.Count == 1 ? _leads.Min is not (0 or 12) : _leads.Max - _leads.Min == 1 && WinterLeads.Contains(_leads.Min));

    private Stretch Example => new(_example, Grain.Moment);

    private Stretch NextDay => new(_example.AddDays(1), Grain.Day);

    public static Midnights Among(IEnumerable<Stretch> stamps, string? dateFormat)
    {
        var midnights = new Midnights(dateFormat);
        foreach (Stretch stamp in stamps.TakeWhile(_ => midnights.ArePossible))
        {
            midnights.Observe(stamp);
        }

        return midnights;
    }

    public void Observe(Stretch stamp)
    {
        if (!ArePossible || !_moments.Add(stamp.Start))
        {
            return;
        }

        double lead = LeadOf(stamp);
        _leads.Add(lead);
        _saysUtc &= stamp.Offset is not null;
        _example = lead > 0 && stamp.Start < _example ? stamp.Start : _example;
        ArePossible = stamp is { Kind: Grain.Day, Offset: null or { Ticks: 0 }, Start.Year: < 9999 }
            && Leads.Contains(lead) && _leads.Count <= 2 && _days.Add(stamp.Start.AddHours(lead));
    }

    /// <summary>A label or an option by the clock whose midnights the stamps are.</summary>
    public Stretch Local(Stretch stamp) => stamp switch
    {
        _ when stamp.Grain != Grain.Moment || stamp.Start.Year == 9999 || !AreTaken => stamp,
        { Offset: null or { Ticks: 0 } } when LeadOf(stamp) is var lead && _leads.Contains(lead) =>
            new Stretch(stamp.Start.AddHours(lead), Grain.Moment, TimeSpan.FromHours(lead)),
        _ => stamp with { Offset = stamp.Offset ?? TimeSpan.Zero },
    };

    private static double LeadOf(Stretch stamp) => (24 - stamp.Start.TimeOfDay.TotalHours) % 24;
}
