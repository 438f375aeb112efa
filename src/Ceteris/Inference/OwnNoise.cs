using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Finds the variance that the bootstrap, the jackknife and influences miss: see <see cref="FittedModel.OwnVariance"/>.</summary>
internal static class OwnNoise
{
    /// <summary>For each figure: zero if it rests on several treated clusters, and NaN if the model cannot say.</summary>
    public static double[] Of(InferenceRun run)
    {
        Aggregator aggregator = run.Aggregator;
        var variances = new double[aggregator.Count];
        var soleCluster = new Dictionary<int, int>();
        int SoleCluster(int average) => soleCluster.TryGetValue(average, out int cluster) ? cluster : soleCluster[average] =
            aggregator.UnitsOf(average).Select(unit => run.Clusters.OfUnit[unit]).Distinct().Take(2).ToArray() is [var only] ? only : -1;

        for (int s = 0; s < aggregator.CountWithoutUnits; s++)
        {
            run.Context.Cancellation.ThrowIfCancellationRequested();
            variances[s] = aggregator.PartsOf(s).GroupBy(part => SoleCluster(part.Average)).Where(parts => parts.Key >= 0).Sum(parts =>
                run.Model.OwnVariance(
                    [.. parts.SelectMany(part => aggregator.CellsOf(part.Average).Select(c => (c.Cell, c.Weight * part.Coefficient)))]));
        }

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

    /// <summary>The index of the cohort's effect, given that of the effect of one of its units; or -1.</summary>
    public static int CohortOfUnit(InferenceRun run, int figure)
    {
        int unit = run.Aggregator.Summaries[figure].At;
        int subgroup = run.Aggregator.Layout.SplitsCohorts ? run.Model.Panel.SubgroupOf(unit) : -1;
        return run.Aggregator.IndexOf(new Summary(SummaryKind.Cohort, run.Model.Panel.FirstTreated[unit], Subgroup: subgroup));
    }

    /// <summary>Says which figures rest on one treated unit, and which have no standard error.</summary>
    public static IEnumerable<Note> Notes(InferenceRun run, double[] own, Effect[] effects)
    {
        if (own.Take(run.Aggregator.CountWithoutUnits).Any(variance => variance > 0))
        {
            yield return Note.Info(
                "single-unit-figures",
                $"Some figures rest on a single treated {run.Clusters.Noun}, whose own noise this method cannot see. " +
                "Their standard errors add the noise of a typical control.");
        }

        if (effects.Count(effect => effect.StandardError is null) is var missing and > 0)
        {
            yield return Note.Info(
                "no-standard-error",
                $"{Phrase.Count(missing, "figure has", "figures have")} no standard error: too few treated {run.Clusters.Noun}s " +
                "or draws stand behind them, or this method holds them fixed.");
        }
    }
}
