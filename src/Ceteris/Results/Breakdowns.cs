using Ceteris.Panels;

namespace Ceteris.Results;

/// <summary>The effect at one event time.</summary>
public sealed class EventEffect
{
    internal EventEffect(int eventTime, Effect effect) => (EventTime, Effect) = (eventTime, effect);

    /// <summary>Periods of the panel since treatment began, or by choice elapsed time; 0 is the first treated period.</summary>
    public int EventTime { get; }

    /// <summary>The effect, or before treatment the gap.</summary>
    public Effect Effect { get; }

    /// <summary>The number of treated units behind it.</summary>
    public int Units { get; internal init; }

    /// <summary>The lower end of a band that covers all event times at once, where there is one.</summary>
    public double? BandLower { get; internal init; }

    /// <summary>The upper end of that band.</summary>
    public double? BandUpper { get; internal init; }
}

/// <summary>The effect in one calendar period, on the units treated by then.</summary>
public sealed class PeriodEffect
{
    internal PeriodEffect(Period period, Effect effect) => (Period, Effect) = (period, effect);

    /// <summary>The period.</summary>
    public Period Period { get; }

    /// <summary>The effect.</summary>
    public Effect Effect { get; }
}

/// <summary>The effect on one unit, or the coefficient of one covariate.</summary>
public sealed class NamedEffect
{
    internal NamedEffect(string name, Effect effect) => (Name, Effect) = (name, effect);

    /// <summary>The unit's or the covariate's name.</summary>
    public string Name { get; }

    /// <summary>The estimate.</summary>
    public Effect Effect { get; }
}

/// <summary>The effect on one subgroup of the treated units.</summary>
public sealed class SubgroupEffect
{
    internal SubgroupEffect(string name, Effect att) => (Name, Att) = (name, att);

    /// <summary>The subgroup's name.</summary>
    public string Name { get; }

    /// <summary>The number of treated units in it.</summary>
    public int Units { get; internal init; }

    /// <summary>Its average effect.</summary>
    public Effect Att { get; }

    /// <summary>Its effects by event time.</summary>
    public IReadOnlyList<EventEffect> EventStudy { get; internal init; } = [];

    /// <inheritdoc cref="Estimate.Total"/>
    public Effect? Total => Payoff?.Total;

    /// <inheritdoc cref="Estimate.Spend"/>
    public Effect? Spend => Payoff?.Spend;

    /// <inheritdoc cref="Estimate.ReturnOnSpend"/>
    public Effect? ReturnOnSpend => Payoff?.Return;

    /// <inheritdoc cref="Estimate.CostPerOutcome"/>
    public Effect? CostPerOutcome => Payoff?.Cost;

    internal Payoff? Payoff { get; set; }
}

/// <summary>One subgroup's average effect less another's.</summary>
public sealed class SubgroupDifference
{
    private readonly SubgroupEffect _first, _second;

    internal SubgroupDifference(SubgroupEffect first, SubgroupEffect second, Effect effect) =>
        (_first, _second, Effect) = (first, second, effect);

    /// <summary>The subgroup whose effect is added.</summary>
    public string First => _first.Name;

    /// <summary>The subgroup whose effect is subtracted.</summary>
    public string Second => _second.Name;

    /// <summary>The difference.</summary>
    public Effect Effect { get; }

    /// <summary>The difference between their percentages, in points, if both have one.</summary>
    public Effect? Lift => Ratios.Difference(Ratios.Lift(_first.Att), Ratios.Lift(_second.Att));

    /// <summary>The difference between their returns on spend, if both have one.</summary>
    public Effect? ReturnOnSpend => Ratios.Difference(_first.ReturnOnSpend, _second.ReturnOnSpend);
}
