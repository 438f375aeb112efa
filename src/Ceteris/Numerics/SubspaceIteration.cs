using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// The few leading eigenvectors of a large positive semi-definite matrix, by repeated multiplication of a block of vectors.
/// It is quick where their eigenvalues stand clear of the rest, and gives up early where they do not.
/// </summary>
internal sealed class SubspaceIteration
{
    private const int Block = RowMatrix.Tile, MostRounds = 24, LeastSize = 40;
    private const double Tolerance = 1e-13;

    private readonly RowMatrix _start = new(), _basis = new(), _image = new(), _rotatedImage = new(), _projected = new();
    private readonly SymmetricEigen _ritz = new();

    public ReadOnlySpan<double> Values => _ritz.Values[..Vectors.Rows];

    /// <summary>The eigenvectors, one a row, the leading one first.</summary>
    public RowMatrix Vectors { get; } = new();

    /// <summary>Finds <paramref name="count"/> eigenvectors to rounding error, or returns false.</summary>
    [MethodImpl(Kernels.Hot)]
    public bool TryDecompose(RowMatrix matrix, int count)
    {
        if (count is 0 or > Block - 2 || matrix.Rows < LeastSize)
        {
            return false;
        }

        MatrixProduct.Multiply(Start(matrix.Rows), matrix, _basis);
        for (int round = 0; round < MostRounds && Orthonormalize(_basis); round++)
        {
            RotateToRitzVectors(matrix);
            ReadOnlySpan<double> values = _ritz.Values;
            double error = 0;
            for (int k = 0; k < count; k++)
            {
                Span<double> residual = _image.Row(k);
                TensorPrimitives.MultiplyAdd(Vectors.Row(k), -values[k], _rotatedImage.Row(k), residual);
                error = Math.Max(error, Math.Sqrt(Kernels.Dot(residual, residual)) / values[0]);
            }

            if (error <= Tolerance)
            {
                Vectors.Reshape(count, matrix.Rows);
                return true;
            }

            if (!(error * Math.Pow(values[^1] / values[count - 1], 2 * (MostRounds - round)) <= Tolerance))
            {
                return false;
            }

            MatrixProduct.Multiply(_rotatedImage, matrix, _basis);
        }

        return false;
    }

    /// <summary>Gram and Schmidt's method, run twice over each row. False if the rows are dependent.</summary>
    [MethodImpl(Kernels.Hot)]
    public static bool Orthonormalize(RowMatrix rows)
    {
        bool independent = true;
        for (int k = 0; k < rows.Rows; k++)
        {
            Span<double> row = rows.Row(k);
            double before = Kernels.Dot(row, row);
            for (int j = 0; j < 2 * k; j++)
            {
                Kernels.AddScaled(row, -Kernels.Dot(row, rows.Row(j % k)), rows.Row(j % k));
            }

            double after = Kernels.Dot(row, row);
            independent &= after > 1e-26 * before;
            TensorPrimitives.Multiply(row, after > 1e-26 * before ? 1 / Math.Sqrt(after) : 0, row);
        }

        return independent;
    }

    [MethodImpl(Kernels.Hot)]
    private void RotateToRitzVectors(RowMatrix matrix)
    {
        MatrixProduct.Multiply(_basis, matrix, _image);
        _projected.Reshape(Block, Block);
        for (int k = 0; k < Block; k++)
        {
            Kernels.DotRows(_image, _basis.Row(k), _projected.Row(k));
        }

        Gram.Mirror(_projected);
        _ritz.Decompose(_projected, Block);
        MatrixProduct.Multiply(_ritz.Vectors, _basis, Vectors);
        MatrixProduct.Multiply(_ritz.Vectors, _image, _rotatedImage);
    }

    /// <summary>Vectors in general position, the same for every matrix of a size.</summary>
    private RowMatrix Start(int size)
    {
        if (_start.Columns != size)
        {
            _start.Reshape(Block, size);
            var random = new RandomStream(seed: 0, "subspace");
            for (int k = 0; k < Block; k++)
            {
                foreach (ref double element in _start.Row(k))
                {
                    element = random.NextUniform() - 0.5;
                }
            }
        }

        return _start;
    }
}
