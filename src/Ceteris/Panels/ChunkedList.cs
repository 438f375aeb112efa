namespace Ceteris.Panels;

/// <summary>A list that grows without copying, so that a large file never needs twice its memory.</summary>
internal sealed class ChunkedList<T>
{
    private const int Shift = 12, Size = 1 << Shift;

    private readonly List<T[]> _chunks = [];
    private T[] _open = [];

    public int Count { get; private set; }

    public ref T this[int index] => ref _chunks[index >> Shift][index & (Size - 1)];

    public void Add(T item)
    {
        if ((Count & (Size - 1)) == 0)
        {
            _chunks.Add(_open = new T[Size]);
        }

        _open[Count++ & (Size - 1)] = item;
    }
}
