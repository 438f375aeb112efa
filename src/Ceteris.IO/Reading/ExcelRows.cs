using System.Globalization;
using System.IO.Compression;
using System.Text;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;
using ExcelDataReader;

namespace Ceteris.IO.Reading;

/// <summary>The rows of one sheet of a workbook. A formula gives the value that was saved with it.</summary>
internal sealed class ExcelRows : FileRows
{
    private const string Format = "Excel";
    private const int LastRow = 1 << 20;

    private readonly IExcelDataReader _reader;
    private readonly Sheet[] _sheets;
    private readonly Sheet _sheet;
    private readonly TextNumbers _numbers;
    private readonly bool _isZip, _sheetWasGuessed;
    private readonly long _headerLine;
    private long _line;

    public ExcelRows(Stream stream, ReadOptions options, PanelColumns columns, bool isZip)
    {
        _isZip = isZip;
        _reader = Guard(Format, () => Open(stream));
        _sheets = Guard(Format, () => Survey(columns).ToArray());
        _sheet = options.Sheet is { } name ? Named(name) : Likeliest();
        _sheetWasGuessed = options.Sheet is null && _sheets.Length > 1;
        _numbers = new TextNumbers(this, options.DecimalMark, delimiter: null, new(() => _sheet.Texts));
        Guard(Format, MoveToHeader);
        _headerLine = _line;
    }

    public override IReadOnlyList<string> Columns => _sheet.Head.Columns;

    public override long Line => _line;

    public override IEnumerable<Note> Notes => _sheet.Head.Notes.Concat(_numbers.Notes).Concat(
        _sheetWasGuessed ? [Note.Info("sheet-chosen", $"Read the sheet {Phrase.Quote(_sheet.Name)}. Name another with --sheet.")] : []);

    public override Fields Reading => new() { ["format"] = _isZip ? "xlsx" : "xls", ["sheet"] = _sheet.Name, ["headerLine"] = _headerLine };

    protected override bool ReadRow() => Guard(Format, Advance);

    public override ReadOnlySpan<char> Text(int column) => Show(column);

    /// <summary>A spreadsheet counts its dates from 1900.</summary>
    public override bool HoldsZero(int column) => _reader.GetValue(column) is DateTime { Year: < 1900 };

    public override bool TryNumber(int column, out double value) =>
        ObjectRows.IsNumber(_reader.GetValue(column), out value)
            ? !double.IsInfinity(value)
            : _numbers.TryRead(column, Show(column), out value);

    public override void Dispose() => _reader.Dispose();

    private IExcelDataReader Open(Stream stream)
    {
        if (_isZip)
        {
            using var zip = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
            FileLimits.CheckExpansion(stream.Length, zip.Entries.Sum(entry => (double)entry.Length));
            if (!zip.Entries.Any(entry => entry.FullName.StartsWith("xl", StringComparison.OrdinalIgnoreCase)))
            {
                throw new PanelDataException(
                    "unknown-format", "The file is a zip archive but no workbook. Unpack it, or save it as .xlsx or CSV.");
            }
        }

        // The configuration needs the code pages, which asking for this one registers.
        Encoding western = TextDecoding.Western;
        stream.Position = 0;
        try
        {
            return ExcelReaderFactory.CreateReader(stream, new() { LeaveOpen = true, FallbackEncoding = western });
        }
        catch (ExcelDataReader.Exceptions.InvalidPasswordException error)
        {
            throw new PanelDataException("unreadable-file", "The workbook has a password. Save it without one.", error);
        }
    }

    /// <summary>The top of each sheet that holds anything.</summary>
    private IEnumerable<Sheet> Survey(PanelColumns columns)
    {
        int index = 0;
        do
        {
            (List<string[]> records, List<string[]> texts) = ([], []);
            while (records.Count < TableHead.Depth && Advance())
            {
                records.Add([.. Enumerable.Range(0, _reader.FieldCount).Select(Show)]);
                texts.Add([.. records[^1].Select((text, k) => _reader.GetValue(k) is string ? text : "")]);
            }

            if (records.Count > 0)
            {
                var head = new TableHead(records, columns);
                yield return new Sheet(index, _reader.Name, _reader.RowCount, head, [.. texts.Skip(head.TitleRows + 1)]);
            }

            index++;
        }
        while (_reader.NextResult());
    }

    private Sheet Named(string name) =>
        _sheets.FirstOrDefault(sheet => Names.Match(sheet.Name, name))
        ?? _sheets.FirstOrDefault(sheet => (sheet.Index + 1).ToString(CultureInfo.InvariantCulture) == name.Trim())
        ?? throw new PanelDataException(
            "unknown-sheet",
            $"--sheet names {Phrase.Quote(name)}, " +
            $"but the sheets with data are: {Phrase.List(_sheets.Select(sheet => sheet.Name), most: 30)}.");

    /// <summary>The one sheet that has the expected columns or, if none has any of them, the longest.</summary>
    private Sheet Likeliest()
    {
        Sheet[] best = [.. _sheets.GroupBy(sheet => sheet.Head.Matches).MaxBy(group => group.Key) ?? throw Empty()];
        return best.Length == 1 || best[0].Head.Matches == 0 ? best.MaxBy(sheet => sheet.Rows)! : throw new PanelDataException(
            "ambiguous-sheet",
            $"Several sheets have these columns: {Phrase.List(best.Select(sheet => sheet.Name))}. Name one with --sheet.");
    }

    private bool MoveToHeader()
    {
        _reader.Reset();
        _line = 0;
        return Enumerable.Range(0, _sheet.Index).All(_ => _reader.NextResult())
            && Enumerable.Range(0, _sheet.Head.TitleRows + 1).All(_ => Advance());
    }

    /// <summary>Moves to the next row that is not blank.</summary>
    private bool Advance()
    {
        while (_reader.Read())
        {
            if (++_line > LastRow)
            {
                throw Damaged(Format, "it has more rows than a sheet can");
            }

            if (Enumerable.Range(0, _reader.FieldCount).Any(k => Show(k).Length > 0))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A cell as text. A code that a format such as 00000 pads keeps its zeros.</summary>
    private string Show(int column) => _reader.GetValue(column) switch
    {
        double code when double.IsInteger(code) && _reader.GetNumberFormatString(column) is ['0', '0', ..] format
            && format.All(c => c == '0') =>
            code.ToString(format, CultureInfo.InvariantCulture),
        var value => ObjectRows.Show(value).Trim(),
    };

    private sealed record Sheet(int Index, string Name, int Rows, TableHead Head, string[][] Texts);
}
