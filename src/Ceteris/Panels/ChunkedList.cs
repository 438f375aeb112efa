namespace Ceteris.Panels;

/// <summary>A list that stops copying itself as it grows, so that a large file never needs twice its memory.</summary>
internal sealed class ChunkedList<T>
{
    // A whole chunk is a large object, which the collector does not move. Only the first starts smaller.
    private const int Shift = 17, Size = 1 << Shift;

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

    public void CopyTo(Span<T> all)
    {
        for (int first = 0; first < Count; first += Size)
        {
            _chunks[first >> Shift].AsSpan(0, Math.Min(Size, Count - first)).CopyTo(all[first..]);
        }
    }

    private void Grow()
    {
        if (Count >= Size)
        {
            (_open, _used) = (GC.AllocateUninitializedArray<T>(Size), 0);
        }
        else
        {
            Array.Resize(ref _open, Math.Max(256, 2 * Count));
            _chunks.Clear();
        }

        _chunks.Add(_open);
    }
}
