using static System.Buffers.Binary.BinaryPrimitives;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>A table in FlatBuffers, the encoding of Arrow's headers. Its fields go by their order in the table's declaration.</summary>
internal readonly struct FlatTable(byte[] bytes, int start)
{
    public static FlatTable Root(byte[] bytes) => new(bytes, ReadInt32LittleEndian(bytes));

    public byte Byte(int field) => Place(field) is { } at ? bytes[at] : default;

    public long Long(int field) => Place(field) is { } at ? ReadInt64LittleEndian(bytes.AsSpan(at)) : 0;

    public FlatTable Table(int field) => new(bytes, Follow(Place(field) ?? throw new InvalidDataException("a header is incomplete")));

    /// <summary>The bytes of a list whose items have this size. It throws if they would not fit in the header.</summary>
    public ArraySegment<byte> Items(int field, int size)
    {
        if (Place(field) is not { } at)
        {
            return [];
        }

        at = Follow(at);
        return new ArraySegment<byte>(bytes, at + sizeof(int), checked(size * ReadInt32LittleEndian(bytes.AsSpan(at))));
    }

    public List<FlatTable> Tables(int field)
    {
        ArraySegment<byte> pointers = Items(field, sizeof(int));
        List<FlatTable> tables = [];
        for (int k = 0; k < pointers.Count; k += sizeof(int))
        {
            tables.Add(new FlatTable(bytes, Follow(pointers.Offset + k)));
        }

        return tables;
    }

    private int Follow(int at) => checked(at + ReadInt32LittleEndian(bytes.AsSpan(at)));

    /// <summary>A table starts with the distance to its index, which has its own size, the table's, and then each field's place.</summary>
    private int? Place(int field)
    {
        ReadOnlySpan<byte> index = bytes.AsSpan(checked(start - ReadInt32LittleEndian(bytes.AsSpan(start))));
        int entry = (2 + field) * sizeof(short);
        int offset = entry < ReadInt16LittleEndian(index) ? ReadInt16LittleEndian(index[entry..]) : 0;
        return offset == 0 ? null : start + offset;
    }
}
