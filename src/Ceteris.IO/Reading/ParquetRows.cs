using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;
using Parquet;
using Parquet.Schema;

namespace Ceteris.IO.Reading;

/// <summary>The rows of a Parquet file, a row group at a time. Only the columns that are asked for are unpacked.</summary>
internal sealed class ParquetRows : FileRows
{
    private const string Format = "Parquet";

    private readonly ParquetReader _reader;
    private readonly DataField[] _fields;
    private readonly Func<int, object?>?[] _values;
    private readonly CancellationToken _cancellation;
    private readonly long _fileLength;
    private ParquetRowGroupReader? _group;
    private int _nextGroup, _row, _rows;
    private long _line;

    public ParquetRows(Stream stream, CancellationToken cancellation)
    {
        (_cancellation, _fileLength) = (cancellation, stream.Length);
        var options = new ParquetOptions { TreatByteArrayAsString = true };
        _reader = Guard(Format, () => Wait(() => ParquetReader.CreateAsync(stream, options, leaveStreamOpen: true, cancellation)));
        _fields = Guard(Format, () => _reader.Schema.Fields.OfType<DataField>().Where(field => !field.IsArray).ToArray());
        _values = new Func<int, object?>?[_fields.Length];
        Columns =
        [
            .. _fields.Select((field, k) => field.Name.StartsWith("__index_level_", StringComparison.Ordinal) ? Unnamed(k) : field.Name),
        ];
    }

    public override IReadOnlyList<string> Columns { get; }

    public override long Line => _line;

    public override Fields Reading => new() { ["format"] = "parquet" };

    protected override bool ReadRow()
    {
        _line++;
        return ++_row < _rows || Guard(Format, NextGroup);
    }

    public override ReadOnlySpan<char> Text(int column) => ObjectRows.Show(Value(column)).AsSpan().Trim();

    public override bool TryNumber(int column, out double value) =>
        ObjectRows.IsNumber(Value(column), out value) ? !double.IsInfinity(value) : base.TryNumber(column, out value);

    public override void Dispose()
    {
        _group?.Dispose();
        _reader.DisposeAsync().AsTask().GetAwaiter().GetResult();
    }

    /// <summary>The library is asynchronous only. On the thread pool it cannot deadlock with a caller's own context.</summary>
    private static T Wait<T>(Func<Task<T>> work) => Task.Run(work).GetAwaiter().GetResult();

    private object? Value(int column) => (_values[column] ?? Load(column))(_row);

    private bool NextGroup()
    {
        Array.Clear(_values);
        for ((_row, _rows) = (0, 0); _rows == 0 && _nextGroup < _reader.RowGroupCount; _nextGroup++)
        {
            _group?.Dispose();
            _group = _reader.OpenRowGroupReader(_nextGroup);
            _rows = _group.RowCount is >= 0 and <= Limits.MostRows
                ? (int)_group.RowCount
                : throw Damaged(Format, "a count of rows is impossible");
            FileLimits.CheckExpansion(_fileLength, (double)_rows * sizeof(double));
        }

        return _rows > 0;
    }

    private Func<int, object?> Load(int column) => _values[column] = Guard(Format, () =>
    {
        DataField field = _fields[column];
        Parquet.Meta.ColumnMetaData chunk = _group!.GetMetadata(field)?.MetaData ?? throw Damaged(Format, "a column is absent");
        FileLimits.CheckExpansion(_fileLength, chunk.TotalUncompressedSize);
        return chunk.NumValues == _rows ? Wait(() => Unpack(field)) : throw Damaged(Format, "its columns differ in length");
    });

    /// <summary>Each type is named here, because a native binary cannot make a generic method at run time.</summary>
    private Task<Func<int, object?>> Unpack(DataField field) => Type.GetTypeCode(field.ClrType) switch
    {
        TypeCode.Boolean => Unpack<bool>(field),
        TypeCode.SByte => Unpack<sbyte>(field),
        TypeCode.Byte => Unpack<byte>(field),
        TypeCode.Int16 => Unpack<short>(field),
        TypeCode.UInt16 => Unpack<ushort>(field),
        TypeCode.Int32 => Unpack<int>(field),
        TypeCode.UInt32 => Unpack<uint>(field),
        TypeCode.Int64 => Unpack<long>(field),
        TypeCode.UInt64 => Unpack<ulong>(field),
        TypeCode.Single => Unpack<float>(field),
        TypeCode.Double => Unpack<double>(field),
        TypeCode.Decimal => Unpack<decimal>(field),
        TypeCode.DateTime => Unpack<DateTime>(field),
        _ when field.ClrType == typeof(DateOnly) => Unpack<DateOnly>(field),
        _ when field.ClrType == typeof(Guid) => Unpack<Guid>(field),
        _ when field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>) => UnpackText(field),
        _ => throw new PanelDataException(
            "unsupported-column",
            $"Column {Phrase.Quote(field.Name)} is of a Parquet type that is not text, a number or a date. Convert it, or name another.")
        { Column = field.Name },
    };

    private async Task<Func<int, object?>> Unpack<T>(DataField field)
        where T : struct
    {
        if (field.IsNullable)
        {
            var optional = new T?[_rows];
            await _group!.ReadAsync<T>(field, optional.AsMemory(), null, _cancellation);
            return row => optional[row];
        }

        var required = new T[_rows];
        await _group!.ReadAsync<T>(field, required.AsMemory(), null, _cancellation);
        return row => required[row];
    }

    private async Task<Func<int, object?>> UnpackText(DataField field)
    {
        var texts = new string?[_rows];
        await _group!.ReadAsync(field, texts.AsMemory(), null, _cancellation);
        return row => texts[row];
    }
}
