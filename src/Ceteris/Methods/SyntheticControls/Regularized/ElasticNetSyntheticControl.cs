using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>
/// The estimator of Doudchenko and Imbens (2016): an elastic-net regression of the treated outcome on the donors', with an
/// intercept and weights of any sign and sum.
/// </summary>
public sealed record ElasticNetSyntheticControl : DonorEstimator
{
    /// <summary>
    /// The penalty, in the outcome's squared units; by default cross-validated. With 0 this is the regression of Hsiao, Ching and
    /// Wan (2012), which needs more periods before treatment than donors.
    /// </summary>
    [Option(Min = 0, Tunes = true)]
    public double? Lambda { get; init; }

    /// <summary>The lasso's share of the penalty, from 0 for a ridge to 1; by default cross-validated over 0.1, 0.5 and 0.9.</summary>
    [Option(Min = 0, Max = 1, Tunes = true)]
    public double? LassoShare { get; init; }

    /// <inheritdoc/>
    public override string Name => "elastic-net-sc";

    internal static Detail<double?> ShareUsed => new("The lasso's share of the penalty that the fit used.", "lassoShare");
    internal static Detail<double?> WeightSum => new("The sum of the weights.") { Label = "Sum of the weights" };

    internal override Description Description => new(
        "Elastic-net synthetic control",
        "A penalised regression on the donors, with weights of any sign.",
        "regresses the treated outcome on those of the controls before treatment, with an elastic-net penalty",
        DemeanedSyntheticControl.Paper);

    internal override Detail[] Details =>
        [Detail.Lambda, .. DetailsOf.ElasticNetSyntheticControl, DonorModel.Intercept, Detail.PenaltyErrors, .. base.Details];

    internal override bool HasIntercept => true;

    internal override void ValidateOptions() => InvalidOptionException.ThrowUnless(
        LassoShare is null || Lambda != 0, $"{Opt.Lambda:0} leaves no penalty to share. Leave {Opt.LassoShare} out.");

    internal override Alternatives? AlternativesTo(Estimate estimate) =>
        Alternatives.Penalties(estimate, lambda => this with { Lambda = lambda, LassoShare = estimate.Tuned(ShareUsed) });

    internal override DonorProblem Tune(DonorSample sample, FitContext context) => new Problem(this, sample, context.Cancellation);

    private sealed class Problem : DonorProblem
    {
        private const int Candidates = 25, Decades = 4;

        // A ridge zeroes no weight, so its path starts where that of this share does.
        private const double LeastShare = 0.01;

        private readonly ElasticNetSyntheticControl _estimator;
        private readonly DonorSample _sample;
        private readonly CancellationToken _cancellation;
        private readonly double _lambda, _share;
        private readonly ResultTable? _curve;

        public Problem(ElasticNetSyntheticControl estimator, DonorSample sample, CancellationToken cancellation)
        {
            (_estimator, _sample, _cancellation) = (estimator, sample, cancellation);
            if (estimator.Lambda is { } given && (given == 0 || estimator.LassoShare is not null))
            {
                (_lambda, _share) = (given, estimator.LassoShare ?? 0);
                return;
            }

            double[] shares = estimator.LassoShare is { } share ? [share] : [0.9, 0.5, 0.1];
            (double[] Lambdas, double[] Errors)[] paths = [.. shares.Select(Path)];
            int best = PeriodFolds.Best([.. paths.Select(path => path.Errors.Min())]);
            (_lambda, _share) = (paths[best].Lambdas[PeriodFolds.Best(paths[best].Errors)], shares[best]);
            _curve = estimator.Lambda is null ? PeriodFolds.Curve(paths[best].Lambdas, paths[best].Errors) : null;
        }

        public override DonorEstimator Tuned => _estimator with { Lambda = _lambda, LassoShare = _share };

        public override TargetFit FitOn(int[] periods)
        {
            if (_estimator.Lambda == 0 && periods.Length <= _sample.Pool.Count + 1)
            {
                throw new DesignException(
                    Codes.TooManyControls,
                    $"With {Opt.Lambda:0}, {Phrase.Count(_sample.Pool.Count, "donor")} and an intercept " +
                    $"need at least {_sample.Pool.Count + 2} " +
                    $"periods to fit to, but there are {periods.Length}. Leave {Opt.Lambda} out, or drop donors with {Opt.Exclude}.");
            }

            Func<double[], double, DonorFit> fit = Regression(periods, _share);
            return target => fit(target, _lambda);
        }

        public override Findings Describe(DonorFit[] fits) => new()
        {
            Details = new Fields()
                .With(Detail.Lambda, _lambda).With(ShareUsed, _lambda > 0 ? _share : null)
                .With(DonorModel.Intercept, fits[0].Intercept).With(WeightSum, fits[0].Weights.Sum()).With(Detail.PenaltyErrors, _curve),
            Notes = fits[0].Weights.Any(weight => weight != 0) ? [] :
            [
                Note.Warning(Codes.NoDonorUsed, "Every weight is zero, so the counterfactual is just the treated mean before treatment."),
            ],
        };

        private (double[] Lambdas, double[] Errors) Path(double share)
        {
            var outcome = new double[_sample.Start];
            DonorPool.Pick(_sample.Targets[0], _sample.Before, centre: true, outcome);
            double largest = new ElasticNet(_sample.Pool.In(_sample.Before, centre: true))
                .LargestLambda(outcome, Math.Max(share, LeastShare));
            double[] lambdas = _estimator.Lambda is { } given ? [given] : PeriodFolds.Grid(largest, Decades, Candidates);
            return (lambdas, PeriodFolds.Errors(_estimator, _sample, periods =>
            {
                Func<double[], double, DonorFit> fit = Regression(periods, share);
                return target => lambdas.Select(lambda => fit(target, lambda));
            }));
        }

        /// <summary>The fit of a target at a penalty. Each starts from the one before.</summary>
        private Func<double[], double, DonorFit> Regression(int[] periods, double share)
        {
            var net = new ScreenedElasticNet(_sample.Pool.In(periods, centre: true), _cancellation);
            double[] weights = new double[_sample.Pool.Count], outcome = new double[periods.Length];
            return (target, lambda) =>
            {
                DonorPool.Pick(target, periods, centre: true, outcome);
                SolverReport report = net.Solve(outcome, lambda, share, weights);
                return _sample.Pool.Fit([.. weights], target, periods, intercept: true) with { Report = report };
            };
        }
    }
}
