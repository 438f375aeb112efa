using Ceteris.Inference;
using Ceteris.Results;

namespace Ceteris;

/// <summary>How to measure an estimate's uncertainty. The same seed gives the same result at any number of threads.</summary>
public sealed record InferenceOptions : IOptions
{
    internal const int MostReplications = 1_000_000;

    /// <summary>Point estimates only.</summary>
    public static InferenceOptions None { get; } = new() { Method = InferenceMethod.None };

    /// <summary>How to measure uncertainty.</summary>
    [Option(Name = "se", Member = "InferenceOptions.Method")]
    public InferenceMethod Method { get; init; } = InferenceMethod.Auto;

    /// <summary>How draws become an interval; by default, as is usual for the method.</summary>
    [Option(Choices = [IntervalMethod.Normal, IntervalMethod.Percentile])]
    public IntervalMethod? Interval { get; init; }

    /// <summary>The number of random draws.</summary>
    [Option(Min = 2, Max = MostReplications)]
    public int Replications { get; init; } = 500;

    /// <summary>
    /// The seed of all random draws, in tuning too. The same seed gives the same result with any number of threads and any order of rows.
    /// </summary>
    public long Seed { get; init; } = 1;

    /// <summary>The confidence level.</summary>
    [Option(Above = 0, Below = 1)]
    public double Level { get; init; } = 0.95;

    /// <summary>The most threads to use; by default, one for each processor. The result does not depend on it.</summary>
    [Option(Min = 1, Use = OptionUse.Unrecorded)]
    public int? Threads { get; init; }

    /// <summary>The effects that the permutation test looks for.</summary>
    [Option(Use = OptionUse.RecordedIfSet)]
    public Alternative Alternative { get; init; }

    /// <summary>How the conformal test rearranges the periods.</summary>
    [Option(Use = OptionUse.RecordedIfSet)]
    public TimePermutations Permutations { get; init; }

    /// <summary>The number of folds of the t-test; by default 3.</summary>
    [Option(Min = 2)]
    public int? Folds { get; init; }

    /// <summary>Whether the outcomes trend together, so that prediction intervals model the shocks on the donors' changes.</summary>
    public bool? Cointegrated { get; init; }

    /// <summary>Refuses the options that would do nothing under this method.</summary>
    internal void RequireUsedBy(InferenceMethod method)
    {
        void Require(bool given, InferenceMethod user, OptionName option) => InvalidOptionException.ThrowUnless(
            !given || method == user, $"{option} needs {Opt.Se.Is(user)}, and would do nothing under {Opt.Se.Is(method)}.");
        Require(Alternative != Alternative.TwoSided, InferenceMethod.Permutation, Opt.Alternative);
        Require(Permutations != TimePermutations.Cyclic, InferenceMethod.Conformal, Opt.Permutations);
        Require(Folds is not null, InferenceMethod.TTest, Opt.Folds);
        Require(Cointegrated is true, InferenceMethod.Prediction, Opt.Cointegrated);
    }

    internal void Validate()
    {
        this.CheckRanges();
        if (Method != InferenceMethod.Auto)
        {
            RequireUsedBy(Method);
        }
    }
}
