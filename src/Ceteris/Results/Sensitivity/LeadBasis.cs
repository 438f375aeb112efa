namespace Ceteris.Sensitivity;

/// <summary>What an event study measures its estimates before treatment from.</summary>
internal enum LeadKind
{
    /// <summary>The last untreated period, as it does the effects.</summary>
    FromLastPeriod,

    /// <summary>One mean of the untreated periods, as it does the effects, so that the gap in the last can be taken off all.</summary>
    FromMean,

    /// <summary>Each from the period before it.</summary>
    Steps,
}

/// <summary>What a sensitivity analysis must know of an event study beyond its figures.</summary>
internal sealed record LeadBasis
{
    public LeadKind Kind { get; init; }

    /// <summary>Why its leads are no measure of the bias and, on a second line, the way out.</summary>
    public string? Obstacle { get; init; }

    /// <summary>The span before treatment in which units may respond.</summary>
    public int Anticipation { get; init; }

    /// <summary>The event times whose estimates pool others.</summary>
    public IReadOnlyList<int> Pooled { get; init; } = [];

    public Note? Caveat { get; init; }

    public static LeadBasis Refused(string why, string wayOut) => new() { Obstacle = $"{why}.\n{wayOut}." };

    public void Require()
    {
        if (Obstacle is not null)
        {
            throw new DesignException(
                Codes.LeadsNotATest, $"A sensitivity analysis needs leads that measure the departure from parallel trends, but {Obstacle}");
        }
    }
}
