using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>
/// A method that fits units treated at one time by a combination of the never-treated ones, the donors, before treatment, and
/// carries that combination forward.
/// </summary>
public abstract record DonorEstimator : Estimator
{
    private protected DonorEstimator()
    {
    }

    /// <summary>What to do about gaps in the outcome. A method that allows gaps keeps them unless told to drop them.</summary>
    [Option(InEffect = nameof(Dropping))]
    public MissingData Missing { get; init; }

    internal override NeighborUse NeighborUse => NeighborUse.Check;

    internal override Traits Traits => Traits.PlaceboRatios | Traits.ExactStarts | Traits.TunesOnTreated;

    internal MissingData? Dropping => Missing == MissingData.Error && Traits.HasFlag(Traits.Gaps) ? null : Missing;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
    [
        InferenceMethod.Calibrated, InferenceMethod.Placebo, InferenceMethod.Permutation, InferenceMethod.Conformal, InferenceMethod.TTest,
    ];

    /// <summary>What <see cref="InferenceMethod.Auto"/> stands for where there are enough donors for placebos.</summary>
    internal virtual InferenceMethod UsualInference => InferenceMethod.Calibrated;

    /// <summary>Whether each treated unit gets weights of its own. Otherwise their mean does.</summary>
    internal virtual bool FitsEachUnit => false;

    /// <summary>Whether the treated level may differ from the weighted donors' by a constant.</summary>
    internal virtual bool HasIntercept => false;

    internal override string WhyNot(InferenceMethod method) => method is InferenceMethod.Bootstrap or InferenceMethod.Jackknife
        ? ": its weights rest on a few donors and jump when one is left out"
        : "";

    /// <summary>Chooses whatever the options leave open, for one set of treated units and donors.</summary>
    internal abstract DonorProblem Tune(DonorSample sample, FitContext context);

    internal override FittedModel Solve(Panel panel, FitContext context) => new DonorModel(this, panel.AsBlock(Name, Complete), context);

    /// <summary>The panel without the gaps that the method cannot take.</summary>
    private protected virtual Panel Complete(Panel panel) => panel.Balanced(Name, Missing);
}
