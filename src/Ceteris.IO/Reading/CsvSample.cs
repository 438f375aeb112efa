using System.Runtime.CompilerServices;
using Sylvan.Data.Csv;

namespace Ceteris.IO.Reading;

/// <summary>The start of a delimited text, held so that its layout can be worked out before it is read as a stream.</summary>
internal sealed class CsvSample : TextReader
{
    private const int LeastCharacters = 1 << 18, LeastLines = 8;
    private const string Delimiters = "\t;|,";

    private readonly TextReader _rest;
    private readonly int _wholeLines;
    private readonly bool _isWhole;

    /// <summary>The lines at the top that start with #, which are comments unless they prove to be the header and rows.</summary>
    private readonly List<Range> _marked = [];
    private string _text;
    private bool _aligned, _hasPassedOn;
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

        (_text, _isWhole) = (text.ToString(), length < buffer.Length);
        _wholeLines = _isWhole || !text.ContainsAny('\r', '\n') ? text.Length : text.LastIndexOfAny('\r', '\n') + 1;
        foreach (Range line in text[.._wholeLines].SplitAny('\r', '\n'))
        {
            if (text[line] is ['#', ..])
            {
                _marked.Add(line);
            }
            else if (!text[line].IsWhiteSpace())
            {
                break;
            }
        }
    }

    /// <summary>The delimiter that a first line such as <c>sep=;</c> gives.</summary>
    public char? Declared { get; }

    public char Delimiter { get; private set; }

    public bool IsBinary => _text.Contains('\0');

    /// <summary>The line of the first byte of zero, if it follows a first line of plain text.</summary>
    public int? LineOfStrayZero
    {
        get
        {
            ReadOnlySpan<char> before = _text.AsSpan(0, Math.Max(0, _text.IndexOf('\0')));
            bool isText = before.Contains('\n') && !before.ContainsAnyInRange('\u0001', '\u0008') && before.ContainsAny(Delimiters);
            return isText ? before.Count('\n') + 1 : null;
        }
    }

    public bool IsBlank => _text.AsSpan().IsWhiteSpace() && _text.Length < LeastCharacters;

    /// <summary>A field without outer spaces, the quotes that a space hid from the parser, or a spreadsheet's ="007".</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<char> Clean(ReadOnlySpan<char> field) =>
        field is [> ' ' and < '\u0080', .., > '"' and < '\u0080'] or [> '"' and < '\u0080'] ? field : Strip(field);

    public static string[] FieldsOf(CsvDataReader reader)
    {
        FileLimits.CheckColumns(reader.RowFieldCount);
        return [.. Enumerable.Range(0, reader.RowFieldCount).Select(k => Clean(reader.GetFieldSpan(k)).ToString())];
    }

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

    /// <summary>Settles the delimiter, by a guess if none is given, and starts to read the whole text with it.</summary>
    public CsvDataReader Open(char? delimiter)
    {
        Delimiter = delimiter ?? GuessDelimiter();
        _aligned = Delimiter == ' ' && Regularity(' ', aligned: true).Records > Regularity(' ', aligned: false).Records;

        // A quote in a comment opens no field.
        char[] text = _text.ToCharArray();
        foreach (Range line in _marked.Where(line => _text.AsSpan(line).Contains('"') && Widths(_text[line], Delimiter, false).Count == 0))
        {
            text.AsSpan(line).Replace('"', '\'');
        }

        _text = new string(text);
        return Parse(this, Delimiter, _aligned);
    }

    /// <summary>Takes the text back from the parser that <see cref="Open"/> gave, from a line on, unless that is too late.</summary>
    public CsvBlocks? BlocksFrom(long line, CsvShape shape, int threads)
    {
        if (_aligned || _hasPassedOn || _text.AsSpan().Count('\n') < line - 1)
        {
            return null;
        }

        for (_at = 0; line > 1; line--)
        {
            _at = _text.IndexOf('\n', _at) + 1;
        }

        return new CsvBlocks(this, shape, _isWhole ? _text.Length : null, threads);
    }

    /// <summary>A parser for what the blocks leave.</summary>
    public CsvDataReader Resume(CsvBlocks blocks) => Parse(blocks, Delimiter, aligned: false);

    /// <summary>The first records that are not blank, up to any that cannot be parsed. Comments do not count towards the most.</summary>
    public List<string[]> Records(int most = LeastCharacters) =>
        Take(_text[.._wholeLines], Delimiter, _aligned, most + _marked.Count, FieldsOf);

    public override int Read(char[] buffer, int index, int count)
    {
        int held = Math.Min(count, _text.Length - _at);
        _text.CopyTo(_at, buffer, index, held);
        _at += held;
        _hasPassedOn |= held < count && !_isWhole;
        return held + (held < count ? _rest.ReadBlock(buffer, index + held, count - held) : 0);
    }

    /// <summary>The library drops each line that starts with its mark for comments, and must have one. No text holds a zero.</summary>
    private static CsvDataReader Parse(TextReader text, char delimiter, bool aligned) => CsvDataReader.Create(
        new ColumnGuard(aligned ? new SqueezedText(text) : text, delimiter),
        new CsvDataReaderOptions
        {
            HasHeaders = false,
            Delimiter = delimiter,
            Comment = '\0',
            CommentHandler = (Action<string>)(_ => throw FileRows.Damaged("text", "a line starts with a byte of zero")),
            BufferSize = 1 << 17,
            MaxBufferSize = FileLimits.LongestRow,
        });

    private static ReadOnlySpan<char> Strip(ReadOnlySpan<char> field) => field switch
    {
        ['=', '"', .. var code, '"'] => code.Trim(),
        [' ', ..] when field.Trim() is ['"', .. var quoted, '"'] => quoted.Trim(),
        _ => field.Trim().TrimEnd('\u001A'),
    };

    private static List<int> Widths(string text, char delimiter, bool aligned)
    {
        try
        {
            return Take(text, delimiter, aligned, TableHead.Depth, reader => reader.RowFieldCount);
        }
        catch (PanelDataException error) when (error.Code == Codes.TooManyColumns)
        {
            // The mark may only be common within a long value. If no other does better, the reader of the whole text will refuse.
            return [];
        }
    }

    private static List<T> Take<T>(string text, char delimiter, bool aligned, int most, Func<CsvDataReader, T> take)
    {
        var records = new List<T>();
        try
        {
            using CsvDataReader reader = Parse(new StringReader(text), delimiter, aligned);
            while (records.Count < most && reader.Read())
            {
                if (!IsBlankRecord(reader))
                {
                    records.Add(take(reader));
                }
            }
        }
        catch (CsvFormatException)
        {
            // Either the delimiter is wrong, or the reader of the whole text will report the line.
        }

        return records;
    }

    /// <summary>
    /// The delimiter that gives the most records one width, and of those that tie, the greatest width. Names and titles hold spaces
    /// too, so a space is taken only if no other comes near it.
    /// </summary>
    private char GuessDelimiter()
    {
        (char usual, (int records, _)) = Delimiters.Where(_text.Contains).DefaultIfEmpty(',')
            .Select(mark => (Mark: mark, Regularity: Regularity(mark, aligned: false))).MaxBy(guess => guess.Regularity);
        return 2 * records < TableHead.Depth && 2 * records < Regularity(' ', aligned: true).Records - 1 ? ' ' : usual;
    }

    /// <summary>How many records have the most usual width. Comments have no say, unless the text has nothing else.</summary>
    private (int Records, int Width) Regularity(char delimiter, bool aligned)
    {
        int start = _marked is [.., var last] && !_text.AsSpan(last.End.._wholeLines).IsWhiteSpace() ? last.End.Value : 0;
        return Widths(_text[start.._wholeLines], delimiter, aligned).Where(width => width > 1).CountBy(width => width)
            .Select(width => (width.Value, width.Key)).DefaultIfEmpty().Max();
    }
}
