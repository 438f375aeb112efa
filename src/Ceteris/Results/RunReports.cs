using Ceteris.Numerics;

namespace Ceteris.Results;

/// <summary>A way to measure uncertainty.</summary>
public enum InferenceMethod
{
    /// <summary>The one that suits the method and the design. The result names the choice.</summary>
    Auto,

    /// <summary>Refits on units, or clusters, drawn with replacement.</summary>
    Bootstrap,

    /// <summary>Leaves out one unit, or cluster, at a time.</summary>
    Jackknife,

    /// <summary>Refits with never-treated units in the place of the treated ones.</summary>
    Placebo,

    /// <summary>A formula, from each unit's influence on the estimate.</summary>
    Analytic,

    /// <summary>Refits on outcomes simulated from the fitted model.</summary>
    Parametric,

    /// <summary>Permutes the residuals over time.</summary>
    Conformal,

    /// <summary>Ranks the estimate among those from other assignments of treatment.</summary>
    Permutation,

    /// <summary>A t-test over cross-fitted estimates.</summary>
    TTest,

    /// <summary>Point estimates only.</summary>
    None,

    /// <summary>Placebos that are scaled to the treated units' own noise and fit, with an allowance for how few units there are.</summary>
    Calibrated,

    /// <summary>
    /// A regression's clustered errors with their bias removed, and degrees of freedom for each estimate (Bell and McCaffrey).
    /// </summary>
    Cr2,

    /// <summary>The jackknife over clusters, centred on the estimate, with Student's t.</summary>
    Cr3,

    /// <summary>The wild cluster bootstrap of a regression's t-statistic, with the null imposed.</summary>
    Wild,

    /// <summary>A synthetic control's prediction intervals, period by period (Cattaneo, Feng and Titiunik).</summary>
    Prediction,
}

/// <summary>How draws become an interval.</summary>
public enum IntervalMethod
{
    /// <summary>The estimate, give or take a multiple of its standard error.</summary>
    Normal,

    /// <summary>Quantiles of the draws. With too few draws for the level there is no interval.</summary>
    Percentile,

    /// <summary>The effects that a test does not reject. The test decides this; it cannot be asked for.</summary>
    Inverted,

    /// <summary>A bound on the error of the weights, plus one on the period's own shock. It cannot be asked for either.</summary>
    Prediction,
}

/// <summary>How a result's uncertainty was measured.</summary>
public sealed class InferenceReport
{
    internal InferenceReport()
    {
    }

    /// <summary>The method used; never <see cref="InferenceMethod.Auto"/>.</summary>
    public InferenceMethod Method { get; internal init; }

    /// <summary>The kind of interval.</summary>
    public IntervalMethod Interval { get; internal init; }

    /// <summary>The number of refits, draws or permutations.</summary>
    public int Replications { get; internal init; }

    /// <summary>The seed of all random draws.</summary>
    public long Seed { get; internal init; }

    /// <summary>The confidence level.</summary>
    public double Level { get; internal init; }

    /// <summary>The average effect, or the test's statistic, in each draw.</summary>
    public IReadOnlyList<double> Draws { get; internal init; } = [];

    internal bool DrawsAreAssignments { get; init; }

    internal string? Source { get; init; }
}

/// <summary>How close the optimisers of a fit came to their optima.</summary>
public sealed class Convergence
{
    internal Convergence(SolverReport report) => (Converged, Iterations, Gap) = (report.Converged, report.Iterations, report.Gap);

    /// <summary>Whether all of them reached their tolerance.</summary>
    public bool Converged { get; }

    /// <summary>The steps that they took in all.</summary>
    public int Iterations { get; }

    /// <summary>The largest distance left, as a share of the objective. For weights it is the duality gap, a true bound.</summary>
    public double Gap { get; }
}

/// <summary>The panel that a result rests on, after any units and periods were dropped.</summary>
public sealed class PanelSummary
{
    internal PanelSummary(Panel panel) => Source = panel;

    /// <summary>The name of the outcome.</summary>
    public string Outcome => Source.Content.OutcomeName;

    /// <summary>The number of units.</summary>
    public int Units => Source.UnitCount;

    /// <summary>The number of periods.</summary>
    public int Periods => Source.PeriodCount;

    /// <summary>The number of units that are treated in some period.</summary>
    public int TreatedUnits => Source.Treated.Length;

    /// <summary>The pattern of treatment.</summary>
    public PanelDesign Design => Source.Design;

    internal Panel Source { get; }
}
