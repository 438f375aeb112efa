using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// A matrix padded like a <see cref="RowMatrix"/>, whose rows start on cache lines. A kernel that stores as often as it multiplies is
/// much slower where its vectors straddle two.
/// </summary>
internal sealed class AlignedMatrix
{
    private const int CacheLine = 64;

    private double[] _data = [];
    private int _first;

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    public int Stride { get; private set; }

    public ref double this[int row, int column] => ref _data[_first + (row * Stride) + column];

    public Span<double> Row(int row) => _data.AsSpan(_first + (row * Stride), Columns);

    /// <summary>Changes the shape and fills it with zeros, the padding too.</summary>
    public unsafe void Reset(int rows, int columns)
    {
        static int Pad(int count) => (count + RowMatrix.Tile - 1) / RowMatrix.Tile * RowMatrix.Tile;
        (Rows, Columns, Stride) = (rows, columns, Pad(columns));
        int length = checked(Pad(rows) * Stride);
        if (_data.Length < length + (CacheLine / sizeof(double)))
        {
            _data = new double[length + (CacheLine / sizeof(double))];
        }

        // Should the collector move the array later, only speed is lost.
        _first = (int)(-(nint)Unsafe.AsPointer(ref _data[0]) & (CacheLine - 1)) / sizeof(double);
        _data.AsSpan(_first, length).Clear();
    }
}
