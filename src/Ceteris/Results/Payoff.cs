namespace Ceteris.Results;

/// <summary>What a treatment brought to some units in all, and what that cost.</summary>
/// <param name="Total">The effect summed over their treated cells.</param>
/// <param name="Units">Their names.</param>
/// <param name="Cells">The number of those cells.</param>
internal sealed record Payoff(Effect Total, string[] Units, int Cells)
{
    /// <summary>The change in spend. It has an interval where it was estimated.</summary>
    public Effect? Spend { get; init; }

    public Effect? Return => Spend is { Value: not 0 } spend ? Ratios.Of(Total, spend) : null;

    public Effect? Cost => Return is { Value: not 0 } gain ? Ratios.Inverse(gain) : null;
}
