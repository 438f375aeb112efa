using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>What all units share in a fitted factor model: the result of Xu's step 1, less the controls' loadings.</summary>
internal sealed class CommonPart
{
    public CommonPart(KnownTerms known, int rank, int regressors)
    {
        (Known, Rank) = (known, rank);
        Paths = new RowMatrix(Loadings + known.Features.Length, known.Trends.Columns);
        Coefficients = new double[regressors];
        Means = new double[regressors + 1];
        for (int k = 0; k < known.Trends.Rows; k++)
        {
            known.Trends.Row(k).CopyTo(Paths.Row(k));
        }
    }

    public KnownTerms Known { get; }

    public int Rank { get; }

    /// <summary>The number of coefficients that each unit has: on the trends, and then on the factors.</summary>
    public int Loadings => Known.Trends.Rows + Rank;

    /// <summary>
    /// One row over the periods for each trend, each factor, and each feature's slope. A factor that the data lack is zero.
    /// </summary>
    public RowMatrix Paths { get; }

    public double[] Coefficients { get; }

    /// <summary>
    /// The means over the fitted cells of the regressors and, last, the outcome. All else describes deviations from them.
    /// </summary>
    public double[] Means { get; }

    /// <summary>The weighted sum of squared residuals.</summary>
    public double SumOfSquares { get; set; }

    public Span<double> Factor(int index) => Paths.Row(Known.Trends.Rows + index);

    public Span<double> Slopes(int feature) => Paths.Row(Loadings + feature);

    /// <summary>Takes the components as factors with a mean square of one, as Bai (2009) scales them.</summary>
    public void SetFactors(PrincipalComponents components)
    {
        for (int k = 0; k < Rank; k++)
        {
            Factor(k).Clear();
            if (k < components.Vectors.Rows)
            {
                Kernels.AddScaled(Factor(k), Math.Sqrt(Paths.Columns), components.Vectors.Row(k));
            }
        }
    }

    /// <summary>Removes from a series its projection on the trends.</summary>
    public void Detrend(Span<double> series)
    {
        for (int k = 0; k < Known.Trends.Rows; k++)
        {
            Kernels.AddScaled(series, -Kernels.Dot(series, Paths.Row(k)), Paths.Row(k));
        }
    }
}
