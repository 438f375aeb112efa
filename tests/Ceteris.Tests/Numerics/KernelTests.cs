using Ceteris.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Dense = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace Ceteris.Tests.Numerics;

/// <summary>The kernels against MathNet, at sizes around their tiles and with NaN in the padding.</summary>
public class KernelTests
{
    // A few hundred products are summed in another order.
    private const double Rounding = 1e-11;

    public static TheoryData<int, int> Sizes => new() { { 1, 1 }, { 9, 3 }, { 23, 8 }, { 97, 25 }, { 200, 49 }, { 1100, 19 } };

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Products_and_the_transpose(int rows, int columns)
    {
        (Matrix<double> expected, RowMatrix x) = Draw(rows, columns);
        double[] byRow = new double[rows], byColumn = new double[columns],
            weights = [.. expected.Column(0).Select(value => Math.Max(0.0, value))];
        var transposed = new RowMatrix();
        Kernels.DotRows(x, x.Row(0), byRow);
        Kernels.CombineRows(x, weights, byColumn);
        Kernels.Transpose(x, transposed);

        Near.Equal(expected * expected.Row(0), byRow, Rounding);
        Near.Equal(Dense.Build.Dense(weights) * expected, byColumn, Rounding);
        Assert.Equal(expected.ToColumnMajorArray(), Enumerable.Range(0, columns).SelectMany(j => transposed.Row(j).ToArray()));
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void The_gram_matrix_and_its_factor_on_the_widest_and_the_portable_path(int rows, int columns)
    {
        (Matrix<double> dense, RowMatrix x) = Draw(rows, columns);
        Matrix<double> expected = dense.TransposeThisAndMultiply(dense);
        Cholesky widest = new(), portable = new();
        Gram.Upper(x, widest.Matrix);
        portable.Matrix.Reshape(columns, columns);
        Gram.AddUpper<PortableLanes, System.Numerics.Vector<double>>(x, portable.Matrix);
        Assert.All([widest, portable], path => Near.Equal(
            Enumerable.Range(0, columns).SelectMany(i => expected.Row(i).Skip(i)),
            Enumerable.Range(0, columns).SelectMany(i => path.Matrix.Row(i)[i..].ToArray()),
            Rounding));

        Assert.Equal(columns, widest.Factor());
        Assert.Equal(columns, portable.Factor<PortableLanes, System.Numerics.Vector<double>>(Cholesky.CollinearityTolerance));
        Assert.All([widest, portable], path =>
        {
            double[] solution = dense.Row(0).ToArray();
            path.Solve(solution);
            Near.Equal(expected.LU().Solve(dense.Row(0)), solution, Rounding);
        });
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Rows_are_taken_out_of_a_gram_matrix_and_the_rest_is_mirrored(int rows, int columns)
    {
        ((Matrix<double> dense, RowMatrix x), (Matrix<double> other, RowMatrix gone)) = (Draw(rows, columns), Draw(3, columns));
        var products = new RowMatrix();
        Gram.Upper(x, products);
        Gram.AddUpper(gone, products, sign: -1);
        Gram.AddOuter(products, 0.5, x.Row(0), products);
        Gram.Mirror(products);
        Matrix<double> expected = dense.TransposeThisAndMultiply(dense) - other.TransposeThisAndMultiply(other)
            + (0.5 * dense.Row(0).OuterProduct(dense.Row(0)));
        Near.Equal(expected.ToRowMajorArray(), Enumerable.Range(0, columns).SelectMany(i => products.Row(i).ToArray()), Rounding);
    }

    [Fact]
    public void A_column_that_repeats_earlier_ones_is_dropped_wherever_it_stands_in_a_band()
    {
        for (int repeated = 2; repeated < 11; repeated++)
        {
            (Matrix<double> dense, RowMatrix x) = Draw(30, 11);
            Array.ForEach([.. Enumerable.Range(0, 30)], i => x[i, repeated] = x[i, 0] - x[i, repeated - 1]);
            var factor = new Cholesky();
            Gram.Upper(x, factor.Matrix);
            Assert.Equal(10, factor.Factor());
            double[] solution = dense.Row(0).ToArray();
            factor.Solve(solution);
            Matrix<double> rest = dense.RemoveColumn(repeated);
            Assert.Equal(0, solution[repeated]);
            Near.Equal(rest.TransposeThisAndMultiply(rest).Solve(rest.Row(0)), solution.Where((_, k) => k != repeated), Rounding);
        }
    }

    private static (Matrix<double> Dense, RowMatrix Padded) Draw(int rows, int columns)
    {
        Matrix<double> dense = Matrix<double>.Build.Random(rows, columns, seed: rows);
        var padded = new RowMatrix(rows, columns);
        Array.Fill(padded.Data, double.NaN);
        for (int i = 0; i < rows; i++)
        {
            dense.Row(i).ToArray().CopyTo(padded.Row(i));
        }

        return (dense, padded);
    }
}
