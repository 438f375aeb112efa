using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>The periods just before treatment that a method holds fixed, in which every gap is zero by construction.</summary>
internal static class Baselines
{
    /// <summary>Takes the standard errors from the gaps in that many periods.</summary>
    public static Uncertainty WithBaseline(this Uncertainty found, Aggregator aggregator, int periods)
    {
        bool IsFixed(Summary figure) => figure.Kind switch
        {
            SummaryKind.Event => figure.At < 0 && figure.At >= -periods,
            SummaryKind.CohortPeriod => figure.Second < figure.At && figure.Second >= figure.At - periods,
            _ => false,
        };
        return periods == 0 ? found : found with
        {
            Effects = [.. found.Effects.Zip(aggregator.Summaries, (effect, figure) => IsFixed(figure) ? new Effect(0) : effect)],
            Notes = [.. found.Notes, Note.Info("fixed-figures", "The gaps in the baseline are zero, and have no standard error.")],
        };
    }
}
