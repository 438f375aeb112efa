using System.Numerics.Tensors;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;
using MathNet.Numerics.Statistics;

namespace Ceteris.SyntheticControls;

/// <summary>The steps of <see cref="AugmentedSyntheticControl"/>: simplex weights on the features, and a ridge step from them.</summary>
internal sealed class AugmentedProblem : DonorProblem
{
    private const int Candidates = 21, Decades = 8;

    private readonly AugmentedSyntheticControl _estimator;
    private readonly DonorSample _sample;
    private readonly CancellationToken _cancellation;
    private readonly RowMatrix _covariates;
    private readonly Features _before;
    private readonly double _lambda;
    private ResultTable? _curve;

    public AugmentedProblem(AugmentedSyntheticControl estimator, DonorSample sample, CancellationToken cancellation)
    {
        (_estimator, _sample, _cancellation) = (estimator, sample, cancellation);
        _covariates = Covariates();
        _before = FeaturesOf(sample.Before);
        _lambda = estimator.Lambda ?? CrossValidate();
    }

    public static Detail<double?> Imbalance => new("The length of the vector of gaps before treatment.");
    public static Detail<double?> ImbalanceBeforeCorrection => new("The length of the vector of gaps for the synthetic control alone.");
    public static Detail<double?> Extrapolation =>
        new("The root mean square change that the correction makes to the weights.") { Label = "Typical change to the weights" };
    public static Detail<double?> NegativeWeight => new("The size of the negative weights' sum.") { Label = "Sum of the negative weights" };
    public static TableDetail Errors => Detail.CrossValidation with { Columns = ["lambda", "error", "standardError"] };

    public override DonorEstimator Tuned => _estimator with { Lambda = _lambda };

    public override TargetFit FitOn(int[] periods)
    {
        Features features = periods == _sample.Before ? _before : FeaturesOf(periods);
        var hull = new HullWeights(features.Donors, features.All, _cancellation);
        return target =>
        {
            double[] treated = TreatedFeatures(target, periods);
            DonorFit plain = hull.Fit(treated);
            double[] weights = features.Correction.Correct(treated, plain.Weights, _lambda);
            return _sample.Pool.Fit(weights, target, periods, _estimator.UnitEffects) with { Report = plain.Report };
        };
    }

    public override Findings Describe(DonorFit[] fits)
    {
        (DonorFit fit, double[] target) = (fits[0], _sample.Targets[0]);
        double[] start = new HullWeights(_before.Donors, _before.All, _cancellation).Fit(TreatedFeatures(target, _sample.Before)).Weights;
        DonorFit plain = _sample.Pool.Fit(start, target, _sample.Before, _estimator.UnitEffects);
        return new Findings
        {
            Details = new Fields()
                .With(Detail.Lambda, _lambda)
                .With(DonorModel.Uncorrected, _sample.Effect(plain))
                .With(Imbalance, TensorPrimitives.Norm<double>(fit.Gaps.AsSpan(.._sample.Start)))
                .With(ImbalanceBeforeCorrection, TensorPrimitives.Norm<double>(plain.Gaps.AsSpan(.._sample.Start)))
                .With(Extrapolation, TensorPrimitives.Distance<double>(fit.Weights, start) / Math.Sqrt(start.Length))
                .With(NegativeWeight, fit.Weights.Sum(weight => Math.Max(0, -weight)))
                .With(Errors, _curve),
        };
    }

    /// <summary>
    /// Holds out each feature but the last in turn, as the authors' package does, and takes the largest ridge whose error is
    /// within a standard error of the least.
    /// </summary>
    private double CrossValidate()
    {
        PeriodFolds.RequirePeriods(_estimator, _sample);
        double[] treated = TreatedFeatures(_sample.Targets[0], _sample.Before);
        RidgeRegression regression = _before.Correction.Regression;
        double[] lambdas = PeriodFolds.Grid(regression.Squares.FirstOrDefault(), Decades, Candidates);
        double[] HeldOut(int feature)
        {
            var hull = new HullWeights(_before.Donors, [.. _before.All.Where(other => other != feature)], _cancellation);
            return regression.ColumnErrors(_before.Correction.Imbalance(treated, hull.Fit(treated).Weights), feature, lambdas);
        }

        double[][] folds = [.. _before.All[..^1].Select(HeldOut)];
        double[][] squares = [.. lambdas.Select((_, l) => folds.Select(errors => errors[l] * errors[l]).ToArray())];
        double[] means = [.. squares.Select(errors => errors.Average())];
        double[] spreads = [.. squares.Select(errors => errors.StandardDeviation() / Math.Sqrt(folds.Length))];
        _curve = Errors.Of(lambdas.Select(object?[] (lambda, l) => [lambda, means[l], spreads[l]]));
        int least = Array.IndexOf(means, means.Min());
        return lambdas[Math.Max(0, Array.FindIndex(means, mean => mean <= means[least] + spreads[least]))];
    }

    /// <summary>The donors' outcomes in these periods, and then the covariates, scaled to vary as much as those outcomes do.</summary>
    private Features FeaturesOf(int[] periods)
    {
        RowMatrix outcomes = _sample.Pool.In(periods, _estimator.UnitEffects);
        RowMatrix features = _covariates.Columns == 0 ? outcomes : WithCovariates(outcomes);
        return new Features(new DonorPool(_sample.Pool.Units, features), new RegressionCorrection(features));
    }

    private RowMatrix WithCovariates(RowMatrix outcomes)
    {
        int periods = outcomes.Columns;
        var features = new RowMatrix(outcomes.Rows, periods + _covariates.Columns);
        double Squares(int t) => Enumerable.Range(0, outcomes.Rows).Select(j => outcomes[j, t]).PopulationVariance() * outcomes.Rows;
        double spread = Math.Sqrt(Enumerable.Range(0, periods).Sum(Squares) / ((outcomes.Rows * periods) - 1));
        for (int j = 0; j < features.Rows; j++)
        {
            outcomes.Row(j).CopyTo(features.Row(j));
            TensorPrimitives.Multiply(_covariates.Row(j), spread, features.Row(j)[periods..]);
        }

        return features;
    }

    /// <summary>The covariates are measured from the treated units, whose own are therefore zero.</summary>
    private double[] TreatedFeatures(double[] target, int[] periods)
    {
        var features = new double[periods.Length + _covariates.Columns];
        DonorPool.Pick(target, periods, _estimator.UnitEffects, features);
        return features;
    }

    private RowMatrix Covariates()
    {
        var before = new PeriodRange(0, _sample.Start - 1);
        Predictor[] means = [.. _sample.Panel.Content.Covariates.Select(column => new Predictor(column.Name, column, before))];
        if (means.Length == 0)
        {
            return new RowMatrix(_sample.Pool.Count, 0);
        }

        RowMatrix standardized = new PredictorTable(_sample, means).Standardized(withTreated: false);
        var factor = new Cholesky();
        Gram.Upper(standardized, factor.Matrix);
        factor.Factor();

        // With no more donors than covariates, some must depend on the others, and the ridge copes.
        Predictor? repeated = means.Where((_, k) => k < standardized.Rows && factor.IsDropped(k)).FirstOrDefault();
        return repeated is null ? standardized : throw new DesignException(
            Codes.CollinearCovariate,
            $"Covariate {Phrase.Quote(repeated.Name)} repeats the ones before it, so it would count twice. Leave it out.")
        { Column = repeated.Name };
    }

    private sealed record Features(DonorPool Donors, RegressionCorrection Correction)
    {
        public int[] All { get; } = [.. Enumerable.Range(0, Donors.Outcomes.Columns)];
    }
}
