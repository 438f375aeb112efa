using System.Buffers.Binary;
using System.Numerics;
using Parquet.Meta;
using Field = Apache.Arrow.Field;
using Physical = Parquet.Meta.Type;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>What a column's stored values mean, after LogicalTypes.md of the Parquet format.</summary>
internal static class ParquetTypes
{
    private const long JulianDayOf1970 = 2_440_588;

    /// <summary>Gives the meaning of a Boolean, a <see cref="long"/> for either integer, a float, a double or an array of bytes.</summary>
    public static Func<object, object> Meaning(ParquetColumn stored, Field? frame, ICollection<Note> notes)
    {
        SchemaElement column = stored.Element;
        (LogicalType? logical, ConvertedType? older) = (column.LogicalType, column.ConvertedType);
        if (logical?.DECIMAL is not null || older == ConvertedType.DECIMAL)
        {
            int scale = logical?.DECIMAL?.Scale ?? column.Scale ?? 0;
            return value => StoredValues.Decimal(value is byte[] bytes ? new BigInteger(bytes, isBigEndian: true) : (long)value, scale);
        }

        if (logical?.TIME is not null || older is ConvertedType.TIME_MILLIS or ConvertedType.TIME_MICROS)
        {
            long perSecond = PerSecond(logical?.TIME?.Unit) ?? (older == ConvertedType.TIME_MILLIS ? 1_000 : 1_000_000);
            return value => StoredValues.TimeOfDay((long)value, perSecond);
        }

        FrameTypes.NoteDuration(frame, notes);
        TimeZoneInfo? zone = FrameTypes.Zone(frame, notes);
        bool unsigned = logical?.INTEGER is { IsSigned: false } || older is ConvertedType.UINT_32 or ConvertedType.UINT_64;
        return column.Type switch
        {
            Physical.INT32 when logical?.DATE is not null || older == ConvertedType.DATE => value => StoredValues.Day((long)value),
            Physical.INT32 when unsigned => value => (long)(uint)(long)value,
            Physical.INT64 when PerSecond(column) is { } perSecond => value => StoredValues.Moment((long)value, perSecond, zone),
            Physical.INT64 when FrameTypes.Periods(frame) is { } spell => value => spell((long)value),
            Physical.INT64 when unsigned => value => (ulong)(long)value,
            Physical.INT96 => value => StoredValues.Moment(TicksOfInt96((byte[])value), zone),
            Physical.BYTE_ARRAY => value => StoredValues.Text((byte[])value),
            Physical.FIXED_LEN_BYTE_ARRAY when logical?.UUID is not null => value => new Guid((byte[])value, bigEndian: true),
            Physical.FIXED_LEN_BYTE_ARRAY when logical?.FLOAT16 is not null =>
                value => (float)BinaryPrimitives.ReadHalfLittleEndian((byte[])value),
            Physical.FIXED_LEN_BYTE_ARRAY when logical is null && older is null => value => StoredValues.Text((byte[])value),
            Physical.BOOLEAN or Physical.INT32 or Physical.INT64 or Physical.FLOAT or Physical.DOUBLE => value => value,
            _ => throw TypedRows.Unsupported(stored.Name, ParquetFile.Format),
        };
    }

    public static bool IsTimestamp(SchemaElement column) => column.Type == Physical.INT96 || PerSecond(column) is not null;

    private static long? PerSecond(SchemaElement column) => PerSecond(column.LogicalType?.TIMESTAMP?.Unit)
        ?? column.ConvertedType switch { ConvertedType.TIMESTAMP_MILLIS => 1_000, ConvertedType.TIMESTAMP_MICROS => 1_000_000, _ => null };

    private static long? PerSecond(TimeUnit? unit) =>
        unit switch { { MILLIS: not null } => 1_000, { MICROS: not null } => 1_000_000, { NANOS: not null } => 1_000_000_000, _ => null };

    /// <summary>Spark and Impala store the nanoseconds of the day, and then the Julian day.</summary>
    private static Int128 TicksOfInt96(byte[] bytes) =>
        ((Int128)(BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(8)) - JulianDayOf1970) * TimeSpan.TicksPerDay) +
        (BinaryPrimitives.ReadInt64LittleEndian(bytes) / TimeSpan.NanosecondsPerTick);
}
