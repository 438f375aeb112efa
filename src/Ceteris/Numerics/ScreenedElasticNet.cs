using System.Numerics.Tensors;

namespace Ceteris.Numerics;

/// <summary>
/// The <see cref="ElasticNet"/> where few of many regressors get a coefficient. That solves it on a shortlist, and one pass over all
/// regressors then either finds better ones or shows that the solution is the whole problem's. An instance serves one thread.
/// </summary>
/// <param name="regressors">A row for each regressor, and a column for each observation.</param>
/// <param name="cancellation">Stops it.</param>
internal sealed class ScreenedElasticNet(RowMatrix regressors, CancellationToken cancellation)
{
    // The least number of idle regressors on a shortlist. It doubles in each round after the first few.
    private const int Spare = 64, EvenRounds = 8;

    private readonly Shortlist _shortlist = new();
    private readonly double[] _scores = new double[regressors.Rows], _residual = new double[regressors.Columns];
    private ElasticNet? _net;
    private int[] _rows = [];

    /// <summary>Finds the coefficients, starting from those given: along a path of falling λ, pass the same ones each time.</summary>
    public SolverReport Solve(ReadOnlySpan<double> y, double lambda, double alpha, Span<double> coefficients)
    {
        double lasso = lambda * alpha / 2;
        if (lasso == 0 || regressors.Rows <= 3 * Spare)
        {
            List(_rows.Length == regressors.Rows ? _rows : [.. Enumerable.Range(0, regressors.Rows)]);
        }
        else if (_net is null)
        {
            Score(y, coefficients);
            Relist(coefficients, Spare);
        }

        for (int round = 0, steps = 0; ; round++)
        {
            SolverReport report = SolveShortlist(y, lambda, alpha, coefficients);
            report = report with { Iterations = steps += report.Iterations };
            if (_rows.Length == regressors.Rows)
            {
                return report;
            }

            Score(y, coefficients);
            if (NoneOutsideReaches(lasso))
            {
                return report;
            }

            Relist(coefficients, (long)Spare << Math.Clamp(round - EvenRounds, 0, 31));
        }
    }

    private SolverReport SolveShortlist(ReadOnlySpan<double> y, double lambda, double alpha, Span<double> coefficients)
    {
        var listed = new double[_rows.Length];
        for (int k = 0; k < listed.Length; k++)
        {
            listed[k] = coefficients[_rows[k]];
        }

        SolverReport report = _net!.Solve(y, lambda, alpha, listed);
        coefficients.Clear();
        for (int k = 0; k < listed.Length; k++)
        {
            coefficients[_rows[k]] = listed[k];
        }

        return report;
    }

    /// <summary>Sets each score to minus the size of its regressor's product with the residual.</summary>
    private void Score(ReadOnlySpan<double> y, ReadOnlySpan<double> coefficients)
    {
        Kernels.CombineRows(regressors, coefficients, _residual);
        Kernels.Difference(y, _residual, _residual);
        Kernels.DotRows(regressors, _residual, _scores);
        TensorPrimitives.CopySign(_scores, -1.0, _scores);
    }

    private bool NoneOutsideReaches(double lasso)
    {
        double[] listed = Array.ConvertAll(_rows, row => _scores[row]);
        Array.ForEach(_rows, row => _scores[row] = 0);
        bool none = TensorPrimitives.Min<double>(_scores) >= -lasso;
        for (int k = 0; k < listed.Length; k++)
        {
            _scores[_rows[k]] = listed[k];
        }

        return none;
    }

    /// <summary>Lists the regressors in use and the strongest idle ones, at least as many.</summary>
    private void Relist(ReadOnlySpan<double> coefficients, long spare)
    {
        int used = Kernels.CountNonZero(coefficients);
        var rows = new int[Math.Min(regressors.Rows, used + Math.Max(spare, used))];
        for (int j = 0; j < coefficients.Length; j++)
        {
            _scores[j] = coefficients[j] != 0 || double.IsNaN(_scores[j]) ? double.NegativeInfinity : _scores[j];
        }

        _shortlist.Least(_scores, double.PositiveInfinity, rows);
        Array.Sort(rows);
        List(rows);
    }

    private void List(int[] rows)
    {
        if (rows == _rows)
        {
            return;
        }

        var listed = new RowMatrix(rows.Length, regressors.Columns);
        for (int k = 0; k < rows.Length; k++)
        {
            regressors.Row(rows[k]).CopyTo(listed.Row(k));
        }

        (_rows, _net) = (rows, new ElasticNet(listed) { Cancellation = cancellation });
    }
}
