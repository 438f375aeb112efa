using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris;

/// <summary>How to measure an estimate's uncertainty. The same seed gives the same result at any number of threads.</summary>
public sealed record InferenceOptions
{
    internal const int MostReplications = 1_000_000;

    /// <summary>Point estimates only.</summary>
    public static InferenceOptions None { get; } = new() { Method = InferenceMethod.None };

    /// <summary>The method.</summary>
    public InferenceMethod Method { get; init; } = InferenceMethod.Auto;

    /// <summary>How draws become an interval; by default, as is usual for the method.</summary>
    public IntervalMethod? Interval { get; init; }

    /// <summary>The number of random draws.</summary>
    public int Replications { get; init; } = 500;

    /// <summary>The seed of all random draws, in tuning too.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The confidence level.</summary>
    public double Level { get; init; } = 0.95;

    /// <summary>The most threads to use; by default, one for each processor.</summary>
    public int? Threads { get; init; }

    /// <summary>The effects that the permutation test looks for.</summary>
    public Alternative Alternative { get; init; }

    /// <summary>How the conformal test rearranges the periods.</summary>
    public TimePermutations Permutations { get; init; }

    /// <summary>The number of folds of the t-test; by default 3.</summary>
    public int? Folds { get; init; }

    /// <summary>Refuses the options that would do nothing under this method.</summary>
    internal void RequireUsedBy(InferenceMethod method)
    {
        void Require(bool given, InferenceMethod user, string option) => InvalidOptionException.ThrowUnless(
            !given || method == user, $"{option} needs --se {Phrase.Word(user)}, and would do nothing under --se {Phrase.Word(method)}.");
        Require(Alternative != Alternative.TwoSided, InferenceMethod.Permutation, "--alternative");
        Require(Permutations != TimePermutations.Cyclic, InferenceMethod.Conformal, "--permutations");
        Require(Folds is not null, InferenceMethod.TTest, "--folds");
    }

    internal void Validate()
    {
        if (Method != InferenceMethod.Auto)
        {
            RequireUsedBy(Method);
        }

        InvalidOptionException.ThrowUnless(Folds is null or >= 2, $"--folds must be at least 2, but is {Folds}.");
        InvalidOptionException.ThrowUnless(
            Replications is >= 2 and <= MostReplications,
            $"--replications must be from 2 to {Phrase.Whole(MostReplications)}, but is {Replications}.");
        InvalidOptionException.ThrowUnless(
            Level is > 0 and < 1, $"--level must lie between 0 and 1, such as 0.95, but is {Phrase.Exact(Level)}.");
        InvalidOptionException.ThrowUnless(Threads is null or > 0, $"--threads must be at least 1, but is {Threads}.");
        InvalidOptionException.ThrowUnless(Interval is not IntervalMethod.Inverted, "--interval must be normal or percentile.");
    }
}
