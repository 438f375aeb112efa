using System.Buffers.Binary;
using Parquet.Meta;
using Encoding = Parquet.Meta.Encoding;
using Physical = Parquet.Meta.Type;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>
/// The ways in which a page stores values, after Encodings.md of the Parquet format. Each is decoded a value at a time, since a few
/// bytes can stand for millions, and each throws where its bytes run out.
/// </summary>
internal static class ParquetEncodings
{
    private const int WidestValue = 64;

    /// <summary>The values in the form that <see cref="ParquetTypes.Meaning"/> takes.</summary>
    public static IEnumerable<object> Decode(Stream page, Encoding encoding, SchemaElement column, int count) =>
        (encoding, column.Type) switch
        {
            (Encoding.PLAIN, Physical.BOOLEAN) => Packed(page, width: 1, count).Select(object (bit) => bit == 1),
            (Encoding.RLE, Physical.BOOLEAN) => Runs(new MemoryStream(TakeCounted(page)), width: 1, count).Select(object (bit) => bit == 1),
            (Encoding.PLAIN, Physical.BYTE_ARRAY) => Enumerable.Range(0, count).Select(_ => TakeCounted(page)),
            (Encoding.PLAIN, _) => FixedWidth(page, column, count, split: false),
            (Encoding.BYTE_STREAM_SPLIT, _) => FixedWidth(page, column, count, split: true),
            (Encoding.DELTA_BINARY_PACKED, Physical.INT32) => Deltas(page).Select(object (value) => (long)(int)value),
            (Encoding.DELTA_BINARY_PACKED, Physical.INT64) => Deltas(page).Select(object (value) => value),
            (Encoding.DELTA_LENGTH_BYTE_ARRAY, Physical.BYTE_ARRAY) => LengthsThenBytes(page, count),
            (Encoding.DELTA_BYTE_ARRAY, Physical.BYTE_ARRAY or Physical.FIXED_LEN_BYTE_ARRAY) => SharedPrefixes(page, count),
            _ => throw new NotSupportedException($"{column.Type} has the encoding {encoding}"),
        };

    /// <summary>Small numbers, as runs of one value mixed with groups of eight that are packed in bits.</summary>
    public static IEnumerable<long> Runs(Stream page, int width, int count)
    {
        while (count > 0)
        {
            ulong header = Unsigned(page);
            bool packed = (header & 1) == 1;
            int length = (int)Math.Min(packed ? (header >> 1) * 8 : header >> 1, (ulong)count);
            if (packed)
            {
                var bits = new BitReader(page, width);
                for (int k = 0; k < length; k++)
                {
                    yield return bits.Next();
                }
            }
            else
            {
                long repeated = new BitReader(page, (width + 7) & ~7).Next();
                for (int k = 0; k < length; k++)
                {
                    yield return repeated;
                }
            }

            count -= length;
        }
    }

    public static int Byte(Stream stream) => stream.ReadByte() is var next and >= 0 ? next : throw new EndOfStreamException();

    /// <summary>A number in seven bits a byte, the lowest first.</summary>
    public static ulong Unsigned(Stream stream)
    {
        ulong value = 0;
        for (int shift = 0; shift < WidestValue; shift += 7)
        {
            int next = Byte(stream);
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw new InvalidDataException("a number is too long");
    }

    /// <summary>The same, with the sign in the lowest bit.</summary>
    public static long Signed(Stream stream)
    {
        ulong value = Unsigned(stream);
        return (long)(value >> 1) ^ -(long)(value & 1);
    }

    public static byte[] Take(Stream stream, long count)
    {
        byte[] bytes = count >= 0 && count <= stream.Length - stream.Position ? new byte[count] : throw new EndOfStreamException();
        stream.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>Bytes that follow their count.</summary>
    public static byte[] TakeCounted(Stream stream)
    {
        Span<byte> count = stackalloc byte[sizeof(int)];
        stream.ReadExactly(count);
        return Take(stream, BinaryPrimitives.ReadInt32LittleEndian(count));
    }

    private static IEnumerable<long> Packed(Stream page, int width, long count)
    {
        for (var bits = new BitReader(page, width); count > 0; count--)
        {
            yield return bits.Next();
        }
    }

    /// <summary>Values of one size: one after another, or split into all the first bytes, all the second bytes and so on.</summary>
    private static IEnumerable<object> FixedWidth(Stream page, SchemaElement column, int count, bool split)
    {
        int size = column.Type switch
        {
            Physical.INT32 or Physical.FLOAT => 4,
            Physical.INT64 or Physical.DOUBLE => 8,
            Physical.INT96 => 12,
            _ => column.TypeLength is > 0 and var length ? length : throw new InvalidDataException("a column has no width"),
        };
        (byte[] all, byte[] joined) = (Take(page, (long)size * count), new byte[count > 0 ? size : 0]);
        for (int k = 0; k < count; k++)
        {
            for (int place = 0; split && place < size; place++)
            {
                joined[place] = all[(place * count) + k];
            }

            ReadOnlySpan<byte> one = split ? joined : all.AsSpan(k * size, size);
            yield return column.Type switch
            {
                Physical.INT32 => (long)BinaryPrimitives.ReadInt32LittleEndian(one),
                Physical.INT64 => BinaryPrimitives.ReadInt64LittleEndian(one),
                Physical.FLOAT => BinaryPrimitives.ReadSingleLittleEndian(one),
                Physical.DOUBLE => BinaryPrimitives.ReadDoubleLittleEndian(one),
                _ => one.ToArray(),
            };
        }
    }

    /// <summary>A first value, and then blocks of steps. Each block has its least step, and parts that pack the excess over it.</summary>
    private static IEnumerable<long> Deltas(Stream page)
    {
        (int blockSize, int parts, int left) = checked(((int)Unsigned(page), (int)Unsigned(page), (int)Unsigned(page)));
        int partSize = parts > 0 && blockSize >= 8L * parts ? blockSize / parts : throw new InvalidDataException("a block has no size");
        long value = Signed(page);
        if (left-- > 0)
        {
            yield return value;
        }

        while (left > 0)
        {
            long least = Signed(page);
            byte[] widths = Take(page, parts);
            for (int part = 0; part < parts && left > 0; part++, left -= partSize)
            {
                long end = page.Position + ((long)partSize * widths[part] / 8);
                foreach (long excess in Packed(page, widths[part], Math.Min(partSize, left)))
                {
                    yield return value += least + excess;
                }

                // The last part is padded to its full size.
                page.Position = end;
            }
        }
    }

    private static int[] Lengths(Stream page, int count) =>
        Deltas(page).Take(count + 1).Select(length => (int)length).ToArray() is var lengths && lengths.Length == count
            ? lengths
            : throw new InvalidDataException("a page has the wrong number of texts");

    private static IEnumerable<byte[]> LengthsThenBytes(Stream page, int count) =>
        Lengths(page, count).Select(length => Take(page, length));

    /// <summary>Each value as the number of bytes that it shares with the start of the one before, and the rest.</summary>
    private static IEnumerable<byte[]> SharedPrefixes(Stream page, int count)
    {
        byte[] value = [];
        int[] shared = Lengths(page, count);
        foreach ((int prefix, byte[] rest) in shared.Zip(LengthsThenBytes(page, count)))
        {
            yield return value = [.. value.AsSpan(0, prefix), .. rest];
        }
    }

    /// <summary>Reads numbers of so many bits each, the lowest bit first.</summary>
    private struct BitReader(Stream page, int width)
    {
        private readonly ulong _mask = width < WidestValue ? (1UL << width) - 1
            : width == WidestValue ? ulong.MaxValue
            : throw new InvalidDataException("a number is too wide");

        /// <summary>The last byte, of which the highest bits are yet to be used.</summary>
        private int _byte, _unused;

        public long Next()
        {
            ulong value = (ulong)(_byte >> (8 - _unused));
            for (; _unused < width; _unused += 8)
            {
                value |= (ulong)(_byte = Byte(page)) << _unused;
            }

            _unused -= width;
            return (long)(value & _mask);
        }
    }
}
