using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Experiments;

/// <summary>A roll-out's treated shares, its precision beside other designs, and any units' dates.</summary>
public sealed class RolloutPlan
{
    internal RolloutPlan(RolloutDesign design, double[] fractions, RolloutPrecision[] precisions, Adoption[] adoptions, Note[] notes) =>
        (Design, Fractions, Precisions, Adoptions, Notes) =
            (design, fractions.AsReadOnly(), precisions.AsReadOnly(), adoptions.AsReadOnly(), notes.AsReadOnly());

    /// <summary>What was asked for.</summary>
    public RolloutDesign Design { get; }

    /// <summary>The optimal share of treated units in each period.</summary>
    public IReadOnlyList<double> Fractions { get; }

    /// <summary>The optimal design, then the one assigned to whole units if there are any, then the usual alternatives.</summary>
    public IReadOnlyList<RolloutPrecision> Precisions { get; }

    /// <summary>Each unit's date; empty if no units were given.</summary>
    public IReadOnlyList<Adoption> Adoptions { get; }

    /// <summary>The number of strata.</summary>
    public int Strata { get; internal init; }

    /// <summary>The number of the history's factors that they were formed by.</summary>
    public int Factors { get; internal init; }

    /// <summary>What to know before running it.</summary>
    public IReadOnlyList<Note> Notes { get; }

    /// <summary>A row for each unit: <c>unit</c>, <c>stratum</c> and <c>firstTreated</c>. Without units, each period's share.</summary>
    public ResultTable Schedule => field ??= Adoptions.Count > 0
        ? new ResultTable(
            ["unit", "stratum", "firstTreated"], Adoptions.Select(object?[] (row) => [row.Unit, row.Stratum, row.FirstTreated]))
        : new ResultTable(["time", "fraction"], Fractions.Select(object?[] (fraction, t) => [t + 1, fraction]));

    /// <summary>A readable summary.</summary>
    public override string ToString() => Spelling.CSharp.Of(PlanText.Of(this));
}

/// <summary>When one unit adopts.</summary>
public sealed class Adoption
{
    internal Adoption(string unit, int stratum, int? firstTreated) => (Unit, Stratum, FirstTreated) = (unit, stratum, firstTreated);

    /// <summary>The unit's name.</summary>
    public string Unit { get; }

    /// <summary>Its stratum, counted from 1.</summary>
    public int Stratum { get; }

    /// <summary>Its first treated period, counted from 1; <see langword="null"/> if it stays untreated throughout.</summary>
    public int? FirstTreated { get; }
}

/// <summary>
/// How precise a roll-out is, for N units with effects of their own, effects of periods, and independent noise of variance σ².
/// </summary>
public sealed class RolloutPrecision
{
    internal RolloutPrecision(string design, double[] fractions, Window[] lags, double best, CancellationToken cancellation)
    {
        (Design, Fractions, TracePrecision) = (design, fractions.AsReadOnly(), RolloutProgram.Precision(fractions, lags));
        Efficiency = TracePrecision / best;
        TotalPrecision = RolloutProgram.TotalPrecision(fractions, lags, cancellation) / 4;
    }

    /// <summary>The design's name, such as <c>optimal</c> or <c>before-and-after</c>.</summary>
    public string Design { get; }

    /// <summary>Its share of treated units in each period.</summary>
    public IReadOnlyList<double> Fractions { get; }

    /// <summary>The trace of the effects' precision matrix, in units of N/σ², for a treatment coded ±1 as in the paper.</summary>
    public double TracePrecision { get; }

    /// <summary>That trace as a share of the optimal design's.</summary>
    public double Efficiency { get; }

    /// <summary>
    /// The precision of the total effect of on against off, whose standard error is σ/√(N × this); 0 if a lag is not identified.
    /// </summary>
    public double TotalPrecision { get; }
}
