using Ceteris.Inference;
using Ceteris.Results;
using Ceteris.Sensitivity;

namespace Ceteris.DifferenceInDifferences;

/// <summary>An estimator that rests on parallel trends. Each has an influence function, which gives its analytic standard errors.</summary>
public abstract record DidEstimator : Estimator
{
    private protected const Traits Usual = Traits.Covariates | Traits.Weights | Traits.Clusters | Traits.Gaps | Traits.Staggered;

    private protected DidEstimator()
    {
    }

    internal override Traits Traits => Usual | Traits.Cohorts | Traits.Subgroups | Traits.ElapsedTime;

    internal override string? WhyLeadsTestNothing => null;

    internal override Detail[] Details =>
    [
        PreTest.Terms, .. DetailsOf.PlaceboPreTest,
        .. Detail.If(InferenceMethods.Contains(InferenceMethod.Permutation), Detail.AllAssignments),
        .. Detail.If(HasSubgroups, Detail.Subgroups, PreTest.PreTests),
    ];

    internal override bool SharesFitAmongSubgroups => false;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => [.. WithoutPermutation, InferenceMethod.Permutation];

    /// <summary>For a method whose treatment is more than a date of adoption, which is all that the permutation test deals.</summary>
    private protected static IReadOnlyList<InferenceMethod> WithoutPermutation =>
    [
        InferenceMethod.Analytic, InferenceMethod.Calibrated, InferenceMethod.Bootstrap, InferenceMethod.Jackknife, InferenceMethod.Placebo,
    ];

    /// <summary>The kinds of inference for few clusters that a linear regression's coefficients have.</summary>
    private protected static InferenceMethod[] ForFewClusters => [InferenceMethod.Cr2, InferenceMethod.Cr3, InferenceMethod.Wild];

    /// <summary>The basis of leads from which each unit's own trend was taken out.</summary>
    private protected static LeadBasis Detrended => LeadBasis.Refused(
        $"{Opt.UnitTrends} fits a trend to them", $"Leave it out: {Opt.Sensitivity:smooth} allows for a linear trend by itself");

    internal override string WhyNot(InferenceMethod method) => method is InferenceMethod.Cr2 or InferenceMethod.Wild
        ? ": it is for the coefficients of one linear regression, as in twfe and sun-abraham"
        : "";

    internal override FittedModel Combine(SubgroupModel fits) => new SubgroupInfluenceModel(this, fits);
}
