namespace Ceteris.SyntheticControls;

/// <summary>How the weights are found.</summary>
public enum WeightSolver
{
    /// <summary>To their optimum.</summary>
    Exact,

    /// <summary>By the early-stopped method of the R and Stata packages, to reproduce published figures.</summary>
    FrankWolfe,
}

/// <summary>How a staggered panel is cut into blocks.</summary>
public enum SampleSplit
{
    /// <summary>One block for each cohort.</summary>
    Cohorts,

    /// <summary>
    /// One block from each start to the next, of all units treated by then, fitted before the first start. A cohort shows the weights of
    /// the block that opens at its start.
    /// </summary>
    Periods,
}

/// <summary>Which weights the subgroups get.</summary>
public enum SubgroupWeights
{
    /// <summary>The same, fitted to all of a cohort's treated units, so that subgroups can be compared.</summary>
    Common,

    /// <summary>Each its own, over all controls.</summary>
    Separate,

    /// <summary>Each its own, over the controls in that subgroup.</summary>
    Split,

    /// <summary>
    /// As <see cref="Split"/> for each subgroup that has enough controls, and as <see cref="Separate"/> for the others; as
    /// <see cref="Common"/> if none has, or if <see cref="Estimator.SubgroupControls"/> asks for all controls.
    /// </summary>
    Auto,
}

/// <summary>Where the covariates' coefficients come from. The estimator then runs on the outcome net of the covariates.</summary>
public enum CovariateMethod
{
    /// <summary>A two-way fixed-effects regression on the never-treated units.</summary>
    Projected,

    /// <summary>A two-way fixed-effects regression on all untreated cells.</summary>
    Untreated,

    /// <summary>A regression on all cells, with an intercept and no fixed effects.</summary>
    Pooled,

    /// <summary>For each block, the coefficients that minimise its two weight objectives together.</summary>
    Optimized,
}

/// <summary>How one kind of weight is set.</summary>
internal enum Weighting
{
    None,
    Uniform,
    Fitted,
}

/// <summary>What tells the weighting estimators apart.</summary>
/// <param name="Units">The weights on controls.</param>
/// <param name="Periods">The weights on pre-treatment periods. Without them levels must match, so there is no intercept.</param>
/// <param name="Ridge">Whether the unit weights have SDID's ridge, and not a vanishing one.</param>
internal sealed record WeightRule(Weighting Units, Weighting Periods, bool Ridge)
{
    public bool HasIntercept => Periods != Weighting.None;
}
