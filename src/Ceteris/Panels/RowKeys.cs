using System.Globalization;
using System.Runtime.InteropServices;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Collects the unit, the period and the line of each row. Where rows are folded, it keeps only the first of each cell.</summary>
internal sealed class RowKeys(RowSource rows, int unitColumn, int timeColumn, PanelColumns columns)
{
    private readonly bool _narrowed = columns.From is not null || columns.To is not null || columns.Exclude.Count > 0;
    private readonly Dictionary<long, int>? _rowOfCell = columns.Collapse is null ? null : [];
    private readonly LabelTable _units = new(), _periods = new();

    // Only the rows whose line does not follow from the one before are listed.
    private readonly List<(int Row, long Line)> _jumps = [];
    private long _nextLine = -1;

    public List<string> UnitLabels => _units.Labels;

    public List<string> PeriodLabels => _periods.Labels;

    public ChunkedList<int> UnitOfRow { get; } = new();

    public ChunkedList<ushort> PeriodOfRow { get; } = new();

    public string? TimeColumn => timeColumn < 0 ? null : rows.Columns[timeColumn].Trim();

    public string LineNoun => rows.LineNoun;

    /// <summary>Whether each row is a unit of its own.</summary>
    public bool RowsAreUnits => unitColumn < 0 && !columns.SingleUnit;

    public bool Folds => _rowOfCell is not null;

    /// <summary>Takes the current row's keys. Returns its unit, and the kept row that it is or that it joins.</summary>
    public (int Unit, int Row) Read()
    {
        long line = rows.Line;
        int unit = _units.NumberOf(
            RowsAreUnits ? line.ToString(CultureInfo.InvariantCulture)
            : unitColumn < 0 ? "1"
            : Accents.Compose(Key(rows.Text(unitColumn), unitColumn)));
        int period = _periods.NumberOf(timeColumn < 0 ? "1" : Key(rows.PeriodText(timeColumn), timeColumn));
        int row = UnitOfRow.Count;
        if (period >= Limits.MostPeriods || row >= Limits.MostRows || (long)UnitLabels.Count * PeriodLabels.Count > Limits.MostCells)
        {
            CheckLimits();
        }

        if (_rowOfCell is not null)
        {
            ref int kept = ref CollectionsMarshal.GetValueRefOrAddDefault(
                _rowOfCell, ((long)unit * Limits.MostPeriods) + period, out bool seen);
            if (seen)
            {
                return (unit, kept);
            }

            kept = row;
        }

        if (line != _nextLine)
        {
            _jumps.Add((row, line));
        }

        _nextLine = line + 1;
        UnitOfRow.Add(unit);
        PeriodOfRow.Add((ushort)period);
        return (unit, row);
    }

    public long LineOf(int row)
    {
        (int first, long line) = _jumps.FindLast(jump => jump.Row <= row);
        return line + row - first;
    }

    public long FirstLineOfPeriod(int period) => LineOf(Enumerable.Range(0, PeriodOfRow.Count).First(row => PeriodOfRow[row] == period));

    public long FirstLineOfUnit(int unit) => LineOf(Enumerable.Range(0, UnitOfRow.Count).First(row => UnitOfRow[row] == unit));

    /// <summary>The refusal of a row that disagrees with the earlier rows of its cell, where no average would do.</summary>
    public PanelDataException VariesWithinCell(int column, int row) => new(
        "varies-within-cell",
        $"--collapse needs one value of column {Phrase.Quote(rows.SourceName(column))} for each unit and period, but " +
        $"{UnitLabels[UnitOfRow[row]]} in {PeriodLabels[PeriodOfRow[row]]} has another on {LineNoun} {rows.Line} than before. " +
        "Correct it, or name units within which it is the same.")
    { Column = rows.SourceName(column), Unit = UnitLabels[UnitOfRow[row]], Period = PeriodLabels[PeriodOfRow[row]], Line = rows.Line };

    private void CheckLimits()
    {
        if (PeriodLabels.Count > Limits.MostPeriods)
        {
            throw new PanelDataException(
                "too-many-periods",
                $"A panel may have {Phrase.Whole(Limits.MostPeriods)} periods, but column {Phrase.Quote(TimeColumn)} has more by " +
                $"{LineNoun} {rows.Line}. Check that --time names the right column, or round its values to coarser periods.")
            { Column = TimeColumn, Line = rows.Line };
        }

        if (!_narrowed)
        {
            Limits.CheckCells(UnitLabels.Count, PeriodLabels.Count, "at least ");
        }

        if (UnitOfRow.Count >= Limits.MostRows)
        {
            throw new PanelDataException(
                "too-many-rows", $"At most {Phrase.Whole(Limits.MostRows)} rows are held. Fold them with --collapse, or save fewer.");
        }
    }

    private ReadOnlySpan<char> Key(ReadOnlySpan<char> text, int column) => !text.IsEmpty ? text : throw MissingKey(column);

    private PanelDataException MissingKey(int column) => new(
        "missing-key",
        $"Every row needs a {(column == unitColumn ? "unit" : "period")}, but column {Phrase.Quote(rows.SourceName(column))} is empty " +
        $"on {LineNoun} {rows.Line}. Fill it in, or remove the row.")
    { Column = rows.SourceName(column), Line = rows.Line };
}
