using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>What <see cref="InferenceMethod.Auto"/> does: it takes no procedure that is known to fail on a panel like this one.</summary>
internal static class AutoInference
{
    // Up to this many clusters, CR2 is nearer its level than the calibrated interval without placebos. See docs/few-clusters.md.
    private const int MostForCr2 = 7;

    public static Uncertainty Run(InferenceRun run)
    {
        try
        {
            Uncertainty found = Choose(run);
            return found.Method != InferenceMethod.None && ComparedSample.IfThin(run) is { } thin ? AllowFor(thin, run, found) : found;
        }
        catch (DesignException refusal)
            when (refusal.Code is Codes.OneTreatedUnit or Codes.TooFewClusters or Codes.TooFewPlaceboUnits or Codes.OneUnitCarriesEstimate
                or Codes.NoUsableDraws or Codes.JackknifeUndefined)
        {
            // The way out that follows the first sentence is for a user who named a method.
            return Without(run, refusal.Text.Split('\n')[0].Split(". Use")[0].TrimEnd('.') + ".");
        }
    }

    private static Uncertainty Choose(InferenceRun run)
    {
        InferenceMethod usual = run.Model.DefaultInference;
        if (!run.Model.ComparesClusters || usual is InferenceMethod.Permutation or InferenceMethod.TTest or InferenceMethod.Calibrated)
        {
            return run.Infer(usual);
        }

        // Without placebos, percentiles can only be those of the usual draws.
        bool canCalibrate = run.Estimator.InferenceMethods.Contains(InferenceMethod.Calibrated)
            && (run.Options.Interval != IntervalMethod.Percentile || CalibratedInference.HasPlacebos(run));
        if ((run.Sample.Fewest < EffectiveSample.Many || run.HasSmallCohort) && canCalibrate)
        {
            return Cr2IfBetter(run) ?? Explained(run, run.Infer(InferenceMethod.Calibrated));
        }

        if (run.Sample.Fewer < OwnNoise.Few)
        {
            return Without(
                run,
                $"The estimate compares {SampleNotes.Treated(run)} with {SampleNotes.Controls(run)}, which is too few for " +
                $"{Opt.Se.Is(usual)}. That option still gives its interval, which tends to be far too narrow.");
        }

        Uncertainty found = run.Infer(usual);
        return canCalibrate && UnsafeInference.Misfit(run, found) is not null
            ? run.Infer(InferenceMethod.Calibrated)
            : run.WithWarnings(found);
    }

    /// <summary>
    /// Without placebos, calibration only widens the usual errors by a rule of thumb, and has no interval where one cluster has nearly
    /// all the weight of its side. CR2 does better there and among a handful of clusters, as long as no cohort is a single one.
    /// </summary>
    private static Uncertainty? Cr2IfBetter(InferenceRun run)
    {
        (Panel panel, EffectiveSample sample) = (run.Model.Panel, run.Sample);
        bool isPossible = run.Estimator.InferenceMethods.Contains(InferenceMethod.Cr2)
            && panel.Content is { Subgroups: null, Doses: null, Rows: null or { SecondCluster: null } }
            && run.Options.Interval != IntervalMethod.Percentile && Math.Min(sample.Treated.Actual, sample.Controls.Actual) > 1
            && (run.Estimator.Traits.HasFlag(Traits.ConstantEffect) || sample.Cohorts.All(cohort => cohort.Actual > 1));
        bool isTiny = run.Clusters.Count <= MostForCr2 && panel.Design == PanelDesign.Block;
        if (!isPossible || (!isTiny && CalibratedInference.HasSpread(run, Aggregator.Att)) || CalibratedInference.HasPlacebos(run))
        {
            return null;
        }

        try
        {
            Uncertainty found = run.Infer(InferenceMethod.Cr2);
            Note why = Note.Info(
                Codes.PlaceboImpossible,
                $"There are too few never-treated {run.Clusters.Noun}s for placebos, so the intervals are those of {Opt.Se:cr2}, which " +
                $"allow for comparing only {SampleNotes.Treated(run)} with {SampleNotes.Controls(run)}.");
            Uncertainty usual = run.Model.Infer(run.Model.DefaultInference, run);
            return found with { Notes = [why, .. found.Notes], Usual = usual };
        }
        catch (DesignException refusal) when (refusal.Code == Codes.RegressionTooLarge)
        {
            return null;
        }
    }

    /// <summary>
    /// Placebos fall anywhere, and so have more controls than a thin comparison does. Errors that follow each cluster's leverage see
    /// how few it has, so the wider of the two intervals is taken.
    /// </summary>
    private static Uncertainty AllowFor(ComparedSample thin, InferenceRun run, Uncertainty found)
    {
        static double Width(Uncertainty of) => of.Effects[Aggregator.Att].Upper - of.Effects[Aggregator.Att].Lower ?? 0;
        List<Uncertainty> candidates = [found];
        foreach (InferenceMethod method in new[] { InferenceMethod.Cr2, InferenceMethod.Cr3 }.Intersect(run.Estimator.InferenceMethods))
        {
            try
            {
                candidates.Add(run.With(run.Options with { Interval = null }).Infer(method));
            }
            catch (DesignException)
            {
                // One treated cluster, or a regression that is too large, leaves the others.
            }
        }

        Uncertainty widest = candidates.MaxBy(Width)!;
        string text = $"{thin.Describe(run)}, so the intervals are the widest of those of {Opt.Se} " +
            $"{Phrase.List(candidates.Select(candidate => Phrase.Word(candidate.Method)))}.";
        Note why = thin.Fewer < OwnNoise.Few || candidates.Count == 1
            ? Note.Warning(Codes.FewCompared, $"{text} They may still be too narrow.")
            : Note.Info(Codes.FewCompared, text);
        return widest with { Notes = [why, .. widest.Notes], Usual = found.Usual ?? found };
    }

    /// <summary>Other packages print the usual errors whatever the count, so a user who compares needs to know why these differ.</summary>
    private static Uncertainty Explained(InferenceRun run, Uncertainty found)
    {
        if (found.Usual is null || found.Notes.Any(note => note.Code == Codes.PlaceboImpossible))
        {
            return found;
        }

        string few = run.Sample.Fewer < EffectiveSample.Many
            ? $"with {SampleNotes.Treated(run)} and {SampleNotes.Controls(run)}"
            : run.HasSmallCohort ? $"with a cohort of {SampleNotes.SmallestCohort(run)}"
            : "for the smallest subgroup";
        Note why = Note.Info(
            Codes.IntervalCalibrated,
            $"The intervals are calibrated, because {few} those of {Opt.Se.Is(run.Model.DefaultInference)} tend to be " +
            "too narrow.");
        return found with { Notes = [why, .. found.Notes] };
    }

    private static Uncertainty Without(InferenceRun run, string reason) =>
        run.PointEstimates(Note.Warning(Codes.NoValidInterval, $"There is no interval, because none would hold on this panel. {reason}"));
}
