using System.Runtime.CompilerServices;
using Sylvan.Data.Csv;

namespace Ceteris.IO.Reading;

/// <summary>The start of a delimited text, held so that its layout can be worked out before it is read as a stream.</summary>
internal sealed class CsvSample : TextReader
{
    private const int LeastCharacters = 1 << 18, LeastLines = 8;
    private const string Delimiters = "\t;|,";

    private readonly TextReader _rest;
    private readonly string _text;
    private readonly int _wholeLines;
    private int _at;

    public CsvSample(TextReader reader)
    {
        _rest = reader;
        var buffer = new char[LeastCharacters];
        int length = reader.ReadBlock(buffer);
        while (length == buffer.Length && length < 2 * FileLimits.LongestRow && buffer.AsSpan().CountAny('\n', '\r') < LeastLines)
        {
            Array.Resize(ref buffer, 2 * length);
            length += reader.ReadBlock(buffer.AsSpan(length));
        }

        ReadOnlySpan<char> text = buffer.AsSpan(0, length).TrimStart('\uFEFF');
        int lineEnd = text.IndexOfAny('\r', '\n');
        if (lineEnd > 0 && text[..lineEnd].Trim('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var declared, ..])
        {
            // The line's end stays, so that lines keep their numbers.
            Declared = declared;
            text = text[lineEnd..];
        }

        _text = text.ToString();
        _wholeLines = length < buffer.Length || !text.ContainsAny('\r', '\n') ? text.Length : text.LastIndexOfAny('\r', '\n') + 1;
    }

    /// <summary>The delimiter that a first line such as <c>sep=;</c> gives.</summary>
    public char? Declared { get; }

    public bool IsBinary => _text.Contains('\0');

    public bool IsBlank => _text.AsSpan().IsWhiteSpace() && _text.Length < LeastCharacters;

    public static CsvDataReader Parse(TextReader text, char delimiter) => CsvDataReader.Create(
        text, new CsvDataReaderOptions
        {
            HasHeaders = false,
            Delimiter = delimiter,
            BufferSize = 1 << 16,
            MaxBufferSize = FileLimits.LongestRow
        });

    /// <summary>A field without outer spaces, the quotes that a space hid from the parser, or a spreadsheet's ="007".</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<char> Clean(ReadOnlySpan<char> field) =>
        field is [> ' ' and < '\u0080', .., > '"' and < '\u0080'] or [> '"' and < '\u0080'] ? field : Strip(field);

    private static ReadOnlySpan<char> Strip(ReadOnlySpan<char> field) => field switch
    {
        ['=', '"', .. var code, '"'] => code.Trim(),
        [' ', ..] when field.Trim() is ['"', .. var quoted, '"'] => quoted.Trim(),
        _ => field.Trim().TrimEnd('\u001A'),
    };

    public static bool IsBlankRecord(CsvDataReader reader)
    {
        for (int k = 0; k < reader.RowFieldCount; k++)
        {
            if (!Clean(reader.GetFieldSpan(k)).IsEmpty)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The delimiter that gives the most records one width, and of those that tie, the greatest width.</summary>
    public char GuessDelimiter()
    {
        (int Records, int Width) Regularity(char delimiter) => Records(delimiter, TableHead.Depth).Where(record => record.Length > 1)
            .CountBy(record => record.Length).Select(width => (width.Value, width.Key)).DefaultIfEmpty().Max();

        return Delimiters.Where(_text.Contains).DefaultIfEmpty(',').MaxBy(Regularity);
    }

    /// <summary>The first records that are not blank, up to any that cannot be parsed.</summary>
    public List<string[]> Records(char delimiter, int most = int.MaxValue)
    {
        var records = new List<string[]>();
        try
        {
            using CsvDataReader reader = Parse(new StringReader(_text[.._wholeLines]), delimiter);
            while (records.Count < most && reader.Read())
            {
                if (!IsBlankRecord(reader))
                {
                    records.Add([.. Enumerable.Range(0, reader.RowFieldCount).Select(k => Clean(reader.GetFieldSpan(k)).ToString())]);
                }
            }
        }
        catch (CsvFormatException)
        {
            // Either the delimiter is wrong, or the reader of the whole text will report the line.
        }

        return records;
    }

    public override int Read(char[] buffer, int index, int count)
    {
        int held = Math.Min(count, _text.Length - _at);
        _text.CopyTo(_at, buffer, index, held);
        _at += held;
        return held + (held < count ? _rest.ReadBlock(buffer, index + held, count - held) : 0);
    }

    protected override void Dispose(bool disposing)
    {
        _rest.Dispose();
        base.Dispose(disposing);
    }
}
