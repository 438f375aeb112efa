using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.IO.Reading.Excel;

/// <summary>The rows of one sheet of a workbook. A formula gives the value that was saved with it.</summary>
internal sealed class ExcelRows : FileRows
{
    private readonly Workbook _workbook;
    private readonly Sheet _sheet;
    private readonly Note? _choice;
    private readonly IEnumerator<SheetRow> _rows;
    private readonly TableHead _head;
    private readonly TableFoot _foot;
    private readonly TextNumbers _numbers;
    private readonly CellRemarks _remarks;
    private readonly ILookup<long, MergedCells> _mergedFrom;
    private readonly int _namedWidth;
    private readonly long _headerLine;

    /// <summary>Each column's last value and its row, and the row down to which it is merged.</summary>
    private readonly (object? Value, long Row, long Bottom)[] _cells;
    private long _lastRead, _hiddenRows;
    private bool _followsBlank;

    public ExcelRows(Workbook workbook, ReadOptions options, PanelColumns columns, CancellationToken cancellation)
    {
        (_workbook, _remarks) = (workbook, new CellRemarks(this));
        (_sheet, _choice) = Guard(Workbook.Format, () => SheetChoice.Of(workbook, options.Sheet, columns));
        _mergedFrom = Guard(Workbook.Format, () => workbook.Prepare(_sheet, cancellation).ToLookup(cells => cells.Top));
        SheetRow[] top = Guard(Workbook.Format, () => workbook.Rows(_sheet).Take(TableHead.Depth).ToArray());
        _head = new TableHead(SheetChoice.Fields(top, ObjectRows.Show), columns);
        Columns = _head.Columns;
        if (_head.MarkBetweenNames() is { } mark)
        {
            throw new PanelDataException(
                Codes.UnknownColumn,
                $"The column names all stand in one cell, with {Phrase.Quote($"{mark}")} between them. Use the text file that the " +
                "sheet came from, or split its rows with Text to Columns.");
        }

        (_namedWidth, _headerLine, _cells) = (_head.NamedWidth, top[_head.TitleRows].Number, new (object?, long, long)[Columns.Count]);
        _foot = new TableFoot(Account, _namedWidth);

        int above = _head.TitleRows + _head.HeaderRows;
        Lazy<string[][]> texts = new(() => SheetChoice.Fields(top[above..], cell => cell as string ?? ""));
        _numbers = new TextNumbers(this, _remarks, options.DecimalMark, delimiter: null, texts);
        _rows = Own(workbook.Rows(_sheet).GetEnumerator());
        for (int record = 0; record < above && Advance(); record++)
        {
            Account.Add(record < _head.TitleRows ? LineUse.AboveHeader : LineUse.Header, _lastRead);
        }

        if (top[_head.TitleRows..above].FirstOrDefault(row => row.Cells.Any(cell => CellFault.Unsaved.Equals(cell.Value))) is { } unsaved)
        {
            throw Unsaved($"The column names on row {unsaved.Number} have a formula", column: null, unsaved.Number);
        }
    }

    public override Fields Reading => new() { ["format"] = _workbook.Extension, ["sheet"] = _sheet.Name, ["headerLine"] = _headerLine };

    protected override IEnumerable<Note> ContentNotes =>
    [
        .. _workbook.Notes, .. _head.Notes, .. _foot.Notes, .. _numbers.Notes, .. _remarks.Notes,
        .. new[] { _choice, HiddenRows }.OfType<Note>(),
    ];

    private Note? HiddenRows => _hiddenRows == 0 ? null : Note.Info(
        Codes.HiddenRows, $"The sheet hides or filters out {Phrase.Count(_hiddenRows, "row")}. They are read like the others.");

    public override ReadOnlySpan<char> Text(int column) => ObjectRows.Show(Checked(column)).AsSpan().Trim();

    public override ReadOnlySpan<char> Shown(int column) => ObjectRows.Show(Value(column)).AsSpan().Trim();

    /// <summary>A spreadsheet counts its dates from 1900.</summary>
    public override bool HoldsZero(int column) => Value(column) is DateTime { Year: < 1900 };

    public override bool TryNumber(int column, out double value)
    {
        object? cell = Checked(column);
        bool read = ObjectRows.IsNumber(cell is PaddedCode code ? code.Number : cell, out value)
            ? !double.IsInfinity(value)
            : _numbers.TryRead(column, Text(column), out value);
        if (read && !double.IsNaN(value) && _cells[column].Row < Line)
        {
            _remarks.Add(CellRemarks.Kind.Merged, column, Shown(column));
        }

        return read;
    }

    protected override bool ReadRow()
    {
        while (true)
        {
            if (_foot.NextRow() is HeldRow held)
            {
                return Present(held.Row);
            }

            if (!Advance())
            {
                _foot.Close();
                return false;
            }

            SheetRow row = _rows.Current;
            if (_foot.IsClear && (IsBesideMergedCells(row) || (row.Cells.Count >= TableFoot.FullerThanRemark && !_followsBlank
                && (row.Cells[0].Column == 0 || row.Cells[^1].Column < _namedWidth))))
            {
                return Present(row);
            }

            _foot.Offer(new HeldRow(row) { FollowsBlank = _followsBlank });
        }
    }

    private static PanelDataException Unsaved(string place, string? column, long line) => new(
        Codes.FormulaNotCalculated,
        $"{place} whose result was not saved, as when a program writes the workbook. Open it in Excel or LibreOffice, have it " +
        "recalculated, and save it again.")
    { Column = column, Line = line };

    private bool IsBesideMergedCells(SheetRow row) =>
        _mergedFrom.Count > 0 && _cells.Take(row.Cells[0].Column).Any(cell => cell.Bottom >= row.Number);

    private bool Present(SheetRow row)
    {
        Line = row.Number;
        _hiddenRows += row.IsHidden ? 1 : 0;
        foreach ((int column, object value) in row.Cells.Where(cell => cell.Column < _cells.Length))
        {
            _cells[column] = (value, Line, Math.Max(Line, _cells[column].Bottom));
        }

        foreach (MergedCells merged in _mergedFrom[Line])
        {
            if (merged.Column < _cells.Length && _cells[merged.Column].Row == Line)
            {
                _cells[merged.Column].Bottom = Math.Max(Line, merged.Bottom);
            }
        }

        return true;
    }

    private object? Value(int column) => _cells[column].Bottom >= Line ? _cells[column].Value : null;

    /// <summary>A cell's value. #N/A is how a sheet says that a value is missing, and any other error is refused.</summary>
    private object? Checked(int column)
    {
        object? value = Value(column);
        if (value is not CellFault fault)
        {
            if (value is string text && CellRemarks.ErrorKind(text) is { } error)
            {
                _remarks.Add(error, column, text);
            }

            return value;
        }

        if (fault.Text == "#N/A")
        {
            _remarks.Add(CellRemarks.Kind.NotAvailable, column, fault.Text);
            return null;
        }

        string name = SourceName(column);
        throw fault == CellFault.Unsaved
            ? Unsaved($"Column {Phrase.Quote(name)} has a formula on row {Line}", name, Line)
            : Refusal(
                Codes.ErrorCell, name,
                $"Column {Phrase.Quote(name)} has the error {Phrase.Quote(fault.Text)} on row {Line}. " +
                "Correct its formula, or leave the cell empty if its value is missing.");
    }

    /// <summary>Moves to the next row that is not blank.</summary>
    private bool Advance()
    {
        if (!Guard(Workbook.Format, _rows.MoveNext))
        {
            return false;
        }

        long blanks = Math.Max(0, _rows.Current.Number - _lastRead - 1);
        Account.Add(LineUse.Empty, _lastRead + 1, blanks);
        (_followsBlank, _lastRead) = (blanks > 0, _rows.Current.Number);
        return true;
    }

    private sealed record HeldRow(SheetRow Row) : TableLine(Row.Number, SheetChoice.Fields([Row], ObjectRows.Show)[0]);
}
