using Ceteris.Checks;
using Ceteris.Messages;
using Ceteris.Reporting.Figures;
using Ceteris.Results;

namespace Ceteris.Reporting.Pages;

/// <summary>The report on a comparison: all methods side by side, and then the first in full.</summary>
internal static class ComparisonReport
{
    public static Page Of(Comparison comparison, ReportSource source)
    {
        Estimate first = comparison.Estimates[0];
        Page page = new Page(
            $"The effect on {first.Panel.Outcome}",
            $"{Phrase.Count(comparison.Estimates.Count, "method")} compared · {comparison.Panel.Heading(" · ")}")
            .Answer(first).Paragraph($"That is by {first.Method}. {ComparisonText.Agreement(comparison)}")
            .Warnings([
                .. EstimateReport.Warnings(first),
                .. comparison.Notes.Where(note => note.Severity == NoteSeverity.Warning).Select(note => note.Text)])
            .Tables(first).Section("Comparison")
            .Table("The methods", EffectTables.Of("method", comparison.Estimates.Select(estimate => (estimate.Method, estimate.Att))))
            .Facts(comparison.Estimates.Select(
                estimate => (estimate.Method, (string?)$"{estimate.Title}; inference: {EstimateText.Describe(estimate.Inference)}")))
            .List(ComparisonText.MethodNotes(comparison.Estimates).Where(note => note.Severity == NoteSeverity.Warning)
                .Select(note => note.Text))
            .List(comparison.Notes.Where(note => note.Severity == NoteSeverity.Info).Select(note => note.Text))
            .List(ComparisonText.Sensitivities(comparison)).Plots(PlotGroups.Methods(comparison));
        if (CampaignText.ByMethod(comparison.Estimates) is { } totals)
        {
            page.Heading("The campaign by each method").Table("The campaign by each method", totals);
        }

        if (first.Checks.Count > 0)
        {
            page.Heading("The checks of each method").Table("The checks of each method", Verdicts(comparison));
            foreach (Estimate other in comparison.Estimates.Skip(1))
            {
                page.Folded($"What the checks say of {other.Method}", _ => page.List(other.Checks.Select(check => check.ToString())));
            }
        }

        string suffix = $" ({first.Method})";
        return page.Effects("The effect" + suffix, first).Checks("Checks" + suffix, first).Model(first, suffix)
            .Data(comparison.Panel).Methods(comparison.Estimates)
            .Reproduction(source.Of(first.Panel.Source), [
                ("Seed", $"{first.Inference.Seed}"),
                .. comparison.Estimates.Select(estimate => (estimate.Method, (string?)Settings(estimate)))]);
    }

    private static string Settings(Estimate estimate) =>
        string.Join(
            ' ', EstimateReport.Settings(estimate).Where(fact => fact.Text is not null).Select(fact => $"{fact.Name}: {fact.Text}."));

    private static ResultTable Verdicts(Comparison comparison) => new(
        ["method", "concerns", "notRun"],
        comparison.Estimates.Select(object?[] (one) => [one.Method, Named(one, CheckVerdict.Concern), Named(one, CheckVerdict.NotRun)]));

    private static string Named(Estimate estimate, CheckVerdict verdict) => string.Join(
        ", ", estimate.Checks.Where(check => check.Verdict == verdict).Select(check => Phrase.Word(check.Kind)).DefaultIfEmpty("none"));
}
