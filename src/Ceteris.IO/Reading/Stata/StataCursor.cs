using System.Text;

namespace Ceteris.IO.Reading.Stata;

/// <summary>Reads the parts of a .dta file. Every length is held against what is left of the file before anything is allocated.</summary>
internal sealed class StataCursor(Stream stream, Encoding encoding)
{
    private readonly long _length = stream.Length;

    public bool IsBigEndian { get; set; }

    public long Position { get => stream.Position; set => stream.Position = value; }

    public long Left => _length - Position;

    public static PanelDataException Damaged(string why) => FileRows.Damaged("Stata", why);

    public void Skip(long count) => Position += Within(count);

    public void Fill(Span<byte> bytes) => stream.ReadExactly(bytes);

    public byte[] Bytes(long count)
    {
        var bytes = new byte[Within(count) <= FileLimits.LongestRow ? count : throw Damaged("a part of it is impossibly long")];
        Fill(bytes);
        return bytes;
    }

    public long Whole(int size) => Whole(Bytes(size));

    /// <summary>An unsigned number of up to eight bytes. One too large for a long comes out negative, which no length may be.</summary>
    public long Whole(ReadOnlySpan<byte> bytes)
    {
        long value = 0;
        for (int k = 0; k < bytes.Length; k++)
        {
            value = (value << 8) | bytes[IsBigEndian ? k : bytes.Length - 1 - k];
        }

        return value;
    }

    public string[] Texts(int count, int size) => [.. Enumerable.Range(0, count).Select(_ => Text(Bytes(size)))];

    /// <summary>Text ends at its first zero byte; what follows is left over from memory.</summary>
    public string Text(ReadOnlySpan<byte> bytes) =>
        encoding.GetString(bytes.IndexOf((byte)0) is var end and >= 0 ? bytes[..end] : bytes).Trim();

    /// <summary>Passes a tag if it comes next.</summary>
    public bool Take(string tag)
    {
        long start = Position;
        bool found = Left >= tag.Length && Ascii.Equals(Bytes(tag.Length), tag);
        Position = found ? Position : start;
        return found;
    }

    public void Expect(string tags)
    {
        if (!Take(tags))
        {
            throw Damaged($"{tags} is not at byte {Position}");
        }
    }

    private long Within(long count) =>
        count >= 0 && count <= Left ? count : throw Damaged($"the part at byte {Position} runs past its end");
}
