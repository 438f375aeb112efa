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
    public const int Lanes = 4;
    private const int MostSteps = 20_000;

    // Both are shares of a sum of squares: what the normal equations may miss, and what is left of a variable that the effects hold.
    private const double Tolerance = 1e-25, Nothing = 1e-19;

    private readonly int[] _places;
    private readonly int _factors;

    // Units whose rows have the same levels and weights add the same to the normal equations, so one stands for all of its kind.
    private readonly (int Unit, double Count)[] _kinds;

    /// <param name="starts">The first row of each unit, and then the number of rows.</param>
    /// <param name="factors">The factors.</param>
    /// <param name="times">Each row's time, if the units have trends.</param>
    /// <param name="weights">The rows' weights, which must stay unchanged.</param>
    [MethodImpl(Kernels.Hot)]
    public AbsorbedEffects(int[] starts, IReadOnlyList<Factor> factors, double[]? times, double[] weights)
    {
        (Starts, _factors, Weights) = (starts, factors.Count, weights);
        _places = GC.AllocateUninitializedArray<int>(checked(starts[^1] * _factors));
        for (int f = 0; f < _factors; Levels += factors[f++].Count)
        {
            int[] levels = factors[f].Levels;
            for (int row = 0; row < levels.Length; row++)
            {
                _places[(row * _factors) + f] = Levels + levels[row];
            }
        }

        (InverseTotals, InverseSizes, Trend) = (new double[Units], new double[Levels], times is null ? null : [.. times]);
        Weigh();
        _kinds = FindKinds();
    }

    public int Units => Starts.Length - 1;

    /// <summary>The number of levels of all factors.</summary>
    public int Levels { get; }

    /// <summary>The first row of each unit, and then the number of rows.</summary>
    public int[] Starts { get; }

    public double[] Weights { get; }

    /// <summary>With trends: each row's time less its unit's mean time, scaled to a weighted sum of squares of one in each unit.</summary>
    public double[]? Trend { get; }

    /// <summary>One over each unit's weight; zero if it has none.</summary>
    public double[] InverseTotals { get; }

    /// <summary>The same for each level.</summary>
    public double[] InverseSizes { get; }

    [MethodImpl(Kernels.Hot)]
    private void Weigh()
    {
        double[] weights = Weights;
        for (int unit = 0; unit < Units; unit++)
        {
            double total = 0;
            for (int row = Starts[unit]; row < Starts[unit + 1]; row++)
            {
                total += weights[row];
                foreach (int place in PlacesOf(row))
                {
                    InverseSizes[place] += weights[row];
                }
            }

            InverseTotals[unit] = total > 0 ? 1 / total : 0;
            if (Trend is not null)
            {
                MeasureTrend(unit);
            }
        }

        foreach (ref double size in InverseSizes.AsSpan())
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
        double given = Kernels.WeightedDot(Weights, residuals, residuals);
        RemoveOwn(residuals);
        double within = Kernels.WeightedDot(Weights, residuals, residuals);
        var sums = new Four[Levels];
        Span<double> lanes = MemoryMarshal.Cast<Four, double>(sums.AsSpan());
        for (int row = 0; row < residuals.Length; row++)
        {
            foreach (int place in PlacesOf(row))
            {
                lanes[place * Lanes] += Weights[row] * residuals[row];
            }
        }

        double rounding = PanelRegression.AbsorbedShare * given;
        Four[] effects = Solve(sums, Vector256.Create(Math.Max(Tolerance * within, 1e-6 * rounding)));
        Remove(Array.ConvertAll(effects, effect => -effect[0]), residuals);
        ClearIfNothing(residuals, Weights, Math.Max(Nothing * within, rounding));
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
    public AbsorbedProjection Project(int columns, int[] columnOfRow, double[] moments) => new(this, columns, columnOfRow, moments);

    /// <summary>The places among all levels of those that a row has.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> PlacesOf(int row) => new(_places, row * _factors, _factors);

    [MethodImpl(Kernels.Hot)]
    private (int Unit, double Count)[] FindKinds()
    {
        ReadOnlySpan<int> Places(int unit) => _places.AsSpan((Starts[unit] * _factors)..(Starts[unit + 1] * _factors));
        ReadOnlySpan<double> Rows(double[]? values, int unit) => values is null ? [] : values.AsSpan(Starts[unit]..Starts[unit + 1]);
        bool AreAlike(int a, int b) => Places(a).SequenceEqual(Places(b)) && Rows(Weights, a).SequenceEqual(Rows(Weights, b))
            && Rows(Trend, a).SequenceEqual(Rows(Trend, b));
        int HashOf(int unit)
        {
            var hash = default(HashCode);
            hash.AddBytes(MemoryMarshal.AsBytes(Places(unit)));
            hash.AddBytes(MemoryMarshal.AsBytes(Rows(Weights, unit)));
            return hash.ToHashCode();
        }

        List<(int Unit, double Count)> kinds = [];
        var places = new Dictionary<int, int>(EqualityComparer<int>.Create(AreAlike, HashOf));
        for (int unit = 0; unit < Units; unit++)
        {
            ref int place = ref CollectionsMarshal.GetValueRefOrAddDefault(places, unit, out bool isKnown);
            if (!isKnown)
            {
                place = kinds.Count;
                kinds.Add((unit, 0));
            }

            CollectionsMarshal.AsSpan(kinds)[place].Count++;
        }

        return [.. kinds];
    }

    private void MeasureTrend(int unit)
    {
        Range rows = Starts[unit]..Starts[unit + 1];
        ReadOnlySpan<double> weights = Weights.AsSpan(rows);
        Span<double> trend = Trend.AsSpan(rows);
        int first = weights.IndexOfAnyExcept(0.0), last = weights.LastIndexOfAnyExcept(0.0);
        if (first < 0 || trend[first] == trend[last])
        {
            trend.Clear();
            return;
        }

        TensorPrimitives.Subtract(trend, Kernels.Dot(weights, trend) * InverseTotals[unit], trend);
        TensorPrimitives.Divide(trend, Math.Sqrt(Kernels.WeightedDot(weights, trend, trend)), trend);
    }

    /// <summary>Adds some effects of the levels to the values, and takes out the units' own fit to the sum.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Remove(double[] effects, Span<double> values)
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
        (double[] weights, double[]? trend) = (Weights, Trend);
        for (int unit = 0; unit < Units; unit++)
        {
            (int first, int end, double level, double slope) = (Starts[unit], Starts[unit + 1], 0, 0);
            for (int row = first; row < end; row++)
            {
                level += weights[row] * values[row];
            }

            level *= InverseTotals[unit];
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
    public Four[] Solve(Four[] left, Four allowed)
    {
        Four[] effects = new Four[Levels], direction = new Four[Levels], image = new Four[Levels];
        Four[] path = new Four[_kinds.Max(kind => Starts[kind.Unit + 1] - Starts[kind.Unit])];
        Four before = Four.One, active = Four.AllBitsSet;
        for (int step = 0; step < MostSteps; step++)
        {
            Four missed = Four.Zero, curvature = Four.Zero;
            for (int k = 0; k < left.Length; k++)
            {
                missed += left[k] * left[k] * InverseSizes[k];
            }

            active &= Vector256.GreaterThan(missed, allowed);
            if (active.AsInt64() == Vector256<long>.Zero)
            {
                return effects;
            }

            Four kept = active & (missed / before);
            for (int k = 0; k < left.Length; k++)
            {
                direction[k] = (left[k] * InverseSizes[k]) + (kept * direction[k]);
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
        (int factors, int[] starts, double[] inverseTotals) = (_factors, Starts, InverseTotals);
        fixed (Four* from = effects, to = image, path = scratch)
        fixed (double* allWeights = Weights, allTrends = Trend)
        fixed (int* allPlaces = _places)
        {
            foreach ((int unit, double copies) in _kinds)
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
                    Four value = (path[row] - level) * (copies * weights[row]);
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
            slope += path[row] * (Weights[first + row] * Trend![first + row]);
        }

        for (int row = 0; row < path.Length; row++)
        {
            path[row] -= slope * Trend![first + row];
        }
    }
}
