using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>
/// The doubly robust score with each unit's outcome and propensity predicted from the other folds (Chernozhukov et al., 2017).
/// Scores are pooled over the folds, and the estimates of repeated splits are averaged.
/// </summary>
public sealed record DoubleMachineLearning : UnconfoundedEstimator
{
    internal const int UsualFolds = 5;

    /// <inheritdoc/>
    public override string Name => "dml";

    /// <summary>
    /// The penalty of the linear model of outcomes and of the logit of treatment. Five-fold cross-validation chooses its size.
    /// </summary>
    /// <remarks>It serves whichever of the two has no learner of the caller's.</remarks>
    public Learner Learner { get; init; }

    /// <summary>The caller's own learner of outcomes. It is trained on each arm apart.</summary>
    [NotAnOption]
    public ILearner? OutcomeLearner { get; init; }

    /// <summary>The caller's own learner of the chance of treatment.</summary>
    [NotAnOption]
    public ILearner? ScoreLearner { get; init; }

    /// <summary>The number of random folds, each of which is predicted from the others. Folds keep clusters whole.</summary>
    [Option(Min = 2, InEffect = nameof(RandomFolds))]
    public int? Folds { get; init; }

    /// <summary>The number of times that the units are dealt into folds.</summary>
    [Option(Min = 1, Max = 1000)]
    public int Splits { get; init; } = 1;

    /// <summary>A column that gives each unit's fold as a number, in place of random ones.</summary>
    /// <remarks>List it in <see cref="PanelColumns.Extras"/> too.</remarks>
    [Option(Kind = OptionKind.Column)]
    public string? FoldColumn { get; init; }

    /// <summary>A propensity score that is divided by is kept at least this far from 0 and 1.</summary>
    [Option(Above = 0, Below = 0.5)]
    public double Clip { get; init; } = 0.01;

    internal static Detail<Effect> MedianOfSplits => new("The median of the splits' estimates, with the median of their variances.");
    internal static TableDetail SplitEstimates =>
        new(["split", "estimate", "standardError"], "The estimate from each split into folds.", "splits");

    /// <summary>The name of the learner of outcomes.</summary>
    [Option(Name = "outcomeLearner", Use = OptionUse.JsonOnly, InEffect = $"{nameof(OfOutcomes)}.{nameof(ILearner.Name)}")]
    internal Learner BuiltInOutcomeLearner { get => Learner; init => Learner = value; }

    /// <summary>The name of the learner of the chance of treatment.</summary>
    [Option(Name = "scoreLearner", Use = OptionUse.JsonOnly, InEffect = $"{nameof(OfScores)}.{nameof(ILearner.Name)}")]
    internal Learner BuiltInScoreLearner { get => Learner; init => Learner = value; }

    internal int? RandomFolds => FoldColumn is null ? Folds ?? UsualFolds : null;

    internal override Description Description => new(
        "Double machine learning",
        "Double machine learning: aipw with cross-fitted learners.",
        "averages a doubly robust score whose models are fitted, for each fold of the units, on the other folds",
        new(
            "Chernozhukov et al., 2017",
            "Chernozhukov, V., Chetverikov, D., Demirer, M., Duflo, E., Hansen, C. and Newey, W. (2017). Double/debiased/Neyman " +
            "machine learning of treatment effects. American Economic Review, 107(5), 261–265."))
    { Example = UsualExample };

    internal override Detail[] Details => [.. base.Details, .. DetailsOf.DoubleMachineLearning];

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => [InferenceMethod.Analytic, InferenceMethod.Calibrated];

    internal override bool TakesManyVariables => Learner != Learner.Linear || (OutcomeLearner is not null && ScoreLearner is not null);

    internal ILearner OfOutcomes => OutcomeLearner ?? new GlmLearner(Learner, GlmLoss.Linear);

    internal ILearner OfScores => ScoreLearner ?? new GlmLearner(Learner, GlmLoss.Logit);

    internal override string WhyNot(InferenceMethod method) =>
        method == InferenceMethod.Bootstrap ? ": the copies of a unit would fall into different folds, and predict each other" : "";

    internal override void ValidateOptions() => InvalidOptionException.ThrowUnless(
        FoldColumn is null || (Folds is null && Splits == 1), $"{Opt.FoldColumn} fixes the folds. Leave out {Opt.Folds} and {Opt.Splits}.");

    internal override Adjusted Adjust(TwoArms arms, FitContext context)
    {
        Adjusted[] splits = [.. Enumerable.Range(0, Splits).Select(split => new CrossFitting(this, arms, split, context).Fit())];
        double[] Mean(Func<Adjusted, double[]> values)
        {
            var mean = new double[arms.Count];
            Array.ForEach(splits, split => Kernels.AddScaled(mean, 1.0 / Splits, values(split)));
            return mean;
        }

        OutcomeEffect[] effects =
        [
            .. arms.Periods.Select((_, k) =>
                new OutcomeEffect(splits.Average(split => split.Effects[k].Value), Mean(split => split.Effects[k].Influences))),
        ];
        Note seeded = Note.Info(
            Codes.SeededTuning,
            "The folds are random, so the estimate depends on " +
            $"{Opt.Seed}.{(Splits == 1 ? $" {Opt.Splits:10} averages much of that out." : "")}");
        return new Adjusted(effects, Mean(split => split.Weights))
        {
            Scores = Mean(split => split.Scores ?? []),
            Splits = splits,
            Notes = [.. splits.SelectMany(split => split.Notes).Take(1), .. FoldColumn is null ? [seeded] : Array.Empty<Note>()],
        };
    }

    /// <summary>Each split's variance plus its squared distance from the mean, averaged; and the same about the median.</summary>
    internal override Uncertainty Analytic(UnconfoundedModel model, InferenceRun run)
    {
        Uncertainty pooled = model.FromInfluences(run);
        if (Splits == 1)
        {
            return pooled;
        }

        Effect[][] splits = [.. Enumerable.Range(0, Splits).Select(split => OfSplit(model, run, split))];
        double? freedom = UnconfoundedModel.Freedom(run);
        double critical = Intervals.CriticalValue(run.Options.Level, freedom);
        Effect Interval(double value, double variance) => Intervals.Symmetric(value, variance, critical, freedom);
        IEnumerable<double> Variances(int figure, double centre) =>
            splits.Select(split => Math.Pow(split[figure].StandardError ?? double.NaN, 2) + Math.Pow(split[figure].Value - centre, 2));
        static double Median(IEnumerable<double> values) => MathNet.Numerics.Statistics.Statistics.Median(values);
        double median = Median(splits.Select(split => split[Aggregator.Att].Value));
        return pooled with
        {
            Effects = [.. run.Aggregator.Values.Select((value, s) => Interval(value, Variances(s, value).Average()))],
            Details = new Fields().With(MedianOfSplits, Interval(median, Median(Variances(Aggregator.Att, median))))
                .With(SplitEstimates,
                    splits.Select(object?[] (split, k) => [k + 1, split[Aggregator.Att].Value, split[Aggregator.Att].StandardError])),
        };
    }

    private Effect[] OfSplit(UnconfoundedModel model, InferenceRun run, int split)
    {
        var one = new UnconfoundedModel(this, model.Panel, [.. model.Cohorts.Select(cohort => (cohort.Arms, cohort.Fit.Splits[split]))]);
        return one.FromInfluences(run with { Model = one, Aggregator = Aggregate(one) }).Effects;
    }
}
