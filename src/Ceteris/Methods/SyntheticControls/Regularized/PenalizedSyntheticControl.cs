using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Penalised synthetic control (Abadie and L'Hour, 2021): each treated unit gets weights of its own, which favour the donors
/// whose past outcomes are close to its own.
/// </summary>
public sealed record PenalizedSyntheticControl : DonorEstimator
{
    /// <summary>The penalty, from 0 for plain synthetic control towards the nearest neighbour; by default cross-validated.</summary>
    [Option(Min = 0, Tunes = true)]
    public double? Lambda { get; init; }

    /// <summary>Whether a regression on the past outcomes corrects for the imbalance that the weights leave.</summary>
    public bool BiasCorrection { get; init; }

    /// <inheritdoc/>
    public override string Name => "penalized-sc";

    internal static Detail<double?> MeanObjective =>
        new("The squared gaps plus the penalty, averaged over the treated units.", "objective");

    internal override Description Description => new(
        "Penalised synthetic control",
        "Synthetic control for each treated unit, from the donors nearest to it.",
        "weighs controls to match each treated unit, preferring those that resemble it themselves",
        new(
            "Abadie and L'Hour, 2021",
            "Abadie, A. and L'Hour, J. (2021). A penalized synthetic control estimator for disaggregated data. Journal of the American " +
            "Statistical Association, 116(536), 1817–1834."));

    internal override Detail[] Details =>
        [Detail.Lambda, MeanObjective, DonorModel.Uncorrected, Detail.PenaltyErrors, DonorPool.UnitWeights, .. base.Details];

    internal override bool FitsEachUnit => true;

    internal override Alternatives? AlternativesTo(Estimate estimate) =>
        Alternatives.Penalties(estimate, lambda => this with { Lambda = lambda });

    internal override DonorProblem Tune(DonorSample sample, FitContext context) => new Problem(this, sample, context.Cancellation);

    private sealed class Problem : DonorProblem
    {
        private static readonly double[] Lambdas = PeriodFolds.Grid(largest: 10, decades: 6, count: 25);

        private readonly PenalizedSyntheticControl _estimator;
        private readonly DonorSample _sample;
        private readonly CancellationToken _cancellation;
        private readonly double[]? _errors;
        private readonly double _lambda;

        public Problem(PenalizedSyntheticControl estimator, DonorSample sample, CancellationToken cancellation)
        {
            (_estimator, _sample, _cancellation) = (estimator, sample, cancellation);
            _errors = estimator.Lambda is not null ? null : PeriodFolds.Errors(estimator, sample, periods =>
            {
                var hull = new HullWeights(sample.Pool, periods, cancellation);
                return target => Lambdas.Select(lambda => hull.Fit(target, lambda));
            });
            _lambda = estimator.Lambda ?? Lambdas[PeriodFolds.Best(_errors!)];
        }

        public override DonorEstimator Tuned => _estimator with { Lambda = _lambda };

        public override TargetFit FitOn(int[] periods)
        {
            var hull = new HullWeights(_sample.Pool, periods, _cancellation);
            if (!_estimator.BiasCorrection)
            {
                return target => hull.Fit(target, _lambda);
            }

            var correction = RegressionCorrection.Unpenalized(_sample.Pool.In(periods, centre: false), "period");
            return target =>
            {
                DonorFit plain = hull.Fit(target, _lambda);
                double[] weights = correction.Correct([.. periods.Select(t => target[t])], plain.Weights);
                return _sample.Pool.Fit(weights, target, periods, intercept: false) with { Report = plain.Report };
            };
        }

        public override Findings Describe(DonorFit[] fits)
        {
            var hull = new HullWeights(_sample.Pool, _sample.Before, _cancellation);
            DonorFit[] plain = _estimator.BiasCorrection ? [.. _sample.Targets.Select(target => hull.Fit(target, _lambda))] : fits;
            return new Findings
            {
                Details = new Fields()
                    .With(Detail.Lambda, _lambda)
                    .With(MeanObjective, plain.Select(Objective).Average())
                    .With(DonorModel.Uncorrected, _estimator.BiasCorrection ? plain.Average(_sample.Effect) : null)
                    .With(Detail.PenaltyErrors, _errors is null ? null : PeriodFolds.Curve(Lambdas, _errors))
                    .With(DonorPool.UnitWeights, fits.Length == 1 ? null : DonorPool.WeightsByUnit(
                        _sample.Panel, plain.Select((fit, k) => (_sample.Treated[k], _sample.Pool.Units, fit.Weights)))),
            };
        }

        private double Objective(DonorFit fit, int target)
        {
            double Distance(int donor) =>
                _sample.Before.Sum(t => Math.Pow(_sample.Pool.Outcomes[donor, t] - _sample.Targets[target][t], 2));
            ReadOnlySpan<double> gaps = fit.Gaps.AsSpan(.._sample.Start);
            return Kernels.Dot(gaps, gaps) + (_lambda * fit.Weights.Select((weight, j) => weight > 0 ? weight * Distance(j) : 0).Sum());
        }
    }
}
