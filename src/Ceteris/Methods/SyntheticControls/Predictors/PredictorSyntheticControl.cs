using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>How the importances of a synthetic control's predictors are chosen.</summary>
public enum ImportanceRule
{
    /// <summary>So that the weights follow the outcome best before treatment.</summary>
    BestFit,

    /// <summary>Each the inverse of its predictor's variance, which makes them equal on the standardised scale.</summary>
    InverseVariance,

    /// <summary>So that weights fitted to earlier predictors follow the outcome best in later, held-out periods.</summary>
    Validation,
}

/// <summary>The synthetic control of Abadie, Diamond and Hainmueller (2010): the weighted donors match chosen predictors.</summary>
public sealed record PredictorSyntheticControl : DonorEstimator
{
    internal static readonly Work Paper = new(
        "Abadie, Diamond and Hainmueller, 2010",
        "Abadie, A., Diamond, A. and Hainmueller, J. (2010). Synthetic control methods for comparative case studies: estimating the " +
        "effect of California's tobacco control program. Journal of the American Statistical Association, 105(490), 493–505.");

    /// <summary>
    /// What to match: <c>COLUMN@FIRST-LAST</c> for a mean that skips blanks, <c>COLUMN@PERIOD</c>, or <c>COLUMN</c> for the mean before
    /// treatment, as in <c>income@1980-1988,sales@1975</c>. To match all past outcomes, use sc.
    /// </summary>
    /// <remarks>The panel must hold each column as its outcome or among <see cref="PanelColumns.Extras"/>.</remarks>
    [Option(Required = true)]
    public IReadOnlyList<string> Predictors { get; init; } = [];

    /// <summary>How the predictors' importances are chosen, unless <see cref="Importance"/> gives them.</summary>
    [Option(When = nameof(ChoosesImportance))]
    public ImportanceRule ImportanceRule { get; init; }

    /// <summary>
    /// The importance of each predictor, in their order, after it is divided by its standard deviation; by default they are chosen.
    /// </summary>
    [Option(Min = 0)]
    public IReadOnlyList<double> Importance { get; init; } = [];

    /// <summary>
    /// The periods, as <c>first-last</c>, over which the outcome's error is measured. By default they are all those before
    /// treatment, or for <see cref="ImportanceRule.Validation"/> the later half of them.
    /// </summary>
    [Option(Placeholder = "FIRST-LAST")]
    public string? FitPeriods { get; init; }

    /// <summary>
    /// For <see cref="ImportanceRule.Validation"/>, the earlier counterpart of each predictor. By default each is moved back by
    /// the time from the first of the <see cref="FitPeriods"/> to the start of treatment.
    /// </summary>
    public IReadOnlyList<string> TrainingPredictors { get; init; } = [];

    /// <summary>
    /// Whether a regression on the predictors corrects for the imbalance that the weights leave. Weights may then be negative.
    /// </summary>
    public bool BiasCorrection { get; init; }

    /// <inheritdoc/>
    public override string Name => "synth";

    internal override Description Description => new(
        "Synthetic control on predictors",
        "Abadie's synthetic control: matches predictors of your choice.",
        "weighs controls to match the treated unit's predictors before treatment",
        Paper)
    { Example = $"{Opt.Predictors} income@1980-1988,sales@1975,sales@1988" };

    internal override Detail[] Details => [.. DetailsOf.PredictorProblem, DonorModel.Uncorrected, .. base.Details];

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        [InferenceMethod.Permutation, InferenceMethod.Calibrated, InferenceMethod.Placebo];

    internal override InferenceMethod UsualInference => InferenceMethod.Permutation;

    internal bool ChoosesImportance => Importance.Count == 0;

    internal override IReadOnlyList<string> ExtraColumns =>
        [.. Predictors.Concat(TrainingPredictors).Select(Predictor.ColumnOf).Distinct()];

    internal override string WhyNot(InferenceMethod method) => method is InferenceMethod.Conformal or InferenceMethod.TTest
        ? ": it refits on other periods, and predictors are tied to theirs (sc allows it)"
        : base.WhyNot(method);

    internal override void ValidateOptions()
    {
        string? twice = Predictors.GroupBy(text => text.Trim(), StringComparer.OrdinalIgnoreCase)
            .FirstOrDefault(same => same.Count() > 1)?.Key;
        InvalidOptionException.ThrowUnless(twice is null, $"{Opt.Predictors} lists {Phrase.Quote(twice)} twice. List it once.");
        RequireOneEach(Importance.Count, Opt.Importance);
        RequireOneEach(TrainingPredictors.Count, Opt.TrainingPredictors);
        InvalidOptionException.ThrowUnless(
            ChoosesImportance || Importance.Sum() is > 0 and < double.PositiveInfinity, $"{Opt.Importance} must hold a number above 0.");
        InvalidOptionException.ThrowUnless(
            Importance.Count == 0 || ImportanceRule == ImportanceRule.BestFit,
            $"{Opt.Importance} gives the importances, so it cannot go with {Opt.ImportanceRule}.");
        InvalidOptionException.ThrowUnless(
            TrainingPredictors.Count == 0 || ImportanceRule == ImportanceRule.Validation,
            $"{Opt.TrainingPredictors} needs {Opt.ImportanceRule:validation}.");
    }

    /// <summary>Moves the periods in which the outcome is matched back with the start, or the weights would fit the window.</summary>
    internal override Estimator Backdated(Panel panel, int shift, int window)
    {
        string Moved(string periods) => PeriodRange.Parse(periods, panel, Opt.Predictors) is var range && range.Last >= shift
            ? new PeriodRange(Math.Max(0, range.First - shift), range.Last - shift).Describe(panel)
            : periods;
        string Predict(string text) =>
            text.LastIndexOf('@') is var at and >= 0 && Names.Match(panel.Content.OutcomeColumn, Predictor.ColumnOf(text))
                ? text[..(at + 1)] + Moved(text[(at + 1)..])
                : text;
        return this with
        {
            Predictors = [.. Predictors.Select(Predict)],
            TrainingPredictors = [.. TrainingPredictors.Select(Predict)],
            FitPeriods = FitPeriods is { } given ? Moved(given) : null,
        };
    }

    internal override DonorProblem Tune(DonorSample sample, FitContext context) => new PredictorProblem(this, sample, context);

    private void RequireOneEach(int count, OptionName option) => InvalidOptionException.ThrowUnless(
        count == 0 || count == Predictors.Count,
        $"{option} must have an entry for each of the {Predictors.Count} predictors, but has {count}.");
}
