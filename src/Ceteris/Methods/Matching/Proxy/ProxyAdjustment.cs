using Ceteris.Inference;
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

    /// <summary>The column of <see cref="PanelColumns.Extras"/> that stands in for the confounder. It must be given.</summary>
    public string? Proxy { get; init; }

    /// <summary>
    /// The number of leads of the treatment that are instruments. The panel's last periods, which lack them, are left out.
    /// </summary>
    public int Leads { get; init; } = 1;

    internal override string Title => "Proxy adjustment";

    internal override Traits Traits =>
        Traits.Covariates | Traits.Weights | Traits.Clusters | Traits.Gaps | Traits.Staggered | Traits.Switching;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        [InferenceMethod.Analytic, InferenceMethod.Calibrated, InferenceMethod.Bootstrap];

    internal override IReadOnlyList<string> ExtraColumns => Proxy is null ? [] : [Proxy];

    internal override void ValidateOptions()
    {
        InvalidOptionException.ThrowUnless(Proxy is not null, "proxy needs --proxy, the column that stands in for the confounder.");
        InvalidOptionException.ThrowUnless(Leads >= 1, $"--leads must be 1 or more, but is {Leads}.");
    }

    internal override Fields Settings() => new Fields().With("proxy", Proxy).With("leads", Leads);

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        Panels.Variable proxy = panel.FindExtra(Proxy ?? "");
        InvalidOptionException.ThrowUnless(
            proxy.Name != panel.Content.OutcomeColumn,
            "The outcome cannot be its own --proxy. Name a variable that treatment leaves alone.");
        return new ProxyModel(this, panel, proxy);
    }
}
