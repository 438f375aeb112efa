namespace Ceteris.Catalog;

/// <summary>What an estimator can handle. It refuses the rest, and the tests of pitfalls hold it to its word.</summary>
[Flags]
internal enum Traits
{
    None = 0,
    Covariates = 1,
    Weights = 2,
    Clusters = 4,
    Subgroups = 8,

    /// <summary>It has effects by cohort, which can be aggregated in more than one way.</summary>
    Cohorts = 16,

    /// <summary>Cells may be missing.</summary>
    Gaps = 32,

    /// <summary>Units may start at different times.</summary>
    Staggered = 64,

    /// <summary>Treatment may switch off.</summary>
    Switching = 128,

    /// <summary>A single period is enough.</summary>
    CrossSection = 256,

    /// <summary>Its event study can count elapsed time.</summary>
    ElapsedTime = 512,

    /// <summary>It keeps apart the units that start at different times between the same two periods.</summary>
    ExactStarts = ElapsedTime | 1024,

    /// <summary>Its permutation test ranks the ratios of placebo units, and so can be one-sided.</summary>
    PlaceboRatios = 1 << 12,

    /// <summary>It fits nothing but levels before treatment, so its gaps there test the parallel trends that it assumes.</summary>
    ParallelTrends = 1 << 13,

    /// <summary>One unit is enough, and then needs no column.</summary>
    SingleUnit = 1 << 14,

    /// <summary>Its estimate is a regression's coefficient, which takes the effect to be the same in all treated cells.</summary>
    ConstantEffect = 1 << 15,

    /// <summary>In a block design that coefficient is the mean effect all the same.</summary>
    AveragesBlocks = 1 << 16,

    /// <summary>Its cross-validation fits the treated units' own past.</summary>
    TunesOnTreated = 1 << 17,

    /// <summary>It is a regression that can absorb further effects, and use the rows within cells.</summary>
    Rows = 1 << 24,

    /// <summary>It can cluster in two ways.</summary>
    TwoWayClusters = 1 << 25,

    /// <summary>The treatment may be an amount, and not only on or off.</summary>
    Dose = 1 << 11,
}
