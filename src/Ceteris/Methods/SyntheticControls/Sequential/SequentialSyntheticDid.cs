using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Sequential synthetic difference-in-differences (Arkhangelsky and Samkov, 2024), for roll-outs with large cohorts. Each cohort's
/// mean is compared with those of the later cohorts, which go on serving once their own effects are taken out.
/// </summary>
public sealed record SequentialSyntheticDid : Estimator
{
    /// <summary>
    /// The ridge on both kinds of weight, in the outcome's units. By default its square is the variance that unit and period effects
    /// leave in the untreated cells, over the number of units to the power 0.9.
    /// </summary>
    [Option(Above = 0, Max = 1e15, Tunes = true)]
    public double? Eta { get; init; }

    /// <summary>The last event time to estimate; by default the panel's end.</summary>
    [Option(Min = 0)]
    public int? After { get; init; }

    /// <summary>What to do about gaps in the panel. Whatever is dropped is listed in a warning.</summary>
    public MissingData Missing { get; init; }

    /// <inheritdoc/>
    public override string Name => "sequential-sdid";

    internal override Description Description => new(
        "Sequential synthetic difference-in-differences",
        "SDID on the means of large cohorts, with the later cohorts as controls.",
        "weighs the later cohorts and the earlier periods to follow each cohort's mean, one period at a time, and takes each effect " +
        "out before it estimates the next",
        new(
            "Arkhangelsky and Samkov, 2024",
            "Arkhangelsky, D. and Samkov, A. (2024). Sequential synthetic difference in differences. arXiv:2404.00164."));

    internal override Detail[] Details => [.. DetailsOf.SequentialModel, Detail.Subgroups];

    internal override Traits Traits =>
        Traits.Cohorts | Traits.Staggered | Traits.Weights | Traits.Clusters | Traits.Subgroups | Traits.ElapsedTime;

    internal override bool SharesFitAmongSubgroups => false;

    internal override NeighborUse NeighborUse => NeighborUse.Check;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        [InferenceMethod.Calibrated, InferenceMethod.Bootstrap, InferenceMethod.Jackknife, InferenceMethod.Placebo];

    internal override Alternatives? AlternativesTo(Estimate estimate) => estimate.Tuned(SequentialModel.Eta) is { } used and > 0
        ? new(Opt.Eta.Name, "ridge", [.. Alternatives.Multiples.Select(multiple => multiple * used)], eta => this with { Eta = eta })
        : null;

    internal override Estimator Backdated(Panel panel, int shift, int window) => this with { After = window - 1 };

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        panel = panel.WithoutAlwaysTreated(Name).Balanced(Name, Missing);
        panel.RequireTreated();
        panel = panel.WithoutAlwaysTreated(Name);
        if (panel.Treated.Length == panel.UnitCount && panel.Starts is [_, .., var last])
        {
            panel = panel.Until(last, Note.Warning(
                Codes.LatePeriodsDropped,
                $"Every unit is treated by {panel.PeriodName(last)}, which leaves no cohort to compare with. The periods from then on " +
                "are dropped, and the last cohort serves only as controls."));
        }

        panel.RequireControls(Name);
        return new SequentialModel(this, panel, context);
    }
}
