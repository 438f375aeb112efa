using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.DifferenceInDifferences;

/// <summary>The units of one cohort, given by its index, that are seen in one period.</summary>
internal sealed record CohortPeriod(int Cohort, int Period, int[] Units);

/// <summary>A panel's rows by cohort and period, with an intercept and standardised covariates, ready for a <see cref="Glm"/>.</summary>
internal sealed class PooledRows
{
    private readonly Variable[] _covariates;
    private readonly double[] _means, _spreads;
    private readonly double[]? _offsets;

    public PooledRows(Panel panel, double[]? offsets)
    {
        _offsets = offsets;
        (Panel, _covariates, CohortOfUnit) = (panel, panel.Content.Covariates, panel.CohortIndices());
        _means = [.. _covariates.Select(x => x.Values.Where(double.IsFinite).Average())];
        _spreads =
        [
            .. _covariates.Zip(_means, (x, mean) => Math.Sqrt(x.Values.Where(double.IsFinite).Average(v => (v - mean) * (v - mean)))),
        ];
        Groups =
        [
            .. panel.CohortMembers()
                .SelectMany((units, cohort) =>
                    Enumerable.Range(0, panel.PeriodCount).Select(t => new CohortPeriod(cohort, t, panel.SeenIn(units, t))))
                .Where(group => group.Units.Length > 0),
        ];
    }

    public Panel Panel { get; }

    public int[] CohortOfUnit { get; }

    public CohortPeriod[] Groups { get; }

    /// <summary>The number of regressors in a row.</summary>
    public int Width => _covariates.Length + 1;

    /// <summary>The number of blocks of coefficients that untreated rows share: the cohorts, the never-treated, and the periods.</summary>
    public int Blocks => Panel.Starts.Length + 1 + Panel.PeriodCount;

    /// <summary>What is added to a row's index.</summary>
    public double OffsetOf(int unit, int period) => _offsets?[(unit * Panel.PeriodCount) + period] ?? 0;

    public int BlockOfPeriod(int period) => Panel.Starts.Length + 1 + period;

    [MethodImpl(Kernels.Hot)]
    public void Read(int unit, int period, Span<double> regressors)
    {
        regressors[0] = 1;
        for (int k = 0; k < _covariates.Length; k++)
        {
            regressors[k + 1] = (_covariates[k].Values[(unit * Panel.PeriodCount) + period] - _means[k]) / _spreads[k];
        }
    }

    /// <summary>
    /// Fits the rows of some groups: on effects for cohorts and periods if they are shared, or else on the regressors alone.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    public Glm Fit(GlmLoss loss, IReadOnlyList<CohortPeriod> groups, bool shared, CancellationToken cancellation)
    {
        int rows = groups.Sum(group => group.Units.Length), row = 0;
        double[] regressors = new double[rows * Width], outcomes = new double[rows], weights = new double[rows];
        List<(int End, int[] Blocks)> runs = [];
        foreach ((int cohort, int period, int[] units) in groups)
        {
            foreach (int unit in units)
            {
                Read(unit, period, regressors.AsSpan(row * Width, Width));

                // A Poisson count with an exposure has the likelihood of its rate, weighted by that exposure.
                double exposure = _offsets is null ? 1 : Math.Exp(OffsetOf(unit, period));
                (outcomes[row], weights[row++]) = (Panel.Outcomes(unit)[period] / exposure, Panel.WeightOf(unit, period) * exposure);
            }

            runs.Add((row, shared ? [cohort, BlockOfPeriod(period)] : [0]));
        }

        return new Glm(loss, new GlmDesign(regressors, Width, shared ? Blocks : 1, runs), outcomes, weights, cancellation);
    }

    /// <summary>The weighted mean of the regressors in some groups.</summary>
    public double[] MeanOf(IEnumerable<CohortPeriod> groups)
    {
        double[] totals = new double[Width], regressors = new double[Width];
        foreach (CohortPeriod group in groups)
        {
            foreach (int unit in group.Units)
            {
                Read(unit, group.Period, regressors);
                Kernels.AddScaled(totals, Panel.WeightOf(unit, group.Period), regressors);
            }
        }

        return [.. totals.Select(total => total / totals[0])];
    }

    /// <summary>The combination of the shared coefficients that is the index at these regressors, in a group's cohort and period.</summary>
    public double[] Spread(CohortPeriod group, double[] regressors)
    {
        var combination = new double[Blocks * Width];
        regressors.CopyTo(combination, group.Cohort * Width);
        regressors.CopyTo(combination, BlockOfPeriod(group.Period) * Width);
        return combination;
    }

    /// <summary>The index of a row under the shared coefficients.</summary>
    public double IndexOf(int cohort, int period, double[] regressors, double[] shared) =>
        Kernels.Dot(regressors, shared.AsSpan(cohort * Width)) + Kernels.Dot(regressors, shared.AsSpan(BlockOfPeriod(period) * Width));
}
