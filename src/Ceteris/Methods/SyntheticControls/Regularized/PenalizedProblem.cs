using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>The steps of <see cref="PenalizedSyntheticControl"/>: choose the penalty, and fit each treated unit under it.</summary>
internal sealed class PenalizedProblem : DonorProblem
{
    private static readonly double[] Lambdas = PeriodFolds.Grid(largest: 10, decades: 6, count: 25);

    private readonly PenalizedSyntheticControl _estimator;
    private readonly DonorSample _sample;
    private readonly CancellationToken _cancellation;
    private readonly double[]? _errors;
    private readonly double _lambda;
    private readonly Lazy<UnitHulls> _hulls;

    public PenalizedProblem(PenalizedSyntheticControl estimator, DonorSample sample, CancellationToken cancellation)
    {
        (_estimator, _sample, _cancellation) = (estimator, sample, cancellation);
        _errors = estimator.Lambda is not null ? null : PeriodFolds.Errors(estimator, sample, periods =>
        {
            Func<double[], double, HullFit> solve = Solver(periods);
            return target => Lambdas.Select(lambda => solve(target, lambda))
                .Select(fit => new DonorFit(fit.Weights, sample.Pool.Gaps(fit, target), fit.Report));
        });
        _lambda = estimator.Lambda ?? Lambdas[PeriodFolds.Best(_errors!)];
        _hulls = new(() => new UnitHulls(sample.Panel, sample.Before, centre: false, Panel.Never, new HullProblem { Penalty = _lambda }));
    }

    public override DonorEstimator Tuned => _estimator with { Lambda = _lambda };

    public override TargetFit FitOn(int[] periods)
    {
        TargetFit plain = Uncorrected(periods);
        if (!_estimator.BiasCorrection)
        {
            return plain;
        }

        var correction = RegressionCorrection.Unpenalized(_sample.Pool.In(periods, centre: false), "period");
        return target =>
        {
            DonorFit fit = plain(target);
            double[] weights = correction.Correct([.. periods.Select(t => target[t])], fit.Weights);
            return _sample.Pool.Fit(weights, target, periods, intercept: false) with { Report = fit.Report };
        };
    }

    public override DrawFit? CreateDrawFit(CancellationToken cancellation)
    {
        // The correction is a regression on all donors of the draw.
        if (_estimator.BiasCorrection)
        {
            return null;
        }

        var donors = new UnitHulls.View(_hulls.Value, new ScreenedSimplex(cancellation));
        var gaps = new double[_sample.Panel.PeriodCount];
        return (draw, takeGaps) =>
        {
            donors.Show(draw);
            if (donors.Count == 0)
            {
                return null;
            }

            bool converged = true;
            foreach (int unit in DonorSample.TreatedIn(_sample.Panel, draw))
            {
                HullFit fit = donors.Fit(unit);
                donors.Hulls.Gaps(unit, fit, gaps);
                takeGaps(unit, gaps);
                converged &= fit.Report.Converged;
            }

            return converged;
        };
    }

    public override Findings Describe(DonorFit[] fits)
    {
        DonorFit[] plain = _estimator.BiasCorrection ? [.. _sample.Targets.Select(Uncorrected(_sample.Before).Invoke)] : fits;
        return new Findings
        {
            Details = new Fields()
                .With(Detail.Lambda, _lambda)
                .With(PenalizedSyntheticControl.MeanObjective, plain.Select(Objective).Average())
                .With(DonorModel.Uncorrected, _estimator.BiasCorrection ? plain.Average(_sample.Effect) : null)
                .With(Detail.PenaltyErrors, _errors is null ? null : PeriodFolds.Curve(Lambdas, _errors))
                .With(DonorPool.UnitWeights, fits.Length == 1 ? null : DonorPool.WeightsByUnit(
                    _sample.Panel, plain.Select((fit, k) => (_sample.Treated[k], _sample.Pool.Units, fit.Weights)))),
        };
    }

    private TargetFit Uncorrected(int[] periods)
    {
        Func<double[], double, HullFit> solve = Solver(periods);
        return target =>
        {
            HullFit fit = solve(target, _lambda);
            return new DonorFit(fit.AllWeights(_sample.Pool.Count), _sample.Pool.Gaps(fit, target), fit.Report);
        };
    }

    /// <summary>The weights of a target at a penalty. Each fit starts from the one before.</summary>
    private Func<double[], double, HullFit> Solver(int[] periods)
    {
        var donors = new PointSubset(new PointCloud(_sample.Pool.In(periods, centre: false)));
        var solver = new ScreenedSimplex(_cancellation);
        HullFit? last = null;
        return (target, lambda) =>
        {
            var past = new double[periods.Length];
            DonorPool.Pick(target, periods, centre: false, past);
            return last = solver.Solve(donors, new HullProblem(past) { Penalty = lambda }, last);
        };
    }

    private double Objective(DonorFit fit, int target)
    {
        double Distance(int donor) => _sample.Before.Sum(t => Math.Pow(_sample.Pool.Outcomes[donor, t] - _sample.Targets[target][t], 2));
        ReadOnlySpan<double> gaps = fit.Gaps.AsSpan(.._sample.Start);
        return Kernels.Dot(gaps, gaps) + (_lambda * fit.Weights.Select((weight, j) => weight > 0 ? weight * Distance(j) : 0).Sum());
    }
}
