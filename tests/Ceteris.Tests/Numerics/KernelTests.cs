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
