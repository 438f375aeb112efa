using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Checks;

/// <summary>Fits again under the method's <see cref="Alternatives"/>.</summary>
internal static class TuningCheck
{
    public static Check Run(CheckRun run)
    {
        if (run.Estimator.AlternativesTo(run.Estimate) is not { } alternatives)
        {
            return Check.NotRun(CheckKind.Tuning, $"This fit of {run.Estimator.Name} has no penalty or rank that this check can vary.");
        }

        var effects = new double?[alternatives.Values.Length];
        run.Context.ForEach("other settings", effects.Length, () => k => effects[k] = Effect(run, alternatives, alternatives.Values[k]));
        (double Value, double Effect)[] found =
        [
            .. alternatives.Values.Zip(effects).Where(pair => pair.Second is not null)
                .Select(pair => (pair.First, pair.Second!.Value + run.Debiasing)),
        ];
        if (found.Length < 2)
        {
            return Check.NotRun(CheckKind.Tuning, $"The panel supports no other {alternatives.Noun}.");
        }

        double att = run.Estimate.Att.Value;
        (bool concern, string reading) = run.Stability(found.Select(row => row.Effect));
        return new Check(
            CheckKind.Tuning,
            concern,
            $"With the {alternatives.Noun} from {Phrase.Rough(found[0].Value)} to {Phrase.Rough(found[^1].Value)}, the estimates " +
            $"{Wording.Range(found.Select(row => row.Effect))}. {reading}")
        {
            Details = new Fields { ["largestChange"] = found.Select(row => row.Effect - att).MaxBy(Math.Abs) }.Freeze(),
            Setting = alternatives.Setting,
            Table = new ResultTable(
                [alternatives.Setting, "estimate", "change"],
                found.Select(object?[] (row) => [alternatives.Counts ? (object)(int)row.Value : row.Value, row.Effect, row.Effect - att])),
        };
    }

    private static double? Effect(CheckRun run, Alternatives alternatives, double value)
    {
        try
        {
            Estimate other = alternatives.With(value).Fit(
                new Panel(run.Panel.Content), InferenceOptions.None with { Seed = run.Context.Options.Seed, Threads = 1 }, null,
                run.Context.Cancellation);

            // A rank that the method had to cap is not the one that the row would name.
            return alternatives.Used is { } rank && other.Tuned(rank) is { } used && used != value ? null : other.Att.Value;
        }
        catch (DesignException)
        {
            return null;
        }
    }
}
