using System.Runtime.CompilerServices;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;
using Sylvan.Data.Csv;

namespace Ceteris.IO.Reading;

/// <summary>The rows of a delimited text, in one streaming pass.</summary>
internal sealed class CsvRows : FileRows, IRowBlock
{
    private const string CloseQuotes = "Check that each opening quote is closed.";

    private readonly TextDecoding _decoding;
    private readonly CsvSample _sample;
    private readonly TableHead _head;
    private readonly TableFoot _foot;
    private readonly TextNumbers _numbers;
    private readonly CellRemarks _remarks;
    private readonly char _delimiter;
    private readonly bool _declaresDelimiter;
    private readonly int _width, _paddedWidth;
    private readonly long _headerLine;

    /// <summary>The line of column names, which comes again where files were joined end to end.</summary>
    private readonly string? _names;

    private CsvDataReader _reader;

    // For as long as rows are plain they come from blocks, and from then on from the parser.
    private CsvBlocks? _blocks;
    private CsvBlock? _block;
    private int _row;

    /// <summary>The current row, if it was held back and so is no longer the parser's.</summary>
    private string[]? _released;

    /// <summary>How many of the current row's fields are to be had from the parser.</summary>
    private int _parsed;
    private Note? _swallowed, _joined;
    private long _rows, _hashedRows, _firstHashed;
    private bool _followsBlank, _endsFilled, _startsWithHash;
    private long _nextLine = 1;

    public CsvRows(Stream stream, TextDecoding decoding, ReadOptions options, PanelColumns columns)
    {
        (_decoding, _remarks) = (decoding, new CellRemarks(this));
        try
        {
            CsvSample sample = _sample = new CsvSample(decoding.Reader(stream));
            _reader = Own(sample.Open(KnownDelimiter(sample, options)));
            (_delimiter, _declaresDelimiter) = (sample.Delimiter, sample.Declared is not null);
            List<string[]> records = sample.Records(TableHead.Depth);
            _head = records.Count > 0 ? new TableHead(records, columns) : throw (Advance() ? Malformed(cause: null) : Empty());
            if (_head.MarkBetweenNames() is { } mark)
            {
                throw Unsplit(mark);
            }

            int above = _head.TitleRows + _head.HeaderRows;
            (_width, Columns) = (_head.Columns.Length, [.. _head.Columns, .. Eurostat.Dimensions(_head.Columns[0])]);

            // Some programs put a delimiter after the last name, or after the last field of every row, and not after both.
            int firstWidth = records.ElementAtOrDefault(above)?.Length ?? 0;
            _paddedWidth = firstWidth >= _head.NamedWidth ? firstWidth : _width;
            _numbers = new TextNumbers(this, _remarks, options.DecimalMark, _delimiter, new(() => [.. sample.Records().Skip(above)]));
        }
        catch (CsvFormatException error)
        {
            throw Malformed(error);
        }

        _foot = new TableFoot(Account, _head.NamedWidth);
        string? names = null;
        for (int record = 0; record < _head.TitleRows + _head.HeaderRows && Advance(); record++)
        {
            Account.Add(record < _head.TitleRows ? LineUse.AboveHeader : LineUse.Header, Line);
            names = record == _head.TitleRows && _head.HeaderRows == 1 && _width > 1 ? RawRecord().ToString() : names;
        }

        (_names, _headerLine) = (names, Account.FirstLine(LineUse.Header) ?? Line);
        var shape = new CsvShape(_delimiter, _width, names, _numbers.BareMarks);
        int threads = Math.Min(options.Threads ?? int.MaxValue, Environment.ProcessorCount);
        _blocks = _sample.BlocksFrom(_nextLine, shape, threads) is { } blocks ? Own(blocks) : null;
    }

    public override string LineNoun => "line";

    public override IRowBlock? Block => _block is null ? null : this;

    long IRowBlock.Version => _nextLine - _row;

    int IRowBlock.Row => _row;

    public override Fields Reading => new Fields { ["format"] = "text", ["encoding"] = _decoding.Name, ["delimiter"] = DelimiterName }
        .With("decimal", _numbers.Marks).With("headerLine", _headerLine);

    protected override IEnumerable<Note> ContentNotes =>
    [
        .. _decoding.Notes, .. _head.Notes, .. _foot.Notes, .. _numbers.Notes, .. _remarks.Notes,
        .. new[] { _swallowed, _joined, HashedRows }.OfType<Note>(),
    ];

    /// <summary>If every row starts with #, as order numbers do, none was meant as a comment.</summary>
    private Note? HashedRows => _hashedRows == 0 || _hashedRows == _rows ? null : Note.Info(
        Codes.HashRowsRead,
        $"Read {Phrase.Count(_hashedRows, "row")} with # at the start like the others, from line {_firstHashed}. To leave one out, " +
        $"delete it or give {Opt.Exclude}.");

    private string DelimiterName =>
        _delimiter switch { ',' => "comma", ';' => "semicolon", '\t' => "tab", '|' => "bar", ' ' => "space", var other => $"{other}" };

    public override ReadOnlySpan<char> Text(int column)
    {
        ReadOnlySpan<char> text = Field(column);
        if (text is ['#', ..] && CellRemarks.ErrorKind(text) is { } error)
        {
            _remarks.Add(error, column, text);
        }

        return text;
    }

    public override ReadOnlySpan<char> Shown(int column) => Field(column);

    /// <summary>Whether a line's last character shows that its last field is filled, so that it is no remark.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool EndsFilled(ReadOnlySpan<char> line, char delimiter) =>
        line is [.., > '"' and <= 'z' and var last] && last != delimiter;

    public override bool TryNumber(int column, out double value)
    {
        value = _block is not null && column < _width ? _block.Number(_row, column) : double.NaN;
        return !double.IsNaN(value) || _numbers.TryRead(column, Field(column), out value);
    }

    ReadOnlySpan<double> IRowBlock.Numbers(int column) => column < _width ? _block!.Numbers(column) : [];

    ReadOnlySpan<int> IRowBlock.Codes(int column) => column < _width ? _block!.Codes(column) : [];

    void IRowBlock.Skip(int rows)
    {
        (_row, _rows, _nextLine, Line) = (_row + rows, _rows + rows, _nextLine + rows, Line + rows);
        Account.AddUsed(rows);
    }

    protected override bool ReadRow()
    {
        if (++_row < _block?.Rows || (_blocks is not null && NextBlock()))
        {
            Line = _nextLine++;
            return Counted(startsWithHash: false);
        }

        return ParseRow();
    }

    private bool NextBlock()
    {
        _row = 0;
        do
        {
            _block = _blocks!.Next();
        }
        while (_block is { Rows: 0 });

        if (_block is null)
        {
            try
            {
                _reader = Own(_sample.Resume(_blocks));
            }
            catch (CsvFormatException error)
            {
                throw Malformed(error);
            }

            _blocks = null;
        }

        return _block is not null;
    }

    private bool ParseRow()
    {
        while (true)
        {
            if (!_foot.IsClear && _foot.NextRow() is { } row)
            {
                (_released, _parsed, Line) = (row.Fields, 0, row.Number);
                return row.Fits ? Counted(row.Fields is [['#', ..], ..]) : throw Ragged(row);
            }

            if (!Advance())
            {
                _foot.Close();
                return false;
            }

            if (_foot.IsClear && ((_endsFilled && !_followsBlank && _reader.RowFieldCount == _width) || IsPlainRow()))
            {
                (_released, _parsed) = (null, Math.Min(_width, _reader.RowFieldCount));
                return Counted(_startsWithHash);
            }

            _foot.Offer(new TableLine(Line, CsvSample.FieldsOf(_reader)) { Fits = Fits(), FollowsBlank = _followsBlank });
        }
    }

    private static char? KnownDelimiter(CsvSample sample, ReadOptions options)
    {
        static bool CanDelimit(char mark) =>
            char.IsAscii(mark) && !char.IsAsciiLetterOrDigit(mark) && mark is not ('"' or '\r' or '\n' or '\0');

        InvalidOptionException.ThrowUnless(
            options.Delimiter is not { } given || CanDelimit(given),
            $"{Opt.Delimiter} must be a tab, a space or an ASCII mark other than a quote.");
        if (sample.LineOfStrayZero is { } line)
        {
            throw new PanelDataException(
                Codes.MalformedFile, $"Line {line} has a byte of zero (NUL), which is no text. Remove it, or save the file again.")
            { Line = line };
        }

        if (sample.IsBinary)
        {
            throw new PanelDataException(
                Codes.UnknownFormat,
                "The file is not text, Excel, Parquet, Arrow or Stata. Save it as one of those or, if it is text, " +
                $"name its encoding with {Opt.Encoding}.");
        }

        return sample.IsBlank ? throw Empty()
            : options.Delimiter ?? (sample.Declared is { } declared && CanDelimit(declared) ? declared : null);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Counted(bool startsWithHash)
    {
        _rows++;
        if (startsWithHash && _hashedRows++ == 0)
        {
            _firstHashed = Line;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<char> Field(int column) => _block is not null && column < _width ? _block.Field(_row, column) : OtherField(column);

    private ReadOnlySpan<char> OtherField(int column) => column < _parsed ? CsvSample.Clean(_reader.GetFieldSpan(column))
        : column >= _width ? Eurostat.Code(Field(0), column - _width)
        : _released?.ElementAtOrDefault(column);

    /// <summary>Whether the record is too full to be a remark, and does not start as one that follows the table would.</summary>
    private bool IsPlainRow()
    {
        int filled = 0;
        for (int k = 0; k < _reader.RowFieldCount && filled < TableFoot.FullerThanRemark; k++)
        {
            filled += CsvSample.Clean(_reader.GetFieldSpan(k)).IsEmpty ? 0 : 1;
        }

        return filled == TableFoot.FullerThanRemark && Fits() && !(_followsBlank && _reader.GetFieldSpan(0).Contains(':'));
    }

    /// <summary>Whether the record has a field for each name or, like the first row, is off only by delimiters at the end.</summary>
    private bool Fits()
    {
        bool fits = _reader.RowFieldCount == _width || _reader.RowFieldCount == _paddedWidth;
        for (int k = _width; fits && k < _reader.RowFieldCount; k++)
        {
            fits = CsvSample.Clean(_reader.GetFieldSpan(k)).IsEmpty;
        }

        return fits;
    }

    /// <summary>Moves to the next record that is not blank. A quoted field may span lines, so lines are counted here.</summary>
    private bool Advance()
    {
        try
        {
            for (_followsBlank = false; _reader.Read(); _followsBlank = true)
            {
                ReadOnlySpan<char> record = RawRecord();
                (Line, _startsWithHash) = (_nextLine++, record is ['#', ..]);
                if (record.Contains('\n'))
                {
                    CountContinuedLines(record);
                }

                if (IsNames(record is ['\uFEFF', .. var unmarked] ? unmarked : record))
                {
                    CountRepeatedNames();
                    continue;
                }

                _endsFilled = EndsFilled(record, _delimiter);
                if (_endsFilled || !CsvSample.IsBlankRecord(_reader))
                {
                    return true;
                }

                Account.Add(Line == 1 && _declaresDelimiter ? LineUse.AboveHeader : LineUse.Empty, Line);
            }

            return false;
        }
        catch (CsvFormatException error)
        {
            throw Malformed(error);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<char> RawRecord()
    {
        ReadOnlySpan<char> record = _reader.GetRawRecordSpan();
        record = record is [.. var rest, '\n'] ? rest : record;
        return record is [.. var text, '\r'] ? text : record;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsNames(ReadOnlySpan<char> record) => record.Length == _names?.Length && record.SequenceEqual(_names);

    private void CountRepeatedNames()
    {
        Account.Add(LineUse.Header, Line);
        _joined ??= Note.Warning(
            Codes.HeaderRepeated,
            $"The column names come again on line {Line}, as in files that were joined. The rows before and after them were read as " +
            "one table. If they are different tables, save each in a file of its own.");
    }

    /// <summary>Two stray quotes make valid CSV of all that lies between them, and so would take rows away unseen.</summary>
    private void CountContinuedLines(ReadOnlySpan<char> record)
    {
        int breaks = record.Count('\n');
        Account.Add(LineUse.Continued, _nextLine, breaks);
        _nextLine += breaks;
        if (_delimiter != ' ' && _width > 1 && record.Count(_delimiter) >= (breaks + 1) * (_width - 1))
        {
            _swallowed ??= Note.Warning(
                Codes.RowsWithinQuotes,
                $"Lines {Line} to {_nextLine - 1} were read as one row, because a quoted value spans them, though they have the " +
                "fields of a row each. If they are rows, remove the stray quotes.");
        }
    }

    private PanelDataException Unsplit(char mark) => new(
        Codes.UnknownColumn,
        mark == _delimiter
            ? "The column names stand within one pair of quotes, as when a spreadsheet saves rows that it has not split. Use the " +
                "original file, or remove the quotes around each line."
            : $"The column names were read as one, with {Phrase.Quote($"{mark}")} between them. Give that mark with {Opt.Delimiter}.");

    private PanelDataException Ragged(TableLine row) => new(
        Codes.RaggedRow,
        $"Line {row.Number} has {Phrase.Count(row.Fields.Length, "field")}, but there are {Phrase.Count(_width, "column name")}. " +
        (row.Fields.Length > _width ? "Put quotes around a value that holds the delimiter" : "Complete or remove the line") +
        $", or give {Opt.Delimiter} if that is not the {DelimiterName}." +
        (row.FollowsBlank ? " If a second table starts there, save each in a file of its own."
            : TableHead.IsComment(row.Fields) ? " If it is a comment, move it above the column names." : ""))
    { Line = row.Number };

    private PanelDataException Malformed(CsvFormatException? cause) => cause is CsvRecordTooLargeException
        ? FileLimits.RowTooLong(_nextLine, CloseQuotes, cause)
        : new(Codes.MalformedFile, $"The file is not valid CSV from line {_nextLine}. {CloseQuotes}", cause) { Line = _nextLine };
}
