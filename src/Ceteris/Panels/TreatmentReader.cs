using System.Runtime.InteropServices;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Turns any of the ways to say who is treated into a status for each cell.</summary>
internal sealed class TreatmentReader
{
    private readonly RowSource _rows;
    private readonly RowKeys _keys;
    private readonly Treatment _treatment;
    private readonly ChunkedList<Status> _statuses = new();
    private readonly UnitColumn? _starts;
    private readonly bool _foldsPeriods;

    // The cells that --every folded from rows of both kinds; and for each unit, the periods left out in which it is treated.
    private readonly HashSet<int> _partlyTreated = [];
    private readonly Dictionary<int, HashSet<string>> _treatedOutside = [];
    private long _blanks, _firstBlankLine;
    private bool _zeroWasDate;

    public TreatmentReader(RowSource rows, RowKeys keys, PanelColumns columns)
    {
        (_rows, _keys, _foldsPeriods) = (rows, keys, columns.Every is not null);
        _treatment = columns.Treatment ?? (columns.Dose is null ? DefaultTreatment(rows.Columns) : Treatment.None);
        if (_treatment.StatusColumn is { } status)
        {
            StatusColumn = Names.FindColumn(rows.Columns, status, Opt.Treatment);
        }
        else if (_treatment.StartColumn is { } start)
        {
            StartColumn = Names.FindColumn(rows.Columns, start, Opt.FirstTreated);
            _starts = new UnitColumn(rows, StartColumn, keys, Opt.FirstTreated);
        }
    }

    public int StatusColumn { get; } = -1;

    public int StartColumn { get; } = -1;

    /// <summary>Each unit's start on the grid of periods, where more is known of it than the statuses show.</summary>
    public double[]? StartTimes { get; private set; }

    private string StatusName => _rows.Columns[StatusColumn].Trim();

    /// <summary>The column that is taken for the treatment when none is named.</summary>
    public static string? UsualColumn(IReadOnlyList<string> header) =>
        header.FirstOrDefault(name => Names.Match(name, "treatment")) ?? header.FirstOrDefault(name => Names.Match(name, "treated"));

    public void Read(int unit, int row)
    {
        if (_starts is not null)
        {
            ReadStart(unit);
        }

        if (StatusColumn < 0)
        {
            return;
        }

        if (!_rows.TryStatus(StatusColumn, out Status status))
        {
            throw NotBinary(unit);
        }

        _firstBlankLine = status == Status.Unknown && _blanks++ == 0 ? _rows.Line : _firstBlankLine;
        if (row == _statuses.Count)
        {
            _statuses.Add(status);
        }
        else if (_statuses[row] != status)
        {
            bool switches = _foldsPeriods && status != Status.Unknown && _statuses[row] != Status.Unknown;
            _statuses[row] = switches ? Status.On : throw _keys.VariesWithinCell(StatusColumn, row);
            _partlyTreated.Add(row);
        }
    }

    /// <summary>The current row's treatment, if it is a word for on or off or a bare number, of which nothing is ever noted.</summary>
    public Status? PlainStatus() => _statuses[_statuses.Count - 1] is not Status.Unknown and var status
        && _rows.Shown(StatusColumn) is var text
        && (RowSource.StatusOf(text) != Status.Unknown || BareNumbers.TryRead(text, '.', out _)) ? status : null;

    /// <summary>Keeps the treatments of the next rows, if a column gives them.</summary>
    public void Continue(ReadOnlySpan<Status> statuses) => _statuses.AddRange(StatusColumn < 0 ? [] : statuses);

    /// <summary>Takes what a row outside the panel's periods says of its unit's start, and refuses nothing.</summary>
    public void Offer(int unit, string period)
    {
        if (_starts?.LabelOf(unit) is "")
        {
            ReadStart(unit);
        }
        else if (StatusColumn >= 0 && RowSource.StatusOf(_rows.Text(StatusColumn).TrimEnd(".0")) == Status.On)
        {
            (CollectionsMarshal.GetValueRefOrAddDefault(_treatedOutside, unit, out _) ??= []).Add(period);
        }
    }

    /// <summary>The starts of the units that are treated from the first period, if a column gives them and there are any.</summary>
    public double[]? GivenStarts(CellMap map, Status[] statuses)
    {
        (Period first, Period last) = (map.Periods[0], map.Periods[^1]);
        double step = first == last ? 1 : (last.Value - first.Value) / (last.Time - first.Time);
        double ValueAt(double time) => first.Value + ((time - first.Time) * step);
        bool IsEarly(int unit) => statuses[unit * map.Periods.Length] == Status.On;
        return _starts is null || !Enumerable.Range(0, map.Units.Length).Any(IsEarly)
            ? null
            : [.. StartTimes!.Select((time, unit) => IsEarly(unit) ? ValueAt(time) : double.NaN)];
    }

    /// <summary>What a column says of each row's treatment, if one does.</summary>
    public Status[]? OfRows(CellMap byRow) => StatusColumn < 0 ? null : byRow.Spread(_statuses, Status.Unknown);

    public Status[] ToStatuses(CellMap map, List<Note> notes)
    {
        if (StatusColumn >= 0)
        {
            return FromStatusColumn(map, notes);
        }

        var placer = new StartPlacer(map);
        (int Period, double Time)[] starts = [.. Enumerable.Repeat(StartPlacer.Never, map.Units.Length)];
        if (_starts is not null)
        {
            var known = new Dictionary<string, (int Period, double Time)>();
            for (int i = 0; i < starts.Length; i++)
            {
                string label = _starts.LabelOf(map.KeptUnits[i]);
                if (!known.TryGetValue(label, out starts[i]))
                {
                    starts[i] = known[label] = PlaceStart(label, i, map, placer, notes);
                }
            }
        }
        else if (_treatment is { TreatedUnits: { } units, Start: { } label })
        {
            (int Period, double Time) start = placer.Place(label, map.Scale.Locate(label, Opt.Start));
            foreach (int i in Names.FindUnits(map.Units, units, _treatment.NamedCells is null ? Opt.TreatedUnits : Opt.Cell))
            {
                starts[i] = start.Period != Panel.Never ? start : throw new PanelDataException(
                    Codes.StartAfterEnd, $"{Opt.Start} is {label}, but the panel ends in {map.Periods[^1]}. Give a period within it.")
                { Period = label };
            }
        }

        notes.AddRange(placer.Notes());
        StartTimes = Array.ConvertAll(starts, start => start.Time);
        return PanelContent.StatusesFrom(Array.ConvertAll(starts, start => start.Period), map.Periods.Length);
    }

    private static Treatment DefaultTreatment(IReadOnlyList<string> header) =>
        UsualColumn(header) is { } column
            ? Treatment.Column(column)
            : throw new PanelDataException(
                Codes.NoTreatmentColumn,
                $"No column is named 'treatment' or 'treated'. The columns are: {Phrase.List(header, most: 30)}.\n" +
                $"Say who is treated with {Opt.Treatment:COLUMN}, {Opt.FirstTreated:COLUMN}, or {Opt.TreatedUnits:A,B} " +
                $"{Opt.Start:PERIOD}.");

    private void ReadStart(int unit)
    {
        bool zero = _rows.HoldsZero(StartColumn);
        ReadOnlySpan<char> start = zero ? "0" : _rows.PeriodText(StartColumn);
        if (!_starts!.Has(unit, start))
        {
            _starts.Keep(unit, RowSource.IsMissing(start) ? "" : start);
        }

        _zeroWasDate |= zero;
    }

    private PanelDataException NotBinary(int unit) => new(
        Codes.TreatmentNotBinary,
        $"Treatment must be on or off (1 or 0, true or false, yes or no), but column {Phrase.Quote(StatusName)} has " +
        $"{Phrase.Quote(_rows.Text(StatusColumn))} on {_rows.Place}.\n" +
        $"Recode it or, if it holds each unit's first treated period, name it with {Opt.FirstTreated}. Name an amount with {Opt.Dose}.")
    { Column = StatusName, Unit = _keys.UnitLabels[unit], Line = _rows.Line };

    private (int Period, double Time) PlaceStart(string label, int unit, CellMap map, StartPlacer placer, List<Note> notes)
    {
        // 00 is the year 2000 where it follows other periods.
        bool isYear = label == "00" && map.Scale.IndexOf(label) > 0;
        if (!isYear && NumberReadings.Any(PeriodLabel.Of(label)) == 0)
        {
            // Stata counts its dates from 1960.
            if (map.Periods[0] is { Value: <= 0, Date: null } || (_zeroWasDate && map.Periods[0].Date?.Year <= 1960))
            {
                notes.Add(Note.Warning(
                    Codes.ZeroMeansNever,
                    $"In column {Phrase.Quote(_starts!.Name)}, 0 was read as never treated, although the periods reach down to " +
                    $"{map.Periods[0]}. If it means period 0, say who is treated with {Opt.Treatment}."));
            }

            return StartPlacer.Never;
        }

        if (RowSource.IsMissing(label) || RowSource.IsAny(label, "inf", "+inf", "infinity", "∞", "never", "none"))
        {
            return StartPlacer.Never;
        }

        return map.Scale.Locate(label) is { } place ? placer.Place(label, place) : throw new PanelDataException(
            Codes.UnreadablePeriod,
            $"Column {Phrase.Quote(_starts!.Name)} gives {map.Units[unit]} the start {Phrase.Quote(label)}, but the panel's periods " +
            $"are {map.Scale.Description}. Spell it like {Phrase.Quote(map.Periods[0].Label)}, or leave it empty for never.")
        { Column = _starts.Name, Unit = map.Units[unit] };
    }

    private Status[] FromStatusColumn(CellMap map, List<Note> notes)
    {
        Status[] statuses = map.Spread(_statuses, Status.Unknown);
        if (_blanks > 0 && !statuses.Contains(Status.Off))
        {
            throw new PanelDataException(
                Codes.TreatmentNeverOff,
                $"Column {Phrase.Quote(StatusName)} is never off, and is empty on {_rows.LineNoun} {_firstBlankLine}. " +
                "An empty treatment is unknown: if it means untreated, write 0.")
            { Column = StatusName, Line = _firstBlankLine };
        }

        if (_blanks > 0)
        {
            notes.Add(Note.Warning(
                Codes.TreatmentMissing,
                $"Column {Phrase.Quote(StatusName)} is empty in {Phrase.Count(_blanks, "row")}. Those cells count as gaps."));
        }

        if (_partlyTreated.Count > 0)
        {
            int row = _partlyTreated.Min();
            string example = $"{_keys.UnitLabels[_keys.Places[row].Unit]} in {_keys.PeriodLabels[_keys.Places[row].Period]}";
            notes.Add(Note.Info(
                Codes.StartInsidePeriod,
                $"Treatment switches within {Phrase.Count(_partlyTreated.Count, "cell")}, such as {example}. " +
                "Such a cell counts as treated, though it was so only in part."));
        }

        StartTimes = _treatedOutside.Count == 0 ? null : LateStarts(map);
        return statuses;
    }

    /// <summary>The first period after the panel's end in which each unit is treated.</summary>
    private double[] LateStarts(CellMap map)
    {
        Dictionary<string, double> times = _treatedOutside.Values.SelectMany(periods => periods).Distinct()
            .ToDictionary(period => period, period => map.Scale.Locate(period)?.Time ?? double.NaN);
        return
        [
            .. map.KeptUnits.Select(unit => (_treatedOutside.GetValueOrDefault(unit) ?? []).Select(period => times[period])
                .Where(time => time > map.Periods[^1].Time).DefaultIfEmpty(double.PositiveInfinity).Min()),
        ];
    }
}
