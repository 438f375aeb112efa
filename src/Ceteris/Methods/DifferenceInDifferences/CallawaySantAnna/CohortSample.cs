using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// Two periods of one cohort, given by its index, and of its controls: all other cohorts from <paramref name="FirstControl"/> on.
/// </summary>
internal readonly record struct Comparison(int Cohort, int Period, int Base, int FirstControl)
{
    public bool IsBaseline => Period == Base;

    /// <summary>The period in which a panel's covariates and weights are read.</summary>
    public int Earlier => Math.Min(Period, Base);

    /// <summary>Whether the cohort <see cref="FirstControl"/> is the only control.</summary>
    public bool HasOneControl { get; init; }

    public bool HasControl(int cohort) => (HasOneControl ? cohort == FirstControl : cohort >= FirstControl) && cohort != Cohort;
}

/// <summary>When a cohort's units start, when they may first respond, and their <see cref="EventTimes.DelayOf"/>.</summary>
internal readonly record struct Timing(int Start, int FirstResponse, int Delay)
{
    /// <summary>Their kind, where <see cref="PanelContent.Kinds"/> splits each cohort.</summary>
    public int Kind { get; init; }
}

/// <summary>
/// A panel by cohorts, with the totals that comparisons without covariates are made of. The treated cohorts come first, then any
/// that only anticipate within the panel, and last the never-treated.
/// </summary>
internal sealed class CohortSample
{
    private readonly CallawaySantAnna _options;
    private readonly RowMatrix _masses, _totals;

    // Where weights change within the units of a balanced panel, each comparison has totals of its own.
    private readonly ConcurrentDictionary<(int Cohort, int Weighed, int Period), (double, double)>? _reweighed;

    [MethodImpl(Kernels.Hot)]
    public CohortSample(Panel panel, CallawaySantAnna options)
    {
        (Panel, _options, IsPooled) = (panel, options, !panel.HasEveryCell());
        Timing TimingOf(int unit) => new(panel.FirstTreated[unit], panel.FirstResponse(unit, options.Anticipation), panel.DelayOf(unit))
        { Kind = panel.Content.Kinds?.OfUnit[unit] ?? 0 };
        IGrouping<Timing, int>[] cohorts =
        [
            .. Enumerable.Range(0, panel.UnitCount).GroupBy(TimingOf)
                .OrderBy(cohort => (cohort.Key.Start, cohort.Key.FirstResponse, -cohort.Key.Delay, cohort.Key.Kind)),
        ];
        (Timings, Members) = ([.. cohorts.Select(cohort => cohort.Key)], [.. cohorts.Select(cohort => cohort.ToArray())]);
        (CohortOfUnit, Sizes) = (new int[panel.UnitCount], new double[panel.UnitCount]);
        Origin = panel.Content.Outcomes.First(double.IsFinite);
        (_masses, _totals) = (new RowMatrix(Members.Length, panel.PeriodCount), new RowMatrix(Members.Length, panel.PeriodCount));
        foreach ((int cohort, int[] units) in Members.Index())
        {
            foreach (int unit in units)
            {
                CohortOfUnit[unit] = cohort;
                WeightsVary |= Add(unit, _masses.Row(cohort), _totals.Row(cohort));
            }
        }

        _reweighed = WeightsVary && !IsPooled ? new() : null;
    }

    public Panel Panel { get; }

    /// <summary>Whether rows are compared as repeated cross-sections, and not differenced within units.</summary>
    public bool IsPooled { get; }

    public bool WeightsVary { get; }

    /// <summary>
    /// What each unit adds to its cohort's share of an average: its first weight or, pooled, its mean one, as in R's did.
    /// </summary>
    public double[] Sizes { get; }

    public int[] CohortOfUnit { get; }

    public Timing[] Timings { get; }

    public int[][] Members { get; }

    /// <summary>A value taken from all outcomes, so that a large level costs no digits.</summary>
    public double Origin { get; }

    /// <summary>Every cohort in every period that has a base period.</summary>
    public IEnumerable<Comparison> Comparisons()
    {
        bool varying = _options.BasePeriod == BasePeriod.Varying;
        foreach ((int cohort, Timing timing) in Timings.Index().Where(entry => entry.Item.Start != Panel.Never))
        {
            for (int t = varying ? 1 : 0; t < Panel.PeriodCount; t++)
            {
                int from = varying && t < timing.Start ? t - 1 : timing.FirstResponse - 1, last = Math.Max(t, from);
                int firstControl = _options.Controls == ControlGroup.Never
                    ? Timings.Length - 1
                    : Timings.Count(other => other.FirstResponse <= last);
                yield return new Comparison(cohort, t, from, firstControl);
            }
        }
    }

    /// <summary>
    /// The weight of a unit's outcome in one of a comparison's periods: that row's own if pooled, and else the earlier one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double WeightOf(int unit, Comparison comparison, int period) => Panel.WeightOf(unit, IsPooled ? period : comparison.Earlier);

    /// <summary>The weight, and the mean outcome less the <see cref="Origin"/>, of one side of a comparison in a period.</summary>
    public (double Mass, double Mean) Side(Comparison comparison, bool treated, int period)
    {
        double mass = 0, total = 0;
        for (int cohort = 0; cohort < Members.Length; cohort++)
        {
            if (treated ? cohort == comparison.Cohort : comparison.HasControl(cohort))
            {
                (double ownMass, double ownTotal) =
                    _reweighed?.GetOrAdd((cohort, comparison.Earlier, period), Reweigh)
                        ?? (_masses[cohort, period], _totals[cohort, period]);
                (mass, total) = (mass + ownMass, total + ownTotal);
            }
        }

        return (mass, total / mass);
    }

    /// <summary>Whether both sides have rows in both periods.</summary>
    public bool CanMake(Comparison comparison) =>
        Side(comparison, true, comparison.Period).Mass > 0 && Side(comparison, true, comparison.Base).Mass > 0
        && Side(comparison, false, comparison.Period).Mass > 0 && Side(comparison, false, comparison.Base).Mass > 0;

    public int StartOf(Comparison comparison) => Timings[comparison.Cohort].Start;

    /// <summary>Adds a unit to its cohort's totals and sets its size. Returns whether its weight changes.</summary>
    [MethodImpl(Kernels.Hot)]
    private bool Add(int unit, Span<double> masses, Span<double> totals)
    {
        ReadOnlySpan<double> outcomes = Panel.Outcomes(unit);
        (double first, double sum, int rows, bool varies) = (0, 0, 0, false);
        for (int t = 0; t < outcomes.Length; t++)
        {
            if (!IsPooled || Panel.IsComplete(unit, t))
            {
                double weight = Panel.WeightOf(unit, t);
                masses[t] += weight;
                totals[t] += weight * (outcomes[t] - Origin);
                first = rows++ == 0 ? weight : first;
                (sum, varies) = (sum + weight, varies || weight != first);
            }
        }

        Sizes[unit] = IsPooled && varies ? sum / rows : first;
        return varies;
    }

    private (double Mass, double Total) Reweigh((int Cohort, int Weighed, int Period) at) => (
        _masses[at.Cohort, at.Weighed],
        Members[at.Cohort].Sum(unit => Panel.WeightOf(unit, at.Weighed) * (Panel.Outcomes(unit)[at.Period] - Origin)));
}
