using MathNet.Numerics.LinearAlgebra;

namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>Weighted least squares on a full matrix of dummies, by a pseudo-inverse.</summary>
internal sealed class SlowRegression
{
    private readonly Row[] _rows;
    private readonly Func<Row, double>[] _columns;
    private readonly Matrix<double> _hat;

    public SlowRegression(IEnumerable<Row> rows, IEnumerable<Func<Row, double>> columns)
    {
        (_rows, _columns) = ([.. rows], [.. columns]);
        Matrix<double> x = Matrix<double>.Build.DenseOfRowVectors(_rows.Select(Regressors));
        Matrix<double> weighted = x.MapIndexed((i, _, value) => value * _rows[i].Weight);
        var moments = x.TransposeThisAndMultiply(weighted).Evd(Symmetricity.Symmetric);
        Matrix<double> inverted = moments.D.Map(value => value > 1e-8 ? 1 / value : 0);
        _hat = (moments.EigenVectors * inverted.TransposeAndMultiply(moments.EigenVectors)).TransposeAndMultiply(weighted);
        Coefficients = _hat * Vector<double>.Build.DenseOfEnumerable(_rows.Select(row => row.Outcome));
    }

    public Vector<double> Coefficients { get; }

    /// <summary>A dummy for each value that a key takes among the rows.</summary>
    public static IEnumerable<Func<Row, double>> Dummies<T>(IEnumerable<Row> rows, Func<Row, T> key) =>
        rows.Select(key).Distinct().Order().Select(Func<Row, double> (value) => row => Equals(key(row), value) ? 1 : 0);

    public Vector<double> Regressors(Row row) => Vector<double>.Build.DenseOfEnumerable(_columns.Select(column => column(row)));

    public double Residual(Row row) => row.Outcome - (Regressors(row) * Coefficients);

    /// <summary>Each row's part in the error of a combination of the first coefficients.</summary>
    public IEnumerable<(Row Row, double Part)> Parts(IEnumerable<double> combination)
    {
        Vector<double> padded = Vector<double>.Build.DenseOfEnumerable(
            combination.Concat(new double[_columns.Length]).Take(_columns.Length));
        return _rows.Zip(padded * _hat, (row, weight) => (row, weight * Residual(row)));
    }

    /// <summary>The clustered standard error of such a combination, with the factor for this many parameters.</summary>
    public double Error(IEnumerable<double> combination, int parameters)
    {
        double clusters = _rows.DistinctBy(row => row.Group).Count();
        return Sandwich(Parts(combination)) * Math.Sqrt(clusters / (clusters - 1) * (_rows.Length - 1) / (_rows.Length - parameters));
    }

    public static double Sandwich(IEnumerable<(Row Row, double Part)> parts) =>
        Math.Sqrt(parts.GroupBy(part => part.Row.Group).Sum(cluster => Math.Pow(cluster.Sum(part => part.Part), 2)));
}
