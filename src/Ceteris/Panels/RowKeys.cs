using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Collects the unit, the period and the line of each row. Where rows are folded, it keeps only the first of each cell.</summary>
internal sealed class RowKeys(RowSource rows, int unitColumn, int timeColumn, PanelColumns columns)
{
    private readonly bool _narrowed = columns.Exclude.Count > 0;
    private readonly Dictionary<long, int>? _rowOfCell = columns.Collapse is null ? null : [];
    private readonly LabelTable _units = new(), _periods = new();
    private readonly List<long> _foldedRowsOfUnit = [];
    private readonly List<long> _unitLines = [], _periodLines = [];
    private int _unitCount, _periodCount;

    // Only the rows whose line does not follow from the one before are listed.
    private readonly List<(int Row, long Line)> _jumps = [];
    private long _nextLine = -1;

    public List<string> UnitLabels => _units.Labels;

    public List<string> PeriodLabels => _periods.Labels;

    public KeyOrigins UnitOrigins => new(unitColumn, UnitLabels, _unitLines);

    public KeyOrigins PeriodOrigins => new(timeColumn, PeriodLabels, _periodLines);

    public RowPlaces Places { get; } = new();

    public string? TimeColumn => timeColumn < 0 ? null : rows.Columns[timeColumn].Trim();

    public string LineNoun => rows.LineNoun;

    /// <summary>Whether each row is a unit of its own.</summary>
    public bool RowsAreUnits => unitColumn < 0 && !columns.SingleUnit;

    public bool Folds => _rowOfCell is not null;

    /// <summary>How many rows went into the cells, where rows are folded.</summary>
    public long FoldedRows => _foldedRowsOfUnit.Sum();

    public RowScreen Screen { get; } = new(rows, columns);

    /// <summary>What narrows or folds the periods, if anything does.</summary>
    public PeriodGate? Gate { get; } = rows is HeldRows held ? new PeriodGate(held, timeColumn, columns) : null;

    /// <summary>The units that were read, and then proved to be totals.</summary>
    public HashSet<int> TotalUnits { get; } = [];

    public IEnumerable<Note> Notes => new[] { Screen.Note }.OfType<Note>().Concat(Gate?.Notes ?? []);

    public static void CheckPeriods(int count, int most, RowSource rows, int column)
    {
        if (count > most)
        {
            throw rows.Refusal(
                Codes.TooManyPeriods, rows.Columns[column].Trim(),
                $"A panel may have {Phrase.Whole(most)} periods, but column {Phrase.Quote(rows.Columns[column].Trim())} has more by " +
                $"{rows.Place}. Check that {Opt.Time} names the right column, or fold its timestamps with {Opt.Every}.");
        }
    }

    public static void CheckRows(int count)
    {
        if (count >= Limits.MostRows)
        {
            throw new PanelDataException(
                Codes.TooManyRows, $"At most {Phrase.Whole(Limits.MostRows)} rows are held. Fold them with {Opt.Collapse}, or save fewer.");
        }
    }

    /// <summary>Takes the current row's keys. Returns the kept row that it is or that it joins, or -1 if it is set aside or held.</summary>
    public int Read(out int unit)
    {
        long line = rows.Line;
        unit = _units.NumberOfName(UnitText(line));
        int period = unit == _unitCount && Screen.SetsAsideUnit(UnitLabels[unit]) ? -1 : ReadPeriod();
        if (unit == _unitCount)
        {
            // A unit exists from its first kept row on.
            if (period < 0)
            {
                _units.RemoveLast();
            }
            else
            {
                _unitCount += UnitLabels[unit].Length > 0 ? 1 : throw MissingKey(unitColumn);
                _unitLines.Add(line);
            }
        }

        if (period < 0)
        {
            return -1;
        }

        if (period == _periodLines.Count)
        {
            _periodLines.Add(line);
        }

        int row = Places.Count;
        if (period >= Limits.MostPeriods || row >= Limits.MostRows || (long)UnitLabels.Count * PeriodLabels.Count > Limits.MostCells)
        {
            CheckLimits();
        }

        if (_rowOfCell is not null)
        {
            CountFolded(unit);
            ref int kept = ref CollectionsMarshal.GetValueRefOrAddDefault(
                _rowOfCell, ((long)unit * Limits.MostPeriods) + period, out bool seen);
            if (seen)
            {
                return kept;
            }

            kept = row;
        }

        if (line != _nextLine)
        {
            _jumps.Add((row, line));
        }

        _nextLine = line + 1;
        Places.Add(unit, period);
        return row;
    }

    /// <summary>Takes the next rows, which are of a known unit and known periods, and are not folded.</summary>
    public void Continue(int unit, ReadOnlySpan<int> periods)
    {
        Places.AddRange(unit, periods);
        _nextLine += periods.Length;
    }

    /// <summary>The current row's unit, or -1 if no row of it was kept.</summary>
    public int KnownUnit()
    {
        int unit = _units.NumberOfName(UnitText(rows.Line));
        if (unit < _unitCount)
        {
            return unit;
        }

        _units.RemoveLast();
        return -1;
    }

    /// <summary>Counts the further rows that the current one stands for.</summary>
    public void CountMore(int unit, long more) => _foldedRowsOfUnit[unit] += more;

    public void LeaveOutTotal(int unit)
    {
        TotalUnits.Add(unit);
        rows.SetAside(LineUse.Total, RowsOf([unit]), FirstLineOfUnit(unit));
    }

    /// <summary>How many rows some units had, before any folding.</summary>
    public long RowsOf(HashSet<int> units) => Folds
        ? units.Sum(unit => _foldedRowsOfUnit[unit])
        : Enumerable.Range(0, Places.Count).Count(row => units.Contains(Places[row].Unit));

    public long LineOf(int row)
    {
        (int first, long line) = _jumps.FindLast(jump => jump.Row <= row);
        return line + row - first;
    }

    public long FirstLineOfPeriod(int period) => LineOf(Enumerable.Range(0, Places.Count).First(row => Places[row].Period == period));

    public long FirstLineOfUnit(int unit) => LineOf(Enumerable.Range(0, Places.Count).First(row => Places[row].Unit == unit));

    /// <summary>The refusal of a row that disagrees with the earlier rows of its cell, where no average would do.</summary>
    public PanelDataException VariesWithinCell(int column, int row) => new(
        Codes.VariesWithinCell,
        $"{Opt.Collapse} needs one value of column {Phrase.Quote(rows.SourceName(column))} for each unit and period, but " +
        $"{UnitLabels[Places[row].Unit]} in {PeriodLabels[Places[row].Period]} has another on {rows.Place} than before. " +
        "Correct it, or name units within which it is the same.")
    { Column = rows.SourceName(column), Unit = UnitLabels[Places[row].Unit], Period = PeriodLabels[Places[row].Period], Line = rows.Line };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<char> UnitText(long line) => RowsAreUnits ? line.ToString(CultureInfo.InvariantCulture)
        : unitColumn < 0 ? "1"
        : rows.Text(unitColumn);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ReadPeriod()
    {
        if (Gate is not null)
        {
            return (rows is HeldRows { IsReplaying: true } ? Gate.PassHeld() : PassGate(Gate)) is { } label ? _periods.NumberOf(label) : -1;
        }

        int period = _periods.NumberOf(timeColumn < 0 ? "1" : rows.PeriodText(timeColumn));
        if (period == _periodCount && SetsAsidePeriod(PeriodLabels[period]))
        {
            _periods.RemoveLast();
            return -1;
        }

        _periodCount = PeriodLabels.Count;
        return period;
    }

    /// <summary>A label that ends in a digit is no total.</summary>
    private string? PassGate(PeriodGate gate) => rows.PeriodText(timeColumn) is [.., >= '0' and <= '9'] label ? gate.Pass(label)
        : rows.PeriodText(timeColumn).ToString() is var text && SetsAsidePeriod(text) ? null
        : gate.Pass(text);

    private bool SetsAsidePeriod(string label) => Screen.SetsAside(label) || (label.Length == 0 ? throw MissingKey(timeColumn) : false);

    private void CountFolded(int unit)
    {
        if (unit == _foldedRowsOfUnit.Count)
        {
            _foldedRowsOfUnit.Add(0);
        }

        _foldedRowsOfUnit[unit]++;
    }

    private void CheckLimits()
    {
        CheckPeriods(PeriodLabels.Count, Limits.MostPeriods, rows, timeColumn);
        if (!_narrowed)
        {
            Limits.CheckCells(UnitLabels.Count, PeriodLabels.Count, "at least ");
        }

        CheckRows(Places.Count);
    }

    private PanelDataException MissingKey(int column) => rows.Refusal(
        Codes.MissingKey, rows.SourceName(column),
        $"Every row needs a {(column == unitColumn ? "unit" : "period")}, but column {Phrase.Quote(rows.SourceName(column))} is empty " +
        $"on {rows.Place}. Fill it in, or remove the row.");
}
