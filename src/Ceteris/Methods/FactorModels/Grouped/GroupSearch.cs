using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>
/// The rounds of <see cref="GroupedImputer"/>, made cheap. The paths are updated for the lines that moved, and a line is measured
/// again only when the paths have drifted far enough to close its lead over the next best group (Hamerly, 2010).
/// </summary>
internal sealed class GroupSearch(DenseCells cells, int groups, bool unitEffects, CancellationToken cancellation)
{
    /// <summary>A line moves only to lower its sum of squares by this share.</summary>
    public const double LeastGain = 1e-9;

    // A sum of squares carries rounding of this share of what it was found from, and slopes that of the second.
    private const double Rounding = 1e-14, Absorbed = 1e-10;

    private readonly GroupedLines _lines = new(cells);
    private readonly GroupSums[] _sums =
        [.. Enumerable.Range(0, groups).Select(_ => new GroupSums(cells.Periods, cells.Regressors.Length + 1, unitEffects))];
    private readonly Cholesky _normal = new();
    private readonly RowMatrix _paths = new(groups, cells.Periods);
    private readonly int[][] _unknown = new int[groups][];
    private readonly double[] _slopes = new double[cells.Regressors.Length], _net = new double[cells.Periods], _shifts = new double[groups];

    // How far each group's path and its rivals' have drifted in all, and at which drift of its group each line is due to be measured.
    private readonly double[] _drifts = new double[groups], _due = new double[cells.Lines];
    private readonly List<(int Line, int From)> _moves = [];

    /// <summary>Takes in the cells as they now stand.</summary>
    public void Load(GroupPaths paths) => _lines.Load(paths);

    /// <summary>Divides the lines by their likeness to some of them.</summary>
    [MethodImpl(Kernels.Hot)]
    public int[] DivideAround(Sample sample, ReadOnlySpan<int> centres)
    {
        Array.Clear(_slopes);
        Array.Fill(_unknown, []);
        for (int group = 0; group < centres.Length; group++)
        {
            for (int t = 0; t < cells.Periods; t++)
            {
                _paths[group, t] = _lines.Weights(centres[group])[t] > 0 ? _lines.Values(0, centres[group])[t] : 0;
            }
        }

        var groupOfLine = new int[cells.Lines];
        for (int line = 0; line < sample.Rows.Count; line++)
        {
            groupOfLine[line] = Nearest(sample, line, current: 0, centres.Length).Group;
        }

        return groupOfLine;
    }

    /// <summary>Improves a division until no line moves, or for as many rounds as are given.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Descend(Sample sample, int[] groupOfLine, int mostRounds)
    {
        for (int group = 0; group < groups; group++)
        {
            Gather(group, groupOfLine);
        }

        Array.Clear(_drifts);
        Array.Fill(_due, double.NegativeInfinity);
        for (int round = 0; round < mostRounds; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            FitPaths(isFirst: round == 0);
            if (!Reassign(sample, groupOfLine))
            {
                return;
            }
        }
    }

    /// <summary>The sum of squares after <see cref="Descend"/>; infinity if a line has no path.</summary>
    [MethodImpl(Kernels.Hot)]
    public double SumOfSquares(Sample sample, int[] groupOfLine)
    {
        double total = 0;
        for (int line = 0; line < sample.Rows.Count; line++)
        {
            total += _lines.Totals[line] > 0 ? Measure(sample, line, Net(line), groupOfLine[line]).Squares : 0;
        }

        return total;
    }

    [MethodImpl(Kernels.Hot)]
    private void Gather(int group, int[] groupOfLine)
    {
        _sums[group].Clear();
        for (int line = 0; line < groupOfLine.Length; line++)
        {
            if (groupOfLine[line] == group && _lines.Totals[line] > 0)
            {
                _sums[group].Add(_lines, line, 1);
            }
        }
    }

    [MethodImpl(Kernels.Hot)]
    private bool Reassign(Sample sample, int[] groupOfLine)
    {
        _moves.Clear();
        (double[] drifts, double[] due) = (_drifts, _due);
        for (int line = 0, lines = sample.Rows.Count; line < lines; line++)
        {
            int current = groupOfLine[line];
            if (due[line] > drifts[current])
            {
                continue;
            }

            (int group, double lead) = Nearest(sample, line, current, groups);
            (groupOfLine[line], due[line]) = (group, drifts[group] + lead);
            if (group != current)
            {
                _moves.Add((line, current));
            }
        }

        foreach ((int line, int from) in _moves)
        {
            _sums[from].Add(_lines, line, -1);
            _sums[groupOfLine[line]].Add(_lines, line, 1);
        }

        for (int group = 0; group < groups; group++)
        {
            if (_sums[group].IsWorn)
            {
                Gather(group, groupOfLine);
            }
        }

        return _moves.Count > 0;
    }

    /// <summary>Finds the slopes and the paths, and adds how far they moved to the drifts.</summary>
    [MethodImpl(Kernels.Hot)]
    private void FitPaths(bool isFirst)
    {
        foreach (GroupSums sums in _sums)
        {
            if (sums.HasChanged)
            {
                sums.Solve();
            }
        }

        double ofSlopes = _slopes.Length > 0 ? FitSlopes() : 0;
        for (int group = 0; group < groups; group++)
        {
            _sums[group].Paths.Row(0).CopyTo(_net);
            for (int k = 0; k < _slopes.Length; k++)
            {
                Kernels.AddScaled(_net, -_slopes[k], _sums[group].Paths.Row(k + 1));
            }

            TensorPrimitives.Subtract(_net, unitEffects ? Kernels.Mean(_net) : 0, _net);
            _shifts[group] = TensorPrimitives.Distance<double>(_net, _paths.Row(group));
            _net.CopyTo(_paths.Row(group));
            if (!_sums[group].Unknown.AsSpan().SequenceEqual(_unknown[group]))
            {
                Array.Fill(_due, double.NegativeInfinity);
            }

            _unknown[group] = _sums[group].Unknown;
        }

        for (int group = 0; group < groups && !isFirst; group++)
        {
            double rivals = 0;
            for (int other = 0; other < groups; other++)
            {
                rivals = other == group ? rivals : Math.Max(rivals, _shifts[other]);
            }

            _drifts[group] += _shifts[group] + rivals + (2 * ofSlopes);
        }
    }

    /// <summary>Returns the most that the change in the slopes moved any line.</summary>
    private double FitSlopes()
    {
        var slopes = new double[_slopes.Length];
        double Within(int k, int variable) =>
            _lines.Products[k, variable] - _sums.Sum(sums => Kernels.Dot(sums.Sums.Row(k + 1), sums.Paths.Row(variable)));
        _normal.Matrix.Reset(slopes.Length, slopes.Length);
        for (int k = 0; k < slopes.Length; k++)
        {
            slopes[k] = Within(k, 0);
            for (int other = k; other < slopes.Length; other++)
            {
                _normal.Matrix[k, other] = Within(k, other + 1);
            }

            _normal.Matrix[k, k] = _normal.Matrix[k, k] > Absorbed * _lines.Products[k, k + 1] ? _normal.Matrix[k, k] : 0;
        }

        _normal.Factor();
        _normal.Solve(slopes);
        double moved = slopes.Select((slope, k) => Math.Abs(slope - _slopes[k]) * _lines.Reaches[k]).Sum();
        slopes.CopyTo(_slopes, 0);
        return moved;
    }

    /// <summary>The best of the first few groups for a line, and the drift that it would take to close its lead.</summary>
    [MethodImpl(Kernels.Hot)]
    private (int Group, double Lead) Nearest(Sample sample, int line, int current, int among)
    {
        if (_lines.Totals[line] == 0)
        {
            return (current, double.PositiveInfinity);
        }

        ReadOnlySpan<double> net = Net(line);
        (int best, double least, double second) = (current, double.PositiveInfinity, double.PositiveInfinity);
        for (int k = 0, group = current; k < among; k++, group = group + 1 < among ? group + 1 : 0)
        {
            (double squares, double rounding) = Measure(sample, line, net, group);
            if (squares + rounding < (1 - LeastGain) * least)
            {
                (best, least, second) = (group, squares, double.MinNative(second, least));
            }
            else
            {
                second = double.MinNative(second, squares);
            }
        }

        return (best, (Math.Sqrt(second) - Math.Sqrt(least)) / _lines.Leverages[line]);
    }

    /// <summary>A line's sum of squares about a path; infinity if it is seen where the path is unknown.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Squares, double Rounding) Measure(Sample sample, int line, ReadOnlySpan<double> net, int group)
    {
        foreach (int t in _unknown[group])
        {
            if (sample.IsUsable(sample.Rows[line], t))
            {
                return (double.PositiveInfinity, 0);
            }
        }

        (double sum, double squares) = FusedKernels.WeightedGaps(_lines.Weights(line), net, _paths.Row(group));
        double left = unitEffects ? squares - (sum * sum / _lines.Totals[line]) : squares;
        return (left > Rounding * squares ? left : 0, Rounding * squares);
    }

    /// <summary>A line's outcomes less the covariates' part.</summary>
    [MethodImpl(Kernels.Hot)]
    private ReadOnlySpan<double> Net(int line)
    {
        if (_slopes.Length == 0)
        {
            return _lines.Values(0, line);
        }

        _lines.Values(0, line).CopyTo(_net);
        for (int k = 0; k < _slopes.Length; k++)
        {
            Kernels.AddScaled(_net, -_slopes[k], _lines.Values(k + 1, line));
        }

        return _net;
    }
}
