using Ceteris.Messages;

namespace Ceteris.IO.Reading;

/// <summary>A pipe's bytes in memory, for a format that must seek. They are kept in blocks, so growing copies nothing.</summary>
internal sealed class HeldStream : ForwardStream
{
    private const int BlockSize = 1 << 18;

    private readonly List<byte[]> _blocks = [];

    public HeldStream(Stream stream, CancellationToken cancellation)
    {
        for (int count = BlockSize; count == BlockSize; Length += count)
        {
            cancellation.ThrowIfCancellationRequested();
            _blocks.Add(Length <= FileLimits.MostHeld ? new byte[BlockSize] : throw new PanelDataException(
                Codes.FileTooLarge,
                $"A binary file from a pipe, gzip or zip may have {Phrase.Count(FileLimits.MostHeld, "byte")}, but this one has more. " +
                "Save it unpacked, and give its path."));
            count = stream.ReadAtLeast(_blocks[^1], BlockSize, throwOnEndOfStream: false);
        }
    }

    public override bool CanSeek => true;

    public override long Length { get; }

    public override long Position { get; set; }

    public override int Read(Span<byte> buffer)
    {
        int total = (int)Math.Clamp(Length - Position, 0, buffer.Length);
        for (Span<byte> rest = buffer[..total]; !rest.IsEmpty;)
        {
            Span<byte> part = _blocks[(int)(Position / BlockSize)].AsSpan((int)(Position % BlockSize));
            part = part[..Math.Min(part.Length, rest.Length)];
            part.CopyTo(rest);
            rest = rest[part.Length..];
            Position += part.Length;
        }

        return total;
    }

    public override long Seek(long offset, SeekOrigin origin) =>
        Position = offset + origin switch { SeekOrigin.Begin => 0, SeekOrigin.Current => Position, _ => Length };
}
