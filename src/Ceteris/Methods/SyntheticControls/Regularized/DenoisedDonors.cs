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

    public DenoisedDonors(DonorPool pool)
    {
        RowMatrix outcomes = pool.Outcomes;
        (int[] donors, int[] periods) = ([.. Enumerable.Range(0, outcomes.Rows)], [.. Enumerable.Range(0, outcomes.Columns)]);
        static double Mean(IEnumerable<double> values) => values.Where(value => !double.IsNaN(value)).DefaultIfEmpty().Average();
        Centre = Mean(donors.SelectMany(j => periods.Select(t => outcomes[j, t])));
        _gaps = [.. donors.SelectMany(j => periods.Where(t => double.IsNaN(outcomes[j, t])).Select(t => (j, t)))];
        _filled = new RowMatrix(outcomes.Rows, outcomes.Columns);
        Array.ForEach(donors, j => System.Numerics.Tensors.TensorPrimitives.Subtract(outcomes.Row(j), Centre, _filled.Row(j)));
        if (_gaps.Length > 0)
        {
            double[] levels = [.. donors.Select(j => Mean(periods.Select(t => _filled[j, t])))];
            double[] shifts = [.. periods.Select(t => Mean(donors.Select(j => _filled[j, t] - levels[j])))];
            Array.ForEach(_gaps, gap => _filled[gap.Donor, gap.Period] = levels[gap.Donor] + shifts[gap.Period]);
        }

        _first = new RidgeRegression(_filled);
    }

    public double Centre { get; }

    public int Gaps => _gaps.Length;

    /// <summary>The squared singular values, with gaps filled by unit and period means.</summary>
    public double[] Squares => _first.Squares;

    public Approximation OfRank(int rank, int mostRounds, CancellationToken cancellation)
    {
        RidgeRegression parts = _first;
        var filled = new RowMatrix(_filled.Rows, _filled.Columns);
        _filled.Data.CopyTo(filled.Data, 0);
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

        return change / Math.Sqrt(Squares.Sum() / filled.Rows / filled.Columns);
    }

    /// <summary>The approximation as a sum of products, each of a row of orthonormal loadings and a row of paths over time.</summary>
    public sealed record Approximation(RowMatrix Loadings, RowMatrix Paths, SolverReport Report);
}
