using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>The periods just before treatment that a method holds fixed, in which every gap is zero by construction.</summary>
internal static class Baselines
{
    public const string TimingMatters = "The method reads the confounder from the timing of treatment, which backdating would falsify.";

    public static string? WhyNotCheck(CheckKind kind, Estimate estimate) => kind == CheckKind.Backdating && estimate.BaselinePeriods > 0
        ? "The method lets treatment depend on the last outcomes before it, so moving it earlier would find an effect even where the " +
          "method is right. The gaps before its baseline are its test."
        : null;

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
            Notes = [.. found.Notes, Note.Info(Codes.FixedFigures, "The gaps in the baseline are zero, and have no standard error.")],
        };
    }
}
