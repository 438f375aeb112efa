using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Four = System.Runtime.Intrinsics.Vector256<double>;

namespace Ceteris.Numerics;

/// <summary>
/// Weighted least squares on an effect for each unit, if asked a trend for each, and the levels of any number of factors. What
/// belongs to the units is eliminated exactly. The levels can be too many for a factorisation, so conjugate gradients solve for
/// them, four variables at a time. Rows run unit by unit, and any number of threads may use one.
/// </summary>
internal sealed class AbsorbedEffects
{
    private const int Lanes = 4, MostSteps = 20_000;

    // Both are shares of a sum of squares: what the normal equations may miss, and what is left of a variable that the effects hold.
    private const double Tolerance = 1e-25, Nothing = 1e-19;

    private readonly int[] _starts, _places;
    private readonly int _factors, _levels;
    private readonly double[] _weights, _inverseTotals, _inverseSizes;

    // With trends: each row's time less its unit's mean time, scaled to a weighted sum of squares of one in each unit.
    private readonly double[]? _trend;

    /// <param name="starts">The first row of each unit, and then the number of rows.</param>
    /// <param name="factors">The factors.</param>
    /// <param name="times">Each row's time, if the units have trends.</param>
    /// <param name="weights">The rows' weights, which must stay unchanged.</param>
    [MethodImpl(Kernels.Hot)]
    public AbsorbedEffects(int[] starts, IReadOnlyList<Factor> factors, double[]? times, double[] weights)
    {
        (_starts, _factors, _weights) = (starts, factors.Count, weights);
        _places = GC.AllocateUninitializedArray<int>(checked(starts[^1] * _factors));
        for (int f = 0; f < _factors; _levels += factors[f++].Count)
        {
            int[] levels = factors[f].Levels;
            for (int row = 0; row < levels.Length; row++)
            {
                _places[(row * _factors) + f] = _levels + levels[row];
            }
        }

        (_inverseTotals, _inverseSizes, _trend) = (new double[Units], new double[_levels], times is null ? null : [.. times]);
        Weigh();
    }

    public int Units => _starts.Length - 1;

    /// <summary>The first row of a unit; for <see cref="Units"/>, the number of rows.</summary>
    public int StartOf(int unit) => _starts[unit];

    [MethodImpl(Kernels.Hot)]
    private void Weigh()
    {
        double[] weights = _weights;
        for (int unit = 0; unit < Units; unit++)
        {
            double total = 0;
            for (int row = _starts[unit]; row < _starts[unit + 1]; row++)
            {
                total += weights[row];
                foreach (int place in PlacesOf(row))
                {
                    _inverseSizes[place] += weights[row];
                }
            }

            _inverseTotals[unit] = total > 0 ? 1 / total : 0;
            if (_trend is not null)
            {
                MeasureTrend(unit);
            }
        }

        foreach (ref double size in _inverseSizes.AsSpan())
        {
            size = size > 0 ? 1 / size : 0;
        }
    }

    /// <summary>
    /// A variable that the effects hold comes out as exactly zero in the weighted rows, so that it is seen to be absorbed.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    public void Sweep(ReadOnlySpan<double> values, Span<double> residuals)
    {
        values.CopyTo(residuals);
        double given = Kernels.WeightedDot(_weights, residuals, residuals);
        RemoveOwn(residuals);
        double within = Kernels.WeightedDot(_weights, residuals, residuals);
        var sums = new Four[_levels];
        Span<double> lanes = MemoryMarshal.Cast<Four, double>(sums.AsSpan());
        for (int row = 0; row < residuals.Length; row++)
        {
            foreach (int place in PlacesOf(row))
            {
                lanes[place * Lanes] += _weights[row] * residuals[row];
            }
        }

        double rounding = PanelRegression.AbsorbedShare * given;
        Four[] effects = Solve(sums, Vector256.Create(Math.Max(Tolerance * within, 1e-6 * rounding)));
        Remove(Array.ConvertAll(effects, effect => -effect[0]), residuals);
        ClearIfNothing(residuals, _weights, Math.Max(Nothing * within, rounding));
    }

    /// <summary>Sets the weighted rows to zero if their sum of squares is no more than a solver's error could leave.</summary>
    public static void ClearIfNothing(Span<double> residuals, double[] weights, double error)
    {
        if (Kernels.WeightedDot(weights, residuals, residuals) <= error)
        {
            for (int row = 0; row < residuals.Length; row++)
            {
                residuals[row] = weights[row] > 0 ? 0 : residuals[row];
            }
        }
    }

    /// <summary>
    /// Solves the normal equations for some columns, of which a row belongs to at most one. With the rows' weights as the moments,
    /// that fits the columns as dummies. With other moments it gives each outcome's part in that sum of fitted values.
    /// </summary>
    /// <param name="columns">The number of columns.</param>
    /// <param name="columnOfRow">Each row's column, or a negative number.</param>
    /// <param name="moments">Each row's entry in its column; none is negative.</param>
    public Projection Project(int columns, int[] columnOfRow, double[] moments) => new(this, columns, columnOfRow, moments);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<int> PlacesOf(int row) => new(_places, row * _factors, _factors);

    private void MeasureTrend(int unit)
    {
        Range rows = _starts[unit].._starts[unit + 1];
        ReadOnlySpan<double> weights = _weights.AsSpan(rows);
        Span<double> trend = _trend.AsSpan(rows);
        int first = weights.IndexOfAnyExcept(0.0), last = weights.LastIndexOfAnyExcept(0.0);
        if (first < 0 || trend[first] == trend[last])
        {
            trend.Clear();
            return;
        }

        TensorPrimitives.Subtract(trend, Kernels.Dot(weights, trend) * _inverseTotals[unit], trend);
        TensorPrimitives.Divide(trend, Math.Sqrt(Kernels.WeightedDot(weights, trend, trend)), trend);
    }

    /// <summary>Adds some effects of the levels to the values, and takes out the units' own fit to the sum.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Remove(double[] effects, Span<double> values)
    {
        for (int row = 0; row < values.Length; row++)
        {
            foreach (int place in PlacesOf(row))
            {
                values[row] += effects[place];
            }
        }

        RemoveOwn(values);
    }

    [MethodImpl(Kernels.Hot)]
    private void RemoveOwn(Span<double> values)
    {
        (double[] weights, double[]? trend) = (_weights, _trend);
        for (int unit = 0; unit < Units; unit++)
        {
            (int first, int end, double level, double slope) = (_starts[unit], _starts[unit + 1], 0, 0);
            for (int row = first; row < end; row++)
            {
                level += weights[row] * values[row];
            }

            level *= _inverseTotals[unit];
            for (int row = first; row < end; row++)
            {
                values[row] -= level;
                slope += trend is null ? 0 : weights[row] * trend[row] * values[row];
            }

            for (int row = first; trend is not null && row < end; row++)
            {
                values[row] -= slope * trend[row];
            }
        }
    }

    /// <summary>Conjugate gradients, with the levels' weights as the preconditioner. It overwrites the right-hand sides.</summary>
    [MethodImpl(Kernels.Hot)]
    private Four[] Solve(Four[] left, Four allowed)
    {
        Four[] effects = new Four[_levels], direction = new Four[_levels], image = new Four[_levels];
        Four[] path = new Four[Enumerable.Range(0, Units).Max(unit => _starts[unit + 1] - _starts[unit])];
        Four before = Four.One, active = Four.AllBitsSet;
        for (int step = 0; step < MostSteps; step++)
        {
            Four missed = Four.Zero, curvature = Four.Zero;
            for (int k = 0; k < left.Length; k++)
            {
                missed += left[k] * left[k] * _inverseSizes[k];
            }

            active &= Vector256.GreaterThan(missed, allowed);
            if (active.AsInt64() == Vector256<long>.Zero)
            {
                return effects;
            }

            Four kept = active & (missed / before);
            for (int k = 0; k < left.Length; k++)
            {
                direction[k] = (left[k] * _inverseSizes[k]) + (kept * direction[k]);
            }

            Multiply(direction, image, path);
            for (int k = 0; k < left.Length; k++)
            {
                curvature += direction[k] * image[k];
            }

            Four length = active & Vector256.GreaterThan(curvature, Four.Zero) & (missed / curvature);
            for (int k = 0; k < left.Length; k++)
            {
                effects[k] += length * direction[k];
                left[k] -= length * image[k];
            }

            before = missed;
        }

        throw new DesignException(
            Codes.EffectsNotSolved,
            $"The fixed effects could not be solved in {MostSteps} steps, because very few rows link their levels to each other. " +
            $"Name fewer or coarser effects in {Opt.Absorb}.");
    }

    /// <summary>Multiplies by the normal equations of the levels, once the units' own effects are eliminated.</summary>
    [MethodImpl(Kernels.Hot)]
    private unsafe void Multiply(Four[] effects, Four[] image, Four[] scratch)
    {
        Array.Clear(image);
        (int factors, int[] starts, double[] inverseTotals) = (_factors, _starts, _inverseTotals);
        fixed (Four* from = effects, to = image, path = scratch)
        fixed (double* allWeights = _weights, allTrends = _trend)
        fixed (int* allPlaces = _places)
        {
            for (int unit = 0; unit < inverseTotals.Length; unit++)
            {
                int first = starts[unit], count = starts[unit + 1] - first;
                double* weights = allWeights + first;
                int* places = allPlaces + ((long)first * factors);
                Four level = Four.Zero;
                for (int row = 0, at = 0; row < count; row++)
                {
                    Four value = from[places[at++]];
                    for (int f = 1; f < factors; f++)
                    {
                        value += from[places[at++]];
                    }

                    path[row] = value;
                    level += value * weights[row];
                }

                level *= inverseTotals[unit];
                if (allTrends is not null)
                {
                    RemoveTrend(new Span<Four>(path, count), first);
                }

                for (int row = 0, at = 0; row < count; row++)
                {
                    Four value = (path[row] - level) * weights[row];
                    for (int f = 0; f < factors; f++)
                    {
                        to[places[at++]] += value;
                    }
                }
            }
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void RemoveTrend(Span<Four> path, int first)
    {
        Four slope = Four.Zero;
        for (int row = 0; row < path.Length; row++)
        {
            slope += path[row] * (_weights[first + row] * _trend![first + row]);
        }

        for (int row = 0; row < path.Length; row++)
        {
            path[row] -= slope * _trend![first + row];
        }
    }

    /// <summary>The solution of <see cref="Project"/>. It holds the levels' effects alone, and gives the rows' values on demand.</summary>
    internal sealed class Projection
    {
        private readonly AbsorbedEffects _owner;
        private readonly int[] _columnOfRow;
        private readonly double[] _moments;

        // For each four columns, the effect of each level.
        private readonly Four[][] _effects;

        public Projection(AbsorbedEffects owner, int columns, int[] columnOfRow, double[] moments)
        {
            (_owner, Columns, _columnOfRow, _moments) = (owner, columns, columnOfRow, moments);
            _effects = [.. Enumerable.Range(0, (columns + Lanes - 1) / Lanes).Select(SolveBatch)];
        }

        public int Columns { get; }

        /// <summary>Writes the fitted values of the rows of some units: a row for each, and a column for each column.</summary>
        [MethodImpl(Kernels.Hot)]
        public void Fill(int firstUnit, int endUnit, RowMatrix fitted)
        {
            (int[] starts, double[] weights, double[]? trend) = (_owner._starts, _owner._weights, _owner._trend);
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

                    level *= _owner._inverseTotals[unit];
                    for (int row = first, at = top + batch; row < end; row++, at += stride)
                    {
                        values[at] += trend is null ? level : level + (slope * trend[row]);
                    }
                }
            }
        }

        /// <summary>Takes a combination of the dummies' residuals out of values that are swept already.</summary>
        [MethodImpl(Kernels.Hot)]
        public void RemoveResiduals(ReadOnlySpan<double> coefficients, Span<double> swept)
        {
            var effects = new double[_owner._levels];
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
                    slopes[lane] += _owner._trend is { } trend ? _moments[row] * trend[row] : 0;
                    any = true;
                }
            }

            return any;
        }

        [MethodImpl(Kernels.Hot)]
        private Four[] SolveBatch(int batch)
        {
            (int[] starts, double[] weights, double[]? trend) = (_owner._starts, _owner._weights, _owner._trend);
            Four[] given = new Four[_owner._levels], own = new Four[_owner._levels];
            Span<double> lanes = MemoryMarshal.Cast<Four, double>(given.AsSpan()), moments = stackalloc double[2 * Lanes];
            for (int unit = 0; unit < _owner.Units; unit++)
            {
                moments.Clear();
                if (!AddOwnMoments(starts[unit], starts[unit + 1], batch * Lanes, moments, moments[Lanes..]))
                {
                    continue;
                }

                Four level = Vector256.Create<double>(moments) * _owner._inverseTotals[unit];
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
                scale += ((given[k] * given[k]) + (own[k] * own[k])) * _owner._inverseSizes[k];
                given[k] -= own[k];
            }

            return _owner.Solve(given, scale * 1e-21);
        }
    }
}
