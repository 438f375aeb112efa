using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>The steps of <see cref="PredictorSyntheticControl"/>: read the predictors, choose their importances, and match them.</summary>
internal sealed class PredictorProblem : DonorProblem
{
    private readonly PredictorSyntheticControl _estimator;
    private readonly DonorSample _sample;
    private readonly FitContext _context;
    private readonly PredictorTable _table;
    private readonly PredictorTable? _training;
    private readonly PeriodRange _judged;
    private readonly PredictorMatch _match, _trainingMatch;
    private readonly double[] _importances, _weights;
    private readonly SolverReport _report;
    private bool _searched;

    public PredictorProblem(PredictorSyntheticControl estimator, DonorSample sample, FitContext context)
    {
        (_estimator, _sample, _context) = (estimator, sample, context);
        var before = new PeriodRange(0, sample.Start - 1);
        bool validates = estimator.ImportanceRule == ImportanceRule.Validation;
        _table =
            new PredictorTable(sample, [.. estimator.Predictors.Select(text => Predictor.Parse(text, Panel, before, Opt.Predictors))]);
        _judged = estimator.FitPeriods is { } given ? PeriodRange.Parse(given, Panel, Opt.FitPeriods)
            : validates ? before with { First = sample.Start / 2 }
            : before;
        _training = validates ? new PredictorTable(sample, TrainingPredictors()) : null;
        _match = Match(_table, validates ? before : _judged);
        _trainingMatch = _training is null ? _match : Match(_training, _judged);
        _importances = estimator.Importance.Count > 0
            ? [.. estimator.Importance.Select(value => value / estimator.Importance.Sum())]
            : Choose();
        (_weights, _report) = Weights(_match);
    }

    public static Detail<double?> Mspe =>
        new("The outcome's mean squared gap before treatment.") { Label = "Mean squared gap before treatment" };
    public static Detail<double?> MspeLowerBound =>
        new("The mean squared gap under weights fitted to the outcome itself, which no importances can beat.")
        { Label = "Least possible mean squared gap" };
    public static Detail<double?> ValidationMspe =>
        new("The error of the training weights over the fit periods.") { Label = "Mean squared gap in validation" };
    public static Detail<double?> PredictorLoss =>
        new("The distance between the predictors that the weights minimise.") { Label = "Distance between the predictors" };
    public static TableDetail Balance => new(
        ["predictor", "importance", "treated", "synthetic", "donorMean"], "Each predictor's importance and its means.")
    { IsShownWhole = true };

    /// <summary>The importances are part of the weights and not a penalty, so every placebo chooses its own.</summary>
    public override DonorEstimator Tuned => _estimator;

    private Panel Panel => _sample.Panel;

    public override TargetFit FitOn(int[] periods)
    {
        double[] weights = _estimator.BiasCorrection
            ? RegressionCorrection.Unpenalized(_match.Predictors, "predictor").Correct(new double[_importances.Length], _weights)
            : _weights;
        return target => _sample.Pool.Fit(weights, target, periods, intercept: false) with { Report = _report };
    }

    public override Findings Describe(DonorFit[] fits)
    {
        var imbalance = new double[_importances.Length];
        Kernels.CombineRows(_match.Predictors, _weights, imbalance);
        DonorFit plain = _sample.Pool.Fit(_weights, _sample.Targets[0], _sample.Before, intercept: false);
        object?[] Row(Predictor predictor, int k) =>
            [predictor.Name, _importances[k], _table.Treated[k], Kernels.Dot(_weights, _table.Donors[k]), _table.Donors[k].Average()];
        return new Findings
        {
            Details = new Fields()
                .With(Mspe, _match.Error(_weights))
                .With(MspeLowerBound, _match.LeastError())
                .With(ValidationMspe, _training is null ? null : _trainingMatch.Error(Weights(_trainingMatch).Weights))
                .With(PredictorLoss, imbalance.Select((gap, k) => _importances[k] * gap * gap).Sum())
                .With(DonorModel.Uncorrected, _estimator.BiasCorrection ? _sample.Effect(plain) : null)
                .With(Balance, _table.Predictors.Select(Row)),
            Notes = [.. Notes()],
        };
    }

    private double[] Choose()
    {
        int count = _table.Predictors.Length;
        double[] equal = [.. Enumerable.Repeat(1.0 / count, count)];

        // Where the predictors can be matched exactly, all importances give the same weights.
        _searched = _estimator.ImportanceRule != ImportanceRule.InverseVariance && count > 1
            && !_trainingMatch.Solve(equal, new double[_sample.Pool.Count]).PerfectFit;
        return _searched ? new ImportanceSearch(_trainingMatch, new RandomStream(_context.Options.Seed, "importances")).Run() : equal;
    }

    private (double[] Weights, SolverReport Report) Weights(PredictorMatch match)
    {
        var weights = new double[_sample.Pool.Count];
        SolverReport report = match.Solve(_importances, weights);
        return (weights, report.PerfectFit ? match.SolveAmongExact(_importances, weights) : report);
    }

    private PredictorMatch Match(PredictorTable table, PeriodRange judged)
    {
        RowMatrix outcomes = _sample.Pool.In(judged.Periods, centre: false);
        Kernels.RowsLess(outcomes, _sample.Targets[0].AsSpan(judged.First), outcomes);
        return new PredictorMatch(table.Standardized(withTreated: true), outcomes, _context.Cancellation);
    }

    private Predictor[] TrainingPredictors()
    {
        InvalidOptionException.ThrowUnless(
            _judged.First > 0 && _judged.First < _sample.Start,
            $"{Opt.ImportanceRule:validation} needs {Opt.FitPeriods} to begin after the first period and before treatment.");
        var training = new PeriodRange(0, _judged.First - 1);
        int shift = _sample.Start - _judged.First;
        Predictor Earlier(Predictor predictor) => predictor.Range.Last >= shift
            ? predictor with { Range = new PeriodRange(Math.Max(0, predictor.Range.First - shift), predictor.Range.Last - shift) }
            : throw new DesignException(
                Codes.NoTrainingPredictor,
                $"Validation moves each predictor back by {Phrase.Count(shift, "period")}, which puts {Phrase.Quote(predictor.Name)} " +
                $"before the panel begins. Give {Opt.TrainingPredictors}, or later {Opt.FitPeriods}.")
            { Column = predictor.Column.Name };
        return _estimator.TrainingPredictors.Count == 0
            ? [.. _table.Predictors.Select(Earlier)]
            : [.. _estimator.TrainingPredictors.Select(text => Predictor.Parse(text, Panel, training, Opt.TrainingPredictors))];
    }

    private IEnumerable<Note> Notes()
    {
        if (_searched)
        {
            yield return Note.Info(
                Codes.SeededTuning,
                $"The importances are the best of up to {ImportanceSearch.Starts} seeded searches. Other importances may fit as well, " +
                $"and another {Opt.Seed} may find better ones.");
        }

        if (_report.PerfectFit)
        {
            yield return Note.Warning(
                Codes.PredictorsMatchedExactly,
                "Many weights match the predictors exactly, whatever their importances. Of those, the ones that follow the outcome " +
                "best were taken. Add predictors to narrow the choice.");
        }

        string[] late =
        [
            .. _table.Predictors.Concat(_training?.Predictors ?? []).Where(predictor => predictor.Range.Last >= _sample.Start)
                .Select(predictor => predictor.Name).Concat(_judged.Last >= _sample.Start ? [$"{Opt.FitPeriods}"] : []).Distinct(),
        ];
        if (late.Length > 0)
        {
            yield return Note.Warning(
                Codes.FittedAfterStart,
                $"Treatment starts in {Panel.PeriodName(_sample.Start)}, " +
                $"so it may have moved what the weights are fitted to: {Phrase.List(late)}.");
        }
    }
}
