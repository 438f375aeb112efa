using Ceteris.Inference;
using Ceteris.Results;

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
    public int Placebos { get; init; } = 2;

    internal override string Title => "De Chaisemartin and D'Haultfoeuille";

    internal override Traits Traits => Usual | Traits.Switching;

    internal override void ValidateOptions() => RequireAtLeast(0, Placebos, "--placebos");

    internal override Fields Settings() => new Fields().With("placebos", Placebos);

    internal override FittedModel Solve(Panel panel, FitContext context) =>
        new SwitchersModel(this, panel.Observed(), context.Cancellation);
}
