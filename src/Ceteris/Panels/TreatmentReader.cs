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
    private readonly int _statusColumn = -1, _startColumn = -1;
    private long _blanks, _firstBlankLine;
    private bool _zeroWasDate;

    public TreatmentReader(RowSource rows, RowKeys keys, Treatment? treatment)
    {
        (_rows, _keys) = (rows, keys);
        _treatment = treatment ?? DefaultTreatment(rows.Columns);
        if (_treatment.StatusColumn is { } status)
        {
            _statusColumn = Names.FindColumn(rows.Columns, status, "--treatment");
        }
        else if (_treatment.StartColumn is { } start)
        {
            _startColumn = Names.FindColumn(rows.Columns, start, "--first-treated");
            _starts = new UnitColumn(rows, _startColumn, keys, "--first-treated");
        }
    }

    private string StatusName => _rows.Columns[_statusColumn].Trim();

    /// <summary>The column that is taken for the treatment when none is named.</summary>
    public static string? UsualColumn(IReadOnlyList<string> header) =>
        header.FirstOrDefault(name => Names.Match(name, "treatment")) ?? header.FirstOrDefault(name => Names.Match(name, "treated"));

    public void Read(int unit, int row)
    {
        if (_starts is not null)
        {
            bool zero = _rows.HoldsZero(_startColumn);
            ReadOnlySpan<char> start = zero ? "0" : _rows.PeriodText(_startColumn);
            _starts.Keep(unit, RowSource.IsMissing(start) ? "" : start);
            _zeroWasDate |= zero;
        }

        if (_statusColumn < 0)
        {
            return;
        }

        if (!_rows.TryStatus(_statusColumn, out Status status))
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
            throw _keys.VariesWithinCell(_statusColumn, row);
        }
    }

    /// <summary>The starts of the units that are treated from the first period, if a column gives them and there are any.</summary>
    public double[]? GivenStarts(CellMap map, Status[] statuses)
    {
        bool IsEarly(int unit) => statuses[unit * map.Periods.Length] == Status.On;
        return _starts is null || !Enumerable.Range(0, map.Units.Length).Any(IsEarly)
            ? null
            : [.. map.KeptUnits.Select((read, unit) => IsEarly(unit) ? map.ValueOf(_starts.LabelOf(read), "--first-treated") : double.NaN)];
    }

    /// <summary>Each unit's start on the grid of periods, unless a column of statuses gives the treatment.</summary>
    public double[]? StartTimes { get; private set; }

    public Status[] ToStatuses(CellMap map, List<Note> notes)
    {
        if (_statusColumn >= 0)
        {
            return FromStatusColumn(map, notes);
        }

        int[] first = [.. Enumerable.Repeat(Panel.Never, map.Units.Length)];
        var moved = new List<string>();
        if (_starts is not null)
        {
            var known = new Dictionary<string, int>();
            for (int i = 0; i < first.Length; i++)
            {
                string label = _starts.LabelOf(map.KeptUnits[i]);
                first[i] = known.TryGetValue(label, out int start) ? start : known[label] = ReadStart(label, i, map, moved, notes);
            }
        }
        else if (_treatment is { TreatedUnits: { } units, Start: { } label })
        {
            int start = FirstPeriodFrom(map.ValueOf(label, "--start"), label, map, moved);
            foreach (int i in Names.FindUnits(map.Units, units, "--treated-units"))
            {
                first[i] = start != Panel.Never ? start : throw new PanelDataException(
                    "start-after-end", $"--start is {label}, but the panel ends in {map.Periods[^1]}. Give a period within it.")
                { Period = label };
            }
        }

        double TimeOf(string? label) =>
            label is not (null or "0" or "0.0") && map.Scale.Read(label) is { } start ? start.Time : double.PositiveInfinity;
        var times = new Dictionary<string, double>();
        StartTimes = _starts is null
            ? [.. first.Select(start => start == Panel.Never ? double.PositiveInfinity : TimeOf(_treatment.Start))]
            : [.. map.KeptUnits.Select(_starts.LabelOf).Select(s => times.TryGetValue(s, out double t) ? t : times[s] = TimeOf(s))];
        if (moved.Count > 0)
        {
            notes.Add(Note.Info(
                "start-between-periods", $"A start between two periods counts from the next one: {Phrase.List(moved)}."));
        }

        return PanelContent.StatusesFrom(first, map.Periods.Length);
    }

    private static Treatment DefaultTreatment(IReadOnlyList<string> header) =>
        UsualColumn(header) is { } column
            ? Treatment.Column(column)
            : throw new PanelDataException(
                "no-treatment-column",
                $"No column is named 'treatment' or 'treated'. The columns are: {Phrase.List(header, most: 30)}.\n" +
                "Say who is treated with --treatment COLUMN, --first-treated COLUMN, or --treated-units A,B --start PERIOD.");

    private static int FirstPeriodFrom(double value, string label, CellMap map, List<string> moved)
    {
        int next = Array.FindIndex(map.Periods, period => period.Value >= value);
        if (next > 0 && map.Periods[next].Value != value)
        {
            moved.Add($"{label} from {map.Periods[next]}");
        }

        return next < 0 ? Panel.Never : next;
    }

    private PanelDataException NotBinary(int unit) => new(
        "treatment-not-binary",
        $"Treatment must be on or off (1 or 0, true or false, yes or no), but column {Phrase.Quote(StatusName)} has " +
        $"{Phrase.Quote(_rows.Text(_statusColumn))} on {_rows.LineNoun} {_rows.Line}.\n" +
        "Recode it or, if it holds each unit's first treated period, name it with --first-treated.")
    { Column = StatusName, Unit = _keys.UnitLabels[unit], Line = _rows.Line };

    private int ReadStart(string label, int unit, CellMap map, List<string> moved, List<Note> notes)
    {
        Period? start = map.Scale.Read(label);
        if (label is "0" or "0.0" || start is { Value: 0, Date: null })
        {
            // Stata counts its dates from 1960.
            if (map.Periods[0] is { Value: <= 0, Date: null } || (_zeroWasDate && map.Periods[0].Date?.Year <= 1960))
            {
                notes.Add(Note.Warning(
                    "zero-means-never",
                    $"In column {Phrase.Quote(_starts!.Name)}, 0 was read as never treated, although the periods reach down to " +
                    $"{map.Periods[0]}. If it means period 0, say who is treated with --treatment."));
            }

            return Panel.Never;
        }

        if (RowSource.IsMissing(label) || RowSource.IsAny(label, "inf", "+inf", "infinity", "∞", "never", "none"))
        {
            return Panel.Never;
        }

        return start is not null ? FirstPeriodFrom(start.Value, label, map, moved) : throw new PanelDataException(
            "unreadable-period",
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
                "treatment-never-off",
                $"Column {Phrase.Quote(StatusName)} is never off, and is empty on {_rows.LineNoun} {_firstBlankLine}. " +
                "An empty treatment is unknown: if it means untreated, write 0.")
            { Column = StatusName, Line = _firstBlankLine };
        }

        if (_blanks > 0)
        {
            notes.Add(Note.Warning(
                "treatment-missing",
                $"Column {Phrase.Quote(StatusName)} is empty in {Phrase.Count(_blanks, "row")}. Those cells count as gaps."));
        }

        return statuses;
    }
}
