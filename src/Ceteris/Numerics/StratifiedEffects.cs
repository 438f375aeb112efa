namespace Ceteris.Numerics;

/// <summary>An effect for each unit, and period effects for each stratum. The strata share nothing, so each is solved alone.</summary>
/// <param name="strata">The units of each stratum; every unit is in one.</param>
/// <param name="periods">The number of periods.</param>
internal sealed class StratifiedEffects(int[][] strata, int periods) : IFixedEffects
{
    private readonly TwoWayEffects[] _effects = [.. strata.Select(units => new TwoWayEffects(units.Length, periods))];
    private readonly double[][] _weights = [.. strata.Select(units => new double[units.Length * periods])];
    private readonly Scratch<double> _cells = new();

    public void Weigh(double[] weights)
    {
        for (int s = 0; s < strata.Length; s++)
        {
            Gather(strata[s], weights, _weights[s]);
            _effects[s].Weigh(_weights[s]);
        }
    }

    public void Sweep(ReadOnlySpan<double> values, Span<double> residuals)
    {
        for (int s = 0; s < strata.Length; s++)
        {
            Span<double> cells = _cells.Take(_weights[s].Length);
            Gather(strata[s], values, cells);
            _effects[s].Sweep(cells, cells);
            for (int k = 0; k < strata[s].Length; k++)
            {
                cells.Slice(k * periods, periods).CopyTo(residuals[(strata[s][k] * periods)..]);
            }
        }
    }

    private void Gather(int[] units, ReadOnlySpan<double> values, Span<double> cells)
    {
        for (int k = 0; k < units.Length; k++)
        {
            values.Slice(units[k] * periods, periods).CopyTo(cells[(k * periods)..]);
        }
    }
}
