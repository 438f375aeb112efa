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

    public bool HasControl(int cohort) => cohort >= FirstControl && cohort != Cohort;
}

/// <summary>A panel by cohorts, the never-treated last, with the totals that comparisons without covariates are made of.</summary>
internal sealed class CohortSample
{
    private readonly CallawaySantAnna _options;
    private readonly RowMatrix _masses, _totals;

    [MethodImpl(Kernels.Hot)]
    public CohortSample(Panel panel, CallawaySantAnna options)
    {
        (Panel, _options) = (panel, options);
        (Weights, CohortOfUnit, Members) = (panel.UnitWeights(options.Name), panel.CohortIndices(), panel.CohortMembers());
        IsPooled = !panel.HasEveryCell();
        Origin = panel.Content.Outcomes.First(double.IsFinite);
        (_masses, _totals) = (new RowMatrix(Members.Length, panel.PeriodCount), new RowMatrix(Members.Length, panel.PeriodCount));
        for (int i = 0; i < panel.UnitCount; i++)
        {
            ReadOnlySpan<double> outcomes = panel.Outcomes(i);
            Span<double> masses = _masses.Row(CohortOfUnit[i]), totals = _totals.Row(CohortOfUnit[i]);
            for (int t = 0; t < outcomes.Length; t++)
            {
                if (!IsPooled || panel.IsComplete(i, t))
                {
                    masses[t] += Weights[i];
                    totals[t] += Weights[i] * (outcomes[t] - Origin);
                }
            }
        }
    }

    public Panel Panel { get; }

    /// <summary>Whether rows are compared as repeated cross-sections, and not differenced within units.</summary>
    public bool IsPooled { get; }

    public double[] Weights { get; }

    public int[] CohortOfUnit { get; }

    public int[][] Members { get; }

    /// <summary>A value taken from all outcomes, so that a large level costs no digits.</summary>
    public double Origin { get; }

    /// <summary>Every cohort in every period that has a base period.</summary>
    public IEnumerable<Comparison> Comparisons()
    {
        bool varying = _options.BasePeriod == BasePeriod.Varying;
        foreach ((int cohort, int start) in Panel.Starts.Index())
        {
            for (int t = varying ? 1 : 0; t < Panel.PeriodCount; t++)
            {
                int from = varying && t < start ? t - 1 : start - 1 - _options.Anticipation,
                    clear = Math.Max(t, from) + _options.Anticipation;
                int firstControl = _options.Controls == ControlGroup.Never
                    ? Panel.Starts.Length
                    : Panel.Starts.Count(other => other <= clear);
                yield return new Comparison(cohort, t, from, firstControl);
            }
        }
    }

    /// <summary>The weight, and the mean outcome less the <see cref="Origin"/>, of one side of a comparison in a period.</summary>
    public (double Mass, double Mean) Side(Comparison comparison, bool treated, int period)
    {
        double mass = 0, total = 0;
        for (int cohort = 0; cohort < Members.Length; cohort++)
        {
            if (treated ? cohort == comparison.Cohort : comparison.HasControl(cohort))
            {
                (mass, total) = (mass + _masses[cohort, period], total + _totals[cohort, period]);
            }
        }

        return (mass, total / mass);
    }

    /// <summary>Whether both sides have rows in both periods.</summary>
    public bool CanMake(Comparison comparison) =>
        Side(comparison, true, comparison.Period).Mass > 0 && Side(comparison, true, comparison.Base).Mass > 0
        && Side(comparison, false, comparison.Period).Mass > 0 && Side(comparison, false, comparison.Base).Mass > 0;
}
