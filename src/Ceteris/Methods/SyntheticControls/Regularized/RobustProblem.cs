using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>The steps of <see cref="RobustSyntheticControl"/>: denoise the donors, and regress on what is left.</summary>
internal sealed class RobustProblem : DonorProblem
{
    private const int MostRank = 10, Candidates = 17, Decades = 8;

    // Ranks are compared on a rough filling of the gaps, and the chosen one is finished.
    private const int RoughRounds = 20, MostRounds = 2000;

    private readonly RobustSyntheticControl _estimator;
    private readonly DonorSample _sample;
    private readonly DenoisedDonors _donors;
    private readonly DenoisedDonors.Approximation _denoised;
    private readonly double _lambda;
    private readonly ResultTable? _curve, _ranks;

    public RobustProblem(RobustSyntheticControl estimator, DonorSample sample, CancellationToken cancellation)
    {
        (_estimator, _sample, _donors) = (estimator, sample, new DenoisedDonors(sample.Pool, estimator.Rank ?? MostRank));
        int most = Math.Max(1, Math.Min(_donors.Squares.Length, sample.Start - 1));
        int[] ranks = estimator.Rank is { } rank ? [Math.Min(rank, most)] : [.. Enumerable.Range(1, Math.Min(most, MostRank))];
        double[] lambdas = estimator.Lambda is { } given
            ? [given]
            : PeriodFolds.Grid(_donors.Squares.FirstOrDefault(), Decades, Candidates);
        (int best, _lambda) = (0, lambdas[0]);
        if (ranks.Length > 1 || lambdas.Length > 1)
        {
            double[][] errors = [.. ranks.Select(tried => Errors(_donors.OfRank(tried, RoughRounds, cancellation), lambdas))];
            best = PeriodFolds.Best([.. errors.Select(ofRank => ofRank.Min())]);
            _lambda = lambdas[PeriodFolds.Best(errors[best])];
            _curve = lambdas.Length > 1 ? PeriodFolds.Curve(lambdas, errors[best]) : null;
            _ranks = ranks.Length > 1
                ? CrossValidationByRank.Of(ranks.Select(object?[] (tried, k) => [tried, errors[k].Min()]))
                : null;
        }

        _denoised = _donors.OfRank(ranks[best], MostRounds, cancellation);
    }

    public static Detail<int?> RankUsed => new("The rank of the approximation to the donors.", "rank");
    public static Detail<int?> FilledCells => new("The number of the donors' missing outcomes that the approximation filled in.");
    public static TableDetail CrossValidationByRank => new(["rank", "error"], "The least error on held-out periods at each rank.");

    public override DonorEstimator Tuned => _estimator with { Rank = Math.Max(1, Rank), Lambda = _lambda };

    private int Rank => _denoised.Paths.Rows;

    public override TargetFit FitOn(int[] periods)
    {
        RidgeRegression complete = Regression(_denoised, periods);
        return target =>
        {
            DonorFit onPaths = Fits(_denoised, complete, periods, target, [_lambda]).Single();
            var weights = new double[_sample.Pool.Count];
            Kernels.CombineRows(_denoised.Loadings, onPaths.Weights, weights);
            return onPaths with { Weights = weights, Intercept = _donors.Centre * (1 - Kernels.Sum(weights)) };
        };
    }

    public override Findings Describe(DonorFit[] fits) => new()
    {
        Details = new Fields()
            .With(RankUsed, Rank).With(Detail.Lambda, _lambda).With(FilledCells, _donors.Gaps)
            .With(DonorModel.Intercept, fits.Average(fit => fit.Intercept))
            .With(Detail.PenaltyErrors, _curve).With(CrossValidationByRank, _ranks),
        Notes = _estimator.Rank > Rank
            ? [Note.Warning(
                Codes.RankCapped,
                $"The donors and the periods before treatment carry a rank of at most {Phrase.Whole(Rank)}, which is used.")]
            : [],
    };

    private static RidgeRegression Regression(DenoisedDonors.Approximation denoised, int[] periods)
    {
        var paths = new RowMatrix();
        Kernels.Transpose(new DonorPool([.. Enumerable.Range(0, denoised.Paths.Rows)], denoised.Paths).In(periods, centre: false), paths);
        return new RidgeRegression(paths);
    }

    private double[] Errors(DenoisedDonors.Approximation denoised, double[] lambdas) => PeriodFolds.Errors(_estimator, _sample, periods =>
    {
        RidgeRegression complete = Regression(denoised, periods);
        return target => Fits(denoised, complete, periods, target, lambdas);
    });

    /// <summary>Weights on the paths. The loadings are orthonormal, so a ridge on these is the same ridge on the donors' weights.</summary>
    private IEnumerable<DonorFit> Fits(
        DenoisedDonors.Approximation denoised, RidgeRegression complete, int[] periods, double[] target, double[] lambdas)
    {
        int[] seen = [.. periods.Where(t => !double.IsNaN(target[t]))];
        RidgeRegression regression = seen.Length == periods.Length ? complete : Regression(denoised, seen);
        double[] outcome = [.. seen.Select(t => target[t] - _donors.Centre)];
        foreach (double lambda in lambdas)
        {
            double[] coefficients = regression.Coefficients(outcome, lambda), gaps = new double[target.Length];
            Kernels.CombineRows(denoised.Paths, coefficients, gaps);
            Kernels.Difference(target, gaps, gaps, shift: _donors.Centre);
            yield return new DonorFit(coefficients, gaps, denoised.Report);
        }
    }
}
