using Ceteris.Inference;
using Ceteris.Messages;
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
    /// <summary>
    /// The predictors: <c>column@first-last</c> for a mean that skips blanks, <c>column@period</c>, or <c>column</c> for the mean
    /// before treatment. The panel must hold each column as its outcome or among <see cref="PanelColumns.Extras"/>.
    /// </summary>
    public IReadOnlyList<string> Predictors { get; init; } = [];

    /// <summary>How the predictors' importances are chosen, unless <see cref="Importance"/> gives them.</summary>
    public ImportanceRule ImportanceRule { get; init; }

    /// <summary>The importance of each predictor, after it is divided by its standard deviation; by default they are chosen.</summary>
    public IReadOnlyList<double> Importance { get; init; } = [];

    /// <summary>
    /// The periods, as <c>first-last</c>, over which the outcome's error is measured. By default they are all those before
    /// treatment, or for <see cref="ImportanceRule.Validation"/> the later half of them.
    /// </summary>
    public string? FitPeriods { get; init; }

    /// <summary>
    /// For <see cref="ImportanceRule.Validation"/>, the earlier counterpart of each predictor. By default each is moved back by
    /// the time from the first of the <see cref="FitPeriods"/> to the start of treatment.
    /// </summary>
    public IReadOnlyList<string> TrainingPredictors { get; init; } = [];

    /// <summary>Whether a regression on the predictors corrects for the imbalance that the weights leave.</summary>
    public bool BiasCorrection { get; init; }

    /// <inheritdoc/>
    public override string Name => "synth";

    internal override string Title => "Synthetic control on predictors";

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        [InferenceMethod.Permutation, InferenceMethod.Calibrated, InferenceMethod.Placebo];

    internal override InferenceMethod UsualInference => InferenceMethod.Permutation;

    internal override IReadOnlyList<string> ExtraColumns =>
        [.. Predictors.Concat(TrainingPredictors).Select(Predictor.ColumnOf).Distinct()];

    internal override string WhyNot(InferenceMethod method) => method is InferenceMethod.Conformal or InferenceMethod.TTest
        ? ": it refits on other periods, and predictors are tied to theirs (sc allows it)"
        : base.WhyNot(method);

    internal override void ValidateOptions()
    {
        InvalidOptionException.ThrowUnless(
            Predictors.Count > 0, "synth needs --predictors, such as income@1980-1988,sales@1975. To match all past outcomes, use sc.");
        string? twice = Predictors.GroupBy(text => text.Trim(), StringComparer.OrdinalIgnoreCase)
            .FirstOrDefault(same => same.Count() > 1)?.Key;
        InvalidOptionException.ThrowUnless(twice is null, $"--predictors lists {Phrase.Quote(twice)} twice. List it once.");
        RequireOneEach(Importance.Count, "--importance");
        RequireOneEach(TrainingPredictors.Count, "--training-predictors");
        InvalidOptionException.ThrowUnless(
            Importance.Count == 0 || (Importance.All(value => value >= 0) && Importance.Sum() is > 0 and < double.PositiveInfinity),
            "--importance must hold numbers of 0 or more, and at least one above 0.");
        InvalidOptionException.ThrowUnless(
            Importance.Count == 0 || ImportanceRule == ImportanceRule.BestFit,
            "--importance gives the importances, so it cannot go with --importance-rule.");
        InvalidOptionException.ThrowUnless(
            TrainingPredictors.Count == 0 || ImportanceRule == ImportanceRule.Validation,
            "--training-predictors needs --importance-rule validation.");
    }

    internal override Fields Settings() => new Fields()
        .With("predictors", Predictors.ToArray())
        .With("importanceRule", Importance.Count == 0 ? Phrase.Word(ImportanceRule) : null)
        .With("importance", Importance.Count > 0 ? Importance.ToArray() : null).With("fitPeriods", FitPeriods)
        .With("trainingPredictors", TrainingPredictors.Count > 0 ? TrainingPredictors.ToArray() : null)
        .With("biasCorrection", BiasCorrection).With("missing", Phrase.Word(Missing));

    internal override DonorProblem Tune(DonorSample sample, FitContext context) => new PredictorProblem(this, sample, context);

    private void RequireOneEach(int count, string option) => InvalidOptionException.ThrowUnless(
        count == 0 || count == Predictors.Count,
        $"{option} must have an entry for each of the {Predictors.Count} predictors, but has {count}.");
}
