using Ceteris.Messages;
using Ceteris.Reporting.Figures;
using Ceteris.Sensitivity;

namespace Ceteris.Reporting.Pages;

/// <summary>The report on a sensitivity analysis, and its section in that on an estimate.</summary>
internal static class SensitivityReport
{
    public static IReadOnlyList<string> References { get; } =
    [
        "Rambachan, A. and Roth, J. (2023). A more credible approach to parallel trends. Review of Economic Studies, 90(5), 2555–2591.",
        "Roth, J. (2022). Pretest with caution: event-study estimates after testing for parallel trends. American Economic Review: " +
        "Insights, 4(3), 305–322.",
    ];

    public static Page Of(SensitivityResult result, ReportSource source)
    {
        IEnumerable<string> Messages(NoteSeverity severity) =>
            result.Notes.Where(note => note.Severity == severity).Select(note => note.Text);
        return new Page(SensitivityText.Title, $"Under the restriction of {SensitivityText.Name(result.Restriction)}")
            .Lead(result.Summary).Figures(SensitivityText.Facts(result)).Warnings(Messages(NoteSeverity.Warning))
            .Section("The intervals").Findings(result)
            .Section("Methods").Paragraph(Method(result)).List(Messages(NoteSeverity.Info)).Heading("References").List(References)
            .Reproduction(source);
    }

    public static Page Sensitivity(this Page page, SensitivityResult? result) => result is null ? page
        : page.Section(SensitivityText.Title).Paragraph(result.Summary).Figures(SensitivityText.Facts(result)).Findings(result);

    public static string Method(SensitivityResult result) =>
        $"Following Rambachan and Roth (2023), we give {Phrase.Percent(result.Level)} intervals for {result.Target} that allow trends " +
        $"to depart from parallel. Their bound M is {SensitivityText.Meaning(result.Restriction)}. " +
        (result.Options.GetValueOrDefault(Opt.Test.Name) is string test
            ? $"They invert the {test} test of moment inequalities. "
            : "They are the shortest intervals of fixed length. ") +
        "The power of the test before treatment follows Roth (2022).";

    private static Page Findings(this Page page, SensitivityResult result)
    {
        Plot[] plots = SensitivityFigures.Of(result);
        return page.Plots(plots[0]).Paragraph(SensitivityText.Power(result.PreTrendPower)).Plots(plots[1..]);
    }
}
