namespace Ceteris.Panels;

/// <summary>A list that stops copying itself as it grows, so that a large file never needs twice its memory.</summary>
internal sealed class ChunkedList<T>
{
    // A whole chunk is a large object, which the collector does not move, and can lie on huge pages. Only the first starts smaller.
    private const int Shift = 19, Size = 1 << Shift;

    private readonly List<T[]> _chunks = [];
    private T[] _open = [];
    private int _used;

    public int Count { get; private set; }

    public ref T this[int index] => ref _chunks[index >> Shift][index & (Size - 1)];

    public void Add(T item)
    {
        if (_used == _open.Length)
        {
            Grow();
        }

        _open[_used++] = item;
        Count++;
    }

    public void AddRange(ReadOnlySpan<T> items)
    {
        while (!items.IsEmpty)
        {
            if (_used == _open.Length)
            {
                Grow();
            }

            int count = Math.Min(items.Length, _open.Length - _used);
            items[..count].CopyTo(_open.AsSpan(_used));
            (_used, Count) = (_used + count, Count + count);
            items = items[count..];
        }
    }

    /// <summary>The items from an index to the end of its chunk.</summary>
    public ReadOnlySpan<T> From(int index) =>
        _chunks[index >> Shift].AsSpan(index & (Size - 1), Math.Min(Size - (index & (Size - 1)), Count - index));

    /// <summary>Most of the time goes to the system, which clears the fresh memory, so threads share the work.</summary>
    public void CopyTo(T[] all, int? threads)
    {
        if (_chunks.Count == 1)
        {
            From(0).CopyTo(all);
            return;
        }

        var options = new ParallelOptions { MaxDegreeOfParallelism = threads ?? -1 };
        Parallel.For(0, _chunks.Count, options, chunk => From(chunk << Shift).CopyTo(all.AsSpan(chunk << Shift)));
    }

    private void Grow()
    {
        if (Count >= Size)
        {
            (_open, _used) = (GC.AllocateUninitializedArray<T>(Size), 0);
        }
        else
        {
            Array.Resize(ref _open, Math.Min(Size, Math.Max(256, 8 * Count)));
            _chunks.Clear();
        }

        _chunks.Add(_open);
    }
}
