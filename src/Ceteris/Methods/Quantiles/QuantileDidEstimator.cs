using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Quantiles;

/// <summary>
/// A quantile method in the manner of difference-in-differences. It compares each cohort with the never-treated units, between
/// the last period before the cohort's start and each period from then on.
/// </summary>
public abstract record QuantileDidEstimator : QuantileEstimator
{
    private protected QuantileDidEstimator()
    {
    }

    internal override Traits Traits => Traits.Clusters | Traits.Gaps | Traits.Staggered | Traits.ElapsedTime;

    internal override Detail[] Details => [.. base.Details, QuantileDidModel.Comparisons];

    /// <summary>Whether it also needs the treated units' outcomes from before the last untreated period.</summary>
    internal virtual bool NeedsEarlierPeriod => false;

    /// <summary>It needs each cohort in every later period, and reads none of those for an earlier one.</summary>
    internal override bool AllowsMaskedCells => false;

    internal override string? ObstacleIn(DesignFacts design) => design.Panel.Treated.Length == 1 ? "one treated unit"
        : design.Panel.Treated.Length == design.Panel.UnitCount ? "no never-treated unit"
        : design.IsCrossSections && FollowsUnits(design.Panel) ? "cross-sections" : null;

    /// <summary>Whether it follows each unit from one period to the next, and so cannot use cross-sections.</summary>
    internal virtual bool FollowsUnits(Panel panel) => false;

    /// <summary>Finds the treated group's distribution without treatment.</summary>
    internal abstract Contrast Compare(TwoGroups groups, CancellationToken cancellation);

    /// <summary>Refuses the observed groups, or notes what is doubtful in them. Draws are not checked.</summary>
    internal virtual IEnumerable<Note> Check(TwoGroups groups) => [];

    internal sealed override FittedModel Solve(Panel panel, FitContext context)
    {
        panel = panel.WithoutAlwaysTreated(Name);
        panel = FollowsUnits(panel) ? panel : panel.WithoutTreatedEntrants();
        panel.RequireControls(Name);
        return new QuantileDidModel(this, panel, context);
    }
}

/// <summary>What a comparison of two groups finds: the mean effect, and the treated group's two quantile functions.</summary>
internal sealed record Contrast(double MeanEffect, Func<double, double> Observed, Func<double, double> Counterfactual)
{
    public Numerics.SolverReport Convergence { get; init; } = Numerics.SolverReport.ClosedForm;

    /// <summary>Further columns for the result's table of comparisons.</summary>
    public Fields Columns { get; init; } = [];

    public IReadOnlyList<Note> Notes { get; init; } = [];
}
