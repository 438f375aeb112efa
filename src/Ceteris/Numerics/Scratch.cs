namespace Ceteris.Numerics;

/// <summary>Working storage that grows on demand, so that repeated fits stop allocating.</summary>
internal sealed class Scratch<T>
{
    private T[] _items = [];
    private int _length;

    /// <summary>The items of the last <see cref="Take"/>.</summary>
    public Span<T> Span => _items.AsSpan(0, _length);

    /// <summary>Storage for <paramref name="length"/> items, with undefined contents.</summary>
    public Span<T> Take(int length)
    {
        if (_items.Length < length)
        {
            _items = new T[_items.Length == 0 ? length : length + (length / 4)];
        }

        _length = length;
        return Span;
    }
}
