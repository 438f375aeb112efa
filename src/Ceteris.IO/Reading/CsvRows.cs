using System.Text;
using Ceteris.Messages;
using Ceteris.Results;
using Sylvan.Data.Csv;

namespace Ceteris.IO.Reading;

/// <summary>The rows of a delimited text, in one streaming pass.</summary>
internal sealed class CsvRows : FileRows
{
    private readonly TextDecoding _decoding;
    private readonly CsvDataReader _reader;
    private readonly TableHead _head;
    private readonly TextNumbers _numbers;
    private readonly char _delimiter;
    private readonly int _width, _named, _firstWidth;
    private readonly long _headerLine;
    private int _fields;
    private long _line, _nextLine = 1;

    public CsvRows(Stream stream, TextDecoding decoding, ReadOptions options, PanelColumns columns)
    {
        _decoding = decoding;
        try
        {
            var sample = new CsvSample(new StreamReader(stream, decoding.Encoding, false, bufferSize: 1 << 16, leaveOpen: true));
            _delimiter = ChooseDelimiter(sample, options);
            _reader = CsvSample.Parse(sample, _delimiter);
            List<string[]> records = sample.Records(_delimiter, TableHead.Depth);
            _head = records.Count > 0 ? new TableHead(records, columns) : throw (Advance() ? Malformed(cause: null) : Empty());
            _firstWidth = records.ElementAtOrDefault(_head.TitleRows + 1)?.Length ?? 0;
            _numbers = new TextNumbers(
                this, options.DecimalMark, _delimiter, new(() => [.. sample.Records(_delimiter).Skip(_head.TitleRows + 1)]));
        }
        catch (Exception error) when (error is CsvFormatException or DecoderFallbackException)
        {
            throw Malformed(error);
        }

        (_width, _named) = (_head.Columns.Length, Array.FindLastIndex(_head.Columns, name => !IsUnnamed(name)) + 1);
        for (int record = 0; record <= _head.TitleRows; record++)
        {
            Advance();
        }

        _headerLine = _line;
    }

    public override IReadOnlyList<string> Columns => _head.Columns;

    public override long Line => _line;

    public override string LineNoun => "line";

    public override IEnumerable<Note> Notes => [.. _decoding.Notes, .. _head.Notes, .. _numbers.Notes];

    public override Fields Reading => new Fields { ["format"] = "text", ["encoding"] = _decoding.Name, ["delimiter"] = DelimiterName }
        .With("decimal", _numbers.Marks).With("headerLine", _headerLine);

    private string DelimiterName =>
        _delimiter switch { ',' => "comma", ';' => "semicolon", '\t' => "tab", '|' => "bar", ' ' => "space", var other => $"{other}" };

    protected override bool ReadRow() => Advance() && (_fields == _width || DiffersOnlyInPadding() ? true : throw Ragged());

    public override ReadOnlySpan<char> Text(int column) =>
        column < _fields ? CsvSample.Clean(_reader.GetFieldSpan(column)) : [];

    public override bool TryNumber(int column, out double value) => _numbers.TryRead(column, Text(column), out value);

    public override void Dispose() => _reader.Dispose();

    private static char ChooseDelimiter(CsvSample sample, ReadOptions options)
    {
        static bool CanDelimit(char mark) =>
            char.IsAscii(mark) && !char.IsAsciiLetterOrDigit(mark) && mark is not ('"' or '\r' or '\n' or '\0');

        InvalidOptionException.ThrowUnless(
            options.Delimiter is not { } given || CanDelimit(given),
            "--delimiter must be a tab, a space or an ASCII mark other than a quote.");
        if (sample.IsBinary)
        {
            throw new PanelDataException(
                "unknown-format",
                "The file is not text, Excel, Parquet or Stata. Save it as one of those or, if it is text, " +
                "name its encoding with --encoding.");
        }

        return sample.IsBlank ? throw Empty()
            : options.Delimiter ?? (sample.Declared is { } declared && CanDelimit(declared) ? declared : sample.GuessDelimiter());
    }

    /// <summary>Whether the row, like the first, is off only by delimiters at the end of the names or of the rows.</summary>
    private bool DiffersOnlyInPadding()
    {
        bool padded = _reader.RowFieldCount == _firstWidth && _firstWidth >= _named;
        for (int k = _width; padded && k < _reader.RowFieldCount; k++)
        {
            padded = Text(k).IsEmpty;
        }

        return padded;
    }

    /// <summary>Moves to the next record that is not blank. A quoted field may span lines, so lines are counted here.</summary>
    private bool Advance()
    {
        try
        {
            while (_reader.Read())
            {
                ReadOnlySpan<char> record = _reader.GetRawRecordSpan();
                _fields = _reader.RowFieldCount;
                (_line, _nextLine) = (_nextLine, _nextLine + Math.Max(1, record.Count('\n')));
                if ((record is [>= '0' and <= 'z' and not ';', ..] && record[0] != _delimiter) || !CsvSample.IsBlankRecord(_reader))
                {
                    return true;
                }
            }

            return false;
        }
        catch (Exception error) when (error is CsvFormatException or DecoderFallbackException)
        {
            throw Malformed(error);
        }
    }

    private PanelDataException Ragged() => new(
        "ragged-row",
        $"Line {_line} has {Phrase.Count(_reader.RowFieldCount, "field")}, but there are {Phrase.Count(_width, "column name")}. " +
        (_reader.RowFieldCount > _width ? "Put quotes around a value that holds the delimiter" : "Complete or remove the line") +
        $", or give --delimiter if that is not the {DelimiterName}.")
    { Line = _line };

    private PanelDataException Malformed(Exception? cause) => cause switch
    {
        DecoderFallbackException => _decoding.Undecodable(cause),
        CsvRecordTooLargeException => new(
            "row-too-long",
            $"A row may have {Phrase.Count(FileLimits.LongestRow, "character")}, but the one on line {_nextLine} has more. " +
            "Check that each opening quote is closed.",
            cause)
        { Line = _nextLine },
        _ => new("malformed-file", $"The file is not valid CSV from line {_nextLine}. Check that each opening quote is closed.", cause)
        {
            Line = _nextLine,
        },
    };
}
