using Ceteris.DifferenceInDifferences;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>How a set of controls with the same treatment history is narrowed or weighted.</summary>
public enum Refinement
{
    /// <summary>The nearest by the Mahalanobis distance among the set's controls.</summary>
    Mahalanobis,

    /// <summary>The nearest by that distance without its covariances.</summary>
    Diagonal,

    /// <summary>The nearest by the log odds of treatment.</summary>
    ScoreMatch,

    /// <summary>All, each weighted by its odds of treatment.</summary>
    ScoreWeight,

    /// <summary>All, at equal weight.</summary>
    None,
}

/// <summary>
/// Imai, Kim and Wang (2023): each switch into treatment is matched to untreated units with the same recent treatment history,
/// and their changes since the period before it are compared.
/// </summary>
public sealed record PanelMatch : Estimator
{
    internal const int UsualMatches = 5;

    /// <inheritdoc/>
    public override string Name => "panel-match";

    /// <summary>The number of periods before a switch whose treatment must match, and whose covariates refine the match.</summary>
    public int Lags { get; init; } = 4;

    /// <summary>Effects are estimated from the period of the switch to this many periods later.</summary>
    public int Leads { get; init; }

    /// <summary>How the sets are refined.</summary>
    public Refinement Refinement { get; init; }

    /// <summary>The number of nearest controls to keep, with all that tie; by default 5.</summary>
    public int? Matches { get; init; }

    /// <summary>The number of lags of the outcome among the variables that refine; by default <see cref="Lags"/>.</summary>
    public int? OutcomeLags { get; init; }

    /// <summary>Whether to use only switches that stay on, and controls that stay off, through the last lead.</summary>
    public bool HoldTreatment { get; init; }

    /// <summary>Whether the analytic standard error takes the switches as given.</summary>
    public bool Conditional { get; init; }

    /// <summary>Whether a missing value counts as zero in distances and in the balance, as it does in R's PanelMatch.</summary>
    public bool MissingAsZero { get; init; }

    internal override string Title => "Matching on treatment history";

    internal override Traits Traits => Traits.Covariates | Traits.Clusters | Traits.Gaps | Traits.Staggered | Traits.Switching;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        [InferenceMethod.Analytic, InferenceMethod.Calibrated, InferenceMethod.Bootstrap];

    internal override Note? LongRun(Panel panel) => Refinement is not (Refinement.Mahalanobis or Refinement.Diagonal) ? null
        : PointSet.LongSearch(
            Name, panel, (OutcomeLags ?? Lags) + ((double)Lags * panel.Content.Covariates.Length), "--refinement score-match");

    internal override void ValidateOptions()
    {
        InvalidOptionException.ThrowUnless(Lags >= 1, $"--lags must be 1 or more, but is {Lags}.");
        InvalidOptionException.ThrowUnless(Leads >= 0, $"--leads must be 0 or more, but is {Leads}.");
        InvalidOptionException.ThrowUnless(Matches is null or >= 1, $"--matches must be 1 or more, but is {Matches}.");
        InvalidOptionException.ThrowUnless(
            OutcomeLags is null || (OutcomeLags >= 0 && OutcomeLags <= Lags),
            $"--outcome-lags must be from 0 to --lags, but is {OutcomeLags}.");
        InvalidOptionException.ThrowUnless(
            Matches is null || Refinement is not (Refinement.None or Refinement.ScoreWeight),
            $"--refinement {Phrase.Word(Refinement)} keeps every control of a set. Leave --matches out.");
        InvalidOptionException.ThrowUnless(
            OutcomeLags is null || Refinement != Refinement.None, "--refinement none uses no outcomes. Leave --outcome-lags out.");
    }

    internal override Fields Settings() => new Fields().With("lags", Lags).With("leads", Leads).With("refinement", Phrase.Word(Refinement))
        .With("matches", Refinement is Refinement.None or Refinement.ScoreWeight ? null : Matches ?? UsualMatches)
        .With("outcomeLags", Refinement == Refinement.None ? null : OutcomeLags ?? Lags).With("holdTreatment", HoldTreatment)
        .With("conditional", Conditional).With("missingAsZero", MissingAsZero);

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        panel.RequireDistinctCovariates();
        var histories = new Histories(this, panel, context.Cancellation);
        var refiner = new Refiner(this, panel, histories.Sets, context);
        return new PanelMatchModel(this, panel, histories, refiner.Refine(), refiner.Report);
    }
}
