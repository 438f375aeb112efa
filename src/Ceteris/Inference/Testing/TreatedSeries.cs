using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>The treated mean less its counterfactual in every period of the panel, and whether the fit reached its optimum.</summary>
internal readonly record struct SeriesGaps(double[] Gaps, bool Converged);

/// <summary>Fits a model after taking an effect off every treated outcome. One serves one thread.</summary>
internal delegate SeriesGaps SeriesFit(double effect);

/// <summary>
/// A block design seen as one series, the treated mean, that the model can fit on any periods. The conformal test and the
/// t-test need no more of a model than this.
/// </summary>
/// <param name="Before">The periods before treatment, in order.</param>
/// <param name="After">The treated periods, in order.</param>
/// <param name="FitOn">Makes the fit that learns from these periods, and treats all of them alike. Any thread may call it.</param>
internal sealed record TreatedSeries(int[] Before, int[] After, Func<int[], SeriesFit> FitOn)
{
    /// <summary>How these fits differ from the model's own.</summary>
    public IReadOnlyList<Note> Notes { get; init; } = [];

    /// <summary>Refuses a run whose effects are not those of units that start together and are seen throughout.</summary>
    public static void RequireBlock(InferenceRun run, InferenceMethod method)
    {
        (Panel panel, EffectLayout layout, string option) = (run.Model.Panel, run.Model.Layout, $"{Opt.Se.Is(method)}");
        InvalidOptionException.ThrowUnless(
            panel.Content.Clusters is null,
            $"{option} compares the periods of one treated series, so it cannot use {Opt.Cluster}. Leave it out, or use another {Opt.Se}.");
        int[] starts = [.. layout.Cells.Select(cell => cell.Cohort).Distinct().Order()];
        if (starts.Length > 1 || panel.Design == PanelDesign.Switching)
        {
            string found = starts.Length > 1 ? $"they start in {Phrase.List(starts.Select(panel.PeriodName))}" : "treatment switches off";
            throw new DesignException(
                Codes.NotABlock,
                $"{option} needs the treated units to start together and stay treated, but {found}.\n" +
                $"Keep one cohort, or use another {Opt.Se}, such as permutation.");
        }

        foreach (int unit in layout.Units)
        {
            foreach (int t in Enumerable.Range(0, panel.PeriodCount).Where(t => !panel.IsComplete(unit, t)))
            {
                throw new DesignException(
                    Codes.TreatedUnitHasGaps,
                    $"{option} needs the treated units in every period, but {panel.UnitName(unit)} lacks {panel.PeriodName(t)}.\n" +
                    $"Narrow the periods with {Opt.From} or {Opt.To}, or use another {Opt.Se}, such as permutation.")
                { Unit = panel.UnitName(unit), Period = panel.PeriodName(t) };
            }
        }
    }

    /// <summary>
    /// The periods whose gaps a statistic adds up, with their weights; none for a term or for one unit of several. A difference
    /// has those of its first subgroup.
    /// </summary>
    public static (int Period, double Weight)[] PeriodsOf(Aggregator aggregator, int statistic)
    {
        Summary summary = aggregator.Summaries[statistic];
        bool soleUnit = summary.Kind == SummaryKind.Unit && aggregator.Layout.Units.Length == 1;
        return
        [
            .. aggregator.CellsOf(aggregator.PartsOf(soleUnit ? Aggregator.Att : statistic).Where(part => part.Coefficient > 0))
                .GroupBy(cell => aggregator.Layout.Cells[cell.Cell].Period, (period, cells) => (period, cells.Sum(cell => cell.Weight))),
        ];
    }

    /// <summary>Whether a statistic's periods are all the treated ones, which makes it a multiple of the average effect.</summary>
    public bool Spans((int Period, double Weight)[] parts) => parts.Length == After.Length && parts.All(part => part.Period >= After[0]);
}
