using System.ComponentModel;
using Ceteris.Inference;
using Ceteris.Results;
using Ceteris.Sensitivity;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// The regression of the outcome on the treatment, with unit and period effects. Where treatment stays on, a second regression
/// on event times gives the event study.
/// </summary>
public sealed record TwoWayFixedEffects : DidEstimator
{
    /// <inheritdoc/>
    public override string Name => "twfe";

    /// <summary>
    /// The number of periods before treatment in the event study, whose first point pools the earlier ones; by default all.
    /// </summary>
    [Option(Min = 1, Was = "leads")]
    public int? Before { get; init; }

    /// <summary>The earlier name of <see cref="Before"/>.</summary>
    [NotAnOption]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public int? Leads { get => Before; init => Before = value; }

    /// <summary>The last event time in the event study, whose last point pools the later ones; by default all.</summary>
    [Option(Min = 0, Was = "lags")]
    public int? After { get; init; }

    /// <summary>The earlier name of <see cref="After"/>.</summary>
    [NotAnOption]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public int? Lags { get => After; init => After = value; }

    /// <summary>
    /// Whether the details hold the decomposition of Goodman-Bacon (2021) and the weights of de Chaisemartin and
    /// D'Haultfoeuille (2020).
    /// </summary>
    public bool Decompose { get; init; }

    /// <summary>Whether each unit also has a linear trend in the periods' values.</summary>
    public bool UnitTrends { get; init; }

    internal override Description Description => new(
        "Two-way fixed effects",
        "Two-way fixed effects, with an event study.",
        "regresses the outcome on treatment with unit and period effects, assuming parallel trends",
        Source: null);

    internal override Detail[] Details =>
    [
        .. DetailsOf.IndicatorFit, .. DetailsOf.TwoWayModel, .. DetailsOf.TreatedCellWeights, .. DetailsOf.BaconDecomposition,
        .. DetailsOf.FewClusters, PreTest.F, .. base.Details,
    ];

    internal override Traits Traits => Usual | Traits.Switching | Traits.Subgroups | Traits.ExactStarts | Traits.ConstantEffect
        | (UnitTrends ? Traits.None : Traits.AveragesBlocks) | Traits.Rows | Traits.TwoWayClusters | Traits.Dose;

    internal override LeadBasis BasisOfLeads(bool isBlock) => UnitTrends ? Detrended : new()
    {
        Pooled = [.. new[] { -Before, After }.OfType<int>()],
        Caveat = isBlock ? null : Note.Warning(
            Codes.EventStudyMixesCohorts,
            "The sensitivity analysis takes twfe's leads for bias and its lags for effects, but with staggered starts each picks up the " +
            "effects at other event times. Those of sun-abraham and callaway-santanna do not."),
    };

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => [.. base.InferenceMethods, .. ForFewClusters];

    internal override string DescribeAverage(Estimate estimate) => estimate.Panel.Source.Content.Doses is { } doses
        ? $"the regression's slope, which is an effect for each unit of {doses.Name}"
        : base.DescribeAverage(estimate);

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        if (panel.Content.Doses is not null)
        {
            InvalidOptionException.ThrowUnless(
                (Before ?? After) is null && !Decompose,
                $"With {Opt.Dose}, twfe has one slope and no event study or decomposition. Leave out {Opt.Before}, {Opt.After} and " +
                $"{Opt.Decompose}, or use intertemporal.");
            InvalidOptionException.ThrowUnless(
                context.Options.Method != InferenceMethod.Permutation,
                $"{Opt.Se:permutation} deals out adoption dates, which a {Opt.Dose} does not have. Use another {Opt.Se}.");
        }

        if (panel.Design == PanelDesign.Switching && (Before ?? After) is not null)
        {
            throw new DesignException(
                Codes.TreatmentSwitchesOff,
                $"{Opt.Before} and {Opt.After} shape twfe's event study, which needs treatment to stay on, but here it switches off. " +
                "Leave them out, or use imputation or did-m.");
        }

        return new TwoWayModel(this, panel.Observed(), context);
    }
}
