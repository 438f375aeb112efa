using System.Collections.ObjectModel;
using Ceteris.Panels;

namespace Ceteris.Results;

/// <summary>The units that start treatment in the same period, and the fit made for them.</summary>
public sealed class Cohort
{
    internal Cohort(Period start, Effect att) => (Start, Att) = (start, att);

    /// <summary>The first treated period.</summary>
    public Period Start { get; }

    /// <summary>The subgroup, where each subgroup of a cohort has a fit of its own.</summary>
    public string? Subgroup { get; internal init; }

    /// <summary>The number of treated units.</summary>
    public int Units { get; internal init; }

    /// <summary>The cohort's weight in the average effect.</summary>
    public double Share { get; internal init; }

    /// <summary>The cohort's average effect.</summary>
    public Effect Att { get; }

    /// <summary>Every control's weight, zeros too; empty for a method that has none.</summary>
    public IReadOnlyList<UnitWeight> UnitWeights { get; internal init; } = [];

    /// <summary>Every pre-treatment period's weight; empty for a method that has none.</summary>
    public IReadOnlyList<TimeWeight> TimeWeights { get; internal init; } = [];

    /// <summary>How many equally weighted controls would be as concentrated: one over the sum of squared weights.</summary>
    public double? EffectiveControls => Effective(UnitWeights.Sum(entry => entry.Weight * entry.Weight));

    /// <summary>How many equally weighted periods would be as concentrated.</summary>
    public double? EffectivePeriods => Effective(TimeWeights.Sum(entry => entry.Weight * entry.Weight));

    /// <summary>The root mean square of the gaps before treatment.</summary>
    public double? PreTreatmentRmse { get; internal init; }

    /// <summary>The treated and the counterfactual outcome, period by period.</summary>
    public IReadOnlyList<PathPoint> Path { get; internal init; } = [];

    /// <summary>What belongs to the method, such as the penalties of this fit.</summary>
    public IReadOnlyDictionary<string, object?> Details { get; internal init; } = ReadOnlyDictionary<string, object?>.Empty;

    private static double? Effective(double squares) => squares > 0 ? 1 / squares : null;
}

/// <summary>A control's part in a cohort's counterfactual.</summary>
public sealed class UnitWeight
{
    internal UnitWeight(string unit, double weight) => (Unit, Weight) = (unit, weight);

    /// <summary>The control's name.</summary>
    public string Unit { get; }

    /// <summary>Its weight.</summary>
    public double Weight { get; }

    /// <summary>The effect that this control alone would give. The weighted mean of these is the fit's effect.</summary>
    public double? Difference { get; internal init; }

    /// <summary>How far it pulls the effect: its weight times the amount by which its difference exceeds that mean.</summary>
    public double? Influence { get; internal init; }
}

/// <summary>A pre-treatment period's part in a cohort's baseline.</summary>
public sealed class TimeWeight
{
    internal TimeWeight(Period period, double weight) => (Period, Weight) = (period, weight);

    /// <summary>The period.</summary>
    public Period Period { get; }

    /// <summary>Its weight.</summary>
    public double Weight { get; }
}

/// <summary>A cohort in one period.</summary>
public sealed class PathPoint
{
    internal PathPoint(Period period, int eventTime, double observed, Effect gap) =>
        (Period, EventTime, Observed, Gap) = (period, eventTime, observed, gap);

    /// <summary>The period.</summary>
    public Period Period { get; }

    /// <summary>The event time since the cohort's start.</summary>
    public int EventTime { get; }

    /// <summary>The cohort's mean outcome.</summary>
    public double Observed { get; }

    /// <summary>The mean outcome that the method expects without treatment.</summary>
    public double Counterfactual => Observed - Gap.Value;

    /// <summary>The observed less the counterfactual outcome.</summary>
    public Effect Gap { get; }
}
