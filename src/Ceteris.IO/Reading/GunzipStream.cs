using System.IO.Compression;

namespace Ceteris.IO.Reading;

/// <summary>
/// Unpacks gzip within the limits. <see cref="GZipStream"/> ends quietly where a file is cut short, which would lose rows unseen.
/// So a known member is joined to the file's own, and its text comes out last only if they were whole.
/// </summary>
internal sealed class GunzipStream : ForwardStream
{
    private readonly JoinedStream _packed;
    private readonly GZipStream _unpacked;
    private readonly byte[] _buffer = new byte[1 << 16];
    private int _start, _end;
    private long _total;

    public GunzipStream(Stream stream)
    {
        var seal = new MemoryStream();
        using (var packer = new GZipStream(seal, CompressionLevel.SmallestSize, leaveOpen: true))
        {
            packer.Write(Seal);
        }

        seal.Position = 0;
        _packed = new JoinedStream(stream, seal);
        _unpacked = new GZipStream(_packed, CompressionMode.Decompress);
    }

    private static ReadOnlySpan<byte> Seal => "end of gzip, end of gzip, end of gzip."u8;

    public override int Read(Span<byte> buffer)
    {
        while (_end - _start <= Seal.Length)
        {
            if (!Fill())
            {
                return _buffer.AsSpan(_start.._end).SequenceEqual(Seal) ? 0 : throw FileRows.Damaged("gzip", "its data stop early");
            }
        }

        int count = Math.Min(buffer.Length, _end - _start - Seal.Length);
        _buffer.AsSpan(_start, count).CopyTo(buffer);
        _start += count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _unpacked.Dispose();
        base.Dispose(disposing);
    }

    private bool Fill()
    {
        _buffer.AsSpan(_start.._end).CopyTo(_buffer);
        (_start, _end) = (0, _end - _start);
        try
        {
            int count = _unpacked.Read(_buffer.AsSpan(_end));
            _end += count;
            FileLimits.CheckExpansion(_packed.BytesRead, _total += count);
            return count > 0;
        }
        catch (InvalidDataException error)
        {
            throw FileRows.Damaged("gzip", "its data cannot be unpacked", error);
        }
    }
}
