namespace Ceteris.Numerics;

/// <summary>
/// A dense matrix stored by rows, which changes shape without allocating once it has been large enough.
/// Both dimensions are padded so that kernels can work in whole tiles; the padding holds arbitrary values.
/// </summary>
internal sealed class RowMatrix
{
    public const int Tile = 8;

    public RowMatrix()
    {
    }

    /// <summary>A matrix of zeros.</summary>
    public RowMatrix(int rows, int columns) => Reshape(rows, columns);

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    /// <summary>The distance in <see cref="Data"/> from one row to the next.</summary>
    public int Stride { get; private set; }

    public double[] Data { get; private set; } = [];

    public ref double this[int row, int column] => ref Data[(row * Stride) + column];

    public Span<double> Row(int row) => Data.AsSpan(row * Stride, Columns);

    /// <summary>Changes the shape and leaves the contents undefined.</summary>
    public void Reshape(int rows, int columns)
    {
        Rows = rows;
        Columns = columns;
        Stride = Pad(columns);
        int length = checked(Pad(rows) * Stride);
        if (Data.Length < length)
        {
            Data = new double[Data.Length == 0 ? length : checked(length + (length / 4))];
        }
    }

    /// <summary>Changes the shape and fills it with zeros.</summary>
    public void Reset(int rows, int columns)
    {
        Reshape(rows, columns);
        Clear();
    }

    public void Clear() => Data.AsSpan(0, Pad(Rows) * Stride).Clear();

    /// <summary>Takes another's shape and contents.</summary>
    public void CopyFrom(RowMatrix other)
    {
        Reshape(other.Rows, other.Columns);
        other.Data.AsSpan(0, Rows * Stride).CopyTo(Data);
    }

    /// <summary>For a kernel that sums over whole tiles.</summary>
    public void ClearPadding()
    {
        for (int row = 0; row < Rows && Columns < Stride; row++)
        {
            Data.AsSpan((row * Stride) + Columns, Stride - Columns).Clear();
        }

        Data.AsSpan(Rows * Stride, (Pad(Rows) - Rows) * Stride).Clear();
    }

    private static int Pad(int count) => (count + Tile - 1) / Tile * Tile;

    /// <summary>Exchanges two variables of a square matrix.</summary>
    public void SwapRowsAndColumns(int a, int b)
    {
        for (int k = 0; k < Rows; k++)
        {
            (this[a, k], this[b, k]) = (this[b, k], this[a, k]);
        }

        for (int k = 0; k < Rows; k++)
        {
            (this[k, a], this[k, b]) = (this[k, b], this[k, a]);
        }
    }
}
