using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>
/// A regression on a full matrix of dummies, with each kind of variance computed from its definition on the whole hat matrix.
/// </summary>
internal sealed class DummyFit
{
    private readonly Row[] _rows;
    private readonly Func<Row, double>[] _columns;
    private readonly Matrix<double> _solver, _maker;
    private readonly Vector<double> _outcomes;

    public DummyFit(IEnumerable<Row> rows, IEnumerable<Func<Row, double>> columns)
    {
        (_rows, _columns) = ([.. rows], [.. columns]);
        Matrix<double> x = Matrix<double>.Build.DenseOfRowVectors(_rows.Select(row => Math.Sqrt(row.Weight) * Regressors(row)));
        _solver = Power(x.TransposeThisAndMultiply(x), -1).TransposeAndMultiply(x);
        _maker = Matrix<double>.Build.DenseIdentity(_rows.Length) - (x * _solver);
        _outcomes = Vector<double>.Build.DenseOfEnumerable(_rows.Select(row => Math.Sqrt(row.Weight) * row.Outcome));
    }

    public Vector<double> Regressors(Row row) => Vector<double>.Build.DenseOfEnumerable(_columns.Select(column => column(row)));

    public double Estimate(params double[] combination) => Weights(combination) * _outcomes;

    public double Gap(Row row) => row.Outcome - (Regressors(row) * (_solver * _outcomes));

    /// <summary>Each row's part in the error of a combination of the first coefficients.</summary>
    public IEnumerable<(Row Row, double Part)> Parts(params double[] combination) =>
        _rows.Zip(Weights(combination).PointwiseMultiply(_maker * _outcomes));

    /// <summary>The clustered variance, without a small-sample factor.</summary>
    public double Variance<T>(Func<Row, T> cluster, params double[] combination) =>
        Parts(combination).GroupBy(part => cluster(part.Row)).Sum(parts => Math.Pow(parts.Sum(part => part.Part), 2));

    public (double Error, double PValue) Cr2(Func<Row, string> cluster, params double[] combination)
    {
        Vector<double> weights = Weights(combination);
        Matrix<double> z = Matrix<double>.Build.DenseOfColumnVectors(Members(cluster).Select(own =>
        {
            Matrix<double> block = Matrix<double>.Build.Dense(own.Length, own.Length, (i, j) => _maker[own[i], own[j]]);
            Vector<double> adjusted = Power(block, -0.5) * Vector<double>.Build.Dense(own.Length, i => weights[own[i]]);
            return Vector<double>.Build.DenseOfIndexed(_rows.Length, own.Zip(adjusted));
        }));
        Matrix<double> products = z.TransposeThisAndMultiply(_maker * z);
        double error = (_maker * _outcomes * z).L2Norm(), freedom = Math.Pow(products.Trace() / products.FrobeniusNorm(), 2);
        return (error, 2 * StudentT.CDF(0, 1, freedom, -Math.Abs(Estimate(combination)) / error));
    }

    /// <summary>The wild bootstrap's p-value for one value of a combination, from a refit under every pattern of the points.</summary>
    public double Wild(Func<Row, string> cluster, double[] points, double value, params double[] combination)
    {
        (Vector<double> weights, int[][] members) = (Weights(combination), Members(cluster));
        double Studentized(Vector<double> outcomes)
        {
            Vector<double> residuals = _maker * outcomes;
            return Math.Abs(weights * outcomes) / Math.Sqrt(members.Sum(own => Math.Pow(own.Sum(i => weights[i] * residuals[i]), 2)));
        }

        Vector<double> restricted = (_maker * _outcomes) + (weights * ((Estimate(combination) - value) / (weights * weights)));
        double own = Studentized(restricted);
        return Enumerable.Range(0, (int)Math.Pow(points.Length, members.Length)).Average(pattern =>
        {
            Vector<double> drawn = restricted.Clone();
            foreach (int[] rows in members)
            {
                Array.ForEach(rows, i => drawn[i] *= points[pattern % points.Length]);
                pattern /= points.Length;
            }

            return Studentized(drawn) > own * (1 + 1e-9) ? 1.0 : 0;
        });
    }

    private static Matrix<double> Power(Matrix<double> symmetric, double power)
    {
        var parts = symmetric.Evd(Symmetricity.Symmetric);
        return parts.EigenVectors * parts.D.Map(value => value > 1e-8 ? Math.Pow(value, power) : 0)
            .TransposeAndMultiply(parts.EigenVectors);
    }

    private Vector<double> Weights(double[] combination) =>
        Vector<double>.Build.Dense(_columns.Length, k => combination.ElementAtOrDefault(k)) * _solver;

    private int[][] Members(Func<Row, string> cluster) =>
        [.. Enumerable.Range(0, _rows.Length).GroupBy(i => cluster(_rows[i])).Select(own => own.ToArray())];
}
