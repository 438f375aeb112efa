using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>The normal equations of one group's path, kept up to date as lines join and leave.</summary>
/// <param name="periods">The length of a path.</param>
/// <param name="variables">The number of regressors, and one for the outcomes.</param>
/// <param name="unitEffects">Whether each line has a level of its own, which is eliminated.</param>
internal sealed class GroupSums(int periods, int variables, bool unitEffects)
{
    private const int LinesAtOnce = 64;
    private const double Collinear = 1e-10;

    private readonly Cholesky _system = new();
    private readonly RowMatrix _joined = new(), _left = new(), _gained = new(), _lost = new();
    private readonly double[] _totals = new double[periods];
    private readonly int[] _linesIn = new int[periods];
    private int _waitingToJoin, _waitingToLeave, _evenLines;

    // The weights of the lines that have one weight in all periods, whose links are all equal; of all lines; and of all that ever joined.
    private double _evenWeight, _weight, _weightJoined;

    /// <summary>For each variable, its weighted sum in each period.</summary>
    public RowMatrix Sums { get; } = new(variables, periods);

    /// <summary>Each variable's path; zero where <see cref="Unknown"/>.</summary>
    public RowMatrix Paths { get; } = new(variables, periods);

    /// <summary>The periods in which the group has no path.</summary>
    public int[] Unknown { get; private set; } = [];

    /// <summary>Whether so much has left that the sums have lost digits, and should be formed anew.</summary>
    public bool IsWorn => _weight < _weightJoined / 64;

    public bool HasChanged { get; private set; }

    public void Clear()
    {
        Sums.Clear();
        Array.Clear(_totals);
        Array.Clear(_linesIn);
        _joined.Reshape(LinesAtOnce, periods);
        _left.Reshape(LinesAtOnce, periods);
        _gained.Reset(periods, periods);
        _lost.Reset(periods, periods);
        (_waitingToJoin, _waitingToLeave, _evenLines, _evenWeight, _weight, _weightJoined, HasChanged) = (0, 0, 0, 0, 0, 0, true);
    }

    /// <summary>Adds a line, or with a sign of -1 takes it away.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Add(GroupedLines lines, int line, int sign)
    {
        ReadOnlySpan<double> weights = lines.Weights(line);
        double total = lines.Totals[line];
        (_weight, _weightJoined, HasChanged) = (_weight + (sign * total), _weightJoined + (sign > 0 ? total : 0), true);
        for (int v = 0; v < variables; v++)
        {
            FusedKernels.AddProducts(Sums.Row(v), sign, weights, lines.Values(v, line));
        }

        if (lines.IsEven[line])
        {
            (_evenWeight, _evenLines) = (_evenWeight + (sign * weights[0]), _evenLines + sign);
            return;
        }

        for (int t = 0; t < weights.Length; t++)
        {
            _linesIn[t] += sign * Unsafe.BitCast<bool, byte>(weights[t] > 0);
        }

        if (!unitEffects)
        {
            Kernels.AddScaled(_totals, sign, weights);
            return;
        }

        TensorPrimitives.Multiply(weights, 1 / Math.Sqrt(total), sign > 0 ? _joined.Row(_waitingToJoin++) : _left.Row(_waitingToLeave++));
        if (Math.Max(_waitingToJoin, _waitingToLeave) == LinesAtOnce)
        {
            AddLinks();
        }
    }

    /// <summary>Finds the paths.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Solve()
    {
        HasChanged = false;
        Unknown = _evenLines > 0 || !_linesIn.Contains(0) ? [] : [.. Enumerable.Range(0, periods).Where(t => _linesIn[t] == 0)];
        double even = _evenLines > 0 ? _evenWeight : 0;
        bool isLinked = !unitEffects || Factor(even) == periods - Unknown.Length - 1;
        for (int v = 0; v < variables; v++)
        {
            Span<double> path = Paths.Row(v);
            Sums.Row(v).CopyTo(path);
            if (unitEffects)
            {
                _system.Solve(path);
                continue;
            }

            for (int t = 0; t < periods; t++)
            {
                path[t] = _evenLines + _linesIn[t] > 0 ? path[t] / (_totals[t] + even) : 0;
            }
        }

        Unknown = isLinked ? Unknown : [.. Enumerable.Range(0, periods)];
    }

    /// <summary>The system is that of <see cref="TwoWayEffects"/>. It holds the heaviest period at zero, and returns its rank.</summary>
    [MethodImpl(Kernels.Hot)]
    private int Factor(double even)
    {
        AddLinks();
        RowMatrix system = _system.Matrix;
        system.Reshape(periods, periods);
        for (int t = 0; t < periods; t++)
        {
            Kernels.Difference(_lost.Row(t)[t..], _gained.Row(t)[t..], system.Row(t)[t..], shift: even / periods);
            system[t, t] = 0;
        }

        Gram.Mirror(system);
        foreach (int t in Unknown)
        {
            system.Row(t).Clear();
            for (int other = 0; other < periods; other++)
            {
                system[other, t] = 0;
            }
        }

        int heaviest = 0;
        for (int t = 0; t < periods; t++)
        {
            system[t, t] = -Kernels.Sum(system.Row(t));
            heaviest = system[t, t] > system[heaviest, heaviest] ? t : heaviest;
        }

        system[heaviest, heaviest] = 0;
        return _system.Factor(Collinear);
    }

    private void AddLinks()
    {
        _joined.Reshape(_waitingToJoin, periods);
        _left.Reshape(_waitingToLeave, periods);
        Gram.AddUpper(_joined, _gained);
        Gram.AddUpper(_left, _lost);
        _joined.Reshape(LinesAtOnce, periods);
        _left.Reshape(LinesAtOnce, periods);
        (_waitingToJoin, _waitingToLeave) = (0, 0);
    }
}
