using Parquet.Meta;
using Encoding = Parquet.Meta.Encoding;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>The header of a Parquet page. The numbers of its fields are those of parquet.thrift, in Thrift's compact protocol.</summary>
internal sealed class PageHeader
{
    private const int DeepestStruct = 8;

    private readonly Dictionary<long, object> _page, _content;

    public PageHeader(Stream stream)
    {
        _page = ReadStruct(stream, depth: 0);
        int content = Type switch { PageType.DATA_PAGE => 5, PageType.DICTIONARY_PAGE => 7, PageType.DATA_PAGE_V2 => 8, _ => 0 };
        _content = content == 0 ? [] : (Dictionary<long, object>)_page[content];
    }

    public PageType Type => (PageType)Count(_page, 1);

    public int UnpackedSize => Count(_page, 2);

    public int PackedSize => Count(_page, 3);

    public uint? Checksum => _page.TryGetValue(4, out object? checksum) ? (uint)(long)checksum : null;

    public int ValueCount => Count(_content, 1);

    public Encoding Encoding => (Encoding)Count(_content, Type == PageType.DATA_PAGE_V2 ? 4 : 2);

    /// <summary>How a page of version 1 stores which of its values are present.</summary>
    public Encoding PresenceEncoding => (Encoding)Count(_content, 3);

    /// <summary>In a page of version 2, the bytes that say which values are present, and those before them.</summary>
    public (int Before, int Presence) LevelSizes => (Count(_content, 6), Count(_content, 5));

    /// <summary>Whether the values in a page of version 2 are compressed.</summary>
    public bool IsCompressed => _content.GetValueOrDefault(7) is not false;

    private static int Count(Dictionary<long, object> fields, int number) =>
        fields.GetValueOrDefault(number) is long count and >= 0 and <= int.MaxValue ? (int)count : throw Invalid();

    private static Dictionary<long, object> ReadStruct(Stream stream, int depth)
    {
        var fields = new Dictionary<long, object>();
        for (long number = 0; ParquetEncodings.Byte(stream) is var tag and not 0;)
        {
            number = tag >> 4 == 0 ? ParquetEncodings.Signed(stream) : number + (tag >> 4);
            fields[number] = (tag & 15) switch
            {
                1 => true,
                2 => false,
                4 or 5 or 6 => ParquetEncodings.Signed(stream),

                // Bytes are only statistics, which are not needed.
                8 => stream.Seek(checked((int)ParquetEncodings.Unsigned(stream)), SeekOrigin.Current),
                12 when depth < DeepestStruct => ReadStruct(stream, depth + 1),
                _ => throw Invalid(),
            };
        }

        return fields;
    }

    private static InvalidDataException Invalid() => new("a page has no valid header");
}
