using System.IO.Compression;

namespace Ceteris.IO.Reading;

/// <summary>
/// Unpacks gzip within the limits. <see cref="GZipStream"/> ends quietly where a file is cut short, and at any byte that starts no
/// member, either of which would lose rows unseen. So zeros are put after the file, and it is whole if the unpacking ends at zeros
/// that nothing else follows. That also reads a file which a tape or a block store has padded with zeros.
/// </summary>
internal sealed class GunzipStream : ForwardStream
{
    private readonly Padded _packed;
    private readonly GZipStream _unpacked;
    private long _total;
    private bool _ended;

    public GunzipStream(Stream stream)
    {
        _packed = new Padded(stream);
        _unpacked = new GZipStream(_packed, CompressionMode.Decompress);
    }

    public override int Read(Span<byte> buffer)
    {
        if (_ended || buffer.IsEmpty)
        {
            return 0;
        }

        try
        {
            int count = _unpacked.Read(buffer);
            FileLimits.CheckExpansion(_packed.BytesRead, _total += count);
            _ended = count == 0;
            if (_ended)
            {
                _packed.CheckOnlyZerosRemain();
            }

            return _ended || !_packed.IsPastFile ? count : throw CutShort();
        }
        catch (InvalidDataException error)
        {
            throw _packed.IsPastFile ? CutShort() : FileRows.Damaged("gzip", "its data cannot be unpacked", error);
        }
    }

    protected override void Dispose(bool disposing)
    {
        _unpacked.Dispose();
        base.Dispose(disposing);
    }

    private static PanelDataException CutShort() => FileRows.Damaged("gzip", "its data stop early");

    /// <summary>The file and one zero more. Zeros that end a block are a read of their own, to show where unpacking ended.</summary>
    private sealed class Padded(Stream file) : ForwardStream
    {
        private readonly byte[] _block = new byte[1 << 16];
        private int _start, _end;
        private bool _lastWasZeros;

        public long BytesRead { get; private set; }

        public bool IsPastFile { get; private set; }

        public override int Read(Span<byte> buffer)
        {
            if (_start == _end && !Fill())
            {
                buffer[0] = IsPastFile ? throw CutShort() : (byte)0;
                IsPastFile = _lastWasZeros = true;
                return 1;
            }

            ReadOnlySpan<byte> next = _block.AsSpan(_start, Math.Min(buffer.Length, _end - _start));
            _lastWasZeros = !next.ContainsAnyExcept((byte)0);
            next = _lastWasZeros ? next : next.TrimEnd((byte)0);
            next.CopyTo(buffer);
            _start += next.Length;
            return next.Length;
        }

        public void CheckOnlyZerosRemain()
        {
            do
            {
                if (!_lastWasZeros || _block.AsSpan(_start.._end).ContainsAnyExcept((byte)0))
                {
                    throw FileRows.Damaged("gzip", "other bytes follow its end");
                }
            }
            while (!IsPastFile && Fill());
        }

        private bool Fill()
        {
            (_start, _end) = (0, IsPastFile ? 0 : file.Read(_block));
            BytesRead += _end;
            return _end > 0;
        }
    }
}
