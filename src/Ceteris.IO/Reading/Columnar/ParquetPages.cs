using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using K4os.Compression.LZ4;
using Parquet.Meta;
using Encoding = Parquet.Meta.Encoding;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>The values of one column in one row group. One page is in memory at a time, and is decoded as its values are taken.</summary>
/// <param name="file">The file, whose position other columns move too.</param>
/// <param name="column">The column's type.</param>
/// <param name="chunk">Where and how the column is stored.</param>
/// <param name="meaning">Turns a stored value into what it means.</param>
internal sealed class ParquetPages(Stream file, ParquetColumn column, ColumnMetaData chunk, Func<object, object> meaning)
{
    private object[] _dictionary = [];
    private IEnumerator<(IEnumerable<object?> Values, int Count)>? _pages;
    private IEnumerator<object?>? _values;
    private object? _value;
    private long _row, _lastOfPage;

    private bool MayBeMissing => column.PresentLevel > 0;

    /// <summary>The value on a row of the group, counted from 1. It cannot go back to an earlier row.</summary>
    public object? At(long row)
    {
        for (; _row < row; _row++)
        {
            while (_row == _lastOfPage)
            {
                _pages ??= Pages().GetEnumerator();
                (IEnumerable<object?> values, int count) = _pages.MoveNext() ? _pages.Current : throw TooFew();
                (_values, _lastOfPage) = (values.GetEnumerator(), _row + count);
            }

            _value = _values!.MoveNext() ? _values.Current : throw TooFew();
        }

        return _value;
    }

    private static InvalidDataException TooFew() => new("a column has too few values");

    private IEnumerable<(IEnumerable<object?> Values, int Count)> Pages()
    {
        // Writers put 0 for a page that is not there.
        long at = new[] { chunk.DictionaryPageOffset ?? 0, chunk.DataPageOffset }.Where(offset => offset > 0).Min();
        for (long left = chunk.NumValues; left > 0;)
        {
            (PageHeader header, byte[] page) = ReadPage(ref at);
            if (header.Type == PageType.DICTIONARY_PAGE)
            {
                MemoryStream entries = Bytes(Unpack(page, header.UnpackedSize));
                _dictionary = [.. ParquetEncodings.Decode(entries, Encoding.PLAIN, column.Element, header.ValueCount).Select(meaning)];
            }
            else if (header.Type is PageType.DATA_PAGE or PageType.DATA_PAGE_V2)
            {
                left -= header.ValueCount <= left ? header.ValueCount : throw new InvalidDataException("a column has too many values");
                (byte[] presence, MemoryStream stored) = Split(header, page);
                int count = !MayBeMissing || IsOneRunOfValues(presence, header.ValueCount)
                    ? header.ValueCount
                    : Levels(presence, header.ValueCount).Count(level => level == column.PresentLevel);
                IEnumerable<object> values = Decode(stored, header.Encoding, count);
                yield return (count == header.ValueCount ? values : WithGaps(values, Levels(presence, header.ValueCount)),
                    header.ValueCount);
            }
        }
    }

    private static MemoryStream Bytes(byte[] bytes) => new(bytes, writable: false);

    /// <summary>Hadoop puts the two sizes before each block of LZ4. Others gave the same name to a bare block.</summary>
    private static int UnpackHadoopLz4(ReadOnlySpan<byte> packed, Span<byte> unpacked)
    {
        int done = 0;
        for (ReadOnlySpan<byte> rest = packed; !rest.IsEmpty;)
        {
            uint size = rest.Length < 8 ? uint.MaxValue : BinaryPrimitives.ReadUInt32BigEndian(rest[4..]);
            int count = size > rest.Length - 8 ? -1 : LZ4Codec.Decode(rest.Slice(8, (int)size), unpacked[done..]);
            if (count < 0 || count != BinaryPrimitives.ReadUInt32BigEndian(rest))
            {
                return LZ4Codec.Decode(packed, unpacked);
            }

            done += count;
            rest = rest[(8 + (int)size)..];
        }

        return done;
    }

    private static int UnpackGzip(ArraySegment<byte> packed, byte[] unpacked)
    {
        using var gzip = new GZipStream(new MemoryStream(packed.Array!, packed.Offset, packed.Count), CompressionMode.Decompress);
        return gzip.ReadAtLeast(unpacked, unpacked.Length, throwOnEndOfStream: false);
    }

    private static int UnpackZstandard(ReadOnlySpan<byte> packed, Span<byte> unpacked)
    {
        using var zstandard = new ZstdSharp.Decompressor();
        return zstandard.Unwrap(packed, unpacked);
    }

    /// <summary>For each row, how many steps of the column's path are present.</summary>
    private IEnumerable<long> Levels(byte[] presence, int count) =>
        ParquetEncodings.Runs(Bytes(presence), width: int.Log2(column.PresentLevel) + 1, count);

    private bool IsOneRunOfValues(byte[] presence, int count) =>
        presence is [.., var level] && Bytes(presence) is var run && ParquetEncodings.Unsigned(run) == 2UL * (ulong)count
        && run.Position == presence.Length - 1 && level == column.PresentLevel;

    private IEnumerable<object?> WithGaps(IEnumerable<object> present, IEnumerable<long> levels)
    {
        using IEnumerator<object> values = present.GetEnumerator();
        foreach (long level in levels)
        {
            yield return level != column.PresentLevel ? null : values.MoveNext() ? values.Current : throw new EndOfStreamException();
        }
    }

    private (PageHeader Header, byte[] Page) ReadPage(ref long at)
    {
        file.Position = at;
        var header = new PageHeader(file);
        byte[] page = ParquetEncodings.Take(file, header.PackedSize);
        at = file.Position;
        return header.Checksum is not { } checksum || checksum == Crc32.HashToUInt32(page)
            ? (header, page)
            : throw new InvalidDataException("a page does not match its checksum");
    }

    /// <summary>A page says which values are present, then stores those. Version 1 compresses both parts, version 2 the second.</summary>
    private (byte[] Presence, MemoryStream Values) Split(PageHeader header, byte[] page)
    {
        if (header.Type == PageType.DATA_PAGE_V2)
        {
            (int before, int size) = header.LevelSizes;
            ArraySegment<byte> values = new ArraySegment<byte>(page)[(before + size)..];
            return (page[before..(before + size)],
                Bytes(header.IsCompressed ? Unpack(values, header.UnpackedSize - before - size) : [.. values]));
        }

        MemoryStream content = Bytes(Unpack(page, header.UnpackedSize));
        return !MayBeMissing ? ([], content)
            : header.PresenceEncoding == Encoding.RLE ? (ParquetEncodings.TakeCounted(content), content)
            : throw new NotSupportedException($"gaps are marked with the encoding {header.PresenceEncoding}");
    }

    private IEnumerable<object> Decode(Stream stored, Encoding encoding, int count) =>
        count == 0 ? []
        : encoding is Encoding.PLAIN_DICTIONARY or Encoding.RLE_DICTIONARY
            ? ParquetEncodings.Runs(stored, ParquetEncodings.Byte(stored), count).Select(code => _dictionary[code])
        : ParquetEncodings.Decode(stored, encoding, column.Element, count).Select(meaning);

    private byte[] Unpack(ArraySegment<byte> packed, int size)
    {
        if (chunk.Codec == CompressionCodec.UNCOMPRESSED || size == 0)
        {
            return size == 0 ? [] : [.. packed];
        }

        FileLimits.CheckExpansion(file.Length, size);
        var unpacked = new byte[size];
        int count = chunk.Codec switch
        {
            CompressionCodec.SNAPPY => Snappier.Snappy.Decompress(packed, unpacked),
            CompressionCodec.GZIP => UnpackGzip(packed, unpacked),
            CompressionCodec.BROTLI => BrotliDecoder.TryDecompress(packed, unpacked, out int written) ? written : -1,
            CompressionCodec.ZSTD => UnpackZstandard(packed, unpacked),
            CompressionCodec.LZ4_RAW => LZ4Codec.Decode(packed, unpacked.AsSpan()),
            CompressionCodec.LZ4 => UnpackHadoopLz4(packed, unpacked),
            _ => throw new NotSupportedException($"it is compressed with {chunk.Codec}"),
        };
        return count == size ? unpacked : throw new InvalidDataException("a page cannot be unpacked");
    }
}
