using System.ComponentModel;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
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
    [Option(Min = 1, Was = "lags")]
    public int Before { get; init; } = 4;

    /// <summary>The earlier name of <see cref="Before"/>.</summary>
    [NotAnOption]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public int Lags { get => Before; init => Before = value; }

    /// <summary>
    /// The last event time to estimate, where 0 is the period of the switch. A unit needs its outcomes from the period before the switch to
    /// then.
    /// </summary>
    [Option(Min = 0, Was = "leads")]
    public int After { get; init; }

    /// <summary>The earlier name of <see cref="After"/>.</summary>
    [NotAnOption]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public int Leads { get => After; init => After = value; }

    /// <summary>How each matched set is narrowed or weighted.</summary>
    public Refinement Refinement { get; init; }

    /// <summary>The number of nearest controls to keep, with all that tie.</summary>
    [Option(Min = 1, Tunes = true, InEffect = nameof(MatchesKept))]
    public int? Matches { get; init; }

    /// <summary>
    /// The number of lags of the outcome among the variables that refine; by default <see cref="Before"/>. With 0, trends must be parallel
    /// given the covariates alone.
    /// </summary>
    [Option(Min = 0, InEffect = nameof(OutcomesMatched))]
    public int? OutcomeLags { get; init; }

    /// <summary>
    /// Whether to use only switches that stay on, and controls that stay off, through the last event time. Otherwise later treatment is
    /// ignored, with a warning.
    /// </summary>
    public bool HoldTreatment { get; init; }

    /// <summary>
    /// Whether the analytic standard error takes the switches as given. It then counts the effect itself as noise, and is often larger.
    /// </summary>
    public bool Conditional { get; init; }

    /// <summary>
    /// Whether a missing value counts as zero in distances and in the balance, as it does in R's PanelMatch. Otherwise it gets an indicator
    /// and the mean of the other values.
    /// </summary>
    public bool MissingAsZero { get; init; }

    internal override Description Description => new(
        "Matching on treatment history",
        "Matches each switch to units with the same treatment history.",
        "compares the change of each unit that switches into treatment with that of untreated units with the same recent treatment, " +
        "assuming parallel trends among them",
        new(
            "Imai, Kim and Wang, 2023",
            "Imai, K., Kim, I. S. and Wang, E. H. (2023). Matching methods for causal inference with time-series cross-sectional data. " +
            "American Journal of Political Science, 67(3), 587–605."))
    {
        Example = $"{Opt.Before:4} {Opt.After:4} {Opt.Covariates} trade",
        Average = "the mean effect of the switches into treatment",
    };

    internal override Detail[] Details => [.. DetailsOf.PanelMatchModel, Detail.LagBalance];

    internal override Traits Traits => Traits.Covariates | Traits.Clusters | Traits.Gaps | Traits.Staggered | Traits.Switching;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        [InferenceMethod.Analytic, InferenceMethod.Calibrated, InferenceMethod.Bootstrap];

    internal int? MatchesKept => Refinement is Refinement.None or Refinement.ScoreWeight ? null : Matches ?? UsualMatches;

    internal int? OutcomesMatched => Refinement == Refinement.None ? null : OutcomeLags ?? Before;

    internal override Note? LongRun(Panel panel) => Refinement is not (Refinement.Mahalanobis or Refinement.Diagonal) ? null
        : PointSet.LongSearch(
            Name, panel, (OutcomeLags ?? Before) + ((double)Before * panel.Content.Covariates.Length), $"{Opt.Refinement:score-match}");

    internal override void ValidateOptions()
    {
        InvalidOptionException.ThrowUnless(
            !(OutcomeLags > Before), $"{Opt.OutcomeLags} must be from 0 to {Opt.Before}, but is {OutcomeLags}.");
        InvalidOptionException.ThrowUnless(
            Matches is null || Refinement is not (Refinement.None or Refinement.ScoreWeight),
            $"{Opt.Refinement.Is(Refinement)} keeps every control of a set. Leave {Opt.Matches} out.");
        InvalidOptionException.ThrowUnless(
            OutcomeLags is null || Refinement != Refinement.None, $"{Opt.Refinement:none} uses no outcomes. Leave {Opt.OutcomeLags} out.");
    }

    internal override Alternatives? AlternativesTo(Estimate estimate) =>
        MatchesKept is { } used ? Alternatives.Doublings(Opt.Matches, used, count => this with { Matches = count }) : null;

    internal override string? WhyNotCheck(CheckKind kind, Estimate estimate) => Baselines.WhyNotCheck(kind, estimate);

    internal override string DescribeAverage(Estimate estimate) =>
        $"the mean effect of {Phrase.Count(estimate.Get(PanelMatchModel.SwitchCount)!.Value, "switch", "switches")} into treatment, " +
        (After == 0 ? "in the period of the switch" : $"over event times 0 to {After}");

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        panel.RequireDistinctCovariates();
        var histories = new Histories(this, panel, context.Cancellation);
        var refiner = new Refiner(this, panel, histories.Sets, context);
        return new PanelMatchModel(this, panel, histories, refiner.Refine(), refiner.Report);
    }
}
