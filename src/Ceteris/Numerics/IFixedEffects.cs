namespace Ceteris.Numerics;

/// <summary>Effects that a <see cref="PanelRegression"/> absorbs. Arrays of cells run unit by unit.</summary>
internal interface IFixedEffects
{
    /// <summary>Prepares for these cell weights, which must stay unchanged while they are used.</summary>
    void Weigh(double[] weights);

    /// <summary>Writes the values less their weighted fit, in cells of zero weight too. The two spans may be the same.</summary>
    void Sweep(ReadOnlySpan<double> values, Span<double> residuals);
}

/// <summary>Effects that include indicators, whose coefficients are wanted.</summary>
internal interface IIndicatorEffects : IFixedEffects
{
    /// <summary>The indicators' coefficients in the last sweep; zero for one that repeats other effects.</summary>
    ReadOnlySpan<double> IndicatorEffects { get; }

    /// <summary>Replaces the right-hand side of the normal equations, any periods and then the indicators, by their solution.</summary>
    void Solve(Span<double> effects);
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
