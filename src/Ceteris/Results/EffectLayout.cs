using Ceteris.Panels;

namespace Ceteris.Results;

/// <summary>One of the effects that an estimator produces. A coordinate that means nothing to it is <see cref="None"/>.</summary>
/// <param name="Cohort">The period in which the cohort starts.</param>
/// <param name="Period">The calendar period.</param>
/// <param name="EventTime">Periods since treatment began.</param>
/// <param name="Treated">Whether it enters the average effect; a pre-treatment gap does not.</param>
/// <param name="Subgroup">The subgroup, or -1.</param>
internal readonly record struct EffectCell(int Cohort, int Period, int EventTime, bool Treated, int Subgroup = -1)
{
    public const int None = int.MinValue;

    /// <summary>Periods since treatment ended, where it switches off: 0 is the first untreated one.</summary>
    public int ExitTime { get; init; } = None;

    /// <summary>The number of treated periods in which each of its units is seen; 0 if that is all of the cohort's.</summary>
    public int TreatedPeriods { get; init; }

    /// <summary>The <see cref="EventTimes.DelayOf"/> its units, for a method that gives each delay cells of its own.</summary>
    public int Delay { get; init; }

    /// <summary>For a cell without a period: the last event time that it covers, from its own or else from 0.</summary>
    public int? Through { get; init; }

    /// <summary>The cell of a cohort that stays treated.</summary>
    public static EffectCell Of(int cohort, int period, int subgroup = -1) =>
        new(cohort, period, period - cohort, period >= cohort, subgroup);
}

/// <summary>An estimated quantity that is no average of cells, and gets its interval from the same run.</summary>
/// <param name="Name">Its name in the result.</param>
/// <param name="IsCoefficient">Whether it is listed among the coefficients; the model itself reports any other.</param>
internal sealed record Term(string Name, bool IsCoefficient = true)
{
    /// <summary>Whether it does not scale with the outcome, as a logarithm of odds does not.</summary>
    public bool IsUnitless { get; init; }

    /// <summary>The subgroup in whose own fit it is, or -1.</summary>
    public int Subgroup { get; init; } = -1;
}

/// <summary>What the numbers in an <see cref="EffectTable"/> stand for. A fit and all of its refits share one.</summary>
internal sealed record EffectLayout
{
    public required IReadOnlyList<EffectCell> Cells { get; init; }

    /// <summary>For each cell, the units whose effects it averages. Cells with the same units should share one array.</summary>
    public required IReadOnlyList<int[]> Members { get; init; }

    public IReadOnlyList<Term> Terms { get; init; } = [];

    /// <summary>The treated units that have an average effect of their own.</summary>
    public int[] Units { get; init; } = [];

    /// <summary>Whether each subgroup of a cohort was fitted apart, and so is listed apart.</summary>
    public bool SplitsCohorts { get; init; }

    /// <summary>Whether a balanced event study also drops the times before treatment that only some of its cohorts have.</summary>
    public bool BalancesLeads { get; init; } = true;

    /// <summary>Whether event times count elapsed time, and so may skip numbers.</summary>
    public bool CountsElapsed { get; init; }

    /// <summary>
    /// The layout with its event and exit times on the panel's scale. Estimators count them in periods, except in a cell that has
    /// no period.
    /// </summary>
    public EffectLayout OnScaleOf(Panel panel)
    {
        EffectCell Rescaled(EffectCell cell, int[] units)
        {
            int Since(int periods, int delay) =>
                periods == EffectCell.None ? periods : panel.Between(cell.Period - periods, cell.Period) + delay;
            return cell.Period == EffectCell.None
                ? cell
                : cell with
                {
                    EventTime = Since(cell.EventTime, units is [var unit, ..] ? panel.DelayOf(unit) : 0),
                    ExitTime = Since(cell.ExitTime, 0),
                };
        }

        return panel.CountsElapsed() && !CountsElapsed
            ? this with { Cells = [.. Cells.Zip(Members, Rescaled)], CountsElapsed = true }
            : this;
    }
}

/// <summary>The numbers of one fit or refit.</summary>
internal sealed class EffectTable(EffectLayout layout)
{
    /// <summary>The mean effect in each cell.</summary>
    public double[] Effects { get; } = new double[layout.Cells.Count];

    /// <summary>The total weight of the units in each cell. A cell with none is left out of every average.</summary>
    public double[] Weights { get; } = new double[layout.Cells.Count];

    /// <summary>The terms; NaN where a refit has none.</summary>
    public double[] Terms { get; } = new double[layout.Terms.Count];

    /// <summary>The effects of <see cref="EffectLayout.Units"/>; NaN where a refit has none.</summary>
    public double[] UnitEffects { get; } = new double[layout.Units.Length];

    public void Clear()
    {
        Array.Clear(Effects);
        Array.Clear(Weights);
        Array.Fill(Terms, double.NaN);
        Array.Fill(UnitEffects, double.NaN);
    }
}
