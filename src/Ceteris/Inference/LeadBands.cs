using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>
/// Tests parallel trends by the simultaneous band. A joint test needs far more clusters than estimates before treatment. The band
/// does not, so it stands in where there is no such test.
/// </summary>
internal static class LeadBands
{
    public static Uncertainty Check(InferenceRun run, Uncertainty found)
    {
        bool isUntested = run.Model.TestsLeads
            ? found.Notes.Any(note => note.Code == Codes.NoPreTest) && found.Notes.All(note => note.Code != Codes.PreTrends)
            : run.Estimator.Traits.HasFlag(Traits.ParallelTrends);
        if (!isUntested || found.BandMultipliers.Length == 0)
        {
            return found;
        }

        // Where a lead rests on few clusters, only a calibrated band is wide enough to be a test.
        bool IsTest(int statistic) => run.Aggregator.Summaries[statistic].IsLead && found.Effects[statistic].StandardError is not null
            && (found.Method == InferenceMethod.Calibrated || run.Sample.FewerBehind(statistic) >= EffectiveSample.Many);
        (Effect Effect, double Multiplier)[] leads =
        [
            .. run.Aggregator.Events.Zip(found.BandMultipliers).Where(point => IsTest(point.First))
                .Select(point => (found.Effects[point.First], point.Second)),
        ];
        int outside = leads.Count(lead => Math.Abs(lead.Effect.Value) > lead.Multiplier * lead.Effect.StandardError);
        Note warning = Note.Warning(
            Codes.PreTrends,
            $"The simultaneous band leaves out zero for {Phrase.Whole(outside)} of the {Phrase.Count(leads.Length, "estimate")} before " +
            "treatment, which speaks against parallel trends.");
        return outside == 0 ? found : found with { Notes = [.. found.Notes.Where(note => note.Code != Codes.NoPreTest), warning] };
    }
}
