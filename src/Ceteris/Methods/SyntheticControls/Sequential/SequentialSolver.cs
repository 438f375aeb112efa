using System.Numerics.Tensors;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>The algorithm of Arkhangelsky and Samkov (2024) on a draw of a panel. An instance serves one thread.</summary>
/// <param name="panel">A balanced panel with a never-treated unit.</param>
/// <param name="weights">Each unit's weight.</param>
/// <param name="ends">For each cohort, the period after its last cell.</param>
/// <param name="eta">The ridge η.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class SequentialSolver(Panel panel, double[] weights, int[] ends, double eta, CancellationToken cancellation) : IRefitter
{
    // A row for each cohort, and a last one for the never treated.
    private readonly RowMatrix _means = new(ends.Length + 1, panel.PeriodCount);
    private readonly double[] _sizes = new double[ends.Length + 1], _drawn = new double[ends.Length + 1];
    private readonly int[] _cohortOf =
        Array.ConvertAll(panel.FirstTreated, start => start == Panel.Never ? ends.Length : Array.BinarySearch(panel.Starts, start));

    private readonly List<int> _donors = [];
    private readonly RowMatrix _design = new(), _transposed = new();
    private readonly Cholesky _normal = new();
    private readonly double[] _gaps = new double[panel.PeriodCount], _centre = new double[panel.PeriodCount];
    private readonly double[] _ofPeriods = new double[panel.PeriodCount], _ofDonors = new double[ends.Length + 1];
    private double _total;

    public bool? Refit(Draw draw, EffectTable table)
    {
        // 1. Average the outcomes by cohort.
        if (!Average(draw))
        {
            return null;
        }

        // 2. Estimate each cell from the later cohorts, and take its effect out. The paper goes by horizon. Going back from the last
        // cohort gives the same, since a cell needs only its own cohort's past and the later cohorts.
        table.Clear();
        _donors.Clear();
        _donors.Add(ends.Length);
        for (int cohort = ends.Length - 1, first = table.Effects.Length; cohort >= 0; cohort--)
        {
            first -= ends[cohort];
            if (_sizes[cohort] > 0)
            {
                FitCohort(cohort, table.Effects.AsSpan(first, ends[cohort]));
                table.Weights.AsSpan(first, ends[cohort]).Fill(_sizes[cohort]);
                _donors.Add(cohort);
            }
        }

        return true;
    }

    private static void Centre(Span<double> values) => TensorPrimitives.Subtract(values, Kernels.Mean(values), values);

    /// <summary>A cohort's size counts its units that are in the draw, so the bootstrap's weights leave the shares π alone.</summary>
    private bool Average(Draw draw)
    {
        _means.Clear();
        Array.Clear(_sizes);
        Array.Clear(_drawn);
        foreach (int unit in panel.Clusters.UnitOrder)
        {
            int role = draw.TreatedAs[unit], cohort = _cohortOf[role];
            double weight = draw.Counts[unit] > 0 ? draw.Shares[unit] * weights[role] : 0;
            Kernels.Difference(panel.Outcomes(unit), panel.Outcomes(panel.Clusters.UnitOrder[0]), _gaps);
            Kernels.AddScaled(_means.Row(cohort), draw.Counts[unit] * weight, _gaps);
            (_sizes[cohort], _drawn[cohort]) = (_sizes[cohort] + weight, _drawn[cohort] + (draw.Counts[unit] * weight));
        }

        for (int cohort = 0; cohort < _sizes.Length; cohort++)
        {
            TensorPrimitives.Divide(_means.Row(cohort), _drawn[cohort], _means.Row(cohort));
        }

        _total = Kernels.Sum(_sizes);
        return _sizes[^1] > 0;
    }

    private void FitCohort(int cohort, Span<double> effects)
    {
        // The earlier cohorts need this one's untreated outcomes as far as they are shown themselves.
        int start = panel.Starts[cohort], end = Math.Max(start + 1, TensorPrimitives.Max<int>(ends.AsSpan(..(cohort + 1))));
        for (int t = start; t < end; t++)
        {
            cancellation.ThrowIfCancellationRequested();
            Span<double> gaps = SyntheticGaps(cohort, t);
            TensorPrimitives.Subtract(gaps, Kernels.Dot(TimeWeights(t), gaps), gaps);
            _means[cohort, t] -= gaps[t];
            int from = t == start ? 0 : t, to = Math.Min(t + 1, effects.Length);
            if (from < to)
            {
                gaps[from..to].CopyTo(effects[from..]);
            }
        }
    }

    /// <summary>
    /// The cohort less its weighted donors, up to period t. With ω = π / Σπ + √π u, the sum and the penalty of the paper's problem
    /// become a plain ridge on u.
    /// </summary>
    private Span<double> SyntheticGaps(int cohort, int t)
    {
        Span<double> gaps = _gaps.AsSpan(0, t + 1), centre = _centre.AsSpan(0, t + 1), target = _ofPeriods.AsSpan(0, t);
        DonorMean(centre, bySize: true);
        _design.Reshape(_donors.Count, t);
        for (int j = 0; j < _donors.Count; j++)
        {
            Kernels.Difference(_means.Row(_donors[j]), centre, _design.Row(j), scale: Math.Sqrt(_sizes[_donors[j]] / _total));
            Centre(_design.Row(j));
        }

        Kernels.Difference(_means.Row(cohort), centre, gaps);
        TensorPrimitives.Subtract(gaps[..t], Kernels.Mean(gaps[..t]), target);
        Kernels.Transpose(_design, _transposed);
        Span<double> u = _ofDonors.AsSpan(0, _donors.Count);
        Ridge(_transposed, _design, target, u);
        for (int j = 0; j < _donors.Count; j++)
        {
            double change = Math.Sqrt(_sizes[_donors[j]] / _total) * u[j];
            Kernels.AddScaled(gaps, -change, _means.Row(_donors[j])[..(t + 1)]);
            Kernels.AddScaled(gaps, change, centre);
        }

        return gaps;
    }

    /// <summary>The weights λ of the periods before t: equal ones, plus a ridge regression on what unit and period means leave.</summary>
    private Span<double> TimeWeights(int t)
    {
        Span<double> centre = _centre.AsSpan(0, t + 1), target = _ofDonors.AsSpan(0, _donors.Count), lambda = _ofPeriods.AsSpan(0, t);
        DonorMean(centre, bySize: false);
        for (int j = 0; j < _donors.Count; j++)
        {
            Kernels.Difference(_means.Row(_donors[j]), centre, _design.Row(j));
            target[j] = _means[_donors[j], t] - centre[t] - Kernels.Mean(_design.Row(j));
            Centre(_design.Row(j));
        }

        Kernels.Transpose(_design, _transposed);
        Ridge(_design, _transposed, target, lambda);
        TensorPrimitives.Add(lambda, (1 - Kernels.Sum(lambda)) / t, lambda);
        return lambda;
    }

    private void DonorMean(Span<double> mean, bool bySize)
    {
        double total = bySize ? _donors.Sum(donor => _sizes[donor]) : _donors.Count;
        mean.Clear();
        foreach (int donor in _donors)
        {
            Kernels.AddScaled(mean, (bySize ? _sizes[donor] : 1) / total, _means.Row(donor)[..mean.Length]);
        }
    }

    /// <summary>Minimises |X b - y|² + η² |b|², by the smaller of the two systems that give b. It may overwrite y.</summary>
    private void Ridge(RowMatrix x, RowMatrix transposed, Span<double> y, Span<double> b)
    {
        bool isTall = x.Rows >= x.Columns;
        Gram.Upper(isTall ? x : transposed, _normal.Matrix);
        for (int k = 0; k < _normal.Matrix.Rows; k++)
        {
            _normal.Matrix[k, k] += eta * eta;
        }

        _normal.Factor();
        if (isTall)
        {
            Kernels.DotRows(transposed, y, b);
            _normal.Solve(b);
        }
        else
        {
            _normal.Solve(y);
            Kernels.DotRows(transposed, y, b);
        }
    }
}
