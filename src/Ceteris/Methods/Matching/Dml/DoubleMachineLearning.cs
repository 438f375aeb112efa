using Ceteris.Inference;
using Ceteris.Messages;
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

    private const int MostSplits = 1000;

    /// <inheritdoc/>
    public override string Name => "dml";

    /// <summary>The built-in learner, for whichever of the two models has none of the caller's.</summary>
    public Learner Learner { get; init; }

    /// <summary>The caller's own learner of outcomes. It is trained on each arm apart.</summary>
    public ILearner? OutcomeLearner { get; init; }

    /// <summary>The caller's own learner of the chance of treatment.</summary>
    public ILearner? ScoreLearner { get; init; }

    /// <summary>The number of random folds; by default 5.</summary>
    public int? Folds { get; init; }

    /// <summary>The number of times that the units are dealt into folds.</summary>
    public int Splits { get; init; } = 1;

    /// <summary>A column of <see cref="PanelColumns.Extras"/> that gives each unit's fold, in place of random ones.</summary>
    public string? FoldColumn { get; init; }

    /// <summary>A propensity score that is divided by is kept at least this far from 0 and 1.</summary>
    public double Clip { get; init; } = 0.01;

    internal override string Title => "Double machine learning";

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => [InferenceMethod.Analytic, InferenceMethod.Calibrated];

    internal override IReadOnlyList<string> ExtraColumns => FoldColumn is null ? [] : [FoldColumn];

    internal override bool TakesManyVariables => Learner != Learner.Linear || (OutcomeLearner is not null && ScoreLearner is not null);

    internal ILearner OfOutcomes => OutcomeLearner ?? new GlmLearner(Learner, GlmLoss.Linear);

    internal ILearner OfScores => ScoreLearner ?? new GlmLearner(Learner, GlmLoss.Logit);

    internal override string WhyNot(InferenceMethod method) =>
        method == InferenceMethod.Bootstrap ? ": the copies of a unit would fall into different folds, and predict each other" : "";

    internal override void ValidateOptions()
    {
        base.ValidateOptions();
        InvalidOptionException.ThrowUnless(Folds is null or >= 2, $"--folds must be at least 2, but is {Folds}.");
        InvalidOptionException.ThrowUnless(
            Splits is >= 1 and <= MostSplits, $"--splits must be from 1 to {Phrase.Whole(MostSplits)}, but is {Splits}.");
        InvalidOptionException.ThrowUnless(Clip is > 0 and < 0.5, $"--clip must lie between 0 and 0.5, but is {Phrase.Exact(Clip)}.");
        InvalidOptionException.ThrowUnless(
            FoldColumn is null || (Folds is null && Splits == 1), "--fold-column fixes the folds. Leave out --folds and --splits.");
    }

    internal override Fields Settings() => base.Settings().With("outcomeLearner", OfOutcomes.Name).With("scoreLearner", OfScores.Name)
        .With("folds", FoldColumn is null ? Folds ?? UsualFolds : null).With("foldColumn", FoldColumn).With("splits", Splits)
        .With("clip", Clip);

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
            "seeded-tuning",
            $"The folds are random, so the estimate depends on --seed.{(Splits == 1 ? " --splits 10 averages much of that out." : "")}");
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
            Details = new Fields().With("medianOfSplits", Interval(median, Median(Variances(Aggregator.Att, median))))
                .With("splits", new ResultTable(
                    ["split", "estimate", "standardError"],
                    splits.Select(object?[] (split, k) => [k + 1, split[Aggregator.Att].Value, split[Aggregator.Att].StandardError]))),
        };
    }

    private Effect[] OfSplit(UnconfoundedModel model, InferenceRun run, int split)
    {
        var one = new UnconfoundedModel(this, model.Panel, [.. model.Cohorts.Select(cohort => (cohort.Arms, cohort.Fit.Splits[split]))]);
        return one.FromInfluences(run with { Model = one, Aggregator = Aggregate(one) }).Effects;
    }
}
