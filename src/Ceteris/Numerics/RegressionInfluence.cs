using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// Each unit's influence on some linear functions of a two-way regression's parameters. The squares of these, summed over
/// clusters, are the sandwich variance. Any number of threads may use one.
/// </summary>
internal sealed class RegressionInfluence
{
    private const int OnStack = 2048;

    private readonly PanelRegression _regression;
    private readonly RowMatrix _responses;

    /// <param name="regression">A fitted regression.</param>
    /// <param name="gradients">For each statistic, its gradient in the <see cref="PanelRegression.Parameters"/>; overwritten.</param>
    /// <param name="scale">A factor on every influence.</param>
    public RegressionInfluence(PanelRegression regression, IReadOnlyList<double[]> gradients, double scale = 1)
    {
        _regression = regression;
        _responses = Responses(regression, gradients, scale);
    }

    public int Statistics => _responses.Columns;

    /// <summary>How each statistic responds to the score of each parameter, one row a parameter. The gradients are overwritten.</summary>
    public static RowMatrix Responses(PanelRegression regression, IReadOnlyList<double[]> gradients, double scale)
    {
        var responses = new RowMatrix(regression.Parameters, gradients.Count);
        foreach ((int statistic, double[] gradient) in gradients.Index())
        {
            regression.ApplyInverse(gradient);
            for (int k = 0; k < gradient.Length; k++)
            {
                responses[k, statistic] = scale * gradient[k];
            }
        }

        return responses;
    }

    /// <summary>Adds a unit's influence to the start of <paramref name="influence"/>.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Add(int unit, Span<double> influence, double scale = 1)
    {
        ReadOnlySpan<double> weights = _regression.Effects.WeightsOf(unit), residuals = _regression.ResidualsOf(unit);
        int[] pattern = _regression.Effects.Indicators.Of(unit);
        int periods = weights.Length, slopes = _regression.Coefficients.Length;

        // The score of each parameter that the unit has a part in, and its row of the responses.
        (int most, int count) = ((2 * periods) + slopes, 0);
        Span<double> scores = most + Statistics <= OnStack ? stackalloc double[most + Statistics] : new double[most + Statistics];
        Span<int> rows = most <= OnStack ? stackalloc int[most] : new int[most];
        for (int t = 0; t < periods; t++)
        {
            double score = weights[t] > 0 ? scale * weights[t] * residuals[t] : 0;
            (scores[count], rows[count], scores[count + 1], rows[count + 1]) = (score, t, score, periods + pattern[t]);
            count += pattern[t] == Indicators.None ? 1 : 2;
        }

        for (int k = 0; k < slopes; k++, count++)
        {
            (scores[count], rows[count]) = (scale * _regression.Score(unit, k, _regression.Residuals), _responses.Rows - slopes + k);
        }

        RowSums.Weighted(_responses.Data, _responses.Stride, rows[..count], scores[..count], scores[most..]);
        Kernels.AddScaled(influence[..Statistics], 1, scores[most..]);
    }
}
