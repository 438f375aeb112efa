namespace Ceteris.IO.Reading;

/// <summary>
/// Cuts a delimited text into blocks of whole lines, which other threads read and parse ahead. From the first row that is not plain it
/// is just the rest of the text, for a parser that takes anything.
/// </summary>
internal sealed class CsvBlocks : TextReader
{
    private const int Capacity = 1 << 18, MostAhead = 16;

    private readonly TextReader _text;
    private readonly CsvShape _shape;
    private readonly int _capacity, _ahead;
    private readonly Queue<Task<CsvBlock>> _coming = [];

    // The text is read for one block at a time, in order, and what follows a block's last line is carried into the next.
    private Task _reading = Task.CompletedTask;
    private char[] _carried = [];
    private volatile bool _hasEnded;
    private CsvBlock? _current;
    private ReadOnlyMemory<char> _rest;

    /// <param name="text">The text, from the start of a line.</param>
    /// <param name="shape">What its rows look like.</param>
    /// <param name="length">How long it is at most, if that is known.</param>
    /// <param name="threads">The most threads to use.</param>
    public CsvBlocks(TextReader text, CsvShape shape, int? length, int threads)
    {
        (_text, _shape, _capacity) = (text, shape, length + 1 ?? Capacity);
        _ahead = threads == 1 || length is not null ? 0 : Math.Min(2 * threads, MostAhead);
    }

    /// <summary>The next block, unless the text has ended or the last block did not end in a plain row.</summary>
    public CsvBlock? Next()
    {
        if (_current is { Rest.IsEmpty: false })
        {
            _rest = _current.Rest;
            return null;
        }

        CsvBlock? spare = _current;
        while (_coming.Count < _ahead && !_hasEnded)
        {
            _coming.Enqueue(Start(spare ?? new CsvBlock(_shape, _capacity)));
            spare = null;
        }

        _current = _coming.TryDequeue(out Task<CsvBlock>? next) ? next.GetAwaiter().GetResult()
            : _hasEnded ? null
            : Parsed(Filled(spare ?? new CsvBlock(_shape, _capacity)));
        return _current;
    }

    /// <summary>Like the readers beneath it, it gives less than was asked for only at the end.</summary>
    public override int Read(char[] buffer, int index, int count)
    {
        int taken = 0;
        while (taken < count && (!_rest.IsEmpty || TakeRest()))
        {
            int part = Math.Min(count - taken, _rest.Length);
            _rest.Span[..part].CopyTo(buffer.AsSpan(index + taken));
            (_rest, taken) = (_rest[part..], taken + part);
        }

        return taken < count && !_hasEnded ? taken + _text.ReadBlock(buffer, index + taken, count - taken) : taken;
    }

    /// <summary>No thread may touch the text once its owner has it back.</summary>
    protected override void Dispose(bool disposing)
    {
        _hasEnded = true;
        _reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        base.Dispose(disposing);
    }

    private static CsvBlock Parsed(CsvBlock block)
    {
        block.Parse();
        return block;
    }

    private Task<CsvBlock> Start(CsvBlock block)
    {
        Task<CsvBlock> filled = _reading.ContinueWith(
            earlier =>
            {
                earlier.GetAwaiter().GetResult();
                return Filled(block);
            },
            TaskScheduler.Default);
        _reading = filled;
        return filled.ContinueWith(done => Parsed(done.GetAwaiter().GetResult()), TaskScheduler.Default);
    }

    private CsvBlock Filled(CsvBlock block)
    {
        _carried.CopyTo(block.Buffer, 0);
        int length = _carried.Length + (_hasEnded ? 0 : _text.ReadBlock(block.Buffer, _carried.Length, _capacity - _carried.Length));
        int lines = block.Buffer.AsSpan(0, length).LastIndexOf('\n') + 1;
        bool isLast = length < _capacity;
        block.Hold(isLast || lines == 0 ? length : lines);
        _carried = isLast || lines == 0 ? [] : block.Buffer[lines..length];
        if (isLast)
        {
            _hasEnded = true;
        }

        return block;
    }

    /// <summary>Moves on to the next text that was read ahead, if there is any.</summary>
    private bool TakeRest()
    {
        if (_coming.TryDequeue(out Task<CsvBlock>? next))
        {
            _rest = next.GetAwaiter().GetResult().Text;
            return true;
        }

        (_rest, _carried) = (_carried, []);
        return !_rest.IsEmpty;
    }
}
