using System.Buffers.Binary;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>
/// Checks the headers of an Arrow file, after File.fbs, Message.fbs and Schema.fbs. Apache.Arrow 23.0.0 takes their lengths on trust,
/// ignores the byte order, skips a message that it does not know, and ends quietly where a stream is cut or a second one is joined to it.
/// </summary>
internal static class ArrowOutline
{
    public const byte BatchMessage = 3;

    private const byte SchemaMessage = 1, DictionaryMessage = 2;
    private const int BlockSize = 24, NodeSize = 16, DeepestField = 64;

    /// <summary>A stream is a schema, dictionaries and batches, and a length of zero.</summary>
    public static void CheckStream(Stream stream)
    {
        for (bool first = true; CheckMessage(stream) is { } kind; first = false)
        {
            CheckOrder(kind, first);
        }

        Require(stream.Position == stream.Length, "more follows the end of its stream");
        stream.Position = 0;
    }

    /// <summary>A file ends with a footer that has the schema and the place of each message, the footer's length, and ARROW1.</summary>
    public static void CheckFile(Stream stream)
    {
        stream.Position = Math.Max(0, stream.Length - 10);
        int length = Length(stream);
        Require(ParquetEncodings.Take(stream, 6).AsSpan().SequenceEqual("ARROW1"u8), "its end is absent");
        stream.Position = stream.Length - 10 - length;
        var footer = FlatTable.Root(ParquetEncodings.Take(stream, length));
        CheckSchema(footer.Table(1), length);
        foreach ((int field, byte kind) in new[] { (2, DictionaryMessage), (3, BatchMessage) })
        {
            foreach (byte[] block in footer.Items(field, BlockSize).Chunk(BlockSize))
            {
                stream.Position = BinaryPrimitives.ReadInt64LittleEndian(block);
                Require(CheckMessage(stream) == kind, "a batch is not where it should be");
            }
        }

        stream.Position = 0;
    }

    private static int Length(Stream stream) => BinaryPrimitives.ReadInt32LittleEndian(ParquetEncodings.Take(stream, sizeof(int)));

    /// <summary>Moves past a message and gives its kind, or nothing at the mark for the end.</summary>
    public static byte? CheckMessage(Stream stream)
    {
        // Since Arrow 0.15, -1 stands before each length.
        int length = Length(stream) is var first and not -1 ? first : Length(stream);
        if (length == 0)
        {
            return null;
        }

        (byte kind, long body) = CheckHeader(ParquetEncodings.Take(stream, length));
        Require(body <= stream.Length - stream.Position, "its end is absent");
        stream.Position += body;
        return kind;
    }

    public static void CheckOrder(byte kind, bool isFirst) =>
        Require(isFirst ? kind == SchemaMessage : kind is DictionaryMessage or BatchMessage, "a message is of an unknown kind");

    /// <summary>The kind of a message, and the length of its body.</summary>
    public static (byte Kind, long Body) CheckHeader(byte[] bytes)
    {
        var message = FlatTable.Root(bytes);
        (byte kind, FlatTable header, long body) = (message.Byte(1), message.Table(2), message.Long(3));
        Require(body >= 0, "its end is absent");
        if (kind == SchemaMessage)
        {
            CheckSchema(header, bytes.Length);
        }
        else
        {
            FlatTable batch = kind == DictionaryMessage ? header.Table(1) : header;
            batch.Items(1, NodeSize);
        }

        return (kind, body);
    }

    /// <summary>A header has fewer fields than bytes, unless damage has made them go round in a circle.</summary>
    private static void CheckSchema(FlatTable schema, int mostFields)
    {
        void CheckFields(List<FlatTable> fields, int depth)
        {
            Require(depth < DeepestField && (mostFields -= fields.Count) >= 0, "its columns are nested without end");
            foreach (FlatTable field in fields)
            {
                field.Items(6, sizeof(int));
                CheckFields(field.Tables(5), depth + 1);
            }
        }

        Require(schema.Byte(0) == 0, "its numbers are big-endian");
        schema.Items(2, sizeof(int));
        CheckFields(schema.Tables(1), depth: 0);
    }

    public static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new InvalidDataException(otherwise);
        }
    }
}
