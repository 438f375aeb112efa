using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>The least-squares path of each group, and the common coefficients, when the groups are given.</summary>
internal sealed class GroupPaths(DenseCells cells, int groups, bool unitEffects)
{
    private readonly TwoWayEffects _effects = new(cells.Lines, cells.Periods);
    private readonly LeastSquares _slopes = new(cells.Regressors.Length);
    private readonly double[][] _variables = [.. cells.Regressors, cells.Outcomes];

    // For each variable: each group's path, and what its own group's effects leave of each cell.
    private readonly RowMatrix[] _paths =
    [
        .. Enumerable.Range(0, cells.Regressors.Length + 1).Select(_ => new RowMatrix(groups, cells.Periods)),
    ];
    private readonly double[][] _within =
    [
        .. Enumerable.Range(0, cells.Regressors.Length + 1).Select(_ => new double[cells.Weights.Length]),
    ];

    public DenseCells Cells => cells;

    /// <summary>One row for each group; NaN in a period in which none of its units is fitted.</summary>
    public RowMatrix Paths => _paths[^1];

    public double[] Coefficients => _slopes.Coefficients;

    /// <summary>The outcomes less the covariates' part.</summary>
    public double[] Net { get; } = new double[cells.Weights.Length];

    /// <summary>Returns the first regressor that the paths absorb, or -1.</summary>
    [MethodImpl(Kernels.Hot)]
    public int Fit(int[] groupOfLine)
    {
        for (int group = 0; group < groups; group++)
        {
            FitGroup(group, groupOfLine);
        }

        int regressors = cells.Regressors.Length;
        double[] row = new double[regressors], negligible = new double[regressors];
        _slopes.Clear();
        for (int cell = 0; cell < Net.Length && regressors > 0; cell++)
        {
            for (int k = 0; k < regressors && cells.Weights[cell] > 0; k++)
            {
                row[k] = _within[k][cell];
                negligible[k] += Cholesky.CollinearityTolerance * cells.Weights[cell] * _variables[k][cell] * _variables[k][cell];
            }

            _slopes.Add(row, _within[^1][cell], cells.Weights[cell]);
        }

        _slopes.Solve(negligible);
        cells.Outcomes.CopyTo(Net, 0);
        for (int k = 0; k < regressors; k++)
        {
            Kernels.AddScaled(Net, -Coefficients[k], _variables[k]);
            Kernels.AddScaled(Paths.Data, -Coefficients[k], _paths[k].Data);
        }

        return Enumerable.Range(0, regressors).FirstOrDefault(_slopes.IsDropped, -1);
    }

    [MethodImpl(Kernels.Hot)]
    private void FitGroup(int group, int[] groupOfLine)
    {
        var masses = new double[cells.Periods];
        int[] members = [.. Enumerable.Range(0, cells.Lines).Where(line => groupOfLine[line] == group)];
        foreach (int line in members)
        {
            Kernels.AddScaled(masses, 1, cells.Line(cells.Weights, line));
        }

        // A group whose units do not link its periods has no path that a unit could be predicted from.
        bool linked = true;
        if (unitEffects)
        {
            _effects.Members = members;
            _effects.Weigh(cells.Weights);
            linked = _effects.Rank == masses.Count(mass => mass > 0) - 1;
        }

        for (int v = 0; v < _variables.Length; v++)
        {
            Span<double> path = _paths[v].Row(group);
            Sweep(_variables[v], members, masses, path, _within[v]);
            for (int t = 0; t < path.Length; t++)
            {
                path[t] = linked && masses[t] > 0 ? path[t] : double.NaN;
            }
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void Sweep(double[] values, int[] members, double[] masses, Span<double> path, double[] swept)
    {
        if (unitEffects)
        {
            _effects.Sweep(values, swept);
            _effects.PeriodEffects.CopyTo(path);
            return;
        }

        for (int t = 0; t < path.Length; t++)
        {
            path[t] = 0;
            foreach (int line in members)
            {
                int cell = (line * path.Length) + t;
                path[t] += cells.Weights[cell] > 0 ? cells.Weights[cell] * values[cell] / masses[t] : 0;
            }
        }

        foreach (int line in members)
        {
            Kernels.Difference(cells.Line(values, line), path, cells.Line(swept, line));
        }
    }
}
