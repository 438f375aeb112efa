using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Says how many clusters stand behind an estimate, and warns where they are too few for an interval from their spread.</summary>
internal static class SampleNotes
{
    // An effective number under this share of the actual one is worth naming.
    private const double Notable = 0.9;

    public static string Treated(InferenceRun run) => Describe(run.Sample.Treated, $"treated {run.Clusters.Noun}");

    public static string Controls(InferenceRun run)
    {
        bool countsLater = run.Model.Panel.Design == PanelDesign.Staggered
            && run.Sample.Controls.Actual > run.Clusters.Count - run.Clusters.TreatedCount;
        return Describe(run.Sample.Controls, $"{(countsLater ? "untreated or later treated" : "untreated")} {run.Clusters.Noun}");
    }

    /// <summary>The warnings of a method that needs many treated and untreated clusters.</summary>
    public static IEnumerable<Note> FewClusterNotes(this InferenceRun run)
    {
        EffectiveSample sample = run.Sample;
        string advice = run.Estimator.InferenceMethods.Contains(InferenceMethod.Calibrated) ? $" {Opt.Se:calibrated} allows for that." : "";
        if (sample.Treated.Effective < OwnNoise.Few)
        {
            yield return Note.Warning(Codes.FewTreatedUnits, $"With {Treated(run)}, these intervals tend to be far too narrow.{advice}");
        }
        else if (sample.Treated.Effective < EffectiveSample.Many)
        {
            yield return Note.Warning(
                Codes.SmallSample,
                $"With {Treated(run)}, these intervals tend to be too narrow: one of 95% may cover about 90% of the time, " +
                $"or less.{advice}");
        }

        if (sample.Controls.Effective < EffectiveSample.Many)
        {
            yield return Note.Warning(Codes.FewControls, $"With {Controls(run)}, these intervals tend to be too narrow.{advice}");
        }

        string[] small = [.. SmallSubgroups(run)];
        if (small.Length > 0)
        {
            yield return Note.Warning(
                Codes.SmallSubgroups,
                $"The intervals of small subgroups, and of their differences, tend to be too narrow: " +
                $"{Phrase.List(small, most: 5)}.{advice}");
        }
    }

    /// <summary>The warnings of a method that allows for few clusters, but still needs several on each side.</summary>
    public static IEnumerable<Note> VeryFewClusterNotes(this InferenceRun run, int fewest) => run.Sample.Fewest >= fewest ? [] :
    [
        Note.Warning(
            Codes.FewTreatedUnits,
            $"With {Treated(run)} and {Controls(run)}{(run.Sample.Fewer < fewest ? "" : ", and fewer in a subgroup")}, these " +
            $"intervals can be far too narrow or far too wide. {Opt.Se:calibrated} allows for so few."),
    ];

    /// <summary>The warning for many treated clusters that start a few at a time.</summary>
    public static IEnumerable<Note> SmallCohortNotes(this InferenceRun run)
    {
        if (run.HasSmallCohort && run.Sample.Treated.Effective >= EffectiveSample.Many)
        {
            yield return Note.Warning(
                Codes.SmallCohorts,
                $"The smallest cohort has {SmallestCohort(run)}. The intervals of small cohorts, the bands and, if most cohorts are " +
                $"small, the average effect's interval tend to be too narrow. {Opt.Se:calibrated} allows for that.");
        }
    }

    public static string SmallestCohort(InferenceRun run) =>
        Describe(run.Sample.Cohorts.MinBy(cohort => cohort.Effective), $"treated {run.Clusters.Noun}");

    /// <summary>The subgroups that have few clusters on either side, and fewer than the average effect has.</summary>
    private static IEnumerable<string> SmallSubgroups(InferenceRun run) =>
        from statistic in run.Aggregator.OfKind(SummaryKind.Subgroup)
        where run.Sample.FewerBehind(statistic) < Math.Min(EffectiveSample.Many, run.Sample.Fewer)
        select $"{run.Model.Panel.SubgroupName(run.Aggregator.Summaries[statistic].Subgroup)} with " +
            $"{Describe(run.Sample.Behind(statistic), $"treated {run.Clusters.Noun}")} against " +
            $"{Phrase.Whole(run.Sample.ControlsBehind(statistic).Actual)}";

    private static string Describe(ClusterCount count, string noun) => Phrase.Count(count.Actual, noun) +
        (count.Effective < Notable * count.Actual ? $" (by their weights, {Phrase.Exact(Math.Round(count.Effective, 1))} in effect)" : "");
}
