using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>The least-squares path of each group, and the common coefficients, when the groups are given.</summary>
internal sealed class GroupPaths : IFixedEffects
{
    private readonly PanelRegression _regression;

    // For each group: its lines, their total weight in each period, and their two-way effects if units have effects.
    private readonly int[][] _members;
    private readonly RowMatrix _totals;
    private readonly TwoWayEffects[]? _twoWay;

    public GroupPaths(DenseCells cells, int groups, bool unitEffects)
    {
        (Cells, Net, Residuals) = (cells, new double[cells.Weights.Length], new double[cells.Weights.Length]);
        (Paths, _totals, _members) = (new RowMatrix(groups, cells.Periods), new RowMatrix(groups, cells.Periods), new int[groups][]);
        _twoWay = unitEffects ? [.. _members.Select(_ => new TwoWayEffects(cells.Lines, cells.Periods))] : null;
        _regression = new PanelRegression(cells.Periods, cells.Regressors, this);
    }

    public DenseCells Cells { get; }

    /// <summary>One row for each group; NaN in a period in which none of its units is fitted.</summary>
    public RowMatrix Paths { get; }

    public double[] Coefficients => _regression.Coefficients;

    /// <summary>The outcomes less the covariates' part.</summary>
    public double[] Net { get; }

    /// <summary>The outcomes less the whole fit, in every cell.</summary>
    public double[] Residuals { get; }

    /// <summary>What the paths leave of a regressor.</summary>
    public double[] Swept(int regressor) => _regression.Swept(regressor);

    /// <summary>Returns the first regressor that the paths absorb, or -1.</summary>
    public int Fit(int[] groupOfLine)
    {
        for (int group = 0; group < _members.Length; group++)
        {
            _members[group] = [.. Enumerable.Range(0, Cells.Lines).Where(line => groupOfLine[line] == group)];
        }

        _regression.Weigh(Cells.Weights);
        if (Coefficients.Length > 0)
        {
            _regression.Residualize(Cells.Outcomes, Residuals);
        }

        Cells.Outcomes.CopyTo(Net, 0);
        for (int k = 0; k < Coefficients.Length; k++)
        {
            Kernels.AddScaled(Net, -Coefficients[k], Cells.Regressors[k]);
        }

        Sweep(Net, Residuals);
        MaskUnknownPaths();
        return _regression.FirstDropped;
    }

    [MethodImpl(Kernels.Hot)]
    public void Weigh(double[] weights)
    {
        _totals.Clear();
        foreach ((int group, int[] members) in _members.Index())
        {
            Array.ForEach(members, line => Kernels.AddScaled(_totals.Row(group), 1, Cells.Line(weights, line)));
            _twoWay?[group].Members = members;
            _twoWay?[group].Weigh(weights);
        }
    }

    /// <summary>Leaves the values' own paths in <see cref="Paths"/>.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Sweep(ReadOnlySpan<double> values, Span<double> residuals)
    {
        for (int group = 0; group < _members.Length; group++)
        {
            Span<double> path = Paths.Row(group);
            if (_twoWay is not null)
            {
                _twoWay[group].Sweep(values, residuals);
                _twoWay[group].PeriodEffects.CopyTo(path);
                continue;
            }

            path.Clear();
            foreach (int line in _members[group])
            {
                for (int t = 0, cell = line * path.Length; t < path.Length; t++, cell++)
                {
                    path[t] += Cells.Weights[cell] > 0 ? Cells.Weights[cell] * values[cell] / _totals[group, t] : 0;
                }
            }

            foreach (int line in _members[group])
            {
                Kernels.Difference(values[(line * path.Length)..], path, residuals.Slice(line * path.Length, path.Length));
            }
        }
    }

    private void MaskUnknownPaths()
    {
        for (int group = 0; group < _members.Length; group++)
        {
            // A group whose units do not link its periods has no path that a unit could be predicted from.
            bool linked = _twoWay is null || _twoWay[group].Rank == Cells.Periods - _totals.Row(group).Count(0.0) - 1;
            for (int t = 0; t < Cells.Periods; t++)
            {
                Paths[group, t] = linked && _totals[group, t] > 0 ? Paths[group, t] : double.NaN;
            }
        }
    }
}
