using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;
using MathNet.Numerics.Statistics;

namespace Ceteris.SyntheticControls;

/// <summary>
/// The prediction intervals of Cattaneo, Feng and Titiunik (2021) for a synthetic control. They add a bound on the error of the weights
/// to one on the period's own shock, and each may fail half as often as the level allows.
/// </summary>
internal sealed class PredictionIntervals
{
    private const double LeastWeight = 1e-6, MostThreshold = 0.2;

    // The shock's model has regressors only if this many periods are left over.
    private const int SparePeriods = 10;

    private readonly InferenceRun _run;
    private readonly DonorPool _pool;
    private readonly double[] _weights, _gaps;
    private readonly int[] _before, _after, _regressors;
    private readonly double _threshold;

    private PredictionIntervals(InferenceRun run, BlockFit fit)
    {
        (_run, Block block) = (run, fit.Block);
        _pool = new DonorPool(run.Model.Panel, [.. run.Model.Panel.Clusters.UnitOrder.Intersect(fit.Controls)]);
        _weights = Array.ConvertAll(_pool.Units, unit => fit.UnitWeights[unit]);
        _gaps = new double[run.Model.Panel.PeriodCount];
        foreach ((EffectCell cell, double gap) in run.Model.Layout.Cells.Zip(run.Model.Effects.Effects))
        {
            _gaps[cell.Period] = gap;
        }

        int[] fitted = [.. Enumerable.Range(block.PreFrom, block.PrePeriods)];
        (_before, _after) = (IsCointegrated ? fitted[1..] : fitted, [.. Enumerable.Range(block.Start, block.PostPeriods)]);
        if (fit.Report.PerfectFit || Freedom < 1 || Array.TrueForAll(_before, t => Math.Abs(_gaps[t]) <= Rounding))
        {
            throw new DesignException(
                Codes.PerfectFit,
                $"{Opt.Se:prediction} measures the noise by the gaps before treatment, but the controls fit those periods exactly.\n" +
                $"Add earlier periods, or use {Opt.Se:calibrated}.");
        }

        _threshold = Threshold(fitted);
        int[] heavy = [.. Enumerable.Range(0, _pool.Count).Where(IsHeavy)];
        _regressors = _before.Length - SparePeriods > heavy.Length + 1 ? heavy : [];
    }

    public static Detail<double?> WeightThreshold =>
        new("The weight under which the prediction intervals take a donor's to be zero.") { Label = "Smallest weight that counts" };

    public static TableDetail PredictionParts => new(
        ["period", "weightErrorLower", "weightErrorUpper", "shockMean", "shockSd"],
        "The parts of each period's prediction interval, as changes to the synthetic control.");

    private bool IsCointegrated => _run.Options.Cointegrated is true;

    private double Rounding => DegenerateIntervals.Rounding(_run.Model.Panel);

    private int Support => _weights.Count(weight => weight >= LeastWeight);

    private int Freedom => _before.Length - Support + 1;

    /// <summary>The chance that each of the two parts may fail.</summary>
    private double Risk => (1 - _run.Options.Level) / 2;

    public static Uncertainty Run(InferenceRun run, WeightingModel model)
    {
        InvalidOptionException.ThrowUnless(
            model.Panel.Content is { Covariates: [], Subgroups: null }
                && model.Plan.Estimator is { UnitPenalty: null, Solver: WeightSolver.Exact },
            $"{Opt.Se:prediction} is for one plain synthetic control, so it cannot go with {Opt.Covariates}, subgroups, " +
            $"{Opt.UnitPenalty} or {Opt.Solver:frank-wolfe}.");
        TreatedSeries.RequireBlock(run, InferenceMethod.Prediction);
        return new PredictionIntervals(run, model.Fits[0]).Result();
    }

    private bool IsHeavy(int donor) => _weights[donor] > _threshold || _weights[donor] == _weights.Max();

    /// <summary>The ρ of the authors' package.</summary>
    private double Threshold(int[] periods)
    {
        double[] spreads = [.. _pool.Units.Select((_, j) => periods.Select(t => _pool.Outcomes[j, t]).StandardDeviation())];
        double noise = periods.Select(t => _gaps[t]).PopulationStandardDeviation();
        double rate = Math.Sqrt(Support * Math.Log(_pool.Count) * Math.Log(periods.Length) / periods.Length);
        return double.MinNumber(MostThreshold, noise * spreads.Max() / Math.Pow(spreads.Min(), 2) * rate);
    }

    /// <summary>A constant, and the heavy donors' changes or levels. Levels are measured from the last period before treatment.</summary>
    private double[] RegressorsAt(int t) =>
        [1, .. _regressors.Select(j => _pool.Outcomes[j, t] - _pool.Outcomes[j, IsCointegrated ? t - 1 : _before[^1]])];

    private Uncertainty Result()
    {
        var shocks = new ShockModel(Array.ConvertAll(_before, RegressorsAt), Array.ConvertAll(_before, t => _gaps[t]));
        (double[] lower, double[] upper) = WeightErrorBounds(shocks.Residuals);
        double[][] regressors = Array.ConvertAll(_after, RegressorsAt);

        // The mean of the periods' deviations bounds that of their average, however the shocks are correlated.
        double[] means = WithMean(regressors.Select(shocks.Mean)), deviations = WithMean(regressors.Select(shocks.Deviation));
        double reach = Math.Sqrt(2 * Math.Log(2 / Risk));
        Effect Infer(double value, int statistic)
        {
            (int Period, double Weight)[] parts = TreatedSeries.PeriodsOf(_run.Aggregator, statistic);
            int k = parts.Any(part => part.Period < _after[0]) ? -1
                : parts is [var only] ? only.Period - _after[0]
                : parts.Length == _after.Length ? _after.Length : -1;
            double count = parts.Sum(part => part.Weight);
            return k < 0 ? new Effect(value) : new Effect(value)
            {
                Lower = value - (count * (upper[k] + means[k] + (reach * deviations[k]))),
                Upper = value - (count * (lower[k] + means[k] - (reach * deviations[k]))),
            };
        }

        return new Uncertainty(InferenceMethod.Prediction, [.. _run.Aggregator.Values.Select(Infer)])
        {
            Interval = IntervalMethod.Prediction,
            Replications = _run.Options.Replications,
            Source = $"the method of Cattaneo, Feng and Titiunik (2021), with {Phrase.Count(_run.Options.Replications, "draw")}",
            Details = new Fields().With(WeightThreshold, _threshold).With(
                PredictionParts,
                _after.Select(object?[] (t, k) => [_run.Model.Panel.PeriodName(t), lower[k], upper[k], means[k], deviations[k]])),
            Notes =
            [
                Note.Info(
                    Codes.PredictionIntervals,
                    "Prediction intervals come with no standard errors or p-values. They are given for each treated period alone, and " +
                    "for the average of all."),
            ],
        };
    }

    private static double[] WithMean(IEnumerable<double> values) => [.. values, values.Average()];

    /// <summary>The bounds for each treated period, and last for their average.</summary>
    private (double[] Lower, double[] Upper) WeightErrorBounds(double[] residuals)
    {
        // Every δ sums to zero, so taking the synthetic path off all donors changes nothing, and spares the sums their level.
        var centred = new DonorPool(_pool.Units, Kernels.RowsLess(_pool.Outcomes, Synthetic(), new RowMatrix()));
        double[][] ofDonors = [.. _pool.Units.Select((_, j) => WithMean(_after.Select(t => centred.Outcomes[j, t])))];
        double[][] rises = [.. ofDonors[0].Select((_, k) => Array.ConvertAll(ofDonors, outcomes => outcomes[k]))];
        double[][] falls = Array.ConvertAll(rises, outcomes => Array.ConvertAll(outcomes, outcome => -outcome));
        double[] reach = [.. _weights.Select((weight, j) => IsHeavy(j) ? weight : 0)];
        (RowMatrix donors, int draws) = (centred.In(_before, centre: false), _run.Options.Replications);
        Resampler.RequireRoom(draws, 2 * rises.Length, Resampler.MostStatistics);
        (var least, var greatest) = (new double[draws][], new double[draws][]);
        double inflation = Math.Sqrt((double)_before.Length / Freedom);
        new DrawLoop("prediction", draws).Run(_run.Context, () =>
        {
            var errors = new WeightErrors(donors, reach, _run.Context.Cancellation);
            return (index, random) =>
            {
                double[] z = Array.ConvertAll(residuals, residual => inflation * residual * random.NextNormal());
                (least[index], greatest[index]) = (errors.Least(z, falls), Array.ConvertAll(errors.Least(z, rises), value => -value));
                return true;
            };
        });

        double[] Quantiles(double[][] bounds, double share) =>
            [.. rises.Select((_, k) => EmpiricalDistribution.Interpolate([.. bounds.Select(draw => draw[k]).Order()], share))];
        return (Quantiles(least, Risk / 2), Quantiles(greatest, 1 - (Risk / 2)));
    }

    private double[] Synthetic()
    {
        var path = new double[_gaps.Length];
        Kernels.CombineRows(_pool.Outcomes, _weights, path);
        return path;
    }
}
