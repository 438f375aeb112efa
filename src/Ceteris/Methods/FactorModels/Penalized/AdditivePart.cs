using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>
/// The regression on the two-way effects and the regressors, which the splitting solves at every step. A <see cref="PanelRegression"/>
/// factors it. Every one of these cells is finite, so the residuals then take only two passes.
/// </summary>
internal sealed class AdditivePart(DenseCells cells)
{
    private readonly PanelRegression _regression = new(cells.Periods, cells.Regressors, new TwoWayEffects(cells.Lines, cells.Periods));
    private readonly double[] _totals = new double[cells.Lines], _effects = new double[cells.Periods];
    private double[] _weights = [];

    public double[] Coefficients { get; } = new double[cells.Regressors.Length];

    /// <summary>The first regressor that is absorbed or repeats earlier ones, or -1.</summary>
    public int FirstDropped => _regression.FirstDropped;

    /// <summary>What the effects leave of a regressor.</summary>
    public double[] Swept(int regressor) => _regression.Swept(regressor);

    [MethodImpl(Kernels.Hot)]
    public void Weigh(double[] weights)
    {
        _regression.Weigh(_weights = weights);
        for (int line = 0; line < cells.Lines; line++)
        {
            _totals[line] = Kernels.Sum(cells.Line(weights, line));
        }
    }

    /// <summary>Replaces values by their residuals, in every cell.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Residualize(double[] values)
    {
        Array.Clear(_effects);
        for (int line = 0; line < cells.Lines; line++)
        {
            FusedKernels.CentreAndAdd(cells.Line(values, line), cells.Line(_weights, line), _totals[line], _effects);
        }

        _regression.Effects.Solve(_effects);
        for (int line = 0; line < cells.Lines; line++)
        {
            double level = _totals[line] > 0 ? Kernels.Dot(_effects, cells.Line(_weights, line)) / _totals[line] : 0;
            Kernels.Difference(cells.Line(values, line), _effects, cells.Line(values, line), shift: -level);
        }

        for (int k = 0; k < Coefficients.Length; k++)
        {
            Coefficients[k] = FusedKernels.TripleDot(_weights, Swept(k), values);
        }

        _regression.ApplyInverseToSlopes(Coefficients);
        for (int k = 0; k < Coefficients.Length; k++)
        {
            Kernels.AddScaled(values, -Coefficients[k], Swept(k));
        }
    }
}
