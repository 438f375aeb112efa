using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// The leading singular values and right singular vectors of a matrix, from the smaller of its two Gram matrices.
/// A tall matrix can arrive row by row and is never held. An instance serves one thread.
/// </summary>
internal sealed class PrincipalComponents
{
    private const int RowsAtOnce = 96;

    // Squaring leaves only rounding in a component below this share of the total sum of squares.
    private const double Negligible = 1e-14;

    private readonly RowMatrix _piece = new(), _gram = new(), _transposed = new(), _scores = new();
    private readonly SymmetricEigen _eigen = new();
    private readonly SubspaceIteration _subspace = new();
    private readonly Scratch<double> _values = new();
    private int _waiting;
    private bool _wide;

    /// <summary>The singular values that were kept, the largest first.</summary>
    public ReadOnlySpan<double> Values => _values.Span;

    /// <summary>Their right singular vectors, one a row.</summary>
    public RowMatrix Vectors { get; } = new();

    /// <summary>The sum of squares of the whole matrix.</summary>
    public double SumOfSquares { get; private set; }

    /// <summary>All three steps below, for a matrix whose rows <paramref name="write"/> gives by their numbers.</summary>
    public void Decompose(int rows, int columns, Action<int, Span<double>> write, int most, double floor = 0)
    {
        Begin(rows, columns);
        for (int i = 0; i < rows; i++)
        {
            write(i, NextRow());
        }

        Finish(most, floor);
    }

    /// <summary>The same for a matrix that is held.</summary>
    public void Decompose(RowMatrix matrix, int most, double floor = 0)
    {
        Begin(matrix.Rows, matrix.Columns);
        if (_wide)
        {
            _piece.CopyFrom(matrix);
            _waiting = matrix.Rows;
        }
        else
        {
            Gram.AddUpper(matrix, _gram);
        }

        Finish(most, floor);
    }

    /// <summary>Starts a matrix whose rows will be written to <see cref="NextRow"/>.</summary>
    public void Begin(int rows, int columns)
    {
        (_wide, _waiting) = (rows < columns, 0);
        _piece.Reshape(_wide ? rows : RowsAtOnce, columns);
        if (!_wide)
        {
            _gram.Reset(columns, columns);
        }
    }

    public Span<double> NextRow()
    {
        if (_waiting == _piece.Rows)
        {
            Gram.AddUpper(_piece, _gram);
            _waiting = 0;
        }

        return _piece.Row(_waiting++);
    }

    /// <summary>Keeps at most <paramref name="most"/> components of the rows given, all above <paramref name="floor"/>.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Finish(int most, double floor = 0)
    {
        _piece.Reshape(_waiting, _piece.Columns);
        if (_wide)
        {
            Kernels.Transpose(_piece, _transposed);
            Gram.Upper(_transposed, _gram);
        }
        else
        {
            Gram.AddUpper(_piece, _gram);
        }

        Gram.Mirror(_gram);
        SumOfSquares = 0;
        for (int k = 0; k < _gram.Rows; k++)
        {
            SumOfSquares += _gram[k, k];
        }

        double least = Math.Max(floor * floor, Negligible * SumOfSquares);
        if (_subspace.TryDecompose(_gram, most) && _subspace.Values[^1] > least)
        {
            Keep(_subspace.Values, _subspace.Vectors);
        }
        else if (most > 0 && SumOfSquares > least)
        {
            _eigen.Decompose(_gram, most, least);
            Keep(_eigen.Values, _eigen.Vectors);
        }
        else
        {
            _values.Take(0);
            Vectors.Reshape(0, _piece.Columns);
        }
    }

    /// <summary>
    /// Writes the matrix with each singular value lowered by <paramref name="amount"/>, or to zero: the proximal map of the
    /// nuclear norm. <see cref="Values"/> are then those that stayed positive, as they were before.
    /// </summary>
    public void Shrink(RowMatrix matrix, double amount, RowMatrix result)
    {
        Decompose(matrix, int.MaxValue, amount);
        ShrinkDecomposed(matrix, amount, result);
    }

    /// <summary>The same for the matrix that was last decomposed, with <paramref name="amount"/> as the floor.</summary>
    [MethodImpl(Kernels.Hot)]
    public void ShrinkDecomposed(RowMatrix matrix, double amount, RowMatrix result)
    {
        _scores.Reshape(Vectors.Rows, Vectors.Columns);
        for (int k = 0; k < Vectors.Rows; k++)
        {
            TensorPrimitives.Multiply(Vectors.Row(k), 1 - (amount / Values[k]), _scores.Row(k));
        }

        Kernels.Transpose(_scores, _transposed);
        MatrixProduct.Multiply(matrix, _transposed, _scores);
        MatrixProduct.Multiply(_scores, Vectors, result);
    }

    [MethodImpl(Kernels.Hot)]
    private void Keep(ReadOnlySpan<double> squares, RowMatrix eigenvectors)
    {
        Span<double> values = _values.Take(squares.Length);
        Vectors.Reshape(squares.Length, _piece.Columns);
        if (_wide)
        {
            MatrixProduct.Multiply(eigenvectors, _piece, Vectors);
        }

        for (int k = 0; k < values.Length; k++)
        {
            values[k] = Math.Sqrt(squares[k]);
            TensorPrimitives.Multiply((_wide ? Vectors : eigenvectors).Row(k), _wide ? 1 / values[k] : 1, Vectors.Row(k));
        }
    }
}
