using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>
/// Half a sweep of alternating least squares. The model is Y = X β + A Bᵀ, where each side has some known columns. With one
/// side fixed, this finds the other's free columns jointly with β, which it gets by Frisch, Waugh and Lovell's theorem.
/// </summary>
internal sealed class SideRegression
{
    private readonly RowMatrix _pairs = new(), _normals = new(), _totals = new();
    private readonly RowMatrix[] _targets;
    private readonly Cholesky _slopes = new();
    private readonly int _regressors;

    public SideRegression(int regressors)
    {
        _regressors = regressors;
        _targets = [.. Enumerable.Range(0, regressors + 1).Select(_ => new RowMatrix())];
        Weighted = [.. _targets.Select(_ => new RowMatrix())];
        Coefficients = new double[regressors];
    }

    /// <summary>The weights of the cells, units by periods.</summary>
    public RowMatrix Weights { get; } = new();

    /// <summary>The regressors and, last, the outcome, each times the weights.</summary>
    public RowMatrix[] Weighted { get; }

    /// <summary>The lower triangle of those variables' weighted products, summed over all cells.</summary>
    public RowMatrix Products { get; } = new();

    public double[] Coefficients { get; }

    /// <summary>The first regressor of which the last solution left nothing, or -1.</summary>
    public int Absorbed { get; private set; }

    /// <summary>
    /// Sets <paramref name="count"/> columns of a side, from column <paramref name="first"/>, and returns the sum of squares.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    public double Solve(RowMatrix side, int first, int count, RowMatrix other, bool byPeriod)
    {
        FormNormalEquations(other, byPeriod);
        _totals.Reshape(_regressors + 1, _regressors + 1);
        Products.Data.AsSpan(0, _totals.Rows * _totals.Stride).CopyTo(_totals.Data);
        for (int row = 0; row < side.Rows; row++)
        {
            RemoveKnown(row, side.Row(row), first, count);
            Eliminate(row, first, count);
        }

        double squares = SolveSlopes();
        for (int row = 0; row < side.Rows; row++)
        {
            BackSubstitute(row, side.Row(row), first, count);
        }

        return squares;
    }

    /// <summary>The place of an element in a lower triangle stored by rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int At(int row, int column) => (row * (row + 1) >> 1) + column;

    [MethodImpl(Kernels.Hot)]
    private void FormNormalEquations(RowMatrix other, bool byPeriod)
    {
        _pairs.Reshape(other.Rows, At(other.Columns, 0));
        for (int row = 0; row < other.Rows; row++)
        {
            Span<double> values = other.Row(row), pairs = _pairs.Row(row);
            for (int a = 0, at = 0; a < values.Length; a++)
            {
                for (int b = 0; b <= a; b++)
                {
                    pairs[at++] = values[a] * values[b];
                }
            }
        }

        MatrixProduct.Multiply(Weights, byPeriod, _pairs, _normals);
        for (int v = 0; v <= _regressors; v++)
        {
            MatrixProduct.Multiply(Weighted[v], byPeriod, other, _targets[v]);
        }
    }

    /// <summary>Takes the part of a row's known columns out of its outcome.</summary>
    [MethodImpl(Kernels.Hot)]
    private void RemoveKnown(int row, ReadOnlySpan<double> own, int first, int count)
    {
        Span<double> normal = _normals.Row(row), target = _targets[_regressors].Row(row), totals = _totals.Row(_regressors);
        for (int c = 0; c < own.Length; c++)
        {
            if (c >= first && c < first + count)
            {
                continue;
            }

            totals[_regressors] += own[c] * ((own[c] * normal[At(c, c)]) - (2 * target[c]));
            for (int v = 0; v < _regressors; v++)
            {
                totals[v] -= own[c] * _targets[v][row, c];
            }

            for (int a = 0; a < own.Length; a++)
            {
                target[a] -= own[c] * normal[a >= c ? At(a, c) : At(c, a)];
            }
        }
    }

    /// <summary>
    /// Factors a row's equations as L D Lᵀ, keeping 1 / D on the diagonal, and takes what they explain out of the totals.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private void Eliminate(int row, int first, int count)
    {
        Span<double> normal = _normals.Row(row);
        for (int a = first; a < first + count; a++)
        {
            Span<double> line = normal.Slice(At(a, 0), a + 1);
            double pivot = line[a];
            for (int b = first; b < a; b++)
            {
                for (int c = first; c < b; c++)
                {
                    line[b] -= line[c] * normal[At(b, c)];
                }
            }

            for (int b = first; b < a; b++)
            {
                double multiplier = line[b] * normal[At(b, b)];
                pivot -= multiplier * line[b];
                line[b] = multiplier;
            }

            line[a] = pivot > Cholesky.CollinearityTolerance * line[a] && pivot > 0 ? 1 / pivot : 0;
            for (int v = 0; v <= _regressors; v++)
            {
                Span<double> target = _targets[v].Row(row);
                for (int b = first; b < a; b++)
                {
                    target[a] -= line[b] * target[b];
                }

                for (int u = 0; u <= v; u++)
                {
                    _totals[v, u] -= line[a] * target[a] * _targets[u][row, a];
                }
            }
        }
    }

    private double SolveSlopes()
    {
        _slopes.Matrix.Reshape(_regressors, _regressors);
        for (int v = 0; v < _regressors; v++)
        {
            Coefficients[v] = _totals[_regressors, v];
            for (int u = 0; u <= v; u++)
            {
                _slopes.Matrix[u, v] = u == v && _totals[v, v] <= Cholesky.CollinearityTolerance * Products[v, v] ? 0 : _totals[v, u];
            }
        }

        _slopes.Factor();
        _slopes.Solve(Coefficients);
        Absorbed = -1;
        for (int v = _regressors - 1; v >= 0; v--)
        {
            Absorbed = _slopes.IsDropped(v) ? v : Absorbed;
        }

        return _totals[_regressors, _regressors] - Kernels.Dot(Coefficients, _totals.Row(_regressors));
    }

    [MethodImpl(Kernels.Hot)]
    private void BackSubstitute(int row, Span<double> own, int first, int count)
    {
        Span<double> normal = _normals.Row(row);
        for (int a = first + count - 1; a >= first; a--)
        {
            double value = _targets[_regressors][row, a];
            for (int v = 0; v < _regressors; v++)
            {
                value -= Coefficients[v] * _targets[v][row, a];
            }

            value *= normal[At(a, a)];
            for (int b = a + 1; b < first + count; b++)
            {
                value -= normal[At(b, a)] * own[b];
            }

            own[a] = value;
        }
    }
}
