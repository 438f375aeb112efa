using System.CommandLine;
using Ceteris.Cli.Commands;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Cli.Flags;

/// <summary>The options that say how uncertainty is measured.</summary>
/// <param name="replications">The command's default number of draws, if it has one of its own.</param>
internal sealed class InferenceFlags(int? replications = null)
{
    private static readonly InferenceOptions Usual = new();

    private readonly Option<InferenceMethod?> _method = Flag.Choice<InferenceMethod>("--se", "How to measure uncertainty.", Usual.Method);
    private readonly Option<IntervalMethod?> _interval = Flag.Choice<IntervalMethod>(
        "--interval", "How draws become an interval.", null, IntervalMethod.Normal, IntervalMethod.Percentile);
    private readonly Option<int?> _replications =
        Flag.Whole("--replications", "The number of random draws.", replications ?? Usual.Replications);
    private readonly Option<long?> _seed = Flag.Seed(Usual.Seed);
    private readonly Option<double?> _level = Flag.Number("--level", "The confidence level.", Usual.Level);
    private readonly Option<int?> _threads = Flag.Whole(
        "--threads", "The most threads to use; the result does not depend on it. Default: all.");
    private readonly Option<Alternative?> _alternative = Flag.Choice<Alternative>(
        "--alternative", "The effects that --se permutation looks for.", Usual.Alternative);
    private readonly Option<TimePermutations?> _permutations = Flag.Choice<TimePermutations>(
        "--permutations", "How --se conformal rearranges the periods.", Usual.Permutations);
    private readonly Option<int?> _folds = Flag.Whole("--folds", "The number of folds of --se t-test.", CrossFittedTTest.UsualFolds);

    /// <summary>Adds the options. Given an estimator, the help lists only the kinds of inference that it has.</summary>
    public void AddTo(Verb verb, Estimator? estimator = null)
    {
        if (estimator is not null)
        {
            _method.HelpName = string.Join(
                '|', estimator.InferenceMethods.Prepend(InferenceMethod.Auto).Append(InferenceMethod.None).Select(Phrase.Word));
        }

        verb.With("Inference", _method, _interval, _replications, _seed, _level, _threads);
        bool Has(InferenceMethod method) => estimator?.InferenceMethods.Contains(method) ?? true;
        verb.With("Inference", estimator?.Traits.HasFlag(Traits.PlaceboRatios) ?? true ? [_alternative] : [])
            .With("Inference", Has(InferenceMethod.Conformal) ? [_permutations] : [])
            .With("Inference", Has(InferenceMethod.TTest) ? [_folds] : []);
    }

    public InferenceOptions Read(Call call) => new()
    {
        Method = call.Get(_method) ?? Usual.Method,
        Interval = call.Get(_interval),
        Replications = call.Get(_replications) ?? replications ?? Usual.Replications,
        Seed = call.Get(_seed) ?? Usual.Seed,
        Level = call.Get(_level) ?? Usual.Level,
        Threads = call.Get(_threads),
        Alternative = call.Get(_alternative) ?? Usual.Alternative,
        Permutations = call.Get(_permutations) ?? Usual.Permutations,
        Folds = call.Get(_folds),
    };
}
