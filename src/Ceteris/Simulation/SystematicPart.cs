using Ceteris.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Ceteris.Simulation;

/// <summary>
/// The low-rank fit L to a matrix of outcomes: equation 11 of Arkhangelsky et al. (2021). Unknown cells are filled with the
/// fit until it settles, by regularised iterative principal components (Josse and Husson, 2012).
/// </summary>
internal sealed class SystematicPart
{
    private const int MostSweeps = 2000;

    // The outcomes have unit variance, so this is far below any Monte Carlo error.
    private const double Settled = 1e-7;

    private readonly double[] _outcomes;
    private readonly int _units, _periods;
    private readonly Matrix<double> _filled;

    /// <param name="outcomes">Standardised outcomes, unit by unit, with NaN for a cell that must not be read.</param>
    /// <param name="periods">The length of a unit's row.</param>
    /// <param name="rank">The number of factors.</param>
    /// <param name="cancellation">Stops the work.</param>
    public SystematicPart(double[] outcomes, int periods, int rank, CancellationToken cancellation)
    {
        (_outcomes, _units, _periods) = (outcomes, outcomes.Length / periods, periods);
        _filled = FilledAdditively();
        Factors = LeadingFactors(rank);
        Loadings = _filled * Factors;
        int[] incomplete = [.. Enumerable.Range(0, _units).Where(unit => Row(unit).Any(double.IsNaN))];
        Converged = incomplete.Length == 0;
        for (int sweep = 0; sweep < MostSweeps && !Converged; sweep++)
        {
            cancellation.ThrowIfCancellationRequested();
            Converged = Refill(incomplete) <= Settled;
            Factors = _filled.TransposeThisAndMultiply(_filled * Factors).QR().Q;
            Loadings = _filled * Factors;
        }
    }

    /// <summary>Orthonormal columns, with a row for each period.</summary>
    public Matrix<double> Factors { get; }

    /// <summary>A row for each unit.</summary>
    public Matrix<double> Loadings { get; }

    public bool Converged { get; }

    /// <summary>L in every cell, unit by unit.</summary>
    public double[] Fitted() => Loadings.TransposeAndMultiply(Factors).ToRowMajorArray();

    private ArraySegment<double> Row(int unit) => new(_outcomes, unit * _periods, _periods);

    private Matrix<double> FilledAdditively()
    {
        var effects = new TwoWayEffects(_units, _periods);
        effects.Weigh([.. _outcomes.Select(value => double.IsNaN(value) ? 0.0 : 1)]);
        effects.Fit(_outcomes);
        return Matrix<double>.Build.Dense(
            _units, _periods, (i, t) => double.IsNaN(Row(i)[t]) ? effects.UnitEffects[i] + effects.PeriodEffects[t] : Row(i)[t]);
    }

    /// <summary>There are fewer than asked for if the outcomes have a lower rank.</summary>
    private Matrix<double> LeadingFactors(int rank)
    {
        var components = new PrincipalComponents();
        components.Decompose(_units, _periods, (unit, row) => _filled.Row(unit).AsArray().CopyTo(row), rank);
        return Matrix<double>.Build.Dense(_periods, components.Values.Length, (t, k) => components.Vectors[k, t]);
    }

    /// <summary>
    /// Fills each unknown cell with its expectation, given the unit's known cells and the spread of all units' loadings.
    /// Least squares would send a unit with a short past far outside the others. Returns the largest change.
    /// </summary>
    private double Refill(int[] incomplete)
    {
        int rank = Factors.ColumnCount;
        double noise = Math.Max(1e-14, _outcomes.Zip(Fitted(), (y, fit) => (y - fit) * (y - fit)).Where(double.IsFinite).Average());
        Vector<double> centre = Loadings.ColumnSums() / _units;
        Matrix<double> spread = (Loadings.TransposeThisAndMultiply(Loadings) / _units) - centre.OuterProduct(centre);
        Matrix<double> prior = noise * (spread + (1e-10 * Matrix<double>.Build.DenseIdentity(rank))).Inverse();
        Vector<double> typical = Factors * centre;
        double change = 0;
        foreach (int unit in incomplete)
        {
            ArraySegment<double> row = Row(unit);
            Matrix<double> known = Factors.MapIndexed((t, _, value) => double.IsNaN(row[t]) ? 0 : value);
            Vector<double> gaps = typical.MapIndexed((t, value) => double.IsNaN(row[t]) ? 0 : row[t] - value, Zeros.Include);
            Vector<double> own = (known.TransposeThisAndMultiply(known) + prior).Solve(known.TransposeThisAndMultiply(gaps));
            Vector<double> expected = typical + (Factors * own);
            foreach (int t in Enumerable.Range(0, _periods).Where(t => double.IsNaN(row[t])))
            {
                change = Math.Max(change, Math.Abs(expected[t] - _filled[unit, t]));
                _filled[unit, t] = expected[t];
            }
        }

        return change;
    }
}
