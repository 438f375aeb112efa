using System.Buffers.Binary;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>An Arrow stream that comes through a pipe. Each header is checked as it passes, so nothing has to be held.</summary>
internal sealed class ArrowMessages(Stream stream) : ForwardStream
{
    private const int LongestHeader = 64 << 20, Prefix = 8;

    private ReadOnlyMemory<byte> _header;
    private long _body;
    private bool _ended;

    /// <summary>The bytes of the messages that have begun.</summary>
    public long Announced { get; private set; }

    /// <summary>Whether the current message is a batch of rows, which nothing needs once the next is read.</summary>
    public bool IsAtBatch { get; private set; }

    public override int Read(Span<byte> buffer)
    {
        if (_header.IsEmpty && _body == 0 && !_ended && !buffer.IsEmpty)
        {
            ReadHeader();
        }

        int count = (int)Math.Min(buffer.Length, _header.IsEmpty ? _body : _header.Length);
        if (_header.IsEmpty)
        {
            Fill(buffer[..count]);
            _body -= count;
        }
        else
        {
            _header.Span[..count].CopyTo(buffer);
            _header = _header[count..];
        }

        return count;
    }

    private void ReadHeader()
    {
        int length = ReadLength() is var first and not -1 ? first : ReadLength();
        ArrowOutline.Require(length is >= 0 and <= LongestHeader, "a header has an impossible length");
        var header = new byte[length];
        Fill(header);
        _ended = length == 0;
        ArrowOutline.Require(!_ended || stream.ReadByte() < 0, "more follows the end of its stream");
        if (!_ended)
        {
            (byte kind, _body) = ArrowOutline.CheckHeader(header);
            ArrowOutline.CheckOrder(kind, isFirst: Announced == 0);
            IsAtBatch = kind == ArrowOutline.BatchMessage;
        }

        byte[] whole = [0xFF, 0xFF, 0xFF, 0xFF, 0, 0, 0, 0, .. header];
        BinaryPrimitives.WriteInt32LittleEndian(whole.AsSpan(sizeof(int)), length);
        (_header, Announced) = (whole, Announced + Prefix + length + _body);
    }

    private int ReadLength()
    {
        Span<byte> bytes = stackalloc byte[sizeof(int)];
        Fill(bytes);
        return BinaryPrimitives.ReadInt32LittleEndian(bytes);
    }

    private void Fill(Span<byte> bytes) =>
        ArrowOutline.Require(stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) == bytes.Length, "its end is absent");
}
