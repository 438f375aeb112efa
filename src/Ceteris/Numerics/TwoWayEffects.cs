using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// Weighted least squares on unit and period effects, solved exactly: the unit effects are eliminated, which leaves one
/// system of periods × periods. Arrays of cells run unit by unit, and a cell of zero weight is never read.
/// </summary>
internal sealed class TwoWayEffects(int units, int periods)
{
    private const int UnitsAtOnce = 256;

    private readonly Cholesky _periodSystem = new();
    private readonly RowMatrix _piece = new();
    private readonly double[] _unitMass = new double[units];
    private double[] _weights = [];

    /// <summary>The unit effects of the last fit; zero for a unit with no weight.</summary>
    public double[] UnitEffects { get; } = new double[units];

    /// <summary>The period effects of the last fit. The last of each connected set of periods is zero.</summary>
    public double[] PeriodEffects { get; } = new double[periods];

    /// <summary>Factors the system for these cell weights, which must stay unchanged while it is used.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Weigh(double[] weights)
    {
        _weights = weights;
        RowMatrix system = _periodSystem.Matrix;
        system.Reshape(periods, periods);
        system.Clear();
        for (int first = 0; first < units; first += UnitsAtOnce)
        {
            _piece.Reshape(Math.Min(UnitsAtOnce, units - first), periods);
            _piece.Clear();
            for (int i = first; i < first + _piece.Rows; i++)
            {
                ReadOnlySpan<double> row = weights.AsSpan(i * periods, periods);
                _unitMass[i] = Kernels.Sum(row);
                Kernels.AddScaled(_piece.Row(i - first), _unitMass[i] > 0 ? 1 / Math.Sqrt(_unitMass[i]) : 0, row);
            }

            Gram.AddUpper(_piece, system);
        }

        // The system is a graph Laplacian. Summing its diagonal from the links keeps an unlinked period at exactly zero.
        Gram.Mirror(system);
        for (int t = 0; t < periods; t++)
        {
            Span<double> row = system.Row(t);
            row[t] = 0;
            double links = Kernels.Sum(row);
            TensorPrimitives.Negate(row, row);
            row[t] = links;
        }

        _periodSystem.Factor(tolerance: 1e-10);
    }

    /// <summary>Fits the effects to the values.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Fit(ReadOnlySpan<double> values)
    {
        Span<double> periodEffects = PeriodEffects;
        periodEffects.Clear();
        for (int i = 0; i < units; i++)
        {
            ReadOnlySpan<double> weights = _weights.AsSpan(i * periods, periods), row = values.Slice(i * periods, periods);
            double sum = 0;
            for (int t = 0; t < weights.Length; t++)
            {
                sum += weights[t] > 0 ? weights[t] * row[t] : 0;
            }

            double mean = UnitEffects[i] = _unitMass[i] > 0 ? sum / _unitMass[i] : 0;
            for (int t = 0; t < weights.Length; t++)
            {
                periodEffects[t] += weights[t] > 0 ? weights[t] * (row[t] - mean) : 0;
            }
        }

        _periodSystem.Solve(periodEffects);
        for (int i = 0; i < units; i++)
        {
            UnitEffects[i] -= _unitMass[i] > 0 ? Kernels.Dot(periodEffects, _weights.AsSpan(i * periods)) / _unitMass[i] : 0;
        }
    }

    /// <summary>Fits the effects and writes the values less them, in every cell.</summary>
    public void Sweep(ReadOnlySpan<double> values, Span<double> residuals)
    {
        Fit(values);
        for (int i = 0; i < units; i++)
        {
            Kernels.Difference(values[(i * periods)..], PeriodEffects, residuals.Slice(i * periods, periods), UnitEffects[i]);
        }
    }
}
