using Ceteris.Inference;
using Ceteris.Results;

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
    /// The event study begins this many periods before treatment, and pools earlier ones there; by default none are pooled.
    /// </summary>
    public int? Leads { get; init; }

    /// <summary>The event study ends at this event time, and pools later ones there; by default none are pooled.</summary>
    public int? Lags { get; init; }

    /// <summary>
    /// Whether the details hold the decomposition of Goodman-Bacon (2021) and the weights of de Chaisemartin and
    /// D'Haultfoeuille (2020).
    /// </summary>
    public bool Decompose { get; init; }

    internal override string Title => "Two-way fixed effects";

    internal override Traits Traits => Usual | Traits.Switching | Traits.Subgroups | Traits.ExactStarts;

    internal override void ValidateOptions()
    {
        RequireAtLeast(1, Leads, "--leads");
        RequireAtLeast(0, Lags, "--lags");
    }

    internal override Fields Settings() => new Fields().With("leads", Leads).With("lags", Lags).With("decompose", Decompose);

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        if (panel.Design == PanelDesign.Switching && (Leads ?? Lags) is not null)
        {
            throw new DesignException(
                "treatment-switches-off",
                "--leads and --lags shape twfe's event study, which needs treatment to stay on, but here it switches off. " +
                "Leave them out, or use imputation or did-m.");
        }

        return new TwoWayModel(this, panel.Observed());
    }
}
