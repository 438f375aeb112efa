using Ceteris.Numerics;
using Ceteris.Results;
using MathNet.Numerics.Statistics;

namespace Ceteris.Inference;

/// <summary>
/// The t-test of Chernozhukov, Wüthrich and Zhu. Each fold holds out a block of the periods before treatment, fits on the rest,
/// and takes the mean gap on the block, which measures the bias, off the gaps after treatment.
/// </summary>
internal static class CrossFittedTTest
{
    public const int UsualFolds = 3;

    public static Detail<int?> Folds => new("The number of the t-test's folds.");
    public static Detail<int?> FoldPeriods =>
        new("The number of periods before treatment that each fold holds out.") { Label = "Periods held out in each fold" };
    public static Detail<double?> EstimateBeforeDebiasing => new("The estimate from all periods before treatment, with no bias taken off.");

    public static Uncertainty Run(InferenceRun run)
    {
        SeriesContrast[] contrasts = SeriesContrast.Of(run, InferenceMethod.TTest);
        TreatedSeries series = contrasts[0].Series;
        int folds = run.Options.Folds ?? UsualFolds, length = BlockLength(series, folds);
        SeriesGaps[][] fits = Array.ConvertAll(contrasts, _ => new SeriesGaps[folds]);
        run.Context.ForEach("t-test", contrasts.Length * folds, () => step =>
        {
            (int place, int k) = Math.DivRem(step, folds);
            fits[place][k] = Debiased(contrasts[place].Series, series.Before[^((folds - k) * length)..][..length]);
        });

        double[][] estimates = Array.ConvertAll(fits, own => Array.ConvertAll(own, fit => series.After.Average(t => fit.Gaps[t])));
        double critical = Intervals.CriticalValue(run.Options.Level, folds - 1);
        Aggregator aggregator = run.Aggregator;
        Effect Infer(int s)
        {
            int place = SeriesContrast.PlaceOf(run, contrasts, s);
            (int Period, double Weight)[] parts = TreatedSeries.PeriodsOf(aggregator, s);
            if (parts.Length == 0)
            {
                double correction = Kernels.Mean(estimates[place]) - aggregator.Values[contrasts[place].Headline];
                return new Effect(aggregator.Values[s] + (aggregator.Summaries[s].Kind == SummaryKind.Unit ? correction : 0));
            }

            double value = parts.Sum(part => part.Weight * fits[place].Average(fit => fit.Gaps[part.Period]));
            double multiple = parts.Sum(part => part.Weight);
            double variance = (1 + ((double)folds * length / series.After.Length)) * estimates[place].Variance() / folds;
            return series.Spans(parts)
                ? Intervals.Symmetric(value, multiple * multiple * variance, critical, folds - 1)
                : new Effect(value);
        }

        return new Uncertainty(InferenceMethod.TTest, [.. Enumerable.Range(0, aggregator.Count).Select(Infer)])
        {
            Replications = folds,
            Draws = estimates[0],
            Baseline = "the mean gap on held-out periods before treatment",
            Details = new Fields().With(Folds, folds).With(FoldPeriods, length)
                .With(EstimateBeforeDebiasing, aggregator.Values[Aggregator.Att]),
            Notes =
            [
                .. series.Notes,
                Note.Info(
                    Codes.Debiased,
                    $"The effects are means over {folds} cross-fitted folds, less the bias seen on held-out periods; any weights shown " +
                    "are those of the fit to all periods. Only the average over all treated periods has a standard error."),
                .. run.UnconvergedNotes(fits[0].Count(fit => !fit.Converged)),
            ],
        };
    }

    /// <summary>The blocks are the last periods before treatment, and none is longer than the treatment.</summary>
    private static int BlockLength(TreatedSeries series, int folds)
    {
        int periods = series.Before.Length, length = Math.Min(periods / folds, series.After.Length);
        return length >= 1 && periods - length >= 2 ? length : throw new DesignException(
            Codes.TooFewPrePeriods,
            $"{Opt.Se:t-test} with {folds} folds needs at least {Math.Max(3, folds)} periods before treatment, but there are {periods}. " +
            (periods >= 3 ? $"Use at most {Opt.Folds.Is(periods)}." : $"Use another {Opt.Se}."));
    }

    private static SeriesGaps Debiased(TreatedSeries series, int[] block)
    {
        SeriesGaps fit = series.FitOn([.. series.Before.Except(block)])(0);
        double bias = block.Average(t => fit.Gaps[t]);
        return fit with { Gaps = [.. fit.Gaps.Select(gap => gap - bias)] };
    }
}
