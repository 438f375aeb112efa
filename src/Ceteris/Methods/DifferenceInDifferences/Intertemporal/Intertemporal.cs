using Ceteris.Inference;
using Ceteris.Results;
using Ceteris.Sensitivity;

namespace Ceteris.DifferenceInDifferences;

/// <summary>The direction of the first changes that <see cref="Intertemporal"/> averages.</summary>
public enum SwitchDirection
{
    /// <summary>Rises and falls. The effect of a fall counts with the opposite sign.</summary>
    Both,

    /// <summary>Rises alone.</summary>
    In,

    /// <summary>Falls alone.</summary>
    Out,
}

/// <summary>
/// De Chaisemartin and D'Haultfoeuille (2024): the effects of any path of treatment, by the time since it first changed, against
/// units that began with the same treatment and have kept it so far.
/// </summary>
public sealed record Intertemporal : DidEstimator
{
    /// <inheritdoc/>
    public override string Name => "intertemporal";

    /// <summary>The number of placebos, which are the event times -2, -3 and so on; by default one for each effect.</summary>
    [Option(Min = 0)]
    public int? Before { get; init; }

    /// <summary>The last event time, in the event study and in the average; by default all. The first change is at 0.</summary>
    [Option(Min = 0)]
    public int? After { get; init; }

    /// <summary>Which changes in treatment to average over.</summary>
    public SwitchDirection Switchers { get; init; }

    /// <summary>Whether to keep only the switchers that are seen at every event time from 0 to <see cref="After"/>.</summary>
    public bool SameSwitchers { get; init; }

    /// <summary>Whether each point of the event study is divided by the further dose that its switchers have had in all.</summary>
    public bool Normalize { get; init; }

    internal override Description Description => new(
        "Intertemporal difference-in-differences",
        "Any path of treatment or doses, with lagged effects and placebos.",
        "compares units from the first change in their treatment on with units that began with the same treatment and have kept it, " +
        "assuming parallel trends",
        new(
            "de Chaisemartin and D'Haultfoeuille, 2024",
            "de Chaisemartin, C. and D'Haultfoeuille, X. (2024). Difference-in-differences estimators of intertemporal treatment " +
            "effects. Review of Economics and Statistics."))
    { Average = "the average total effect: the sum of the effects at all event times, over that of the changes in treatment" };

    internal override Detail[] Details => [.. DetailsOf.IntertemporalModel, PreTest.ChiSquare, .. base.Details];

    internal override Traits Traits => (Usual & ~Traits.Covariates) | Traits.Switching | Traits.Dose;

    internal override LeadBasis BasisOfLeads(bool isBlock) => Normalize
        ? LeadBasis.Refused($"{Opt.Normalize} divides each event time by another amount", "Leave it out")
        : new();

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => WithoutPermutation;

    internal override void ValidateOptions() => InvalidOptionException.ThrowUnless(
        !SameSwitchers || After is not null, $"{Opt.SameSwitchers} needs {Opt.After}: the last event time that they must be seen at.");

    internal override Estimator Backdated(Panel panel, int shift, int window) =>
        this with { Before = 0, After = window - 1, SameSwitchers = false };

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        var paths = new TreatmentPaths(panel.Observed());
        return new IntertemporalModel(this, paths, paths.SampleFor(this, context.Cancellation));
    }
}
