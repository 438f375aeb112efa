using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// The terms of <see cref="DoseResponse"/>: the effect at each dose of the grid, the slope at each, the mean slope, and the mean
/// slope at each event time. All are linear in one vector of means over the cells: the spline's coefficients less the controls'
/// change, and then the mean slopes. The basis sums to one, so taking that change from each coefficient takes it from the curve.
/// </summary>
internal sealed class DoseCurve
{
    private readonly DifferenceSample _sample;
    private readonly DoseSpline _spline;
    private readonly (double[] Values, double[] Slopes)[] _grid;

    // For each difference: its fit, if it is treated and its cohort carries the spline; and its factor in the average.
    private readonly CellFit?[] _fits;
    private readonly double[] _factors;
    private readonly double[] _means, _masses;

    public DoseCurve(DifferenceSample sample, DoseSpline spline, Aggregation aggregation)
    {
        (_sample, _spline, _grid) = (sample, spline, Array.ConvertAll(spline.Grid, spline.At));
        bool IsFitted(LongDifference one, int d) => one.Cell.Treated && sample[d].IsUsable && spline.Fitted.Contains(one.Cell.Cohort);
        _fits = [.. sample.Differences.Select((one, d) => IsFitted(one, d) ? new CellFit(Size).To(sample[d]) : null)];
        Dictionary<int, int> lengths = sample.Differences.Where(IsFitted).CountBy(one => one.Cell.Cohort).ToDictionary();
        double FactorOf(LongDifference one) => aggregation == Aggregation.Units ? 1.0 / lengths.GetValueOrDefault(one.Cell.Cohort, 1) : 1;
        _factors = Array.ConvertAll(sample.Differences, FactorOf);
        EventTimes = lengths.Values.Max();
        (_means, _masses) = (new double[Size + 1 + EventTimes], new double[1 + EventTimes]);
        Average(sample.Sums, new CellFit(Size), _means, _masses);
    }

    public int EventTimes { get; }

    /// <summary>The place of the mean slope among the terms. Those by event time follow it.</summary>
    public int MeanSlope => 2 * _grid.Length;

    public Term[] Terms => [.. Enumerable.Range(0, MeanSlope + 1 + EventTimes).Select(k => new Term($"curve {k}", IsCoefficient: false))];

    private int Size => _spline.Size;

    /// <summary>Writes the terms of any sums. One serves one thread.</summary>
    public Action<double[], EffectTable> CreateTerms()
    {
        (var scratch, var means, var masses) = (new CellFit(Size), new double[_means.Length], new double[_masses.Length]);
        return (sums, table) =>
        {
            Average(sums, scratch, means, masses);
            Array.Clear(table.Terms);
            AddTerms(means, table.Terms);
        };
    }

    /// <summary>Adds a unit's influence on the terms, which includes that on the cohorts' shares.</summary>
    public Influence CreateInfluence()
    {
        (UnitPart[] parts, var change, var scratch) = (_sample.CreateParts(), new double[_means.Length], new double[Size]);
        return [MethodImpl(Kernels.Hot)] (unit, influence) =>
        {
            Array.Clear(change);
            foreach (UnitPart part in _sample.Read(unit, unit, parts))
            {
                if (_fits[part.Index] is { } fit)
                {
                    AddInfluence(unit, part, fit, scratch, change);
                }
            }

            AddTerms(change, influence);
        };
    }

    /// <summary>How the effects or the slopes of the grid depend on the treated units' changes.</summary>
    public CurveWeights WeightsOf(bool slopes)
    {
        IEnumerable<(int Start, double Share, Cholesky Normal)> cohorts =
            from d in Enumerable.Range(0, _fits.Length)
            where _fits[d] is not null
            group d by _sample.Differences[d].Cell.Cohort into cohort
            select (cohort.Key, cohort.Sum(d => _factors[d] * _sample[d].TreatedMass) / _masses[0], _fits[cohort.First()]!.Normal);
        return new CurveWeights(_sample.Panel, _spline, [.. _grid.Select(dose => slopes ? dose.Slopes : dose.Values)], cohorts);
    }

    private void AddInfluence(int unit, UnitPart part, CellFit fit, double[] scratch, double[] change)
    {
        DifferenceTotals totals = _sample[part.Index];
        double share = _factors[part.Index] * part.Weight / _masses[0];
        if (!part.IsTreated)
        {
            double shift = share * (part.Change - totals.ControlMean) * totals.TreatedMass / totals.ControlMass;
            System.Numerics.Tensors.TensorPrimitives.Subtract(change.AsSpan(0, Size), shift, change.AsSpan(0, Size));
            return;
        }

        double residual = part.Change - Kernels.Dot(_spline.ValuesOf(unit), fit.Coefficients);
        _spline.ValuesOf(unit).CopyTo(scratch);
        fit.Normal.Solve(scratch);
        for (int k = 0; k < Size; k++)
        {
            change[k] += share * ((totals.TreatedMass * residual * scratch[k]) + fit.Coefficients[k] - totals.ControlMean - _means[k]);
        }

        double slope = Kernels.Dot(_spline.SlopesOf(unit), fit.Coefficients) + (residual * Kernels.Dot(SlopeSums(totals), scratch));
        int time = 1 + _sample.Differences[part.Index].Cell.EventTime;
        change[Size] += share * (slope - _means[Size]);
        change[Size + time] += part.Weight / _masses[time] * (slope - _means[Size + time]);
    }

    /// <summary>Writes the means over the cells, and the weights behind them: NaN if a draw leaves a cohort too few doses.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Average(double[] sums, CellFit scratch, double[] means, double[] masses)
    {
        Array.Clear(means);
        Array.Clear(masses);
        for (int d = 0; d < _fits.Length; d++)
        {
            if (_fits[d] is { } own && _sample.In(sums, d) is { IsUsable: true } totals)
            {
                CellFit fit = totals.Extras.SequenceEqual(_sample[d].Extras) ? own : scratch.To(totals);
                (double slopes, int time) = (Kernels.Dot(SlopeSums(totals), fit.Coefficients), 1 + _sample.Differences[d].Cell.EventTime);
                for (int k = 0; k < Size; k++)
                {
                    means[k] += _factors[d] * totals.TreatedMass * (fit.Coefficients[k] - totals.ControlMean);
                }

                means[Size] += _factors[d] * slopes;
                masses[0] += _factors[d] * totals.TreatedMass;
                means[Size + time] += slopes;
                masses[time] += totals.TreatedMass;
            }
        }

        for (int k = 0; k < means.Length; k++)
        {
            means[k] /= masses[Math.Max(0, k - Size)];
        }
    }

    private void AddTerms(double[] means, Span<double> terms)
    {
        for (int k = 0; k < _grid.Length; k++)
        {
            terms[k] += Kernels.Dot(_grid[k].Values, means.AsSpan(0, Size));
            terms[_grid.Length + k] += Kernels.Dot(_grid[k].Slopes, means.AsSpan(0, Size));
        }

        Kernels.AddScaled(terms.Slice(MeanSlope, 1 + EventTimes), 1, means.AsSpan(Size));
    }

    private ReadOnlySpan<double> SlopeSums(DifferenceTotals totals) => totals.Extras[(Size * (Size + 1))..];

    /// <summary>The regression of one cohort's changes on the basis, from its <see cref="DoseSpline.Moments"/>.</summary>
    private sealed class CellFit(int size)
    {
        public Cholesky Normal { get; } = new();

        public double[] Coefficients { get; } = new double[size];

        public CellFit To(DifferenceTotals totals)
        {
            Normal.Matrix.Reshape(size, size);
            for (int k = 0; k < size; k++)
            {
                totals.Extras.Slice(k * size, size).CopyTo(Normal.Matrix.Row(k));
            }

            totals.Extras.Slice(size * size, size).CopyTo(Coefficients);
            if (Normal.Factor() < size)
            {
                Array.Fill(Coefficients, double.NaN);
            }

            Normal.Solve(Coefficients);
            return this;
        }
    }
}
