using Ceteris.Numerics;

namespace Ceteris.Results;

/// <summary>What a model reports beside its effects.</summary>
internal sealed record Findings
{
    public SolverReport Convergence { get; init; } = SolverReport.ClosedForm;

    /// <summary>What the event study measures its gaps from, as a phrase.</summary>
    public string? Baseline { get; init; }

    /// <summary>The number of periods just before treatment whose gaps are zero by construction, and so say nothing of the fit.</summary>
    public int BaselinePeriods { get; init; }

    /// <summary>Whether the treated cells' mean outcome less the average effect is their counterfactual mean.</summary>
    public bool HasCounterfactual { get; init; } = true;

    /// <summary>What the estimate takes as given, to follow "It assumes that", where its description does not say.</summary>
    public string? Assumption { get; init; }

    /// <summary>Whom the effect is over, as in "across all units", if not the treated units; empty where no unit stays treated.</summary>
    public string? Population { get; init; }

    /// <summary>The panel that the result describes, where the model's own marks the same units' treatment in another way.</summary>
    public Panel? Shown { get; init; }

    /// <summary>Whether the average effect of a dose is that of the doses given, and not per unit of dose.</summary>
    public bool IsOfWholeDoses { get; init; }

    /// <summary>Whether summaries and plots show the effects by calendar period and by unit.</summary>
    public bool ShowsBreakdowns { get; init; }

    public IReadOnlyList<CohortFindings> Cohorts { get; init; } = [];

    public Fields Details { get; init; } = [];

    public IReadOnlyList<Note> Notes { get; init; } = [];
}

/// <summary>What a model reports on the cohort that starts in a period; the subgroup is -1 unless it was fitted apart.</summary>
internal sealed record CohortFindings(int Start, int Subgroup = -1)
{
    public UnitWeight[] UnitWeights { get; init; } = [];

    public TimeWeight[] TimeWeights { get; init; } = [];

    public Fields Details { get; init; } = [];
}

/// <summary>What inference reports: an <see cref="Effect"/> for each of the aggregator's statistics, in its order.</summary>
internal sealed record Uncertainty(InferenceMethod Method, Effect[] Effects)
{
    public IntervalMethod Interval { get; init; }

    public int Replications { get; init; }

    /// <summary>What the event study measures its gaps from, where the inference itself moved them.</summary>
    public string? Baseline { get; init; }

    /// <summary>The average effect, or the test's statistic, in each draw.</summary>
    public double[] Draws { get; init; } = [];

    /// <summary>Whether the draws are the estimates under equally likely assignments of an experiment.</summary>
    public bool DrawsAreAssignments { get; init; }

    /// <summary>What follows "Its uncertainty comes from", where the usual words for its method would mislead.</summary>
    public string? Source { get; init; }

    /// <summary>The method's usual inference, where a calibrated one takes its place.</summary>
    public Uncertainty? Usual { get; init; }

    /// <summary>For each event time, the multiple of its standard error that the simultaneous band spans; or empty.</summary>
    public double[] BandMultipliers { get; init; } = [];

    /// <summary>
    /// Computes the upper triangle of the event study's covariance, as the draws or the influences show it. Only its correlations
    /// are used, so what changes a standard error need not change this. It is deferred because a simulation never reads it.
    /// </summary>
    public Func<RowMatrix>? EventCovariance { get; init; }

    public Fields Details { get; init; } = [];

    public IReadOnlyList<Note> Notes { get; init; } = [];
}
