using System.IO.Compression;
using Ceteris.IO.Reading.Columnar;
using Ceteris.IO.Reading.Excel;
using Ceteris.IO.Reading.Stata;
using Ceteris.Messages;

namespace Ceteris.IO.Reading;

/// <summary>Knows a format by its first bytes, so that a file's name does not matter and standard input needs none.</summary>
internal sealed class FileFormats
{
    private const int HeadBytes = 1 << 12;

    /// <summary>Enough for a gzip in a zip, or a zip in a gzip.</summary>
    private const int MostLayers = 2;

    private readonly PanelColumns _columns;
    private readonly CancellationToken _cancellation;
    private ReadOptions _options;
    private int _layers;

    private FileFormats(ReadOptions options, PanelColumns columns, CancellationToken cancellation)
    {
        InvalidOptionException.ThrowUnless(options.DecimalMark is null or '.' or ',', $"{Opt.Decimal} must be point or comma.");
        (_options, _columns, _cancellation) = (options, columns, cancellation);
    }

    /// <summary>Opens a file, or a folder of Parquet files.</summary>
    public static FileRows Open(string path, ReadOptions options, PanelColumns columns, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(path);
        var formats = new FileFormats(options, columns, cancellation);
        if (!Directory.Exists(path))
        {
            return Within(OpenFile(path), formats.Open);
        }

        formats.RefuseOptions("a folder of Parquet files");
        return new ParquetRows(new ParquetFolder(path), cancellation);
    }

    /// <summary>Opens the rest of a stream, which the caller still owns.</summary>
    public static FileRows Open(Stream stream, ReadOptions options, PanelColumns columns, CancellationToken cancellation) =>
        new FileFormats(options, columns, cancellation).Open(stream);

    public static FileStream OpenFile(string path)
    {
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string why = File.Exists(path) ? error.Message.TrimEnd('.') : "there is no such file";
            throw new PanelDataException(Codes.UnreadableFile, $"Cannot read {Phrase.Quote(path)}: {why}. Check the path.", error);
        }
    }

    public static bool IsParquet(ReadOnlySpan<byte> head) => head.StartsWith("PAR1"u8) && head is [_, _, _, _, < 0x20, ..];

    /// <summary>Opens rows that need a resource, which is disposed with them, or at once if they cannot be opened.</summary>
    private static FileRows Within<T>(T resource, Func<T, FileRows> open)
        where T : IDisposable
    {
        try
        {
            FileRows rows = open(resource);
            rows.Own(resource);
            return rows;
        }
        catch
        {
            resource.Dispose();
            throw;
        }
    }

    /// <summary>The first bytes of a stream, which afterwards gives them again.</summary>
    private static byte[] Peek(ref Stream stream)
    {
        var head = new byte[HeadBytes];
        Array.Resize(ref head, stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false));
        if (stream.CanSeek)
        {
            stream.Seek(-head.Length, SeekOrigin.Current);
        }
        else
        {
            stream = new JoinedStream(new MemoryStream(head), stream);
        }

        return head;
    }

    private FileRows Open(Stream stream)
    {
        ReadOnlySpan<byte> head = Peek(ref stream);
        switch (head)
        {
            case [0x1F, 0x8B, ..]:
                return Unpacked(new GunzipStream(stream), "gzip", true);
            case [(byte)'P', (byte)'K', 3, 4, ..] or [(byte)'P', (byte)'K', 5, 6, ..]:
                return Within(new ZipFiles(Seekable(stream)), OpenZip);
            case [0xD0, 0xCF, 0x11, 0xE0, ..]:
                return OpenWorkbook(() => new XlsWorkbook(Seekable(stream)));
            case var _ when IsParquet(head):
                RefuseOptions("a Parquet file");
                return new ParquetRows(Seekable(stream), _cancellation);
            case [0xFF, 0xFF, 0xFF, 0xFF, ..]:
            case var _ when head.StartsWith("ARROW1\0"u8):
                RefuseOptions("an Arrow file");
                return new ArrowRows(head[0] == 0xFF && !stream.CanSeek ? stream : Seekable(stream), isStream: head[0] == 0xFF);
            case [>= 102 and <= 115, 1 or 2, 1, ..]:
            case var _ when head.StartsWith("<stata_dta>"u8):
                RefuseOptions("a Stata file", except: Opt.Encoding);
                return new StataRows(Seekable(stream), _options.Encoding, _columns);
            default:
                ForeignFormats.Check(head);
                return OpenText(head, stream);
        }
    }

    private FileRows OpenText(ReadOnlySpan<byte> head, Stream stream)
    {
        var decoding = new TextDecoding(_options.Encoding, head);
        string start = decoding.Glimpse(head).TrimStart('\uFEFF').TrimStart();
        ForeignFormats.Check(start);
        if (JsonRows.Starts(start))
        {
            RefuseOptions("a file of JSON Lines", except: Opt.Encoding);
            return new JsonRows(stream, decoding);
        }

        RefuseOptions("a text file", Opt.Delimiter, Opt.Decimal, Opt.Encoding);
        return new CsvRows(stream, decoding, _options, _columns);
    }

    private FileRows OpenZip(ZipFiles zip)
    {
        if (zip.Find(XlsxWorkbook.MainPart) is not null)
        {
            return OpenWorkbook(() => new XlsxWorkbook(zip));
        }

        ForeignFormats.Check(zip);
        ZipArchiveEntry entry = zip.Table(_options.Sheet);
        bool chosen = zip.Visible.Length > 1 && _options.Sheet is null;
        _options = zip.Visible.Length > 1 ? _options with { Sheet = null } : _options;
        FileRows rows = Unpacked(zip.Open(entry), "zipEntry", entry.FullName);
        if (chosen)
        {
            rows.PackingNotes.Add(Note.Info(
                Codes.SheetChosen,
                $"Read {Phrase.Quote(entry.FullName)} from the zip archive. Name another of its files with {Opt.Sheet}."));
        }

        return rows;
    }

    private FileRows OpenWorkbook(Func<Workbook> open)
    {
        RefuseOptions("an Excel workbook", Opt.Sheet, Opt.Decimal);
        return Within(FileRows.Guard(Workbook.Format, open), workbook => new ExcelRows(workbook, _options, _columns, _cancellation));
    }

    private FileRows Unpacked(Stream content, string packing, object value)
    {
        FileRows rows = Within(content, inner => ++_layers <= MostLayers ? Open(inner) : throw new PanelDataException(
            Codes.UnknownFormat, $"The file is packed more than {MostLayers} times over. Unpack it, and give the table inside."));
        rows.Packing[packing] = value;
        return rows;
    }

    private void RefuseOptions(string format, params OptionName[] except)
    {
        (OptionName Name, object? Value)[] options =
        [
            (Opt.Sheet, _options.Sheet), (Opt.Delimiter, _options.Delimiter), (Opt.Decimal, _options.DecimalMark),
            (Opt.Encoding, _options.Encoding),
        ];
        foreach ((OptionName name, object? value) in options)
        {
            InvalidOptionException.ThrowUnless(
                value is null || except.Contains(name), $"This is {format}, for which {name} means nothing. Leave it out.");
        }
    }

    private Stream Seekable(Stream stream) =>
        stream is { CanSeek: true, Position: 0 } ? new BufferedStream(stream, 1 << 16) : new HeldStream(stream, _cancellation);
}
