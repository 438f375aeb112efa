namespace Ceteris.Results;

/// <summary>How cohorts are weighted in the average effect.</summary>
public enum Aggregation
{
    /// <summary>By their treated cells, so that early cohorts count for more.</summary>
    Cells,

    /// <summary>By their treated units, however long they were treated.</summary>
    Units,
}

/// <summary>The kinds of <see cref="Summary"/>, each with the meaning of its coordinates.</summary>
internal enum SummaryKind
{
    /// <summary>The headline effect.</summary>
    Average,

    /// <summary>At an event time.</summary>
    Event,

    /// <summary>Of a cohort, given by its start.</summary>
    Cohort,

    /// <summary>Of a cohort in the period <see cref="Summary.Second"/>.</summary>
    CohortPeriod,

    /// <summary>In a calendar period.</summary>
    Period,

    /// <summary>Of a subgroup.</summary>
    Subgroup,

    /// <summary>Of a subgroup at an event time.</summary>
    SubgroupEvent,

    /// <summary>At a number of periods since treatment ended.</summary>
    Exit,

    /// <summary>The sum of the event study from 0 to an event time.</summary>
    RunningTotal,

    /// <summary>The mean of the event study from 0 to an event time.</summary>
    RunningAverage,

    /// <summary>One subgroup's effect less that of <see cref="Summary.Second"/>.</summary>
    Difference,

    /// <summary>A <see cref="Results.Term"/>, by its index.</summary>
    Term,

    /// <summary>Of a unit, by its index in the panel.</summary>
    Unit,
}

/// <summary>Names one statistic of a result.</summary>
internal readonly record struct Summary(SummaryKind Kind, int At = 0, int Second = 0, int Subgroup = -1)
{
    /// <summary>Whether it is a gap before treatment.</summary>
    public bool IsLead => Kind is SummaryKind.Event or SummaryKind.SubgroupEvent ? At < 0 : Kind == SummaryKind.CohortPeriod && Second < At;
}

/// <summary>A weighted mean of cells: each weighs its total weight times its factor.</summary>
internal sealed record CellAverage(int[] Cells, double[] Factors);
