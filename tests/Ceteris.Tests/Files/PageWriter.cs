using System.IO.Hashing;
using System.Text;
using Encoding = Parquet.Meta.Encoding;
using Physical = Parquet.Meta.Type;
using Struct = System.Collections.Generic.SortedDictionary<int, object>;

namespace Ceteris.Tests.Files;

/// <summary>A required column whose one page holds these bytes. With a scale it is a decimal.</summary>
internal sealed record PageColumn(string Name, Physical Type, Encoding Encoding, byte[] Page, int? Scale = null, int? Width = null)
{
    /// <summary>Makes it an optional field of an optional struct of this name, with these bytes for its levels of presence.</summary>
    public (string Name, byte[] Levels)? Within { get; init; }

    public static PageColumn Plain(string name, params long[] values) =>
        new(name, Physical.INT64, Encoding.PLAIN, [.. values.SelectMany(BitConverter.GetBytes)]);
}

/// <summary>Writes Parquet files with pages of version 2, which Parquet.Net cannot. The fields' numbers are parquet.thrift's.</summary>
internal static class PageWriter
{
    public static byte[] Write(int rows, PageColumn[] columns, string record = "", string key = "ARROW:schema")
    {
        List<byte> file = [.. "PAR1"u8];
        List<object> chunks = [], schema = [new Struct { [4] = "table", [5] = columns.Length }];
        foreach (PageColumn column in columns)
        {
            long start = file.Count;
            byte[] levels = column.Within?.Levels ?? [], content = [.. levels, .. column.Page];
            var page = new Struct { [1] = rows, [2] = 0, [3] = rows, [4] = (int)column.Encoding, [5] = levels.Length, [6] = 0 };
            int checksum = (int)Crc32.HashToUInt32(content);
            file.AddRange(Thrift(new Struct { [1] = 3, [2] = content.Length, [3] = content.Length, [4] = checksum, [8] = page }));
            file.AddRange(content);
            schema.AddRange(column.Within is var (group, _) ? [new Struct { [3] = 1, [4] = group, [5] = 1 }] : []);
            var stored = new Struct
            {
                [1] = (int)column.Type,
                [2] = new List<object> { (int)column.Encoding },
                [3] = new[] { column.Within?.Name, column.Name }.OfType<object>().ToList(),
                [4] = 0,
                [5] = (long)rows,
                [6] = file.Count - start,
                [7] = file.Count - start,
                [9] = start,
            };
            chunks.Add(new Struct { [2] = start, [3] = stored });
            schema.Add(new Struct
            {
                [1] = (int)column.Type,
                [2] = column.Width,
                [3] = column.Within is null ? 0 : 1,
                [4] = column.Name,
                [6] = column.Scale is null ? null : 5,
                [7] = column.Scale,
                [8] = column.Scale is null ? null : column.Width is null ? 18 : 76,
            });
        }

        byte[] footer = Thrift(new Struct
        {
            [1] = 2,
            [2] = schema,
            [3] = (long)rows,
            [4] = new List<object> { new Struct { [1] = chunks, [2] = (long)file.Count, [3] = (long)rows } },
            [5] = record.Length == 0 ? null : new List<object> { new Struct { [1] = key, [2] = record } },
        });
        return [.. file, .. footer, .. BitConverter.GetBytes(footer.Length), .. "PAR1"u8];
    }

    private static int TypeOf(object value) => value switch { int => 5, long => 6, string => 8, List<object> => 9, _ => 12 };

    private static byte[] Thrift(object value) => value switch
    {
        int number => Thrift((long)number),
        long number => SevenBits((ulong)((number << 1) ^ (number >> 63))),
        string text => [.. SevenBits((ulong)text.Length), .. new UTF8Encoding().GetBytes(text)],
        List<object> list => [(byte)((list.Count << 4) | TypeOf(list[0])), .. list.SelectMany(Thrift)],
        _ =>
        [
            .. ((Struct)value).Where(entry => entry.Value is not null)
                .SelectMany(IEnumerable<byte> (entry) => [(byte)TypeOf(entry.Value), .. Thrift(entry.Key), .. Thrift(entry.Value)]),
            0,
        ],
    };

    private static byte[] SevenBits(ulong value) => value < 128 ? [(byte)value] : [(byte)(value | 128), .. SevenBits(value >> 7)];
}
