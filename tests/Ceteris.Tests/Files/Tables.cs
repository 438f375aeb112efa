using System.IO.Compression;
using System.Security;
using System.Text;
using Parquet;
using Parquet.Schema;

namespace Ceteris.Tests.Files;

/// <summary>A cell of a workbook as it is stored.</summary>
internal sealed record CellXml(string Xml);

/// <summary>Saves small tables in the formats that are read, and reads them back as panels.</summary>
internal static class Tables
{
    public const string Header = "unit,time,outcome,treated\n";

    public static Panel Read(string text, PanelColumns columns = null, ReadOptions options = null) =>
        Read(Encoding.UTF8.GetBytes(text), columns, options);

    public static Panel Read(byte[] bytes, PanelColumns columns = null, ReadOptions options = null) =>
        PanelFile.ReadStream(new MemoryStream(bytes), columns ?? new(), options);

    public static PanelDataException Refused(string code, Func<Panel> read, params string[] words)
    {
        PanelDataException error = Assert.Throws<PanelDataException>(read);
        Assert.True(code == error.Code, $"{error.Code}: {error.Message}");
        Array.ForEach(words, word => Assert.Contains(word, error.InShell()));
        return error;
    }

    public static string[] Labels(this Panel panel) => [.. panel.Periods.Select(period => period.Label)];

    /// <summary>The account of the lines, in words.</summary>
    public static string Account(this Panel panel) => panel.Content.Account.ToString();

    public static string[] NoteCodes(this Panel panel) => [.. panel.Notes.Select(note => note.Code)];

    /// <summary>Each unit's treatment, as a word of 0, 1 and ?.</summary>
    public static string Pattern(this Panel panel) =>
        string.Join(
            ' ', panel.Content.Statuses.Select(status => "?01"[(int)status]).Chunk(panel.PeriodCount).Select(row => new string(row)));

    public static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Fastest))
        {
            packer.Write(bytes);
        }

        return packed.ToArray();
    }

    public static byte[] Zip(params (string Name, byte[] Content)[] files)
    {
        var archive = new MemoryStream();
        using (var zip = new ZipArchive(archive, ZipArchiveMode.Create))
        {
            foreach ((string name, byte[] content) in files)
            {
                using Stream entry = zip.CreateEntry(name).Open();
                entry.Write(content);
            }
        }

        return archive.ToArray();
    }

    /// <summary>A workbook. A date gets a date's format, and an int the format 00000.</summary>
    public static byte[] Xlsx(params (string Name, object[][] Rows)[] sheets) => Xlsx(merged: [], sheets);

    /// <summary>The same, with ranges such as A2:A3 merged on each sheet.</summary>
    public static byte[] Xlsx(string[] merged, params (string Name, object[][] Rows)[] sheets)
    {
        const string Main = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
        const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        static string Cell(object value) => FormattableString.Invariant(value switch
        {
            null => (FormattableString)$"<c/>",
            CellXml cell => $"{cell.Xml}",
            string text when text.StartsWith('#') => $"<c t='e'><v>{text}</v></c>",
            string text => $"<c t='inlineStr'><is><t>{SecurityElement.Escape(text)}</t></is></c>",
            bool flag => $"<c t='b'><v>{(flag ? 1 : 0)}</v></c>",
            DateTime date => $"<c s='1'><v>{date.ToOADate()}</v></c>",
            int code => $"<c s='2'><v>{code}</v></c>",
            _ => $"<c><v>{value}</v></c>",
        });
        string EachSheet(Func<int, string> part) => string.Concat(Enumerable.Range(1, sheets.Length).Select(part));

        var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create))
        {
            void Add(string name, string xml)
            {
                using Stream entry = zip.CreateEntry(name).Open();
                entry.Write(Encoding.UTF8.GetBytes(xml));
            }

            Add("xl/workbook.xml", $"<workbook {Main} xmlns:r='{Relations}'><sheets>" +
                EachSheet(k => $"<sheet name='{sheets[k - 1].Name}' sheetId='{k}' r:id='r{k}'/>") + "</sheets></workbook>");
            Add("xl/_rels/workbook.xml.rels", "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>" +
                EachSheet(k => $"<Relationship Id='r{k}' Type='{Relations}/worksheet' Target='worksheets/sheet{k}.xml'/>") +
                "</Relationships>");
            Add("xl/styles.xml", $"<styleSheet {Main}><numFmts><numFmt numFmtId='164' formatCode='00000'/></numFmts>" +
                "<cellXfs><xf numFmtId='0'/><xf numFmtId='14'/><xf numFmtId='164'/></cellXfs></styleSheet>");
            foreach ((int k, (_, object[][] rows)) in sheets.Index())
            {
                Add($"xl/worksheets/sheet{k + 1}.xml", $"<worksheet {Main}><sheetData>" +
                    string.Concat(rows.Select((row, r) => $"<row r='{r + 1}'>{string.Concat(row.Select(Cell))}</row>")) +
                    $"</sheetData><mergeCells>{string.Concat(merged.Select(range => $"<mergeCell ref='{range}'/>"))}</mergeCells>" +
                    "</worksheet>");
            }
        }

        return file.ToArray();
    }

    /// <summary>Row groups of 7 rows, with the period as 1 January of its year and a missing outcome as null.</summary>
    public static byte[] Parquet(IEnumerable<Row> rows) => Task.Run(async () =>
    {
        DataField[] fields =
        [
            new DataField<string>("unit"), new DataField<DateTime>("time"), new DataField<double?>("outcome"),
            new DataField<bool>("treated"),
        ];
        var file = new MemoryStream();
        await using (ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), file))
        {
            foreach (Row[] part in rows.Chunk(7))
            {
                using ParquetRowGroupWriter group = writer.CreateRowGroup();
                await group.WriteAsync(fields[0], part.Select(row => row.Unit).ToArray());
                await group.WriteAsync<DateTime>(fields[1], part.Select(row => new DateTime(2000 + row.T, 1, 1)).ToArray().AsMemory());
                await group.WriteAsync<double>(
                    fields[2], part.Select(row => double.IsNaN(row.Outcome) ? (double?)null : row.Outcome).ToArray().AsMemory());
                await group.WriteAsync<bool>(fields[3], part.Select(row => row.Treated).ToArray().AsMemory());
            }
        }

        return file.ToArray();
    }).GetAwaiter().GetResult();
}
