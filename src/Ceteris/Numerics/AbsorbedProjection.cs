using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Four = System.Runtime.Intrinsics.Vector256<double>;

namespace Ceteris.Numerics;

/// <summary>
/// The solution of <see cref="AbsorbedEffects.Project"/>. It holds the levels' effects alone, and gives the rows' values on demand.
/// </summary>
internal sealed class AbsorbedProjection
{
    private const int Lanes = AbsorbedEffects.Lanes;

    // The share of the right-hand side's sum of squares that the normal equations may miss.
    private const double Tolerance = 1e-21;

    private readonly AbsorbedEffects _owner;
    private readonly int[] _columnOfRow;
    private readonly double[] _moments;

    // For each four columns, the effect of each level.
    private readonly Four[][] _effects;

    public AbsorbedProjection(AbsorbedEffects owner, int columns, int[] columnOfRow, double[] moments)
    {
        (_owner, Columns, _columnOfRow, _moments) = (owner, columns, columnOfRow, moments);
        _effects = [.. Enumerable.Range(0, (columns + Lanes - 1) / Lanes).Select(SolveBatch)];
    }

    public int Columns { get; }

    /// <summary>Writes the fitted values of the rows of some units: a row for each, and a column for each column.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Fill(int firstUnit, int endUnit, RowMatrix fitted)
    {
        (int[] starts, double[] weights, double[]? trend) = (_owner.Starts, _owner.Weights, _owner.Trend);
        fitted.Reshape(starts[endUnit] - starts[firstUnit], Columns);
        Span<Four> values = MemoryMarshal.Cast<double, Four>(fitted.Data.AsSpan());
        int stride = fitted.Stride / Lanes;
        Span<Four> levels = _effects.Length <= 64 ? stackalloc Four[2 * _effects.Length] : new Four[2 * _effects.Length];
        Span<Four> slopes = levels[_effects.Length..];
        for (int unit = firstUnit; unit < endUnit; unit++)
        {
            int first = starts[unit], end = starts[unit + 1], top = (first - starts[firstUnit]) * stride;
            levels.Clear();
            AddOwnMoments(first, end, 0, MemoryMarshal.Cast<Four, double>(levels), MemoryMarshal.Cast<Four, double>(slopes));
            for (int batch = 0; batch < _effects.Length; batch++)
            {
                (Four[] effects, Four level, Four slope) = (_effects[batch], levels[batch], slopes[batch]);
                for (int row = first, at = top + batch; row < end; row++, at += stride)
                {
                    Four value = Four.Zero;
                    foreach (int place in _owner.PlacesOf(row))
                    {
                        value += effects[place];
                    }

                    values[at] = value;
                    level -= value * weights[row];
                    slope -= trend is null ? Four.Zero : value * (weights[row] * trend[row]);
                }

                level *= _owner.InverseTotals[unit];
                for (int row = first, at = top + batch; row < end; row++, at += stride)
                {
                    values[at] += trend is null ? level : level + (slope * trend[row]);
                }
            }
        }
    }

    /// <summary>
    /// Writes the products of the dummies' residuals with a unit's weighted errors. Those are orthogonal to the unit's own effects,
    /// which therefore drop out.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    public void Scores(int firstRow, ReadOnlySpan<double> errors, Span<double> scores)
    {
        for (int batch = 0; batch < _effects.Length; batch++)
        {
            (Four[] effects, Four sum) = (_effects[batch], Four.Zero);
            for (int k = 0; k < errors.Length; k++)
            {
                foreach (int place in _owner.PlacesOf(firstRow + k))
                {
                    sum -= effects[place] * errors[k];
                }
            }

            for (int column = batch * Lanes; column < Math.Min(Columns, (batch + 1) * Lanes); column++)
            {
                scores[column] = sum[column % Lanes];
            }
        }

        for (int k = 0; k < errors.Length; k++)
        {
            if (_columnOfRow[firstRow + k] is var column and >= 0)
            {
                scores[column] += errors[k];
            }
        }
    }

    /// <summary>Takes a combination of the dummies' residuals out of values that are swept already.</summary>
    [MethodImpl(Kernels.Hot)]
    public void RemoveResiduals(ReadOnlySpan<double> coefficients, Span<double> swept)
    {
        var effects = new double[_owner.Levels];
        for (int column = 0; column < Columns; column++)
        {
            ReadOnlySpan<double> lanes = MemoryMarshal.Cast<Four, double>(_effects[column / Lanes]);
            for (int k = 0; k < effects.Length; k++)
            {
                effects[k] += coefficients[column] * lanes[(k * Lanes) + (column % Lanes)];
            }
        }

        for (int row = 0; row < swept.Length; row++)
        {
            swept[row] -= _columnOfRow[row] < 0 ? 0 : coefficients[_columnOfRow[row]];
        }

        _owner.Remove(effects, swept);
    }

    /// <summary>
    /// Adds up a unit's moments, plain and times its trend, in the columns from the first that the spans have room for.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool AddOwnMoments(int first, int end, int firstColumn, Span<double> levels, Span<double> slopes)
    {
        bool any = false;
        for (int row = first; row < end; row++)
        {
            if (_columnOfRow[row] - firstColumn is var lane && (uint)lane < slopes.Length)
            {
                levels[lane] += _moments[row];
                slopes[lane] += _owner.Trend is { } trend ? _moments[row] * trend[row] : 0;
                any = true;
            }
        }

        return any;
    }

    [MethodImpl(Kernels.Hot)]
    private Four[] SolveBatch(int batch)
    {
        (int[] starts, double[] weights, double[]? trend) = (_owner.Starts, _owner.Weights, _owner.Trend);
        Four[] given = new Four[_owner.Levels], own = new Four[_owner.Levels];
        Span<double> lanes = MemoryMarshal.Cast<Four, double>(given.AsSpan()), moments = stackalloc double[2 * Lanes];
        for (int unit = 0; unit < _owner.Units; unit++)
        {
            moments.Clear();
            if (!AddOwnMoments(starts[unit], starts[unit + 1], batch * Lanes, moments, moments[Lanes..]))
            {
                continue;
            }

            Four level = Vector256.Create<double>(moments) * _owner.InverseTotals[unit];
            Four slope = Vector256.Create<double>(moments[Lanes..]);
            for (int row = starts[unit]; row < starts[unit + 1]; row++)
            {
                int lane = _columnOfRow[row] - (batch * Lanes);
                Four value = (trend is null ? level : level + (slope * trend[row])) * weights[row];
                foreach (int place in _owner.PlacesOf(row))
                {
                    own[place] += value;
                    if ((uint)lane < Lanes)
                    {
                        lanes[(place * Lanes) + lane] += _moments[row];
                    }
                }
            }
        }

        Four scale = Four.Zero;
        for (int k = 0; k < given.Length; k++)
        {
            scale += ((given[k] * given[k]) + (own[k] * own[k])) * _owner.InverseSizes[k];
            given[k] -= own[k];
        }

        return _owner.Solve(given, scale * Tolerance);
    }
}
