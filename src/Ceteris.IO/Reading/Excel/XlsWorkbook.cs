using System.Text;
using ExcelDataReader;

namespace Ceteris.IO.Reading.Excel;

/// <summary>A workbook in the .xls format of Excel 2003 and before.</summary>
internal sealed class XlsWorkbook : Workbook
{
    private readonly IExcelDataReader _reader;
    private readonly List<Sheet> _sheets = [];
    private readonly XlsErrors? _errors;

    public XlsWorkbook(Stream stream)
    {
        _errors = XlsErrors.Find(stream);

        // The configuration needs the code pages, which asking for this one registers.
        Encoding western = TextDecoding.Western;
        stream.Position = 0;
        try
        {
            _reader = ExcelReaderFactory.CreateReader(stream, new() { LeaveOpen = true, FallbackEncoding = western });
        }
        catch (ExcelDataReader.Exceptions.InvalidPasswordException error)
        {
            throw new PanelDataException(Codes.UnreadableFile, "The workbook has a password. Save it without one.", error);
        }

        do
        {
            _sheets.Add(new Sheet(_sheets.Count, _reader.Name, _reader.RowCount));
        }
        while (_reader.NextResult());
    }

    public override string Extension => "xls";

    public override IReadOnlyList<Sheet> Sheets => _sheets;

    public override IEnumerable<Note> Notes => _errors is not null ? [] :
    [
        Note.Warning(
            Codes.ErrorCellsUnseen,
            "The workbook is protected or oddly stored, so errors such as #REF! look like empty cells. Save it as a plain .xlsx."),
    ];

    public override IEnumerable<SheetRow> Rows(Sheet sheet)
    {
        MoveTo(sheet);
        for (int number = 0; _reader.Read(); number++)
        {
            var row = new SheetRow(number + 1, []) { IsHidden = _reader.RowHeight == 0 };
            for (int k = 0; k < _reader.FieldCount; k++)
            {
                object? value = _errors?[sheet.Index, number, k] ?? _reader.GetValue(k);
                row.Add(k, value is double code ? PaddedCode.Of(code, _reader.GetNumberFormatString(k)) : value);
            }

            if (row.Cells.Count > 0)
            {
                yield return row;
            }
        }
    }

    public override IEnumerable<MergedCells> Prepare(Sheet sheet, CancellationToken cancellation)
    {
        MoveTo(sheet);
        return [.. _reader.MergeCells?.Select(cells => new MergedCells(cells.FromColumn, cells.FromRow + 1, cells.ToRow + 1)) ?? []];
    }

    public override void Dispose()
    {
        _reader.Dispose();
        base.Dispose();
    }

    private void MoveTo(Sheet sheet)
    {
        _reader.Reset();
        for (int k = 0; k < sheet.Index; k++)
        {
            _reader.NextResult();
        }
    }
}
