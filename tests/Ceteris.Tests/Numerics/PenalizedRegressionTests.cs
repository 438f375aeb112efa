using Ceteris.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Ceteris.Tests.Numerics;

public class PenalizedRegressionTests
{
    [Theory]
    [InlineData(30, 6, 1)]
    [InlineData(10, 25, 1)]
    [InlineData(10, 25, 0.5)]
    [InlineData(40, 150, 0.02)]
    [InlineData(10, 25, 0)]
    public void The_elastic_net_agrees_with_coordinate_descent_along_a_path(int observations, int regressors, double alpha)
    {
        Matrix<double> x = Draw(regressors, observations);
        double[] y = Draw(1, observations, seed: 2).Row(0).ToArray(), coefficients = new double[regressors];
        var net = new ElasticNet(Stored(x));
        foreach (double lambda in new[] { 20, 5, 1.0, 8 })
        {
            Assert.True(net.Solve(y, lambda, alpha, coefficients).Converged);
            Near.Equal(SlowElasticNet.Solve(x.ToRowArrays(), y, lambda, alpha), coefficients, 1e-7);
        }
    }

    [Fact]
    public void A_lasso_whose_penalty_is_lost_in_rounding_says_that_it_has_not_converged()
    {
        var net = new ElasticNet(Stored(Draw(12, 5)));
        double[] y = Draw(1, 5, seed: 2).Row(0).ToArray();
        Assert.True(net.Solve(y, 1e-6 * net.LargestLambda(y, 1), 1, new double[12]).Converged);
        Assert.False(net.Solve(y, 1e-12 * net.LargestLambda(y, 1), 1, new double[12]).Converged);
    }

    [Fact]
    public void The_lasso_starts_at_its_largest_lambda_and_survives_repeated_and_empty_regressors()
    {
        Matrix<double> x = Draw(12, 8);
        double[] y = Draw(1, 8, seed: 2).Row(0).ToArray(), b = new double[25];
        var net = new ElasticNet(Stored(x.Stack(x).Stack(Matrix<double>.Build.Dense(1, 8))));
        double largest = net.LargestLambda(y, 1);
        net.Solve(y, largest, 1, b);
        Assert.All(b, coefficient => Assert.Equal(0, coefficient));
        net.Solve(y, 0.999 * largest, 1, b);
        Assert.Contains(b, coefficient => coefficient != 0);

        Assert.True(net.Solve(y, largest / 100, 1, b).Converged);
        Near.Equal(SlowElasticNet.Solve(x.ToRowArrays(), y, largest / 100, 1), Enumerable.Range(0, 12).Select(j => b[j] + b[j + 12]), 1e-7);
    }

    [Theory]
    [InlineData(20, 5)]
    [InlineData(5, 20)]
    public void The_ridge_agrees_with_its_normal_equations(int observations, int regressors)
    {
        Matrix<double> x = Draw(observations, regressors);
        Vector<double> y = Draw(1, observations, seed: 2).Row(0), point = Draw(1, regressors, seed: 3).Row(0);
        static Matrix<double> Inverse(Matrix<double> m) =>
            ((m.Transpose() * m) + (0.7 * Matrix<double>.Build.DenseIdentity(m.ColumnCount))).Inverse();
        var ridge = new RidgeRegression(Stored(x));
        Near.Equal(Inverse(x) * x.Transpose() * y, ridge.Coefficients(y.ToArray(), 0.7), 1e-10);
        Near.Equal(x * Inverse(x) * point, ridge.ObservationWeights(point.ToArray(), 0.7), 1e-10);
        Near.Equal(x.PseudoInverse() * y, ridge.Coefficients(y.ToArray(), 0), 1e-10);

        Matrix<double> others = x.RemoveColumn(0);
        double predicted = point.SubVector(1, regressors - 1) * (Inverse(others) * others.Transpose() * x.Column(0));
        Near.Equal(point[0] - predicted, ridge.ColumnErrors(point.ToArray(), 0, [0.7])[0], 1e-10);
    }

    private static Matrix<double> Draw(int rows, int columns, int seed = 1) =>
        Matrix<double>.Build.Random(rows, columns, new Normal(new MathNet.Numerics.Random.MersenneTwister(seed)));

    private static RowMatrix Stored(Matrix<double> matrix)
    {
        var stored = new RowMatrix(matrix.RowCount, matrix.ColumnCount);
        for (int i = 0; i < stored.Rows; i++)
        {
            matrix.Row(i).ToArray().CopyTo(stored.Row(i));
        }

        return stored;
    }
}
