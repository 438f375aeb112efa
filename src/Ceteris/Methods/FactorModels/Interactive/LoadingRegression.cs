using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>
/// Xu's steps 2 and 3: regresses a unit on the trends and factors in the periods that have weight, and predicts all periods.
/// </summary>
internal sealed class LoadingRegression(CommonPart part)
{
    private readonly Cholesky _normal = new();
    private readonly double[] _weights = new double[part.Paths.Columns], _series = new double[part.Paths.Columns];
    private bool _current, _identified;

    /// <summary>The loadings of the last <see cref="Residualize"/>, on the trends and then on the factors.</summary>
    public double[] Loadings { get; } = new double[part.Loadings];

    /// <summary>To be called when the common part has changed.</summary>
    public void Reset() => _current = false;

    /// <summary>Writes a row's outcomes less all that does not involve its loadings.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Net(Sample sample, int row, Span<double> net)
    {
        sample.Read(sample.Data.SweptCovariates, part.Coefficients.Length, row, net);
        _series.AsSpan().Fill(part.Means[^1]);
        Kernels.AddScaled(net, -1, _series);
        for (int k = 0; k < part.Coefficients.Length; k++)
        {
            sample.Read(sample.Data.SweptCovariates, k, row, _series);
            for (int t = 0; t < net.Length; t++)
            {
                net[t] -= part.Coefficients[k] * (_series[t] - part.Means[k]);
            }
        }

        for (int j = 0; j < part.Known.Features.Length; j++)
        {
            Kernels.AddScaled(net, -part.Known.Features[j][sample.Rows[row].Unit], part.Slopes(j));
        }
    }

    /// <summary>Replaces a series by its residuals, and returns whether the weighted periods determine the loadings.</summary>
    [MethodImpl(Kernels.Hot)]
    public bool Residualize(Span<double> series, ReadOnlySpan<double> weights)
    {
        // Units of a cohort come one after another, and share the factorisation.
        if (!_current || !System.Runtime.InteropServices.MemoryMarshal.AsBytes(weights).SequenceEqual(
            System.Runtime.InteropServices.MemoryMarshal.AsBytes(_weights.AsSpan())))
        {
            Factor(weights);
        }

        for (int k = 0; k < Loadings.Length; k++)
        {
            Loadings[k] = Kernels.WeightedDot(_weights, series, part.Paths.Row(k));
        }

        _normal.Solve(Loadings);
        for (int k = 0; k < Loadings.Length; k++)
        {
            Kernels.AddScaled(series, -Loadings[k], part.Paths.Row(k));
        }

        return _identified;
    }

    /// <summary>A period's leverage h in the last regression. Leaving the period out divides its residual by 1 - h.</summary>
    public double Leverage(int period) => _weights[period] * Variance(period);

    /// <summary>The variance of the last regression's prediction for a period, over that of a cell whose weight is one.</summary>
    [MethodImpl(Kernels.Hot)]
    public double Variance(int period)
    {
        Span<double> values = stackalloc double[Loadings.Length], solved = stackalloc double[Loadings.Length];
        for (int k = 0; k < values.Length; k++)
        {
            values[k] = solved[k] = part.Paths[k, period];
        }

        _normal.Solve(solved);
        return Kernels.Dot(values, solved);
    }

    [MethodImpl(Kernels.Hot)]
    private void Factor(ReadOnlySpan<double> weights)
    {
        weights.CopyTo(_weights);
        _normal.Matrix.Reshape(Loadings.Length, Loadings.Length);
        int present = 0;
        for (int a = 0; a < Loadings.Length; a++)
        {
            present += Kernels.Dot(part.Paths.Row(a), part.Paths.Row(a)) > 0 ? 1 : 0;
            for (int b = a; b < Loadings.Length; b++)
            {
                _normal.Matrix[a, b] = Kernels.WeightedDot(_weights, part.Paths.Row(a), part.Paths.Row(b));
            }
        }

        (_current, _identified) = (true, _normal.Factor() == present);
    }
}
