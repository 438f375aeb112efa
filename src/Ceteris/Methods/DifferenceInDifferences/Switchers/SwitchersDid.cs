using Ceteris.Inference;
using Ceteris.Results;
using Ceteris.Sensitivity;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// DID_M of de Chaisemartin and D'Haultfoeuille (2020): the effect in the period of a switch, on or off, against the units
/// that had the same treatment and kept it.
/// </summary>
public sealed record SwitchersDid : DidEstimator
{
    /// <inheritdoc/>
    public override string Name => "did-m";

    /// <summary>The number of periods before a switch in which the same comparison is made, as far as the panel reaches.</summary>
    [Option(Min = 0)]
    public int Placebos { get; init; } = 2;

    internal override Description Description => new(
        "De Chaisemartin and D'Haultfoeuille",
        "The effect at a switch, on or off, against units that stay as they were.",
        "compares the change of units whose treatment switches with that of units whose treatment does not",
        new(
            "de Chaisemartin and D'Haultfoeuille, 2020",
            "de Chaisemartin, C. and D'Haultfoeuille, X. (2020). Two-way fixed effects estimators with heterogeneous treatment " +
            "effects. American Economic Review, 110(9), 2964–2996."))
    { Average = "the mean effect in the period in which treatment switches" };

    internal override Detail[] Details => [.. DetailsOf.SwitchersModel, PreTest.ChiSquare, .. base.Details];

    internal override Traits Traits => Usual | Traits.Switching;

    internal override LeadBasis BasisOfLeads(bool isBlock) => new() { Kind = LeadKind.Steps };

    internal override FittedModel Solve(Panel panel, FitContext context) =>
        new SwitchersModel(this, panel.Observed(), context.Cancellation);
}
