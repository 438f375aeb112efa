using System.ComponentModel;
using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>
/// Freyaldenhoven, Hansen and Shapiro (2019): two-way fixed effects with a proxy for the confounder, instrumented by leads of
/// the treatment. The proxy must respond to the confounder and not to the treatment, and the outcome not to future treatment.
/// </summary>
public sealed record ProxyAdjustment : Estimator
{
    /// <inheritdoc/>
    public override string Name => "proxy";

    /// <summary>The column of a variable that responds to the confounder, and not to the treatment.</summary>
    /// <remarks>List it in <see cref="PanelColumns.Extras"/> too.</remarks>
    [Option(Kind = OptionKind.Column, Required = true)]
    public string? Proxy { get; init; }

    /// <summary>
    /// The number of periods before treatment whose indicators, the treatment's leads, are instruments. The panel's last periods, which
    /// lack them, are left out.
    /// </summary>
    [Option(Min = 1, Was = "leads")]
    public int Before { get; init; } = 1;

    /// <summary>The earlier name of <see cref="Before"/>.</summary>
    [NotAnOption]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public int Leads { get => Before; init => Before = value; }

    internal override Description Description => new(
        "Proxy adjustment",
        "Two-way fixed effects with a proxy for the confounder.",
        "adds a proxy for the confounder to a regression with unit and period effects, and instruments it by leads of the treatment",
        new(
            "Freyaldenhoven, Hansen and Shapiro, 2019",
            "Freyaldenhoven, S., Hansen, C. and Shapiro, J. M. (2019). Pre-event trends in the panel event-study design. American " +
            "Economic Review, 109(9), 3307–3338."))
    {
        Example = $"{Opt.Proxy} adult_jobs",
        Average = "a regression's coefficient, which takes the effect to be the same in all treated cells",
    };

    internal override Detail[] Details => DetailsOf.ProxyModel;

    internal override Traits Traits =>
        Traits.Covariates | Traits.Weights | Traits.Clusters | Traits.Gaps | Traits.Staggered | Traits.Switching;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        [InferenceMethod.Analytic, InferenceMethod.Calibrated, InferenceMethod.Bootstrap];

    internal override string? ObstacleIn(DesignFacts design) => $"{Opt.Proxy} left out";

    internal override string? WhyNotCheck(CheckKind kind, Estimate estimate) =>
        kind == CheckKind.Backdating ? Baselines.TimingMatters : null;

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        Panels.Variable proxy = panel.FindExtra(Proxy ?? "");
        InvalidOptionException.ThrowUnless(
            proxy.Name != panel.Content.OutcomeColumn,
            $"The outcome cannot be its own {Opt.Proxy}. Name a variable that treatment leaves alone.");
        return new ProxyModel(this, panel, proxy);
    }
}
