using Apache.Arrow;
using Apache.Arrow.Ipc;
using Ceteris.Panels;
using Parquet;
using Parquet.Meta;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>
/// One Parquet file, row by row. Parquet.Net reads its footer but not its pages, because version 6.1.0 gives wrong values without an
/// error for run-length Booleans, delta-packed text and Hadoop's LZ4, and checks no checksum.
/// </summary>
internal sealed class ParquetFile
{
    public const string Format = "Parquet";

    private readonly Stream _stream;
    private readonly FileMetaData _footer;
    private readonly ICollection<Note> _notes;
    private readonly ParquetColumn[] _columns;
    private readonly PandasIndex? _index;
    private readonly ParquetPages?[] _chunks;
    private readonly Lazy<Schema?> _frame;
    private int _group = -1;
    private long _row, _rows, _rowsBefore;

    /// <summary>A file that is not the whole table has no index, because it has the record of the frame that it is a part of.</summary>
    public ParquetFile(Stream stream, bool isWhole, ICollection<Note> notes, CancellationToken cancellation)
    {
        (_stream, _notes) = (stream, notes);

        // The library is asynchronous only. On the thread pool it cannot deadlock with a caller's own context.
        _footer = Task.Run(
            async () =>
            {
                await using ParquetReader reader = await ParquetReader.CreateAsync(stream, null, leaveStreamOpen: true, cancellation);
                return reader.Metadata!;
            },
            cancellation).GetAwaiter().GetResult();
        _columns = [.. ParquetColumn.Among(_footer.Schema)];
        FileLimits.CheckColumns(_columns.Length);
        string[] names = [.. _columns.Select((column, k) => TypedRows.ColumnName(column.Name, k))];
        _index = isWhole ? Pandas.Index(_footer.NumRows) : null;
        Columns = _index is null || Names.Has(names, _index.Name) ? names : [.. names, _index.Name];
        (_chunks, _frame) = (new ParquetPages?[_columns.Length], new(FrameSchema));
        if (_footer.RowGroups.Any(group => group.NumRows is < 0 or > Limits.MostRows))
        {
            throw FileRows.Damaged(Format, "a count of rows is impossible");
        }

        FileLimits.CheckExpansion(stream.Length, _footer.RowGroups.Sum(group => (double)group.NumRows));
    }

    public string[] Columns { get; }

    private PandasRecord Pandas => new(Stored("pandas"));

    public bool Read()
    {
        for (_row++; _row > _rows && _group < _footer.RowGroups.Count - 1; _row = 1)
        {
            (_rowsBefore, _rows) = (_rowsBefore + _rows, _footer.RowGroups[++_group].NumRows);
            FileLimits.CheckExpansion(_stream.Length, (double)_rows * sizeof(double));
            System.Array.Clear(_chunks);
        }

        return _row <= _rows;
    }

    public object? Value(int column) =>
        column == _columns.Length ? _index!.At(_rowsBefore + _row) : (_chunks[column] ??= Open(_columns[column])).At(_row);

    private string? Stored(string key) => _footer.KeyValueMetadata?.Find(entry => entry.Key == key)?.Value;

    private ParquetPages Open(ParquetColumn column)
    {
        Func<object, object> meaning = ParquetTypes.Meaning(column, FrameField(column), _notes);
        ColumnChunk chunk = _footer.RowGroups[_group].Columns[column.Leaf];
        if (chunk is not { MetaData: { } stored, CryptoMetadata: null } || !stored.PathInSchema.SequenceEqual(column.Path))
        {
            throw new InvalidDataException("a column is absent or encrypted");
        }

        FileLimits.CheckExpansion(_stream.Length, stored.TotalUncompressedSize);
        return stored.NumValues == _rows
            ? new ParquetPages(_stream, column, stored, meaning)
            : throw new InvalidDataException("its columns differ in length");
    }

    private Field? FrameField(ParquetColumn column) => FrameTypes.Find(_frame.Value, column.Path)
        ?? (ParquetTypes.IsTimestamp(column.Element) && Pandas.Zone(column.Name) is { } zone
            ? FrameTypes.Zoned(column.Name, zone)
            : null);

    /// <summary>The types of the data frame that was saved, which Arrow's writers keep beside Parquet's own.</summary>
    private Schema? FrameSchema()
    {
        if (Stored("ARROW:schema") is not { } stored)
        {
            return null;
        }

        try
        {
            byte[] schema = Convert.FromBase64String(stored);
            ArrowOutline.CheckMessage(new MemoryStream(schema));
            using var reader = new ArrowStreamReader(schema);
            return reader.Schema;
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            _notes.Add(Note.Warning(
                Codes.FrameTypesIgnored,
                "The file's record of its data frame cannot be read, so its timestamps are in UTC and pandas' periods are counts."));
            return null;
        }
    }
}
