using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml;

namespace Ceteris.IO.Reading.Excel;

/// <summary>
/// An .xlsx workbook, read after ECMA-376. ExcelDataReader 3.6.0 is not used for these: it gives an error or a formula without a
/// saved result as an empty cell, and takes time for every cell up to the last that has a colour.
/// </summary>
internal sealed partial class XlsxWorkbook : Workbook
{
    public const string MainPart = "xl/workbook.xml";

    private const int LastRow = 1 << 20, ColumnCount = 1 << 14;

    private readonly ZipFiles _zip;
    private readonly List<Sheet> _sheets = [];
    private readonly List<ZipArchiveEntry> _sheetParts = [];
    private readonly List<string> _sharedTexts = [];
    private readonly CellFormats _formats = new();
    private bool _asksForRecalculation, _resultsArePlaceholders;

    public XlsxWorkbook(ZipFiles zip)
    {
        _zip = zip;
        Dictionary<string, (string Type, ZipArchiveEntry? Part)> related = Elements(zip.Find("xl/_rels/workbook.xml.rels"))
            .Where(xml => xml.LocalName == "Relationship")
            .ToDictionary(xml => xml["Id"]!, xml => (xml["Type"]!.Split('/')[^1], Related(xml["Target"]!)));
        ZipArchiveEntry? Part(string type) =>
            related.Values.FirstOrDefault(one => one.Type == type).Part ?? zip.Find($"xl/{type}.xml");

        ReadSheets(related);
        _formats.Read(Elements(Part("styles")));
        _sharedTexts.AddRange(Elements(Part("sharedStrings")).Where(xml => xml.LocalName == "si").Select(RichText));
    }

    public override string Extension => "xlsx";

    public override IReadOnlyList<Sheet> Sheets => _sheets;

    public override IEnumerable<SheetRow> Rows(Sheet sheet)
    {
        var row = new SheetRow(0, []);
        int column = -1;
        foreach (XmlReader xml in Elements(_sheetParts[sheet.Index]))
        {
            if (xml.LocalName == "row")
            {
                if (row.Cells.Count > 0)
                {
                    yield return row;
                }

                long number = xml["r"] is { } given ? XmlConvert.ToInt64(given) : row.Number + 1;
                (row, column) = number >= row.Number && number is >= 1 and <= LastRow
                    ? (new SheetRow(number, []) { IsHidden = IsTrue(xml["hidden"]) }, -1)
                    : throw FileRows.Damaged(Format, "its rows are out of order, or more than a sheet can have");
            }
            else if (xml.LocalName == "c")
            {
                column = xml["r"] is { } place ? Place(place).Column : column + 1;
                row.Add(column < ColumnCount && row.Cells.Count < ColumnCount ? column : throw TooWide(), Value(xml));
            }
        }

        if (row.Cells.Count > 0)
        {
            yield return row;
        }
    }

    /// <summary>XlsxWriter and its like save 0 as the result of every formula, and ask Excel to work them out on opening.</summary>
    public override IEnumerable<MergedCells> Prepare(Sheet sheet, CancellationToken cancellation)
    {
        List<MergedCells> merged = [];
        bool allZero = _asksForRecalculation;
        foreach (XmlReader xml in Elements(_sheetParts[sheet.Index]))
        {
            cancellation.ThrowIfCancellationRequested();
            if (allZero && xml.LocalName == "c")
            {
                allZero = Content(xml) is not (HasFormula: true, Stored: not (null or "" or "0"));
            }
            else if (xml.LocalName == "mergeCell" && xml["ref"]?.Split(':') is [var first, var last])
            {
                merged.Add(new MergedCells(Place(first).Column, Place(first).Row, Place(last).Row));
            }
        }

        _resultsArePlaceholders = allZero;
        return merged;
    }

    private static bool IsTrue(string? flag) => flag is "1" or "true";

    private static PanelDataException TooWide() => FileRows.Damaged(Format, "it has more columns than a sheet can");

    /// <summary>The column from 0 and the row from 1 of a place such as AB12.</summary>
    private static (int Column, long Row) Place(string place)
    {
        (int column, long row) = (0, 0);
        foreach (char letter in place)
        {
            column = char.IsAsciiLetter(letter) ? checked((26 * column) + char.ToUpperInvariant(letter) - 'A' + 1) : column;
            row = char.IsAsciiDigit(letter) ? checked((10 * row) + letter - '0') : row;
        }

        return column is >= 1 and <= ColumnCount ? (column - 1, row) : throw TooWide();
    }

    /// <summary>Moves within the element that began at a depth, and stops at its end.</summary>
    private static bool Within(XmlReader xml, int depth) => xml.Read() && xml.Depth > depth;

    private static string PlainText(XmlReader xml)
    {
        string text = "";
        for (int depth = xml.IsEmptyElement ? -1 : xml.Depth; depth >= 0 && Within(xml, depth);)
        {
            text += xml.Value;
        }

        return text;
    }

    /// <summary>The runs of a text, without the hints on pronunciation that East Asian versions add.</summary>
    private static string RichText(XmlReader xml)
    {
        var text = new StringBuilder();
        bool hint = false;
        for (int depth = xml.IsEmptyElement ? -1 : xml.Depth; depth >= 0 && Within(xml, depth);)
        {
            hint = xml.Depth == depth + 1 ? xml.LocalName == "rPh" : hint;
            text.Append(xml is { NodeType: XmlNodeType.Element, LocalName: "t" } && !hint ? PlainText(xml) : "");
        }

        return Unescaped(text.ToString());
    }

    /// <summary>A character that XML cannot hold is written as _x000D_.</summary>
    private static string Unescaped(string text) => !text.Contains("_x", StringComparison.Ordinal) ? text
        : Escape().Replace(text, found => $"{(char)Convert.ToInt32(found.Groups[1].Value, 16)}");

    private static (bool HasFormula, string? Stored) Content(XmlReader xml)
    {
        (bool formula, string? stored) = (false, null);
        for (int depth = xml.IsEmptyElement ? -1 : xml.Depth; depth >= 0 && Within(xml, depth);)
        {
            string name = xml.NodeType == XmlNodeType.Element ? xml.LocalName : "";
            formula |= name == "f";
            stored = name switch { "v" => PlainText(xml), "is" => RichText(xml), _ => stored };
        }

        return (formula, stored);
    }

    [GeneratedRegex("_x([0-9A-Fa-f]{4})_")]
    private static partial Regex Escape();

    private object? Value(XmlReader xml)
    {
        (string? type, string? style) = (xml["t"], xml["s"]);
        (bool formula, string? stored) = Content(xml);
        if (formula && (_resultsArePlaceholders || stored is null || (stored.Length == 0 && type != "str")))
        {
            return CellFault.Unsaved;
        }

        return string.IsNullOrEmpty(stored) ? null : type switch
        {
            "s" => _sharedTexts[XmlConvert.ToInt32(stored)],
            "str" => Unescaped(stored),
            "b" => IsTrue(stored),
            "e" => new CellFault(stored),
            "d" when DateTime.TryParse(stored, CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal, out DateTime date) => date,
            null or "n" when double.TryParse(stored, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) =>
                _formats.Apply(number, style is null ? 0 : XmlConvert.ToInt32(style)),
            _ => stored,
        };
    }

    private ZipArchiveEntry? Related(string target) =>
        _zip.Find(target.StartsWith('/') ? target[1..] : target.StartsWith("../", StringComparison.Ordinal) ? target[3..] : "xl/" + target);

    private void ReadSheets(Dictionary<string, (string Type, ZipArchiveEntry? Part)> related)
    {
        foreach (XmlReader xml in Elements(_zip.Find(MainPart)))
        {
            _formats.CountsFrom1904 |= xml.LocalName == "workbookPr" && IsTrue(xml["date1904"]);
            _asksForRecalculation |= xml.LocalName == "calcPr" && IsTrue(xml["fullCalcOnLoad"]);
            if (xml.LocalName == "sheet" && xml["name"] is { } name)
            {
                // The attribute's namespace differs between the strict and the usual form of the format.
                while (xml.MoveToNextAttribute() && xml.LocalName != "id")
                {
                }

                ZipArchiveEntry part = related.GetValueOrDefault(xml.Value).Part ?? throw FileRows.Damaged(Format, "a sheet is absent");
                _sheets.Add(new Sheet(_sheets.Count, Unescaped(name), part.Length));
                _sheetParts.Add(part);
            }
        }
    }

    /// <summary>The reader, at the start of each element of a part in turn.</summary>
    private IEnumerable<XmlReader> Elements(ZipArchiveEntry? part)
    {
        if (part is null)
        {
            yield break;
        }

        using Stream content = _zip.Open(part);
        using var xml = XmlReader.Create(content, new XmlReaderSettings { IgnoreComments = true, CheckCharacters = false });
        while (xml.Read())
        {
            if (xml.NodeType == XmlNodeType.Element)
            {
                yield return xml;
            }
        }
    }
}
