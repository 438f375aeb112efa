using Ceteris.Panels;

namespace Ceteris.Results;

/// <summary>What happened after a campaign's end. Each of its estimates is a fit of its own against the time before the campaign.</summary>
public sealed class CoolDown
{
    internal CoolDown(Period[] periods, Estimate alone, Estimate withCampaign) =>
        (Periods, Alone, WithCampaign) = (periods.AsReadOnly(), alone, withCampaign);

    /// <summary>The periods after the end.</summary>
    public IReadOnlyList<Period> Periods { get; }

    /// <summary>The effect in those periods.</summary>
    public Estimate Alone { get; }

    /// <summary>The effect over the campaign and those periods, with the return on the campaign's spend.</summary>
    public Estimate WithCampaign { get; }
}
