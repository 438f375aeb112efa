namespace Ceteris.Numerics;

/// <summary>Effects that a <see cref="PanelRegression"/> absorbs. Arrays of cells run unit by unit.</summary>
internal interface IFixedEffects
{
    /// <summary>Prepares for these cell weights, which must stay unchanged while they are used.</summary>
    void Weigh(double[] weights);

    /// <summary>Writes the values less their weighted fit, in cells of zero weight too. The two spans may be the same.</summary>
    void Sweep(ReadOnlySpan<double> values, Span<double> residuals);
}

/// <summary>One level for all cells.</summary>
internal sealed class Intercept : IFixedEffects
{
    private double[] _weights = [];
    private double _total;

    public void Weigh(double[] weights) => (_weights, _total) = (weights, Kernels.Sum(weights));

    public void Sweep(ReadOnlySpan<double> values, Span<double> residuals) =>
        System.Numerics.Tensors.TensorPrimitives.Subtract(values, Kernels.WeightedDot(_weights, values) / _total, residuals);
}
