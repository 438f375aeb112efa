using System.Globalization;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Collects the unit, the period and the line of each row.</summary>
internal sealed class RowKeys(RowSource rows, int unitColumn, int timeColumn)
{
    public const int MostPeriods = 10_000;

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
    public bool RowsAreUnits => unitColumn < 0;

    /// <summary>Takes the current row's keys, and returns its unit.</summary>
    public int Read()
    {
        long line = rows.Line;
        if (line != _nextLine)
        {
            _jumps.Add((UnitOfRow.Count, line));
        }

        _nextLine = line + 1;
        int unit = _units.NumberOf(RowsAreUnits ? line.ToString(CultureInfo.InvariantCulture) : Key(unitColumn, "unit"));
        int period = _periods.NumberOf(timeColumn < 0 ? "1" : Key(timeColumn, "period"));
        if (period >= MostPeriods)
        {
            throw new PanelDataException(
                "too-many-periods",
                $"A panel may have {Phrase.Whole(MostPeriods)} periods, but column {Phrase.Quote(TimeColumn)} has more by " +
                $"{LineNoun} {line}. Check that --time names the right column, or round its values to coarser periods.")
            { Column = TimeColumn, Line = line };
        }

        UnitOfRow.Add(unit);
        PeriodOfRow.Add((ushort)period);
        return unit;
    }

    public long LineOf(int row)
    {
        (int first, long line) = _jumps.FindLast(jump => jump.Row <= row);
        return line + row - first;
    }

    public long FirstLineOfPeriod(int period) => LineOf(Enumerable.Range(0, PeriodOfRow.Count).First(row => PeriodOfRow[row] == period));

    private ReadOnlySpan<char> Key(int column, string noun)
    {
        ReadOnlySpan<char> text = rows.Text(column);
        return !text.IsEmpty ? text : throw new PanelDataException(
            "missing-key",
            $"Every row needs a {noun}, but column {Phrase.Quote(rows.Columns[column])} is empty on {LineNoun} {rows.Line}. " +
            "Fill it in, or remove the row.")
        { Column = rows.Columns[column], Line = rows.Line };
    }
}
