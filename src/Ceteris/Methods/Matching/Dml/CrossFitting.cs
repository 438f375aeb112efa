using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.Matching;

/// <summary>One split of a cohort's rows into folds, and the estimate from predicting each fold by the others.</summary>
internal sealed class CrossFitting
{
    private readonly DoubleMachineLearning _options;
    private readonly TwoArms _arms;
    private readonly FitContext _context;
    private readonly int[] _foldOf, _folds;

    public CrossFitting(DoubleMachineLearning options, TwoArms arms, int split, FitContext context)
    {
        (_options, _arms, _context) = (options, arms, context);
        _foldOf = (options.FoldColumn is { } column ? arms.Panel.GroupsOf(column, Opt.FoldColumn) : Deal(split)).At(arms.Units);
        _folds = [.. _foldOf.Distinct()];
        foreach (bool arm in TwoArms.Both.Where(arm => !_foldOf.At(arms.Rows(arm)).Distinct().Skip(1).Any()))
        {
            throw new DesignException(
                Codes.TooFewUnits,
                $"dml predicts each fold from the others, but one fold holds every {TwoArms.Noun(arm)}{arms.Where}. " +
                (options.FoldColumn is null ? "Add more, or use aipw." : $"Correct {Opt.FoldColumn}."));
        }
    }

    public Adjusted Fit()
    {
        double[] scores = Predict(_options.OfScores, [.. _arms.Treated.Select(on => on ? 1.0 : 0)], arm: null);
        if (Array.FindIndex(scores, score => score is < 0 or > 1) is var wrong and >= 0)
        {
            throw Unusable(_options.OfScores, scores[wrong], wrong, "a chance from 0 to 1");
        }

        double Clip(double score, int row) => !_arms.Treated[row] ? Math.Min(score, 1 - _options.Clip)
            : _arms.ForAll ? Math.Max(score, _options.Clip) : score;
        double[] clipped = [.. scores.Select(Clip)], weights = InverseWeights.Of(_arms, clipped);
        int changed = scores.Where((score, row) => score != clipped[row]).Count();
        ILearner ofOutcomes = _options.OfOutcomes;
        OutcomeEffect EffectOn(double[] outcomes) =>
            OutcomeEffect.Augmented(_arms, outcomes, weights, arm => new(Predict(ofOutcomes, outcomes, arm)));
        return new Adjusted([.. _arms.Periods.Select((_, k) => EffectOn(_arms.RawOutcome(k)))], weights)
        {
            Scores = scores,
            Notes = changed == 0 ? [] :
            [
                Note.Warning(
                    Codes.ScoresClipped,
                    $"Held {Phrase.Count(changed, "propensity score")}{_arms.Where} at {Phrase.Exact(_options.Clip)} from 0 or 1, which " +
                    $"shows poor overlap. Consider {Opt.Trim:0.1}."),
            ],
        };
    }

    /// <summary>Deals whole clusters in turn, cohort by cohort, so that every fold has its share of each.</summary>
    private int[] Deal(int split)
    {
        (Panel panel, Clustering clusters) = (_arms.Panel, _arms.Panel.Clusters);
        int[] order = [.. clusters.DrawOrder];
        int[] starts = [.. Enumerable.Repeat(Panel.Never, clusters.Count)], folds = new int[clusters.Count];
        Array.ForEach(
            panel.Treated, unit => starts[clusters.OfUnit[unit]] = Math.Min(starts[clusters.OfUnit[unit]], panel.FirstTreated[unit]));
        new RandomStream(_context.Options.Seed, "folds", split).Shuffle<int>(order, order.Length);
        foreach ((int place, int cluster) in order.OrderBy(cluster => starts[cluster]).Index())
        {
            folds[cluster] = place % (_options.Folds ?? DoubleMachineLearning.UsualFolds);
        }

        return folds.At(clusters.OfUnit);
    }

    /// <summary>Predicts every row from the rows of the other folds: those of one arm, or all.</summary>
    private double[] Predict(ILearner learner, double[] targets, bool? arm)
    {
        (double[][] points, double[] predictions) = (_arms.Points, new double[_arms.Count]);
        int[] rows = arm is { } known ? _arms.Rows(known) : [.. Enumerable.Range(0, _arms.Count)];
        _context.ForEach("cross-fitting", _folds.Length, () => k =>
        {
            int[] training = Array.FindAll(rows, row => _foldOf[row] != _folds[k]);
            Func<double[], double> predict = learner.Train(points.At(training), targets.At(training), _context.Cancellation);
            for (int row = 0; row < predictions.Length; row++)
            {
                if (_foldOf[row] == _folds[k] && !double.IsFinite(predictions[row] = predict(points[row])))
                {
                    throw Unusable(learner, predictions[row], row, "a finite number");
                }
            }
        });
        return predictions;
    }

    private DesignException Unusable(ILearner learner, double value, int row, string wanted) => new(
        Codes.UnusablePrediction,
        $"The learner {Phrase.Quote(learner.Name)} predicted {Phrase.Exact(value)} for unit {_arms.NameOf(row)}, but must give {wanted}.")
    { Unit = _arms.NameOf(row) };
}
