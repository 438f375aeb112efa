using Ceteris.Messages;
using Ceteris.Panels;
using Sylvan.Data.Csv;

namespace Ceteris.IO.Reading;

/// <summary>The rows of a CSV file.</summary>
internal sealed class CsvRows : RowSource, IDisposable
{
    private const int LongestRecord = 16 << 20;

    private readonly CsvDataReader _reader;
    private readonly string[] _columns;
    private long _line, _nextLine = 1;

    public CsvRows(Stream stream)
    {
        var options = new CsvDataReaderOptions { HasHeaders = false, BufferSize = 1 << 16, MaxBufferSize = LongestRecord };
        _reader = Guard(() => CsvDataReader.Create(new StreamReader(stream, bufferSize: 1 << 16, leaveOpen: true), options));
        _columns = Advance()
            ? [.. Enumerable.Range(0, _reader.RowFieldCount).Select(k => Text(k).ToString())]
            : throw new PanelDataException("empty-panel", "The file is empty. Give it column names, and a row for each unit and period.");
    }

    public override IReadOnlyList<string> Columns => _columns;

    public override long Line => _line;

    public override string LineNoun => "line";

    public override bool Read() => Advance() && (_reader.RowFieldCount == _columns.Length ? true : throw new PanelDataException(
        "ragged-row",
        $"Line {_line} has {Phrase.Count(_reader.RowFieldCount, "field")}, but there are {Phrase.Count(_columns.Length, "column name")}. " +
        "Put quotes around a value that holds the delimiter.")
    { Line = _line });

    public override ReadOnlySpan<char> Text(int column) => _reader.GetFieldSpan(column).Trim();

    public void Dispose() => _reader.Dispose();

    /// <summary>Moves to the next record that is not blank. A quoted field may span lines, so lines are counted here.</summary>
    private bool Advance()
    {
        try
        {
            while (_reader.Read())
            {
                ReadOnlySpan<char> record = _reader.GetRawRecordSpan();
                (_line, _nextLine) = (_nextLine, _nextLine + Math.Max(1, record.Count('\n')));
                if (!record.IsWhiteSpace())
                {
                    return true;
                }
            }

            return false;
        }
        catch (CsvFormatException error)
        {
            throw Malformed(error);
        }
    }

    private T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (CsvFormatException error)
        {
            throw Malformed(error);
        }
    }

    private PanelDataException Malformed(Exception cause) =>
        new("malformed-file", $"The file is not valid CSV from line {_nextLine}. Check that each opening quote is closed.", cause) { Line = _nextLine };
}
