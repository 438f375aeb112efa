using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// Weighted least squares on unit and period effects, and if asked on indicators and a linear trend for each unit, solved
/// exactly: what belongs to the units is eliminated, which leaves one system in the periods and the indicators. Arrays of
/// cells run unit by unit, and a cell of zero weight is never read.
/// </summary>
internal sealed class TwoWayEffects : IIndicatorEffects
{
    private const int UnitsAtOnce = 256;
    private const double Collinear = 1e-10;

    // A period is light beside another if its links weigh less than this share of the other's.
    private const double Light = 1e-3;

    private readonly int _periods;
    private readonly Cholesky _system = new();
    private readonly RowMatrix _piece = new(), _links = new();
    private readonly List<(int, int)> _swaps = [];
    private readonly double[] _unitTotals, _indicatorSquares, _effects, _path;

    // With trends: each period's time; and each unit's mean time, the sum of squares of its times about that, and its slope.
    private readonly double[] _times, _centres, _spreads, _slopes;
    private double[] _weights = [];

    public TwoWayEffects(int units, int periods, Indicators? indicators = null, double[]? trendTimes = null)
    {
        (_periods, _times) = (periods, trendTimes ?? []);
        Indicators = indicators ?? Indicators.Empty(units, periods);
        (_unitTotals, UnitEffects) = (new double[units], new double[units]);
        (_indicatorSquares, _effects) = (new double[Indicators.Count], new double[periods + Indicators.Count]);
        (_path, PeriodEffects) = (new double[periods], new double[periods]);
        int trending = trendTimes is null ? 0 : units;
        (_centres, _spreads, _slopes) = (new double[trending], new double[trending], new double[trending]);
    }

    public Indicators Indicators { get; }

    /// <summary>The unit effects of the last fit; zero for a unit with no weight.</summary>
    public double[] UnitEffects { get; }

    /// <summary>The period effects of the last fit. In each connected set of periods one is zero, as a rule the last.</summary>
    public double[] PeriodEffects { get; }

    /// <summary>The indicators' coefficients in the last fit; zero for one that repeats other effects.</summary>
    public ReadOnlySpan<double> IndicatorEffects => _effects.AsSpan(_periods);

    /// <summary>The number of period effects and indicators that are free, given the units' own effects.</summary>
    public int Rank { get; private set; }

    /// <summary>If set, the only units that count, in a model without indicators. Call <see cref="Weigh"/> after setting it.</summary>
    public int[]? Members { get; set; }

    private bool HasTrends => _slopes.Length > 0;

    /// <summary>Factors the system for these cell weights, which must stay unchanged while it is used.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Weigh(double[] weights)
    {
        _weights = weights;
        RowMatrix system = _system.Matrix;
        system.Reset(_effects.Length, _effects.Length);
        Array.Clear(_indicatorSquares);
        for (int pattern = 0; pattern < Indicators.Patterns.Length; pattern++)
        {
            Link(UnitsOf(pattern));
            AddLinks(Indicators.Patterns[pattern], system);
        }

        // Of an indicator that the unit effects absorb, only rounding is left.
        for (int k = 0; k < _indicatorSquares.Length; k++)
        {
            ref double diagonal = ref system[_periods + k, _periods + k];
            diagonal = diagonal > Collinear * _indicatorSquares[k] ? diagonal : 0;
        }

        PutHeavyPeriodsLast(system);
        Rank = _system.Factor(Collinear);
    }

    /// <summary>Replaces the right-hand side of the normal equations, periods first and then indicators, by their solution.</summary>
    public void Solve(Span<double> effects)
    {
        foreach ((int a, int b) in _swaps)
        {
            (effects[a], effects[b]) = (effects[b], effects[a]);
        }

        _system.Solve(effects);
        UndoSwaps(effects);
    }

    /// <summary>The combinations of the period effects and the indicators that the weighted cells leave open.</summary>
    public NullSpace FindNullSpace()
    {
        var open = new NullSpace(_system);
        Array.ForEach(open.Vectors, vector => UndoSwaps(vector));
        return open;
    }

    /// <summary>Fits the effects to the values.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Fit(ReadOnlySpan<double> values)
    {
        FitShared(values);
        for (int pattern = 0; pattern < Indicators.Patterns.Length; pattern++)
        {
            Gather(Indicators.Patterns[pattern], _effects, _path);
            foreach (int i in UnitsOf(pattern))
            {
                AdjustToPath(i);
            }
        }
    }

    /// <summary>Fits the effects and writes the values less them, in every cell.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Sweep(ReadOnlySpan<double> values, Span<double> residuals)
    {
        FitShared(values);
        for (int pattern = 0; pattern < Indicators.Patterns.Length; pattern++)
        {
            Gather(Indicators.Patterns[pattern], _effects, _path);
            foreach (int i in UnitsOf(pattern))
            {
                AdjustToPath(i);
                Span<double> row = residuals.Slice(i * _periods, _periods);
                Kernels.Difference(values[(i * _periods)..], _path, row, UnitEffects[i]);
                for (int t = 0; HasTrends && t < row.Length; t++)
                {
                    row[t] -= _slopes[i] * (_times[t] - _centres[i]);
                }
            }
        }
    }

    public ReadOnlySpan<double> WeightsOf(int unit) => _weights.AsSpan(unit * _periods, _periods);

    /// <summary>Writes what some period and indicator effects add to a unit's fitted values, once its own effects adjust.</summary>
    [MethodImpl(Kernels.Hot)]
    public void FittedChange(int unit, ReadOnlySpan<double> effects, Span<double> change)
    {
        Gather(Indicators.Of(unit), effects, change);
        (double level, double slope) = OwnFit(unit, change);
        for (int t = 0; t < _periods; t++)
        {
            change[t] -= HasTrends ? level + (slope * (_times[t] - _centres[unit])) : level;
        }
    }

    /// <summary>Adds a multiple of the gradient of one cell's fitted value in the period effects: the transpose of the above.</summary>
    [MethodImpl(Kernels.Hot)]
    public void AddGradient(int unit, int period, double scale, Span<double> gradient)
    {
        ReadOnlySpan<double> weights = WeightsOf(unit);
        gradient[period] += scale;
        Kernels.AddScaled(gradient[.._periods], -scale / _unitTotals[unit], weights);
        for (int t = 0; HasTrends && _spreads[unit] > 0 && t < _periods; t++)
        {
            gradient[t] -= scale * weights[t] * (_times[t] - _centres[unit]) * (_times[period] - _centres[unit]) / _spreads[unit];
        }
    }

    private int[] UnitsOf(int pattern) => Members ?? Indicators.Units[pattern];

    /// <summary>Fits each unit's own effects to its values alone, and the period effects and indicators to what they leave.</summary>
    [MethodImpl(Kernels.Hot)]
    private void FitShared(ReadOnlySpan<double> values)
    {
        Array.Clear(_effects);
        Span<double> path = _path;
        for (int pattern = 0; pattern < Indicators.Patterns.Length; pattern++)
        {
            path.Clear();
            foreach (int i in UnitsOf(pattern))
            {
                ReadOnlySpan<double> weights = WeightsOf(i), row = values.Slice(i * _periods, _periods);
                (double level, double slope) = OwnFit(i, row);
                if (HasTrends)
                {
                    double start = level - (slope * _centres[i]);
                    for (int t = 0; t < weights.Length; t++)
                    {
                        path[t] += weights[t] > 0 ? weights[t] * (row[t] - start - (slope * _times[t])) : 0;
                    }
                }
                else
                {
                    WeightedCells.Add(path, weights, row, level);
                }

                Store(i, level, slope);
            }

            Scatter(Indicators.Patterns[pattern], path, _effects);
        }

        Solve(_effects);
        _effects.AsSpan(0, _periods).CopyTo(PeriodEffects);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AdjustToPath(int unit)
    {
        (double level, double slope) = OwnFit(unit, _path);
        Store(unit, UnitEffects[unit] - level, HasTrends ? _slopes[unit] - slope : 0);
    }

    private void Store(int unit, double level, double slope)
    {
        UnitEffects[unit] = level;
        if (HasTrends)
        {
            _slopes[unit] = slope;
        }
    }

    /// <summary>The level and the slope that fit one unit's values alone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Level, double Slope) OwnFit(int unit, ReadOnlySpan<double> row)
    {
        ReadOnlySpan<double> weights = WeightsOf(unit);
        double level = _unitTotals[unit] > 0 ? Kernels.WeightedDot(weights, row) / _unitTotals[unit] : 0, moment = 0;
        if (!HasTrends || _spreads[unit] == 0)
        {
            return (level, 0);
        }

        for (int t = 0; t < weights.Length; t++)
        {
            moment += weights[t] > 0 ? weights[t] * (_times[t] - _centres[unit]) * (row[t] - level) : 0;
        }

        return (level, moment / _spreads[unit]);
    }

    /// <summary>The normal equations of the periods among some units, once the units' own effects are eliminated.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Link(int[] units)
    {
        int rowsEach = HasTrends ? 2 : 1;
        _links.Reset(_periods, _periods);
        for (int first = 0; first < units.Length; first += UnitsAtOnce)
        {
            int count = Math.Min(UnitsAtOnce, units.Length - first);
            _piece.Reset(count * rowsEach, _periods);
            for (int k = 0; k < count; k++)
            {
                int i = units[first + k];
                _unitTotals[i] = Kernels.Sum(WeightsOf(i));
                if (_unitTotals[i] > 0 && (!HasTrends || LinkTrend(i, _piece.Row(count + k))))
                {
                    Kernels.AddScaled(_piece.Row(k), 1 / Math.Sqrt(_unitTotals[i]), WeightsOf(i));
                }
            }

            Gram.AddUpper(_piece, _links);
        }

        // Each row sums to zero, as in a graph Laplacian. Summing the diagonal from the links keeps an unlinked period at zero.
        Gram.Mirror(_links);
        for (int t = 0; t < _periods; t++)
        {
            Span<double> row = _links.Row(t);
            row[t] = 0;
            double links = Kernels.Sum(row);
            TensorPrimitives.Negate(row, row);
            row[t] = links;
        }
    }

    /// <summary>Measures a unit's trend and writes its row. A line fits two cells exactly, so it takes three to link periods.</summary>
    private bool LinkTrend(int unit, Span<double> row)
    {
        ReadOnlySpan<double> weights = WeightsOf(unit);
        int cells = _periods - weights.Count(0.0);
        (_centres[unit], _spreads[unit]) = (0, 0);
        for (int t = 0; t < _periods; t++)
        {
            _centres[unit] += weights[t] * _times[t] / _unitTotals[unit];
        }

        for (int t = 0; cells > 1 && t < _periods; t++)
        {
            _spreads[unit] += weights[t] * (_times[t] - _centres[unit]) * (_times[t] - _centres[unit]);
        }

        for (int t = 0; cells > 2 && t < _periods; t++)
        {
            row[t] = weights[t] * (_times[t] - _centres[unit]) / Math.Sqrt(_spreads[unit]);
        }

        return cells > 2;
    }

    /// <summary>
    /// The factorisation holds the last period of a connected set at zero, and measures the others from it. Measured from a light
    /// period, the heavy ones would hang on links that are smaller than their own rounding.
    /// </summary>
    private void PutHeavyPeriodsLast(RowMatrix system)
    {
        _swaps.Clear();
        for (int last = _periods - 1; last > 0; last--)
        {
            int heaviest = last;
            for (int t = 0; t < last; t++)
            {
                heaviest = system[t, t] > system[heaviest, heaviest] ? t : heaviest;
            }

            if (system[last, last] > 0 && system[last, last] < Light * system[heaviest, heaviest])
            {
                system.SwapRowsAndColumns(heaviest, last);
                _swaps.Add((heaviest, last));
            }
        }
    }

    private void UndoSwaps(Span<double> effects)
    {
        for (int k = _swaps.Count - 1; k >= 0; k--)
        {
            (int a, int b) = _swaps[k];
            (effects[a], effects[b]) = (effects[b], effects[a]);
        }
    }

    private void AddLinks(int[] pattern, RowMatrix system)
    {
        for (int t = 0; t < _periods; t++)
        {
            Scatter(pattern, _links.Row(t), system.Row(t));
            if (pattern[t] != Indicators.None)
            {
                Scatter(pattern, _links.Row(t), system.Row(_periods + pattern[t]));
                _indicatorSquares[pattern[t]] += _links[t, t];
            }
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void Scatter(int[] pattern, ReadOnlySpan<double> path, Span<double> effects)
    {
        Kernels.AddScaled(effects[.._periods], 1, path);
        for (int t = 0; Indicators.Count > 0 && t < _periods; t++)
        {
            if (pattern[t] != Indicators.None)
            {
                effects[_periods + pattern[t]] += path[t];
            }
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void Gather(int[] pattern, ReadOnlySpan<double> effects, Span<double> path)
    {
        for (int t = 0; t < _periods; t++)
        {
            path[t] = effects[t] + (pattern[t] == Indicators.None ? 0 : effects[_periods + pattern[t]]);
        }
    }
}
