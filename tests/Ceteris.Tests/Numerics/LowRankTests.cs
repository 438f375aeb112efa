using Ceteris.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Ceteris.Tests.Numerics;

/// <summary>The product and singular value kernels, against Math.NET's. A Gram matrix costs some digits, but leaves nine.</summary>
public class LowRankTests
{
    private const double Rounding = 1e-9;

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(13, 7, 22)]
    [InlineData(8, 16, 3)]
    [InlineData(11, 150, 41)]
    public void Products_match_at_either_width(int rows, int inner, int columns)
    {
        (Matrix<double> a, Matrix<double> b) = (Noise(rows, inner), Noise(inner, columns));
        RowMatrix plain = new(), portable = new();
        MatrixProduct.Multiply(Copy(a), Copy(b), plain);
        MatrixProduct.Multiply<PortableLanes, System.Numerics.Vector<double>>(Copy(a.Transpose()), transposed: true, Copy(b), portable);
        Assert.All([plain, portable], found => Near.Equal((a * b).ToRowMajorArray(), Flat(found), Rounding));
    }

    [Theory]
    [InlineData(2, 2, 2)]
    [InlineData(130, 11, 11)]
    [InlineData(9, 45, 9)]
    [InlineData(30, 20, 2)]
    [InlineData(70, 53, 53)]
    public void Shrinking_matches_the_singular_value_decomposition(int rows, int columns, int rank)
    {
        Matrix<double> x = Noise(rows, rank) * Noise(rank, columns);
        var svd = x.Svd();
        double amount = svd.S[1] / 3;
        var shrunk = new RowMatrix();
        new PrincipalComponents().Shrink(Copy(x), amount, shrunk);
        Near.Equal((svd.U * svd.W.Map(value => Math.Max(0, value - amount)) * svd.VT).ToRowMajorArray(), Flat(shrunk), Rounding);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Leading_components_match_whether_or_not_they_stand_out(double strength)
    {
        Matrix<double> x = (strength * Noise(70, 3) * Noise(3, 50)) + Noise(70, 50);
        var components = new PrincipalComponents();
        components.Begin(70, 50);
        foreach (double[] row in x.ToRowArrays())
        {
            row.CopyTo(components.NextRow());
        }

        components.Finish(most: 3);
        var svd = x.Svd();
        Near.Equal(svd.S.Take(3), components.Values.ToArray(), Rounding);
        Near.Equal(svd.VT.ToRowMajorArray().Take(150).Select(Math.Abs), Flat(components.Vectors).Select(Math.Abs), Rounding);
    }

    [Theory]
    [InlineData("apart")]
    [InlineData("falling by decades")]
    [InlineData("in close pairs")]
    [InlineData("in very close pairs")]
    [InlineData("tied")]
    [InlineData("half zero")]
    [InlineData("all zero")]
    public void Planted_eigenvalues_are_found_with_orthonormal_vectors(string spacing)
    {
        const int Size = 37;
        double Planted(int k) => spacing switch
        {
            "apart" => Size - k,
            "falling by decades" => Size * Math.Pow(10, -k),
            "in close pairs" => Size - (k / 2) - (1e-7 * k),
            "in very close pairs" => Size - (k / 2) - (1e-13 * k),
            "tied" => Size - (k / 5),
            "half zero" => Math.Max(0, 20 - k),
            _ => 0,
        };
        Matrix<double> diagonal = Matrix<double>.Build.DenseDiagonal(Size, Size, Planted), rotation = Noise(Size, Size).QR().Q;
        foreach (Matrix<double> matrix in (Matrix<double>[])[diagonal, rotation * diagonal * rotation.Transpose()])
        {
            foreach (int most in (int[])[1, 9, Size])
            {
                var eigen = new SymmetricEigen();
                eigen.Decompose(Copy(matrix), most);
                Matrix<double> vectors = Matrix<double>.Build.DenseOfRowMajor(most, Size, Flat(eigen.Vectors));
                Matrix<double> values = Matrix<double>.Build.DenseOfDiagonalArray(eigen.Values.ToArray());

                // Some hundred roundings of the largest value.
                Assert.InRange((values - diagonal.SubMatrix(0, most, 0, most)).InfinityNorm(), 0, 1e-12);
                Assert.InRange(((vectors * matrix) - (values * vectors)).RowNorms(2).Maximum(), 0, 5e-12);
                Assert.InRange((vectors.TransposeAndMultiply(vectors) - Matrix<double>.Build.DenseIdentity(most)).InfinityNorm(), 0, 1e-13);
            }
        }
    }

    [Fact]
    public void Only_points_beyond_the_hull_are_outside_it()
    {
        RowMatrix points = Copy(Matrix<double>.Build.DenseOfRowArrays([0, 0], [4, 0], [0, 4], [1, 1], [2, 2], [2.1, 2.1], [-1, 1]));
        Assert.Equal([5, 6], ConvexHull.Outside(points, corners: [0, 1, 2], candidates: [3, 4, 5, 6]).Order());
    }

    private static Matrix<double> Noise(int rows, int columns) =>
        Matrix<double>.Build.Random(rows, columns, new Normal(new MathNet.Numerics.Random.MersenneTwister((100 * rows) + columns)));

    private static RowMatrix Copy(Matrix<double> matrix)
    {
        var copy = new RowMatrix(matrix.RowCount, matrix.ColumnCount);
        Array.Fill(copy.Data, double.NaN);
        foreach ((int i, int j, double value) in matrix.EnumerateIndexed())
        {
            copy[i, j] = value;
        }

        return copy;
    }

    private static IEnumerable<double> Flat(RowMatrix matrix) => Enumerable.Range(0, matrix.Rows).SelectMany(i => matrix.Row(i).ToArray());
}
