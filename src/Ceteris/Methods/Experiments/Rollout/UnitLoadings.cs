using Ceteris.Numerics;

namespace Ceteris.Experiments;

/// <summary>The directions across units in which residuals move together, and the noise that is left beside them.</summary>
internal sealed class UnitLoadings
{
    private const int MostChosen = 5;

    // Pure noise has no eigenvalue much above σ²(√rows + √columns)², so one this many times that is a factor.
    private const double StandsOut = 1.5;

    // Factors without any noise would get no weight at all, and could take a regressor with them.
    private const double LeastKept = 1e-4;

    private readonly PrincipalComponents _components = new();
    private readonly int _rows, _columns;

    /// <param name="residuals">The cells, unit by unit, with the effects of units and periods removed.</param>
    /// <param name="periods">The number of periods.</param>
    /// <param name="swept">The number of directions across units that were removed, the constant among them.</param>
    /// <param name="factors">The number of factors; by default those that stand out of the noise.</param>
    public UnitLoadings(double[] residuals, int periods, int swept, int? factors)
    {
        int units = residuals.Length / periods;
        (_rows, _columns) = (periods - 1, units - swept);
        int rank = Math.Min(_rows, _columns), most = Math.Min(factors ?? MostChosen, factors is null ? rank / 2 : rank - 1);
        if (most <= 0)
        {
            return;
        }

        void Section(int period, Span<double> section)
        {
            for (int unit = 0; unit < units; unit++)
            {
                section[unit] = residuals[(unit * periods) + period];
            }
        }

        _components.Decompose(periods, units, Section, most);
        double edge = StandsOut * Math.Pow(Math.Sqrt(_rows) + Math.Sqrt(_columns), 2);
        Count = Enumerable.Range(1, _components.Values.Length)
            .LastOrDefault(count => factors is not null || Eigenvalue(count - 1) > edge * NoiseBeside(count));
    }

    public int Count { get; }

    /// <summary>A factor's loadings, scaled to length one.</summary>
    public ReadOnlySpan<double> this[int factor] => _components.Vectors.Row(factor);

    /// <summary>Shrinks each cross-section along the loadings. Least squares then has weights proportional to (UΣU' + σ²I)⁻¹.</summary>
    public void Whiten(Span<double> cells)
    {
        for (int factor = 0; factor < Count; factor++)
        {
            CrossSections.Shrink(cells, this[factor], removed: 1 - Math.Max(LeastKept, NoiseRatio(factor)));
        }
    }

    /// <summary>The noise's standard deviation over that of the residuals along a factor's loadings.</summary>
    private double NoiseRatio(int factor) => Math.Min(1, Math.Sqrt(NoiseBeside(Count) * _rows / Eigenvalue(factor)));

    private double Eigenvalue(int factor) => _components.Values[factor] * _components.Values[factor];

    private double NoiseBeside(int count) =>
        Math.Max(0, _components.SumOfSquares - Enumerable.Range(0, count).Sum(Eigenvalue)) / (_rows - count) / (_columns - count);
}
