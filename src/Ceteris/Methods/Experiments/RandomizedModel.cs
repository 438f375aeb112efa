using System.Diagnostics;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Experiments;

/// <summary>
/// A Horvitz-Thompson fit, whose only randomness is the experiment's own coins. It has a conservative variance for the
/// average effect, and a randomisation test of no effect at all.
/// </summary>
/// <param name="log">The experiment's log.</param>
/// <param name="center">What is taken off every outcome.</param>
internal abstract class RandomizedModel(Panel log, double center) : FittedModel
{
    public const string WhyNoChecks = "The estimate rests on the experiment's coins, and not on a comparison with controls.";

    /// <summary>With fewer coins than this, the normal law is a poor guide to the estimate's.</summary>
    public const int FewCoins = 30;

    // With this many coins or fewer, every assignment is tried, whatever the number of replications.
    private const int AlwaysEnumerated = 12;

    // A draw within this share of the estimate is a tie that rounding has split.
    private const double Tie = 1e-10;

    public static IReadOnlyList<InferenceMethod> InferenceMethods { get; } = [InferenceMethod.Analytic, InferenceMethod.Permutation];

    public override Panel Panel => log;

    public override InferenceMethod DefaultInference => InferenceMethod.Analytic;

    public override bool ComparesClusters => false;

    /// <summary>The outcomes less the centre, unit by unit.</summary>
    protected double[] Outcomes { get; } = [.. log.Content.Outcomes.Select(outcome => outcome - center)];

    /// <summary>The chance that each of the experiment's coins assigns treatment.</summary>
    protected abstract double[] Chances { get; }

    protected virtual bool HasFairCoins => false;

    public override IRefitter CreateRefitter(FitContext context) => throw new UnreachableException("Experiments redraw coins, not units.");

    public override Uncertainty Infer(InferenceMethod method, InferenceRun run)
    {
        double critical = Intervals.CriticalValue(run.Options.Level);
        Effect[] effects =
        [
            .. run.Aggregator.Summaries.Zip(run.Aggregator.Values, (summary, value) =>
                Intervals.Symmetric(value, method == InferenceMethod.Analytic ? Variance(summary) : double.NaN, critical)),
        ];
        (double pValue, double[] draws, bool all) = RandomizationTest(run.Context, run.Aggregator.Values[Aggregator.Att]);
        if (method == InferenceMethod.Permutation)
        {
            effects[Aggregator.Att] = effects[Aggregator.Att] with { PValue = pValue };
        }

        return new Uncertainty(method, effects)
        {
            Replications = draws.Length,
            Draws = draws,
            DrawsAreAssignments = !all || HasFairCoins,
            Source = "a conservative bound on its variance over the assignments",
            Details = new Fields().With(Detail.RandomizationPValue, pValue).With(Detail.AllAssignments, all),
            Notes = [.. InferenceNotes(method)],
        };
    }

    /// <summary>The conservative variance of one figure.</summary>
    protected abstract double Variance(Summary figure);

    /// <summary>The average effect that these coins would have given, had the outcomes stayed as they are.</summary>
    protected abstract double EstimateUnder(bool[] coins);

    /// <summary>Weighted totals carry the outcome's level as noise, which can drown an effect that is plain to see.</summary>
    protected IEnumerable<Note> LevelNotes()
    {
        double mean = Outcomes.Average(), spread = Outcomes.Average(outcome => (outcome - mean) * (outcome - mean));
        if (mean * mean > spread)
        {
            yield return Note.Warning(
                Codes.OutcomeNotCentered,
                $"The outcome averages {Phrase.Rough(mean + center)}, far from {Phrase.Rough(center)} for its spread, and this estimator " +
                $"turns that distance into noise. Give {Opt.Center} the outcome's usual level, from before the experiment.");
        }
    }

    private (double PValue, double[] Draws, bool All) RandomizationTest(FitContext context, double estimate)
    {
        double[] chances = Chances;
        bool all = chances.Length <= Math.Max(AlwaysEnumerated, Math.Log2(context.Options.Replications));
        var draws = new double[all ? 1 << chances.Length : context.Options.Replications];
        var weights = new double[draws.Length];
        new DrawLoop("randomization", draws.Length) { Stage = "randomisation test" }.Run(context, () =>
        {
            var coins = new bool[chances.Length];
            return (draw, random) =>
            {
                for (int k = 0; k < coins.Length; k++)
                {
                    coins[k] = all ? ((draw >> k) & 1) == 1 : random.NextUniform() < chances[k];
                }

                draws[draw] = EstimateUnder(coins);
                weights[draw] = all ? coins.Zip(chances, (on, chance) => on ? chance : 1 - chance).Aggregate((a, b) => a * b) : 1;
                return true;
            };
        });

        // Among random draws the true assignment counts as one more, which keeps the test exact for any number of them.
        double threshold = Math.Abs(estimate) - (Tie * draws.Max(Math.Abs));
        double extreme = weights.Where((_, draw) => Math.Abs(draws[draw]) >= threshold).Sum();
        return (all ? Math.Min(1, extreme) : (extreme + 1) / (draws.Length + 1), draws, all);
    }

    private IEnumerable<Note> InferenceNotes(InferenceMethod method)
    {
        if (method == InferenceMethod.Permutation)
        {
            yield return Note.Info(
                Codes.TestOnly,
                $"The randomisation test gives a p-value for no effect at all, and no interval. For intervals use {Opt.Se:analytic}.");
        }
        else if (Chances.Length < FewCoins)
        {
            yield return Note.Warning(
                Codes.FewRandomizations,
                $"With {Phrase.Count(Chances.Length, "coin flip")}, the normal interval is unreliable. " +
                "The randomisation test is still exact.");
        }
    }
}
