using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>The best approximation of a given rank to the donors' observed outcomes, less their overall mean.</summary>
/// <remarks>
/// The paper fills gaps with zero and rescales, which is right only on average over cells missing at random. Here they are filled
/// from the approximation, again and again, which minimises its error on the observed cells.
/// </remarks>
internal sealed class DenoisedDonors
{
    private const double Tolerance = 1e-9;

    private readonly RowMatrix _filled;
    private readonly (int Donor, int Period)[] _gaps;
    private readonly RidgeRegression _first;
    private readonly double _typical;

    /// <param name="pool">The donors.</param>
    /// <param name="mostRank">The highest rank that will be asked for.</param>
    public DenoisedDonors(DonorPool pool, int mostRank)
    {
        RowMatrix outcomes = pool.Outcomes;
        (int[] donors, int[] periods) = ([.. Enumerable.Range(0, outcomes.Rows)], [.. Enumerable.Range(0, outcomes.Columns)]);
        static double Mean(IEnumerable<double> values) => values.Where(value => !double.IsNaN(value)).DefaultIfEmpty().Average();
        (Centre, _gaps) = MeanAndGaps(outcomes);
        _filled = new RowMatrix(outcomes.Rows, outcomes.Columns);
        Array.ForEach(donors, j => System.Numerics.Tensors.TensorPrimitives.Subtract(outcomes.Row(j), Centre, _filled.Row(j)));
        if (_gaps.Length > 0)
        {
            double[] levels = [.. donors.Select(j => Mean(periods.Select(t => _filled[j, t])))];
            double[] shifts = [.. periods.Select(t => Mean(donors.Select(j => _filled[j, t] - levels[j])))];
            Array.ForEach(_gaps, gap => _filled[gap.Donor, gap.Period] = levels[gap.Donor] + shifts[gap.Period]);
        }

        _first = new RidgeRegression(_filled, mostRank);
        _typical = Math.Sqrt(donors.Sum(j => Kernels.Dot(_filled.Row(j), _filled.Row(j))) / _filled.Rows / _filled.Columns);
    }

    public double Centre { get; }

    public int Gaps => _gaps.Length;

    /// <summary>The leading squared singular values, with gaps filled by unit and period means.</summary>
    public double[] Squares => _first.Squares;

    public Approximation OfRank(int rank, int mostRounds, CancellationToken cancellation)
    {
        RidgeRegression parts = _first;
        RowMatrix filled = _filled;
        if (_gaps.Length > 0)
        {
            filled = new RowMatrix(_filled.Rows, _filled.Columns);
            _filled.Data.CopyTo(filled.Data, 0);
        }

        (int rounds, double change) = (0, _gaps.Length > 0 && parts.Rank > 0 ? 1 : 0);
        for (; change > Tolerance && rounds < mostRounds; rounds++)
        {
            cancellation.ThrowIfCancellationRequested();
            change = Refill(filled, parts, rank);
            parts = new RidgeRegression(filled, rank);
        }

        rank = Math.Min(rank, parts.Rank);
        RowMatrix loadings = new(rank, filled.Rows), paths = new(rank, filled.Columns);
        for (int k = 0; k < rank; k++)
        {
            parts.Left.Row(k).CopyTo(loadings.Row(k));
            Kernels.AddScaled(paths.Row(k), Math.Sqrt(parts.Squares[k]), parts.Right.Row(k));
        }

        return new Approximation(loadings, paths, new SolverReport(change <= Tolerance, rounds, change));
    }

    private static (double Mean, (int Donor, int Period)[] Gaps) MeanAndGaps(RowMatrix outcomes)
    {
        List<(int, int)> gaps = [];
        double sum = 0;
        for (int j = 0; j < outcomes.Rows; j++)
        {
            ReadOnlySpan<double> row = outcomes.Row(j);
            for (int t = 0; t < row.Length; t++)
            {
                if (double.IsNaN(row[t]))
                {
                    gaps.Add((j, t));
                }
                else
                {
                    sum += row[t];
                }
            }
        }

        return (sum / Math.Max(1, ((double)outcomes.Rows * outcomes.Columns) - gaps.Count), [.. gaps]);
    }

    /// <summary>Fills the gaps from the approximation, and returns their largest change as a share of a typical outcome.</summary>
    private double Refill(RowMatrix filled, RidgeRegression parts, int rank)
    {
        double change = 0;
        foreach ((int j, int t) in _gaps)
        {
            double value = 0;
            for (int k = 0; k < Math.Min(rank, parts.Rank); k++)
            {
                value += parts.Left[k, j] * Math.Sqrt(parts.Squares[k]) * parts.Right[k, t];
            }

            (change, filled[j, t]) = (Math.Max(change, Math.Abs(value - filled[j, t])), value);
        }

        return change / _typical;
    }

    /// <summary>The approximation as a sum of products, each of a row of orthonormal loadings and a row of paths over time.</summary>
    public sealed record Approximation(RowMatrix Loadings, RowMatrix Paths, SolverReport Report);
}
