using System.Buffers;
using System.Numerics;
using Apache.Arrow;
using Apache.Arrow.Arrays;
using Apache.Arrow.Compression;
using Apache.Arrow.Ipc;
using Apache.Arrow.Memory;
using Apache.Arrow.Types;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>The rows of an Arrow IPC file or stream, which is also Feather, a batch at a time.</summary>
internal sealed class ArrowRows : TypedRows, IRowBlock
{
    private const string Format = "Arrow";

    private readonly ArrowStreamReader _reader;
    private readonly LimitedAllocator _memory;
    private readonly (Field Field, int[] Path)[] _fields;
    private readonly Func<int, object?>?[] _values;
    private readonly HashSet<Note> _notes = [];
    private readonly ArrowColumn?[] _plain;
    private readonly Func<long> _fileLength;
    private RecordBatch? _batch;
    private int _row;

    public ArrowRows(Stream stream, bool isStream)
        : base(Format)
    {
        stream = stream.CanSeek ? stream : new ArrowMessages(stream);
        long length = stream.CanSeek ? stream.Length : 0;
        _fileLength = stream is ArrowMessages messages ? () => messages.Announced : () => length;
        _memory = new LimitedAllocator(_fileLength, stream as ArrowMessages);
        _reader = Own(Guard(Format, () => Open(stream, isStream)));
        _fields = Guard(Format, () => Flatten(_reader.Schema.FieldsList, prefix: "", path: []).ToArray());
        FileLimits.CheckColumns(_fields.Length);
        (_values, _plain) = (new Func<int, object?>?[_fields.Length], new ArrowColumn?[_fields.Length]);
        Columns = [.. _fields.Select((column, k) => ColumnName(column.Field.Name, k))];
    }

    public override Fields Reading => new() { ["format"] = "arrow" };

    public override IRowBlock Block => this;

    long IRowBlock.Version => Line - _row;

    int IRowBlock.Row => _row;

    protected override IEnumerable<Note> ContentNotes => _notes;

    public override ReadOnlySpan<char> Text(int column)
    {
        try
        {
            ArrowColumn plain = Plain(column);
            return plain.TryText(_row, out ReadOnlySpan<char> text) ? text : plain.Remember(_row, base.Text(column));
        }
        catch (Exception error) when (IsFromDecoder(error))
        {
            throw Undecodable(error);
        }
    }

    public override bool TryNumber(int column, out double value)
    {
        try
        {
            return Plain(column).TryNumber(_row, out value) ? !double.IsInfinity(value) : base.TryNumber(column, out value);
        }
        catch (Exception error) when (IsFromDecoder(error))
        {
            throw Undecodable(error);
        }
    }

    ReadOnlySpan<double> IRowBlock.Numbers(int column)
    {
        try
        {
            return Plain(column).Numbers();
        }
        catch (Exception error) when (IsFromDecoder(error))
        {
            throw Undecodable(error);
        }
    }

    ReadOnlySpan<int> IRowBlock.Codes(int column)
    {
        try
        {
            return Plain(column).Codes();
        }
        catch (Exception error) when (IsFromDecoder(error))
        {
            throw Undecodable(error);
        }
    }

    void IRowBlock.Skip(int rows)
    {
        (_row, Line) = (_row + rows, Line + rows);
        Account.AddUsed(rows);
    }

    protected override bool ReadRow()
    {
        Line++;
        return ++_row < _batch?.Length || Guard(Format, NextBatch);
    }

    protected override object? Value(int column) =>
        (_values[column] ??= Reader(_batch!.Column(_fields[column].Path[0]), _fields[column].Path[1..], _fields[column].Field))(_row);

    /// <summary>The columns with one value a row. A field of a struct is named after it, as in <c>geo.country</c>.</summary>
    private static IEnumerable<(Field Field, int[] Path)> Flatten(IReadOnlyList<Field> fields, string prefix, int[] path) =>
        fields.SelectMany((field, k) => field.DataType switch
        {
            StructType inner => Flatten(inner.Fields, $"{prefix}{field.Name}.", [.. path, k]),
            NestedType => [],
            _ => [(new Field(prefix + field.Name, field.DataType, field.IsNullable, field.Metadata), [.. path, k])],
        });

    private static Func<int, object?> Of<T>(PrimitiveArray<T> array)
        where T : struct, IEquatable<T> => row => array.Values[row];

    private static Func<int, object?> Decimals(FixedSizeBinaryArray array, int scale) =>
        row => StoredValues.Decimal(new BigInteger(array.GetBytes(row)), scale);

    private static long PerSecond(TimeUnit unit) =>
        unit switch { TimeUnit.Second => 1, TimeUnit.Millisecond => 1_000, TimeUnit.Microsecond => 1_000_000, _ => 1_000_000_000 };

    private ArrowColumn Plain(int column) => _plain[column] is { IsLoaded: true } plain ? plain : (_plain[column] ??= new()).Load(
        _fields[column].Path is [var top] ? _batch!.Column(top) : null, _fields[column].Field);

    private ArrowStreamReader Open(Stream stream, bool isStream)
    {
        if (isStream)
        {
            if (stream.CanSeek)
            {
                ArrowOutline.CheckStream(stream);
            }

            return new ArrowStreamReader(stream, _memory, new CompressionCodecFactory(), leaveOpen: true);
        }

        ArrowOutline.CheckFile(stream);
        return new ArrowFileReader(stream, _memory, new CompressionCodecFactory(), leaveOpen: true);
    }

    private bool NextBatch()
    {
        System.Array.Clear(_values);
        System.Array.ForEach(_plain, column => column?.IsLoaded = false);
        do
        {
            (_row, _memory.Taken) = (0, 0);
            _batch = _reader.ReadNextRecordBatch();
        }
        while (_batch is { Length: 0 });

        FileLimits.CheckExpansion(_fileLength(), _batch?.Length ?? 0);
        return _batch is not null;
    }

    private Func<int, object?> Reader(IArrowArray array, int[] path, Field field)
    {
        if (path.Length == 0)
        {
            return Reader(array, field);
        }

        Func<int, object?> inner = Reader(((StructArray)array).Fields[path[0]], path[1..], field);
        return row => array.IsNull(row) ? null : inner(row);
    }

    private Func<int, object?> Reader(IArrowArray array, Field field)
    {
        FrameTypes.NoteDuration(field, _notes);
        Func<int, object?> read = array switch
        {
            NullArray => _ => null,
            BooleanArray flags => row => flags.GetValue(row),
            Int8Array numbers => Of(numbers),
            UInt8Array numbers => Of(numbers),
            Int16Array numbers => Of(numbers),
            UInt16Array numbers => Of(numbers),
            Int32Array numbers => Of(numbers),
            UInt32Array numbers => Of(numbers),
            Int64Array counts when FrameTypes.Periods(field) is { } spell => row => spell(counts.Values[row]),
            Int64Array numbers => Of(numbers),
            UInt64Array numbers => Of(numbers),
            HalfFloatArray numbers => row => (float)numbers.Values[row],
            FloatArray numbers => Of(numbers),
            DoubleArray numbers => Of(numbers),
            Decimal32Array numbers => Decimals(numbers, numbers.Scale),
            Decimal64Array numbers => Decimals(numbers, numbers.Scale),
            Decimal128Array numbers => Decimals(numbers, numbers.Scale),
            Decimal256Array numbers => Decimals(numbers, numbers.Scale),
            Date32Array days => row => StoredValues.Day(days.Values[row]),
            Date64Array days => row => StoredValues.Moment(days.Values[row], PerSecond(TimeUnit.Millisecond), zone: null),
            TimestampArray moments => Moments(moments, field),
            Time32Array times => row => StoredValues.TimeOfDay(times.Values[row], PerSecond(((TimeType)times.Data.DataType).Unit)),
            Time64Array times => row => StoredValues.TimeOfDay(times.Values[row], PerSecond(((TimeType)times.Data.DataType).Unit)),
            DurationArray counts => Of(counts),
            FixedSizeBinaryArray ids when field.Metadata?.GetValueOrDefault("ARROW:extension:name") == "arrow.uuid" =>
                row => new Guid(ids.GetBytes(row), bigEndian: true),
            FixedSizeBinaryArray texts => row => StoredValues.Text(texts.GetBytes(row)),
            BinaryArray texts => row => StoredValues.Text(texts.GetBytes(row)),
            LargeBinaryArray texts => row => StoredValues.Text(texts.GetBytes(row)),
            BinaryViewArray texts => row => StoredValues.Text(texts.GetBytes(row)),
            DictionaryArray coded => Coded(coded, field),
            _ => throw Unsupported(field.Name, Format),
        };
        return row => array.IsNull(row) ? null : read(row);
    }

    private Func<int, object?> Moments(TimestampArray moments, Field field)
    {
        (long perSecond, TimeZoneInfo? zone) = (PerSecond(((TimestampType)moments.Data.DataType).Unit), FrameTypes.Zone(field, _notes));
        return row => StoredValues.Moment(moments.Values[row], perSecond, zone);
    }

    private Func<int, object?> Coded(DictionaryArray coded, Field field)
    {
        Func<int, object?> code = Reader(coded.Indices, new Field(field.Name, coded.Indices.Data.DataType, nullable: true));
        Func<int, object?> value = Reader(coded.Dictionary, new Field(field.Name, coded.Dictionary.Data.DataType, true, field.Metadata));
        return row => value(Convert.ToInt32(code(row), null));
    }

    /// <summary>
    /// Refuses a batch that claims to unpack to more than the limit, before the memory is taken. It gives arrays, so that no batch
    /// need be disposed: that would also free the dictionaries which later batches share.
    /// </summary>
    private sealed class LimitedAllocator(Func<long> fileLength, ArrowMessages? pipe) : MemoryAllocator
    {
        private byte[] _body = [];

        public long Taken { get; set; }

        protected override IMemoryOwner<byte> AllocateInternal(int length, out int bytesAllocated)
        {
            // Batches from a pipe take turns in one array, so that their garbage does not grow to the size of the table.
            bool isBody = pipe is { IsAtBatch: true } && Taken == 0;
            FileLimits.CheckExpansion(fileLength(), Taken += length);
            bytesAllocated = length;
            _body = isBody && _body.Length < length ? new byte[length] : _body;
            return new Bytes(isBody ? _body.AsMemory(0, length) : new byte[length]);
        }
    }

    private sealed class Bytes(Memory<byte> bytes) : IMemoryOwner<byte>
    {
        public Memory<byte> Memory => bytes;

        public void Dispose()
        {
        }
    }
}
