using Ceteris.IO.Reading.Stata;
using Ceteris.Messages;

namespace Ceteris.IO.Reading;

/// <summary>Knows a format by its first bytes, so that a file's name does not matter and standard input needs none.</summary>
internal static class FileFormats
{
    private const int HeadBytes = 1 << 12;

    public static FileRows Open(Stream stream, ReadOptions options, PanelColumns columns, CancellationToken cancellation)
    {
        InvalidOptionException.ThrowUnless(options.DecimalMark is null or '.' or ',', "--decimal must be point or comma.");
        byte[] head = Peek(ref stream);
        bool gzipped = head is [0x1F, 0x8B, ..];
        if (gzipped)
        {
            stream = new GunzipStream(stream);
            head = Peek(ref stream);
        }

        FileRows rows = Open(head, stream, options, columns, cancellation);
        rows.IsGzipped = gzipped;
        return rows;
    }

    private static FileRows Open(
        ReadOnlySpan<byte> head, Stream stream, ReadOptions options, PanelColumns columns, CancellationToken cancellation)
    {
        if (head is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
        {
            Refuse("an Excel workbook", ("--delimiter", options.Delimiter), ("--encoding", options.Encoding));
            return new ExcelRows(Seekable(stream, cancellation), options, columns, isZip: head[0] == 'P');
        }

        bool parquet = head.StartsWith("PAR1"u8) && head is [_, _, _, _, < 0x20, ..];
        if (parquet || head.StartsWith("<stata_dta>"u8) || head is [>= 102 and <= 115, 1 or 2, 1, ..])
        {
            Refuse(
                parquet ? "a Parquet file" : "a Stata file",
                ("--sheet", options.Sheet),
                ("--delimiter", options.Delimiter),
                ("--decimal", options.DecimalMark),
                ("--encoding", parquet ? options.Encoding : null));
            stream = Seekable(stream, cancellation);
            return parquet ? new ParquetRows(stream, cancellation) : new StataRows(stream, options.Encoding);
        }

        Refuse("a text file", ("--sheet", options.Sheet));
        return new CsvRows(stream, new TextDecoding(options.Encoding, head), options, columns);
    }

    private static void Refuse(string format, params ReadOnlySpan<(string Option, object? Value)> options)
    {
        foreach ((string option, object? value) in options)
        {
            InvalidOptionException.ThrowUnless(value is null, $"This is {format}, for which {option} means nothing. Leave it out.");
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

    private static Stream Seekable(Stream stream, CancellationToken cancellation)
    {
        if (stream is { CanSeek: true, Position: 0 })
        {
            return new BufferedStream(stream, 1 << 16);
        }

        var held = new MemoryStream();
        var block = new byte[1 << 16];
        while (stream.Read(block) is var count and > 0)
        {
            cancellation.ThrowIfCancellationRequested();
            held.Write(block, 0, held.Length + count <= FileLimits.MostHeld ? count : throw new PanelDataException(
                "file-too-large",
                $"A binary file from a pipe or from gzip may have {Phrase.Count(FileLimits.MostHeld, "byte")}, but this one has more. " +
                "Save it unpacked, and give its path."));
        }

        held.Position = 0;
        return held;
    }
}
