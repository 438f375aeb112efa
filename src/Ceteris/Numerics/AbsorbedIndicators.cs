using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// <see cref="AbsorbedEffects"/> and indicators, of which a row has at most one. No matrix of rows by indicators is kept.
/// </summary>
/// <param name="effects">The effects, which hold the only weights that it may be given.</param>
/// <param name="count">The number of indicators.</param>
/// <param name="indicatorOfRow">Each row's indicator, or <see cref="Indicators.None"/>.</param>
internal sealed class AbsorbedIndicators(AbsorbedEffects effects, int count, int[] indicatorOfRow) : IIndicatorEffects
{
    private const int RowsAtOnce = 192;
    private const double Collinear = 1e-10;

    private readonly Cholesky _system = new();
    private readonly double[] _coefficients = new double[count];
    private AbsorbedProjection _projection = null!;
    private double[] _weights = [];

    public ReadOnlySpan<double> IndicatorEffects => _coefficients;

    [MethodImpl(Kernels.Hot)]
    public void Weigh(double[] weights)
    {
        _weights = weights;
        _projection = effects.Project(count, indicatorOfRow, weights);
        _system.Matrix.Reset(count, count);
        (var swept, var totals) = (new RowMatrix(), new double[count]);
        for (int first = 0, end = 0; count > 0 && first < effects.Units; first = end)
        {
            while (end < effects.Units && effects.Starts[end] - effects.Starts[first] < RowsAtOnce)
            {
                end++;
            }

            FillOpposite(first, end, swept);
            for (int k = 0, row = effects.Starts[first]; k < swept.Rows; k++, row++)
            {
                if (weights[row] != 1)
                {
                    System.Numerics.Tensors.TensorPrimitives.Multiply(swept.Row(k), Math.Sqrt(weights[row]), swept.Row(k));
                }

                if (indicatorOfRow[row] != Indicators.None)
                {
                    totals[indicatorOfRow[row]] += weights[row];
                }
            }

            Gram.AddUpper(swept, _system.Matrix);
        }

        // Of an indicator that the effects absorb, only rounding is left.
        for (int k = 0; k < count; k++)
        {
            _system.Matrix[k, k] = _system.Matrix[k, k] > Collinear * totals[k] ? _system.Matrix[k, k] : 0;
        }

        _system.Factor(Collinear);
    }

    [MethodImpl(Kernels.Hot)]
    public void Sweep(ReadOnlySpan<double> values, Span<double> residuals)
    {
        effects.Sweep(values, residuals);
        if (count == 0)
        {
            return;
        }

        Array.Clear(_coefficients);
        for (int row = 0; row < residuals.Length; row++)
        {
            if (indicatorOfRow[row] != Indicators.None)
            {
                _coefficients[indicatorOfRow[row]] += _weights[row] * residuals[row];
            }
        }

        double before = Kernels.WeightedDot(_weights, residuals, residuals);
        _system.Solve(_coefficients);
        _projection.RemoveResiduals(_coefficients, residuals);
        AbsorbedEffects.ClearIfNothing(residuals, _weights, 1e-16 * before);
    }

    public void Solve(Span<double> effects) => _system.Solve(effects);

    /// <summary>The combinations of the indicators that the weighted rows leave open.</summary>
    public NullSpace FindNullSpace() => new(_system);

    /// <summary>Writes the products of the swept indicators with the weighted residuals of all rows of one unit.</summary>
    public void Scores(int firstRow, ReadOnlySpan<double> errors, Span<double> scores) => _projection.Scores(firstRow, errors, scores);

    /// <summary>Writes minus what the effects leave of each indicator, for the rows of some units.</summary>
    [MethodImpl(Kernels.Hot)]
    public void FillOpposite(int firstUnit, int endUnit, RowMatrix swept)
    {
        _projection.Fill(firstUnit, endUnit, swept);
        for (int k = 0, row = effects.Starts[firstUnit]; k < swept.Rows; k++, row++)
        {
            if (indicatorOfRow[row] != Indicators.None)
            {
                swept[k, indicatorOfRow[row]]--;
            }
        }
    }
}
