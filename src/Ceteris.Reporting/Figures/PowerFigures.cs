using Ceteris.Messages;
using Ceteris.Reporting.Drawing;
using Ceteris.Simulation;

namespace Ceteris.Reporting.Figures;

/// <summary>The pictures of a power analysis.</summary>
internal static class PowerFigures
{
    public static IEnumerable<Plot> Of(PowerResult result)
    {
        string random = $"{Phrase.Count(result.TreatedCount, "unit")} at random";
        yield return Curves(result, result.Durations, "power",
            $"Power with {(result.TreatedUnits.Count > 0 ? Phrase.List(result.TreatedUnits, most: 3) : random)}");
        if (result.RandomSets.Count > 0)
        {
            yield return Curves(result, result.RandomSets, "power-random-sets", $"Power with {random}");
        }

        if (result.Search is { } search)
        {
            yield return Candidates(result, search);
        }
    }

    private static string Scale(PowerResult result) =>
        !result.Analysis.Percent ? result.Outcome : result.OutcomeIsLog ? "the outcome before its logarithm, %" : $"{result.Outcome}, %";

    private static Plot Curves(PowerResult result, IReadOnlyList<PowerCurve> curves, string name, string title) => new(
        name,
        title,
        "The share of placebo experiments that found each planted effect. At zero it is the false-positive rate, which should be near " +
        $"{Phrase.Percent(1 - result.Analysis.Inference.Level)}.",
        PowerText.Curves(curves),
        chart =>
        {
            chart.Y.Cover(0);
            chart.Y.Cover(100);
            chart.Titles($"Planted effect on {Scale(result)}", "Power, %");
            foreach ((int k, PowerCurve curve) in curves.Index())
            {
                chart.Line(curve.Points.Select(point => (point.Effect, 100 * point.Power.Value)), Pen.Series(k),
                    Phrase.Count(curve.Duration, "period"))
                    .Dots(curve.Points.Select(point => (point.Effect, 100 * point.Power.Value, 2.5)), Pen.Series(k));
            }

            chart.Level(100 * result.Analysis.TargetPower, Pen.Guide, $"Target, {Phrase.Percent(result.Analysis.TargetPower)}");
        });

    private static Plot Candidates(PowerResult result, SearchReport search) => new(
        "candidates",
        "The best sets of the search",
        $"The error of each set's placebo estimates on the windows that ranked it, and on those from {search.HeldOutFrom} on, " +
        "which did not. The second is the one to expect.",
        PowerText.Candidates(search),
        chart => chart.Rows([.. search.Candidates.Select(set => string.Join(", ", set.Units))])
            .Titles($"RMSE of the effect on {Scale(result)}")
            .Upright(0, Pen.Guide)
            .Dots(search.Candidates.Select((set, k) => (set.SelectionRmse, (double)-k, 4.0)), Pen.Ink, "Selection windows", KeyShape.Cross)
            .Dots(search.Candidates.Select((set, k) => (set.HeldOutRmse ?? double.NaN, (double)-k, 4.0)), Pen.Estimate,
                "Held-out windows"));
}
