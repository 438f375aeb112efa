using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// Each unit's influence on some linear functions of a two-way regression's parameters. The squares of these, summed over
/// clusters, are the sandwich variance. Any number of threads may use one.
/// </summary>
internal sealed class RegressionInfluence
{
    private readonly PanelRegression _regression;

    // How each figure responds to the score of each parameter: one row a parameter.
    private readonly RowMatrix _responses;

    /// <param name="regression">A fitted regression.</param>
    /// <param name="gradients">For each figure, its gradient in the <see cref="PanelRegression.Parameters"/>; overwritten.</param>
    /// <param name="scale">A factor on every influence.</param>
    public RegressionInfluence(PanelRegression regression, IReadOnlyList<double[]> gradients, double scale = 1)
    {
        _regression = regression;
        _responses = new RowMatrix(regression.Parameters, gradients.Count);
        foreach ((int figure, double[] gradient) in gradients.Index())
        {
            regression.ApplyInverse(gradient);
            for (int k = 0; k < gradient.Length; k++)
            {
                _responses[k, figure] = scale * gradient[k];
            }
        }
    }

    public int Figures => _responses.Columns;

    /// <summary>Adds a unit's influence to the start of <paramref name="influence"/>, using a scratch value for each period.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Add(int unit, Span<double> scratch, Span<double> influence, double scale = 1)
    {
        ReadOnlySpan<double> weights = _regression.Effects.WeightsOf(unit);
        int[] pattern = _regression.Effects.Indicators.Of(unit);
        int periods = weights.Length, slopes = _regression.Coefficients.Length;
        influence = influence[..Figures];
        _regression.Residuals(unit, scratch);
        for (int t = 0; t < periods; t++)
        {
            if (weights[t] > 0)
            {
                Kernels.AddScaled(influence, scratch[t] *= scale * weights[t], _responses.Row(t));
                if (pattern[t] != Indicators.None)
                {
                    Kernels.AddScaled(influence, scratch[t], _responses.Row(periods + pattern[t]));
                }
            }
        }

        for (int k = 0; k < slopes; k++)
        {
            ReadOnlySpan<double> swept = _regression.Swept[k].AsSpan(unit * periods, periods);
            double score = 0;
            for (int t = 0; t < periods; t++)
            {
                score += weights[t] > 0 ? scratch[t] * swept[t] : 0;
            }

            Kernels.AddScaled(influence, score, _responses.Row(_responses.Rows - slopes + k));
        }
    }
}
