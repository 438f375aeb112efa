using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>
/// The same problem on fewer lines. Lines that are weighed alike count only through their mean and their sums of squares and products,
/// because rotating them changes neither the squares nor the nuclear norm. So any number of them can give way to about as many lines as
/// there are periods, of which each of them is a mixture.
/// </summary>
internal sealed class PooledLines(NuclearNormSolver whole)
{
    // A set is pooled if it has this many times the lines that it may need, and all the pools must save this share of the lines.
    private const double Surplus = 1.25, LeastSaving = 0.2;

    // A variable is the same on all the lines of a set if their mean leaves no more than this share of its sum of squares.
    private const double Rounding = 1e-26;

    // A start is a mixture of the fewer lines if they hold all but this share of its sum of squares.
    private const double LostShare = 1e-11;

    private readonly DenseCells _cells = whole.Cells;
    private readonly SizedStorage<NuclearNormSolver> _smaller =
        NuclearNormSolver.Storage(whole.Cells.Regressors.Length, whole.Cancellation);
    private readonly PrincipalComponents _components = new();
    private readonly RowMatrix _many = new(), _few = new(), _directions = new();
    private readonly List<RowMatrix> _spareMixtures = [];
    private readonly List<Pool> _pools = [];
    private readonly List<int> _singles = [];

    /// <summary>The smaller problem, prepared and with its start; nothing if it would not be much smaller.</summary>
    /// <param name="alike">The sets of lines that are weighed alike.</param>
    /// <param name="keepsSteps">
    /// Whether the splitting must take the very steps that it would on all the lines, as it must if it is to end early. It does if
    /// the copies in each pool weigh the same, and the start is a mixture too.
    /// </param>
    public NuclearNormSolver? Reduce(List<List<int>> alike, bool keepsSteps)
    {
        _pools.Clear();
        _singles.Clear();
        if (alike.Sum(set => Math.Max(0, set.Count - PeriodsOf(set))) < LeastSaving * _cells.Lines)
        {
            return null;
        }

        int lines = 0;
        foreach (List<int> set in alike)
        {
            if (set.Count > Surplus * (PeriodsOf(set) + 1) && (!keepsSteps || CopiesWeighTheSame(set)) && TryPool(set, lines) is { } pool)
            {
                _pools.Add(pool);
                lines += pool.Mixtures.Columns;
            }
            else
            {
                _singles.AddRange(set);
            }
        }

        NuclearNormSolver? smaller = _pools.Count == 0 ? null : Gather(lines);
        return smaller is null || (keepsSteps && SizeOfStart(smaller) < (1 - LostShare) * SizeOfStart(whole)) ? null : smaller;
    }

    /// <summary>Takes over the smaller problem's L and subgradient.</summary>
    public void Expand(NuclearNormSolver smaller)
    {
        Scatter(smaller.LowRank, whole.LowRank);
        Scatter(smaller.Subgradient, whole.Subgradient);
    }

    /// <summary>The subgradient's sum of squares. It has all the components of L, and the faint ones at full size.</summary>
    private static double SizeOfStart(NuclearNormSolver problem) => Enumerable.Range(0, problem.Cells.Lines)
        .Sum(line => problem.Cells.LineWeights[line] * Kernels.Dot(problem.Subgradient.Row(line), problem.Subgradient.Row(line)));

    private bool CopiesWeighTheSame(List<int> set)
    {
        double OfCopy(int line) => _cells.LineWeights[line] / _cells.Counts[line];
        return set.TrueForAll(line => Math.Abs((OfCopy(line) / OfCopy(set[0])) - 1) <= 1e-12);
    }

    private int PeriodsOf(List<int> set) => set.Count == 1 ? 1 : _cells.Periods - _cells.Line(_cells.Weights, set[0]).Count(0);

    /// <summary>The outcomes and then the regressors, without what the additive part takes in any case.</summary>
    private double[] Variable(int index) => index == 0 ? whole.Net : whole.Swept(index - 1);

    [MethodImpl(Kernels.Hot)]
    private Pool? TryPool(List<int> set, int firstLine)
    {
        double weight = set.Sum(line => _cells.LineWeights[line]);
        (double[] Values, double[] Mean, double[] Scales)[] varying = [.. Varying(set, weight)];
        if (set.Count <= Surplus * ((varying.Length * PeriodsOf(set)) + 1))
        {
            return null;
        }

        int periods = _cells.Periods;
        _many.Reset(set.Count, Math.Max(1, varying.Length) * periods);
        for (int i = 0; i < set.Count; i++)
        {
            double root = Math.Sqrt(_cells.LineWeights[set[i]]);
            for (int v = 0; v < varying.Length; v++)
            {
                Span<double> part = _many.Row(i).Slice(v * periods, periods);
                Kernels.Difference(_cells.Line(varying[v].Values, set[i]), varying[v].Mean, part, scale: root);
                TensorPrimitives.Multiply(part, varying[v].Scales, part);
            }
        }

        if (_spareMixtures.Count == _pools.Count)
        {
            _spareMixtures.Add(new RowMatrix());
        }

        RowMatrix mixtures = _spareMixtures[_pools.Count];
        FindMixtures(set, weight, mixtures);
        return new Pool(set, firstLine, weight / mixtures.Columns, mixtures);
    }

    /// <summary>The variables that differ among a set's lines, with scales that give each one size and hide unfitted periods.</summary>
    private IEnumerable<(double[] Values, double[] Mean, double[] Scales)> Varying(List<int> set, double weight)
    {
        double[] fitted = [.. _cells.Line(_cells.Weights, set[0]).ToArray().Select(cell => cell > 0 ? 1.0 : 0)];
        for (int v = 0; v <= _cells.Regressors.Length; v++)
        {
            // Measured from the first line, equal lines have exactly their own mean.
            double[] values = Variable(v), first = _cells.Line(values, set[0]).ToArray(), mean = [.. first];
            double squares = 0;
            foreach (int line in set)
            {
                double share = _cells.LineWeights[line] / weight;
                FusedKernels.AddTwo(mean, share, _cells.Line(values, line), -share, first, mean);
                squares += share * FusedKernels.WeightedGaps(fitted, _cells.Line(values, line), first).Squares;
            }

            if (squares > Rounding * Kernels.WeightedDot(fitted, first, first))
            {
                yield return (values, mean, [.. fitted.Select(seen => seen / Math.Sqrt(squares))]);
            }
        }
    }

    /// <summary>
    /// The lines' scores on their principal components and a constant are an orthonormal basis. A reflection spreads the constant
    /// evenly over the new lines, so that they too all have the period effects.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private void FindMixtures(List<int> set, double weight, RowMatrix mixtures)
    {
        _components.Decompose(_many, int.MaxValue);
        int size = _components.Values.Length + 1;
        _few.Reset(size, _many.Columns);
        for (int k = 1; k < size; k++)
        {
            Kernels.AddScaled(_few.Row(k), 1 / _components.Values[k - 1], _components.Vectors.Row(k - 1));
        }

        Kernels.Transpose(_few, _directions);
        MatrixProduct.Multiply(_many, _directions, mixtures);
        double even = 1 / Math.Sqrt(size);
        for (int i = 0; i < set.Count; i++)
        {
            Span<double> row = mixtures.Row(i);
            double constant = Math.Sqrt(_cells.LineWeights[set[i]] / weight), along = constant + (even * Kernels.Sum(row) / (1 + even));

            // The reflection in e₀ + 1/√m, with its sign turned, takes e₀ to 1/√m.
            row[0] = constant;
            TensorPrimitives.Subtract(even * along, row, row);
            row[0] += along;
            TensorPrimitives.Multiply(row, even / constant, row);
        }
    }

    [MethodImpl(Kernels.Hot)]
    private NuclearNormSolver Gather(int pooledLines)
    {
        int lines = pooledLines + _singles.Count;
        NuclearNormSolver smaller = _smaller.For((lines + RowMatrix.Tile - 1) / RowMatrix.Tile * RowMatrix.Tile, _cells.Periods);
        DenseCells fewer = smaller.Cells;
        fewer.ClearFrom(lines);
        foreach (Pool pool in _pools)
        {
            double count = pool.Lines.Sum(line => _cells.Counts[line]) / pool.Mixtures.Columns;
            for (int k = 0; k < pool.Mixtures.Columns; k++)
            {
                Weigh(fewer, pool.FirstLine + k, like: pool.Lines[0], pool.LineWeight, count);
            }
        }

        for (int k = 0; k < _singles.Count; k++)
        {
            Weigh(fewer, pooledLines + k, like: _singles[k], _cells.LineWeights[_singles[k]], _cells.Counts[_singles[k]]);
        }

        for (int v = 0; v <= fewer.Regressors.Length; v++)
        {
            Gather(Variable(v), _cells.Periods, v == 0 ? fewer.Outcomes : fewer.Regressors[v - 1]);
        }

        smaller.LowRank.Clear();
        smaller.Subgradient.Clear();
        Gather(whole.LowRank.Data, whole.LowRank.Stride, smaller.LowRank.Data);
        Gather(whole.Subgradient.Data, whole.Subgradient.Stride, smaller.Subgradient.Data);
        smaller.Prepare();
        return smaller;
    }

    private void Weigh(DenseCells fewer, int line, int like, double weight, double count)
    {
        (fewer.LineWeights[line], fewer.Counts[line]) = (weight, count);
        TensorPrimitives.Multiply(_cells.Line(_cells.Weights, like), weight / _cells.LineWeights[like], fewer.Line(fewer.Weights, line));
    }

    /// <summary>Writes a table for the fewer lines. In both, a line starts <paramref name="stride"/> after the one before.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Gather(double[] from, int stride, double[] to)
    {
        int periods = _cells.Periods, next = 0;
        foreach (Pool pool in _pools)
        {
            _many.Reshape(pool.Lines.Count, periods);
            for (int i = 0; i < pool.Lines.Count; i++)
            {
                int line = pool.Lines[i];
                TensorPrimitives.Multiply(from.AsSpan(line * stride, periods), _cells.LineWeights[line] / pool.LineWeight, _many.Row(i));
            }

            MatrixProduct.Multiply(pool.Mixtures, transposed: true, _many, _few);
            for (int k = 0; k < _few.Rows; k++)
            {
                _few.Row(k).CopyTo(to.AsSpan(next++ * stride));
            }
        }

        foreach (int line in _singles)
        {
            from.AsSpan(line * stride, periods).CopyTo(to.AsSpan(next++ * stride));
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void Scatter(RowMatrix from, RowMatrix to)
    {
        to.Clear();
        int next = 0;
        foreach (Pool pool in _pools)
        {
            _few.Reshape(pool.Mixtures.Columns, _cells.Periods);
            for (int k = 0; k < _few.Rows; k++)
            {
                from.Row(next++).CopyTo(_few.Row(k));
            }

            MatrixProduct.Multiply(pool.Mixtures, _few, _many);
            for (int i = 0; i < pool.Lines.Count; i++)
            {
                _many.Row(i).CopyTo(to.Row(pool.Lines[i]));
            }
        }

        foreach (int line in _singles)
        {
            from.Row(next++).CopyTo(to.Row(line));
        }
    }

    /// <summary>Some lines, each as a row of multiples of the fewer lines that stand for them, which all have one weight.</summary>
    private sealed record Pool(List<int> Lines, int FirstLine, double LineWeight, RowMatrix Mixtures);
}
