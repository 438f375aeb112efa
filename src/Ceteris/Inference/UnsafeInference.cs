using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Finds signs, in the time before treatment, that a published procedure is too confident on this panel.</summary>
internal static class UnsafeInference
{
    // A backdated error rests on about three spans, so its square is this many times its mean by chance a few times in a hundred.
    private const double MostMisfit = 3;

    // Placebos with two thirds of the treated units' variance miss 11% of the time at a level of 95%.
    private const double MostNoise = 1.5;

    /// <summary>A warning for a procedure that the user chose. Those about few clusters come from the procedure itself.</summary>
    public static IEnumerable<Note> Notes(InferenceRun run, Uncertainty found)
    {
        if (run.Asked != InferenceMethod.Auto && found.Method is not (InferenceMethod.Cr2 or InferenceMethod.Cr3 or InferenceMethod.Wild)
            && ComparedSample.IfThin(run) is { } thin)
        {
            yield return Note.Warning(
                Codes.FewCompared, $"{thin.Describe(run)}, so these intervals tend to be too narrow. {Opt.Se:auto} allows for that.");
        }

        bool borrowsNoise = found.Method is InferenceMethod.Placebo or InferenceMethod.Parametric
            || (found.Method == InferenceMethod.Permutation && !run.Estimator.Traits.HasFlag(Traits.PlaceboRatios));
        bool resamples = found.Method is InferenceMethod.Bootstrap or InferenceMethod.Jackknife or InferenceMethod.Analytic;
        string? reason = (borrowsNoise || resamples ? Misfit(run, found) : null) ?? (borrowsNoise ? Noise(run) : null);
        if (reason is not null)
        {
            yield return Note.Warning(
                Codes.TreatedUnlikeControls,
                $"{reason} {Opt.Se.Is(found.Method)} does not allow for that, so its intervals are too narrow. " +
                $"Use {Opt.Se:calibrated}.");
        }
    }

    /// <summary>
    /// Says so if the fit misses the treated units before treatment by more than the standard error allows. A method that tests its
    /// leads has that test to say so.
    /// </summary>
    public static string? Misfit(InferenceRun run, Uncertainty found)
    {
        if (run.Model.TestsLeads || !run.Estimator.InferenceMethods.Contains(InferenceMethod.Placebo)
            || found.Effects[Aggregator.Att].StandardError is not { } error || error <= DegenerateIntervals.Rounding(run.Model.Panel))
        {
            return null;
        }

        // Over spans shorter than the treatment, even pure noise has larger means.
        double misfit = run.Scales.OwnMisfit;
        double shorter = run.Scales.Shares.Groups.Average(group => (double)group.History.Horizon / group.History.Treated);
        return misfit * shorter > MostMisfit * error * error
            ? $"Before treatment, the fit misses the treated {run.Clusters.Noun}s by about {Phrase.Rough(Math.Sqrt(misfit))}, which is " +
              $"{Phrase.Rough(Math.Sqrt(misfit) / error)} times the standard error of {Opt.Se.Is(found.Method)}."
            : null;
    }

    private static string? Noise(InferenceRun run) =>
        run.Estimator.InferenceMethods.Contains(InferenceMethod.Placebo) && run.PlaceboPool.ArePossible
        && run.Scales.NoiseRatio() is var ratio and > MostNoise
            ? $"Before treatment, the treated {run.Clusters.Noun}s are {Phrase.Rough(Math.Sqrt(ratio))} times as noisy as the controls."
            : null;
}
