namespace Ceteris.Experiments;

/// <summary>
/// The precision-guided adaptive experiment (Xiong, Athey, Bayati and Imbens, 2024): a roll-out for an immediate effect
/// that stops once it is precise enough. It keeps no state: the same design, units and data always give the same step.
/// </summary>
public sealed record AdaptiveDesign : IOptions
{
    internal const string Kind = "adaptive";

    /// <summary>The most periods that it may run.</summary>
    [Option(Min = 3, Max = 200)]
    public required int Periods { get; init; }

    /// <summary>The standard error of the effect, on against off, at which it stops.</summary>
    [Option(Name = "targetSe", Above = 0)]
    public required double TargetStandardError { get; init; }

    /// <summary>The number of periods that it runs before it first adapts or stops.</summary>
    public int MinimumPeriods { get; init; } = 3;

    /// <summary>The share of the units that keep a fixed schedule, from which the experiment's length is forecast.</summary>
    [Option(Above = 0, Below = 1)]
    public double FixedShare { get; init; } = 0.2;

    /// <summary>The confidence level of the final interval.</summary>
    [Option(Above = 0, Below = 1)]
    public double Level { get; init; } = 0.95;

    /// <summary>The seed of the draw. Use the same at every step, and another for each experiment.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The assignments of the first period.</summary>
    /// <exception cref="CeterisException">An option is out of range, or the units are too few or repeat.</exception>
    public AdaptiveStep Start(IEnumerable<string> units)
    {
        Validate();
        return new AdaptiveRun(this, Roster.Ordered(units), log: null, CancellationToken.None).Replay();
    }

    /// <summary>The assignments of the next period, or the decision to stop with the estimate.</summary>
    /// <param name="log">Every unit's outcome and treatment in every period so far, from the experiment's first.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="CeterisException">An option is out of range, or the log has gaps or departs from the design.</exception>
    public AdaptiveStep Continue(Panel log, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(log);
        Validate();
        InvalidOptionException.ThrowUnless(
            log.Content is { Covariates: [], Weights: null, Clusters: null, Subgroups: null },
            "The adaptive experiment cannot use covariates, weights, clusters or subgroups. Read the log without them.");
        log.RequireWholeLog("The adaptive experiment");
        return new AdaptiveRun(this, log.Content.Units, log, cancellationToken).Replay();
    }

    internal void Validate()
    {
        this.CheckRanges();
        DesignLimits.RequireRange(MinimumPeriods, Opt.MinimumPeriods, 2, Periods);
    }
}
