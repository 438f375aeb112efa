using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.IO.Inspection;

/// <summary>A panel in the terms of Arkhangelsky and Imbens (2023): its type of data, its shape and its assignment.</summary>
internal sealed class DesignProfile
{
    /// <summary>How many times as long as wide a frame may be and still count as square.</summary>
    private const int Squareness = 4;

    // Xu (2017) urges caution below these.
    private const int FewPrePeriods = 10, FewControls = 40;

    private const int PictureWidth = 60, PictureHeight = 12;

    private readonly Panel _panel;
    private readonly PanelColumns _columns;

    public DesignProfile(Panel panel, PanelColumns columns)
    {
        (_panel, _columns) = (panel, columns);
        UnitsWithGaps = columns.Unit is null ? [] : [.. Units.Where(unit => panel.GapsOf(unit).Any())];
        Gaps = UnitsWithGaps.Sum(unit => panel.GapsOf(unit).Count());
    }

    public Panel Panel => _panel;

    public int[] UnitsWithGaps { get; }

    public int Gaps { get; }

    public int Controls => _panel.UnitCount - _panel.Treated.Length;

    public bool HasDuplicates => _panel.Notes.Any(note => note.Code == Codes.DuplicateCell);

    /// <summary>The number of rows that the panel was made from.</summary>
    public long Rows { get; init; }

    /// <summary>Whether cells hold several rows as a rule, and not by a slip.</summary>
    public bool HasFinerRows => HasDuplicates && Rows >= 2L * _panel.UnitCount * _panel.PeriodCount;

    public string DataType => (_columns.Unit, _panel.PeriodCount) switch
    {
        (_, 1) => "cross-section",
        (null, _) => "repeated cross-sections",
        _ when _panel.UnitCount == 1 => "single series",
        _ when _columns.Collapse is not null => "grouped repeated cross-sections",
        _ => Gaps == 0 ? "balanced panel" : "unbalanced panel",
    };

    public DesignFacts Facts => new(_panel, Gaps > 0, _columns.Unit is null && _panel.PeriodCount > 1, HasDuplicates, HasFinerRows);

    public string Shape =>
        _panel.UnitCount > Squareness * _panel.PeriodCount ? "thin" : _panel.PeriodCount > Squareness * _panel.UnitCount ? "fat" : "square";

    public string Assignment => (_panel.Design, _panel.Treated.Length == 1, _panel.Starts is [var start]
        && start == _panel.PeriodCount - 1) switch
    {
        (PanelDesign.Untreated, _, _) => "none",
        (PanelDesign.Switching, _, _) => "general",
        (PanelDesign.Staggered, _, _) => "staggered adoption",
        (_, true, true) => "single treated unit and period",
        (_, true, _) => "single treated unit",
        (_, _, true) => "single treated period",
        _ => "block",
    };

    private IEnumerable<int> Units => Enumerable.Range(0, _panel.UnitCount);

    public ResultTable Cohorts() => new(
        ["start", "units", "periodsBefore", "periodsFrom", "members"],
        _panel.Treated.GroupBy(unit => _panel.FirstTreated[unit]).OrderBy(cohort => cohort.Key).Select(object?[] (cohort) =>
            [_panel.PeriodName(cohort.Key), cohort.Count(), cohort.Key, _panel.PeriodCount - cohort.Key, Phrase.List(
                cohort.Select(_panel.UnitName), most: 3)]));

    /// <summary>A row for each run of units with like starts, and a mark for each run of periods.</summary>
    public string Picture()
    {
        int width = Math.Min(_panel.PeriodCount, PictureWidth);
        int[] starts = [.. _panel.Starts];
        int BandOf(int unit) => _panel.FirstTreated[unit] == Panel.Never
            ? PictureHeight
            : Array.BinarySearch(starts, _panel.FirstTreated[unit]) * Math.Min(starts.Length, PictureHeight) / starts.Length;

        IEnumerable<IReadOnlyList<object?>> bands = Units.GroupBy(BandOf).OrderBy(band => band.Key).Select(object?[] (band) =>
            [band.Count() == 1 ? _panel.UnitName(band.First()) : Phrase.Count(band.Count(), "unit"), Marks(band, width)]);
        (string first, string last) = (_panel.PeriodName(0), _panel.PeriodCount > 1 ? _panel.PeriodName(_panel.PeriodCount - 1) : "");
        return TextTable.Render(["", first.PadRight(Math.Max(first.Length + 1, width - last.Length)) + last], bands) +
            "(# treated, + partly treated, . untreated, ? unknown)\n";
    }

    /// <summary>The papers' rules of thumb, and what no method can do without.</summary>
    public IEnumerable<Note> Cautions()
    {
        if (_panel.Treated.Length == 0 || _panel.PeriodCount == 1 || _panel.UnitCount == 1 || _columns.Unit is null)
        {
            yield break;
        }

        if (_panel.Treated.Count(unit => _panel.FirstTreated[unit] == 0) is var always and > 0)
        {
            yield return Note.Warning(
                Codes.AlwaysTreated,
                $"{Phrase.Count(always, "unit is", "units are")} treated from the first period. Most methods drop such units.");
        }

        if (_panel.Starts.FirstOrDefault(start => start > 0) is var before and > 0 and < FewPrePeriods)
        {
            yield return Note.Warning(
                Codes.FewPrePeriods,
                $"The cohort of {_panel.PeriodName(before)} has {Phrase.Count(before, "period")} before treatment. " +
                $"With fewer than {FewPrePeriods}, weights and factors may fit noise (Xu 2017).");
        }

        if (Controls == 0)
        {
            yield return Note.Warning(
                Codes.NoControl, "Every unit is treated at some time, so a method must compare with those not yet treated.");
            yield break;
        }

        if (Controls < FewControls)
        {
            yield return Note.Info(
                Codes.FewControls,
                $"{Phrase.Count(Controls, "unit is", "units are")} never treated. With fewer than {FewControls}, " +
                "factor models can be biased (Xu 2017).");
        }

        if (_panel.Treated.Length > Math.Sqrt(Controls))
        {
            yield return Note.Info(
                Codes.ManyTreatedUnits,
                $"The {Phrase.Count(_panel.Treated.Length, "treated unit")} are more than the square " +
                $"root of the {Phrase.Count(Controls, "control")}. " +
                "SDID's theory is for fewer, so compare it with another method.");
        }
    }

    private string Marks(IEnumerable<int> units, int width)
    {
        var seen = new (bool On, bool Off)[width];
        foreach (int unit in units)
        {
            ReadOnlySpan<Status> statuses = _panel.Statuses(unit);
            for (int t = 0; t < statuses.Length; t++)
            {
                ref (bool On, bool Off) place = ref seen[t * width / statuses.Length];
                place = (place.On || statuses[t] == Status.On, place.Off || statuses[t] == Status.Off);
            }
        }

        return string.Concat(seen.Select(place => place switch { (true, true) => '+', (true, _) => '#', (_, true) => '.', _ => '?' }));
    }
}
