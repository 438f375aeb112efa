using System.Text.RegularExpressions;

namespace Ceteris.IO.Reading;

/// <summary>Knows the formats that users bring and that are not read, so that a refusal can name one and the way to convert it.</summary>
internal static partial class ForeignFormats
{
    private const string SaveFromSheet = "Open it in Excel or LibreOffice, and save it as .xlsx or CSV.";
    private const string Unpack = "Unpack it, and give the file inside.";
    private const string Query = "Export the table as CSV or Parquet.";

    private static ReadOnlySpan<byte> SasMark => [0xC2, 0xEA, 0x81, 0x60, 0xB3, 0x14, 0x11, 0xCF];

    /// <summary>Refuses a file whose first bytes are those of such a format.</summary>
    public static void Check(ReadOnlySpan<byte> head)
    {
        (string Name, string Way)? found = head switch
        {
            _ when head.StartsWith("$FL2@"u8) || head.StartsWith("$FL3@"u8) => ("an SPSS file", InR("haven::read_sav")),
            _ when head[..Math.Min(head.Length, 600)].IndexOf("SPSS PORT FILE"u8) >= 0 => ("an SPSS portable file", InR("haven::read_por")),
            _ when HasAt(head, 12, SasMark) => ("a SAS data set", InR("haven::read_sas")),
            _ when head.StartsWith("HEADER RECORD*******LIB"u8) => ("a SAS transport file", InR("haven::read_xpt")),
            [(byte)'X' or (byte)'B', (byte)'\n', 0 or 2 or 3, 0, 0, 0 or 2 or 3, ..]
                or [(byte)'A', (byte)'\n', (byte)'2' or (byte)'3', (byte)'\n', ..] => ("an RDS file of R's", InR("readRDS")),
            [(byte)'R', (byte)'D', (byte)'X' or (byte)'A', (byte)'2' or (byte)'3', (byte)'\n', ..] =>
                ("an RData file of R's", "Convert it in R: write.csv(get(load(FILE)), \"panel.csv\")."),
            _ when head.StartsWith("FEA1"u8) && head.Contains((byte)0) =>
                ("a Feather file of version 1", "Save it again with a current Arrow, which writes version 2."),
            _ when head.StartsWith("PARE"u8) && head.Contains((byte)0) => ("an encrypted Parquet file", "Save it without encryption."),
            [0x80, >= 2 and <= 5, 0x95 or (byte)'c', ..] => ("a Python pickle", "Save the frame with to_parquet or to_csv."),
            [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => ("an HDF5 file", Query),
            _ when head.StartsWith("MATLAB "u8) && head.Contains((byte)0) => ("a MATLAB file", "Save the table with writetable."),
            _ when head.StartsWith("SQLite format 3\0"u8) => ("an SQLite database", Query),
            _ when HasAt(head, 8, "DUCK"u8) && head.Contains((byte)0) => ("a DuckDB database", Query),
            [(byte)'O', (byte)'b', (byte)'j', 1, ..] => ("an Avro file", Query),
            _ when head.StartsWith("%PDF-"u8) => ("a PDF document", "Ask its source for the table as CSV or Excel."),
            _ when head.StartsWith("BZh"u8) && HasAt(head, 4, "1AY&SY"u8) => ("packed with bzip2", $"{Unpack} {IfRds}"),
            [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', ..] => ("packed with xz", $"{Unpack} {IfRds}"),
            [0x28, 0xB5, 0x2F, 0xFD, ..] => ("packed with Zstandard", Unpack),
            [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => ("a 7-Zip archive", Unpack),
            _ when head.StartsWith("Rar!\u001A"u8) => ("a RAR archive", Unpack),
            _ when HasAt(head, 257, "ustar"u8) && head.Contains((byte)0) => ("a tar archive", Unpack),
            _ => null,
        };
        if (found is var (name, way))
        {
            throw Refusal(name, way);
        }
    }

    /// <summary>Refuses a text that starts as a web page, XML or a JSON document does.</summary>
    public static void Check(string start)
    {
        if (Html().IsMatch(start))
        {
            throw Refusal(
                "a web page (HTML), whatever its name says",
                $"{SaveFromSheet} If it shows no table, the download failed, so fetch it again.");
        }

        if (start.StartsWith("<?xml", StringComparison.Ordinal))
        {
            throw Refusal("XML", SaveFromSheet);
        }

        if (JsonDocument().IsMatch(start))
        {
            throw OneJsonDocument();
        }
    }

    public static PanelDataException OneJsonDocument() => Refusal(
        "one JSON document",
        "Save it as JSON Lines, with a record on each line: jq -c '.[]' FILE, or to_json(orient=\"records\", lines=True) in pandas.");

    /// <summary>Refuses a document that is stored as a zip archive and is no .xlsx workbook.</summary>
    public static void Check(ZipFiles zip)
    {
        string? name = zip.Find("xl/workbook.bin") is not null ? "a binary workbook (.xlsb)"
            : zip.Find("mimetype") is not null && zip.Find("content.xml") is not null ? "an OpenDocument file, such as .ods"
            : null;
        if (name is not null)
        {
            throw Refusal(name, SaveFromSheet);
        }

        if (zip.Find("word/document.xml") is not null || zip.Find("Index/Document.iwa") is not null)
        {
            throw Refusal("a document of Word or Numbers", "Copy its table to a workbook, and save that as .xlsx or CSV.");
        }
    }

    private static string IfRds => "If it is an RDS file, convert it in R: write.csv(readRDS(FILE), \"panel.csv\").";

    private static string InR(string reader) => $"Convert it, for instance in R: write.csv({reader}(FILE), \"panel.csv\").";

    private static bool HasAt(ReadOnlySpan<byte> head, int at, ReadOnlySpan<byte> mark) => head.Length > at && head[at..].StartsWith(mark);

    private static PanelDataException Refusal(string name, string way) =>
        new(Codes.UnknownFormat, $"The file is {name}, which Ceteris does not read. {way}");

    [GeneratedRegex(
        @"\A(<(\?xml|!--)[^>]*>\s*)*<(!doctype html|html|head|body|table|meta|div|style)[\s>]|\AMIME-Version:", RegexOptions.IgnoreCase)]
    private static partial Regex Html();

    [GeneratedRegex(@"\A(\[\s*[\[{]|\{\s*\n)")]
    private static partial Regex JsonDocument();
}
