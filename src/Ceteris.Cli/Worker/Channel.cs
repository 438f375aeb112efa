using System.Globalization;
using System.Text;
using Ceteris.IO.Reading;

namespace Ceteris.Cli.Worker;

/// <summary>The worker's standard streams, framed as docs/worker.md says: lines of JSON, and tables in counted chunks.</summary>
internal sealed class Channel(Stream input, Stream output) : IDisposable
{
    private const int BufferSize = 1 << 16, LongestLine = 64 << 20;

    private readonly BufferedStream _input = new(input, BufferSize), _output = new(output, BufferSize);
    private readonly Lock _gate = new();
    private byte[]? _putBack;

    /// <summary>The next request, or none at the end. The chunks of a request that could not be read are passed over.</summary>
    public byte[]? ReadRequest()
    {
        while (ReadLine() is { } line)
        {
            if (ChunkLength(line) is not null)
            {
                _putBack = line;
                OpenTable().CopyTo(Stream.Null);
            }
            else if (!Ascii.Trim(line).Start.Equals(Ascii.Trim(line).End))
            {
                return line;
            }
        }

        return null;
    }

    /// <summary>The next table. It must be read to its end before anything else is.</summary>
    public Stream OpenTable() => new Chunks(this);

    /// <summary>Writes whole lines, from any thread.</summary>
    public void Send(Action<Stream> write)
    {
        lock (_gate)
        {
            write(new Gathering(_output));
            _output.Flush();
        }
    }

    public void Dispose()
    {
        _input.Dispose();
        _output.Dispose();
    }

    private static long? ChunkLength(byte[]? line) =>
        long.TryParse(line, NumberStyles.None, CultureInfo.InvariantCulture, out long length) ? length : null;

    /// <summary>A line that is too long is cut, and so fails as JSON.</summary>
    private byte[]? ReadLine()
    {
        if (_putBack is { } waiting)
        {
            _putBack = null;
            return waiting;
        }

        List<byte> line = [];
        int next;
        while ((next = _input.ReadByte()) is >= 0 and not '\n')
        {
            if (line.Count < LongestLine)
            {
                line.Add((byte)next);
            }
        }

        return next < 0 && line.Count == 0 ? null : [.. line];
    }

    /// <summary>A JSON writer flushes at the end of each line, which would wake the caller once for every table.</summary>
    private sealed class Gathering(Stream target) : ForwardStream
    {
        public override bool CanRead => false;

        public override bool CanWrite => true;

        public override int Read(Span<byte> buffer) => throw new NotSupportedException();

        public override void Write(ReadOnlySpan<byte> buffer) => target.Write(buffer);

        public override void Write(byte[] buffer, int offset, int count) => target.Write(buffer, offset, count);
    }

    private sealed class Chunks(Channel channel) : ForwardStream
    {
        private long _left;
        private bool _ended;

        public override int Read(Span<byte> buffer)
        {
            if (_left == 0 && !_ended)
            {
                // What is not a length is taken for the next request, and the table ends short.
                byte[]? line = channel.ReadLine();
                channel._putBack = ChunkLength(line) is null ? line : null;
                _left = ChunkLength(line) ?? 0;
                _ended = _left == 0;
            }

            int count = _ended ? 0 : channel._input.Read(buffer[..(int)Math.Min(buffer.Length, _left)]);
            _left -= count;
            return count;
        }
    }
}
