using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Synthetic control with several outcomes (Sun, Ben-Michael and Feller, 2025). One set of weights fits all of them, so it is less
/// apt to fit the noise of one. The estimate is the effect on the panel's outcome, and those on the others are among the details.
/// </summary>
public sealed record MultiOutcomeSyntheticControl : Estimator
{
    /// <summary>The further outcomes that the weights must fit. Each gets an effect too.</summary>
    /// <remarks>The panel must hold them as <see cref="PanelColumns.Extras"/>.</remarks>
    [Option(Kind = OptionKind.Column, Required = true)]
    public IReadOnlyList<string> OtherOutcomes { get; init; } = [];

    /// <summary>
    /// How far the outcomes are averaged: from 0, which fits each, to 1, which fits only their average. Averaging needs outcomes that point
    /// the same way.
    /// </summary>
    [Option(Min = 0, Max = 1, Tunes = true)]
    public double Nu { get; init; }

    /// <summary>Whether each unit's own mean before treatment is taken off each outcome first, so that levels need not match.</summary>
    public bool Demean { get; init; }

    /// <summary>What to do about gaps in any of the outcomes.</summary>
    public MissingData Missing { get; init; }

    /// <inheritdoc/>
    public override string Name => "multi-outcome-sc";

    internal override Description Description => new(
        "Synthetic control with several outcomes",
        "One synthetic control for several outcomes, and an effect on each.",
        "weighs controls to match several of the treated units' outcomes at once before treatment",
        new(
            "Sun, Ben-Michael and Feller, 2025",
            "Sun, L., Ben-Michael, E. and Feller, A. (2025). Using multiple outcomes to improve the synthetic control method. Review of " +
            "Economics and Statistics."))
    { Example = $"{Opt.OtherOutcomes:visits,orders} {Opt.Demean}" };

    internal override Detail[] Details => [.. DetailsOf.MultiOutcomeModel, Detail.OutcomePaths];

    internal override Traits Traits => Traits.ElapsedTime;

    internal override NeighborUse NeighborUse => NeighborUse.Check;

    internal override ControlGroup Comparison => ControlGroup.Never;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => [InferenceMethod.Calibrated, InferenceMethod.Placebo];

    internal override Alternatives? AlternativesTo(Estimate estimate) =>
        new(Opt.Nu.Name, "degree of averaging", [0, 0.25, 0.5, 0.75, 1], nu => this with { Nu = nu });

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        string? repeated = OtherOutcomes.Where((name, k) => Names.Has([panel.Content.OutcomeColumn, .. OtherOutcomes.Take(k)], name))
            .FirstOrDefault();
        InvalidOptionException.ThrowUnless(
            repeated is null, $"The outcome {Phrase.Quote(repeated)} is named twice. Remove it from {Opt.OtherOutcomes}.");
        panel = panel.AsBlock(Name, Complete);
        return new MultiOutcomeModel(this, panel, [.. OtherOutcomes.Select(panel.FindExtra)], context);
    }

    /// <summary>A blank in any outcome is a gap, as one in a covariate would be.</summary>
    private Panel Complete(Panel panel)
    {
        panel = new Panel(panel.Content with { Covariates = [.. OtherOutcomes.Select(panel.FindExtra)] }).Balanced(Name, Missing);
        return new Panel(panel.Content with { Covariates = [] });
    }
}
