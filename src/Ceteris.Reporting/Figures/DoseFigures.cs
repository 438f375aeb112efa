using Ceteris.Checks;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Reporting.Figures;

/// <summary>The effect and its slope as curves in the dose.</summary>
internal static class DoseFigures
{
    public static Plot? Effects(Estimate estimate) => estimate.Get(Detail.DoseEffects) is not { Rows.Count: > 1 } table ? null : new Plot(
        "dose-effects",
        "The effect by dose",
        $"{Span(table)} the effects {Wording.Range(table.Numbers("estimate"))}. Each is the effect of a dose, against none, on the " +
        $"units that got it.{BandText(estimate)}",
        table,
        chart => chart.Titles(DoseName(estimate), $"Effect on {estimate.Panel.Outcome}").Curve(estimate, table, "dose")
            .Level(estimate.Att.Value, BandedCurve.Average, "Average effect"));

    public static Plot? Slopes(Estimate estimate) => estimate.Get(Detail.DoseSlopes) is not { Rows.Count: > 1 } table ? null : new Plot(
        "dose-slopes",
        "The slope of the effect in the dose",
        $"{Span(table)} the slopes {Wording.Range(table.Numbers("estimate"))}. A slope is the effect of a larger dose only if units " +
        $"with different doses would respond alike to the same one.{BandText(estimate)}",
        table,
        chart => chart.Titles(DoseName(estimate), $"Effect on {estimate.Panel.Outcome} per unit of dose").Curve(estimate, table, "dose")
            .Level(estimate.Get(Detail.AverageSlope)!.Value, BandedCurve.Average, "Average slope"));

    private static string DoseName(Estimate estimate) => estimate.Panel.Source.Content.Doses!.Name;

    private static string Span(ResultTable table) =>
        $"From a dose of {Phrase.Rough(table.Numbers("dose")[0])} to {Phrase.Rough(table.Numbers("dose")[^1])},";

    private static string BandText(Estimate estimate) =>
        estimate.Att.StandardError is null ? "" : " The simultaneous band covers all of these doses at once.";
}
