using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Finds the variance that the bootstrap, the jackknife and influences miss: see <see cref="FittedModel.OwnVariance"/>.</summary>
internal static class OwnNoise
{
    /// <summary>With fewer treated clusters than this, their spread is too rough a guide to their noise.</summary>
    public const int Few = 5;

    /// <summary>For each statistic: zero if it rests on several treated clusters, and NaN if the model cannot say.</summary>
    public static double[] Of(InferenceRun run)
    {
        Aggregator aggregator = run.Aggregator;
        double[] variances = JudgedFromControls(run, clusters => clusters == 1);
        var ofCohort = new Dictionary<int, double> { [-1] = double.NaN };
        for (int s = aggregator.CountWithoutUnits; s < aggregator.Count; s++)
        {
            int cohort = CohortOfUnit(run, s);
            variances[s] = ofCohort.TryGetValue(cohort, out double known)
                ? known
                : ofCohort[cohort] = run.Model.OwnVariance([.. aggregator.CellsOf(cohort)]);
        }

        return variances;
    }

    /// <summary>
    /// Adds to <paramref name="own"/> what lifts a statistic of two to four treated clusters to the variance that the controls'
    /// noise implies, as two units may agree by chance. A statistic of all the treated clusters keeps the published formula.
    /// </summary>
    public static double[] Raised(InferenceRun run, double[] own, Func<int, double> sampledVariance)
    {
        double[] floors = JudgedFromControls(run, clusters => clusters > 1 && clusters < Math.Min(Few, run.Sample.TreatedClusters));
        return [.. own.Select((variance, s) => floors[s] > sampledVariance(s) ? variance + floors[s] - sampledVariance(s) : variance)];
    }

    /// <summary>The index of the cohort's effect, given that of the effect of one of its units; or -1.</summary>
    public static int CohortOfUnit(InferenceRun run, int statistic)
    {
        int unit = run.Aggregator.Summaries[statistic].At;
        int subgroup = run.Aggregator.Layout.SplitsCohorts ? run.Model.Panel.SubgroupOf(unit) : -1;
        return run.Aggregator.IndexOf(new Summary(SummaryKind.Cohort, run.Model.Panel.FirstTreated[unit], Subgroup: subgroup));
    }

    /// <summary>Says which statistics rest on one treated unit, and which have no standard error.</summary>
    public static IEnumerable<Note> Notes(InferenceRun run, double[] own, Effect[] effects)
    {
        if (own.Take(run.Aggregator.CountWithoutUnits).Any(variance => variance > 0))
        {
            yield return Note.Info(
                Codes.FewUnitFigures,
                $"Some estimates rest on fewer than {Few} treated {run.Clusters.Noun}s, too few to show their own noise. " +
                "Their standard errors take it to be that of a typical control.");
        }

        foreach (Note note in MissingNotes(run, effects))
        {
            yield return note;
        }
    }

    public static IEnumerable<Note> MissingNotes(InferenceRun run, Effect[] effects)
    {
        string[] kinds =
        [
            .. run.Aggregator.Summaries.Zip(effects).Where(entry => entry.Second.StandardError is null)
                .Select(entry => Words(entry.First.Kind)).Distinct(),
        ];
        if (kinds.Length > 0)
        {
            yield return Note.Info(
                Codes.NoStandardError,
                $"There is no standard error for {string.Join(", ", kinds)}. Either too few treated {run.Clusters.Noun}s or draws " +
                "stand behind those estimates, or this method holds them fixed.");
        }
    }

    private static string Words(SummaryKind kind) => kind switch
    {
        SummaryKind.Average => "the average effect",
        SummaryKind.Cohort or SummaryKind.CohortPeriod => "some effects by cohort",
        SummaryKind.Period => "some effects by period",
        SummaryKind.Subgroup or SummaryKind.SubgroupEvent or SummaryKind.Difference => "some effects by subgroup",
        SummaryKind.Term => "some coefficients or details",
        SummaryKind.Unit => "some effects by unit",
        _ => "some effects by event time",
    };

    /// <summary>
    /// The variance that treated clusters bring to each statistic, through those of its averages whose number of them is wanted.
    /// </summary>
    private static double[] JudgedFromControls(InferenceRun run, Func<int, bool> wanted)
    {
        Aggregator aggregator = run.Aggregator;
        var known = new Dictionary<int, (int Count, string Names)>();
        (int Count, string Names) ClustersOf(int average)
        {
            if (!known.TryGetValue(average, out (int, string) found))
            {
                int[] clusters = [.. aggregator.UnitsOf(average).Select(unit => run.Clusters.OfUnit[unit]).Distinct().Take(Few).Order()];
                found = known[average] = (clusters.Length, string.Join(' ', clusters));
            }

            return found;
        }

        var variances = new double[aggregator.Count];
        for (int s = 0; s < aggregator.CountWithoutUnits; s++)
        {
            run.Context.Cancellation.ThrowIfCancellationRequested();
            variances[s] = aggregator.PartsOf(s).GroupBy(part => ClustersOf(part.Average)).Where(parts => wanted(parts.Key.Count))
                .Sum(parts => run.Model.OwnVariance([.. aggregator.CellsOf(parts)]) / parts.Key.Count);
        }

        return variances;
    }
}
