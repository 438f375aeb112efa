using Ceteris.Messages;
using Ceteris.Reporting.Figures;
using Ceteris.Simulation;

namespace Ceteris.Reporting.Pages;

/// <summary>The reports on a placebo study and on a power analysis.</summary>
internal static class SimulationReports
{
    public static Page Of(StudyResult result, ReportSource source)
    {
        Page page = new Page($"Which method to trust for {result.Calibration.Outcome}", StudyText.Title(result))
            .Lead(result.Recommendation.Text).Warnings(Messages(result.Notes, NoteSeverity.Warning))
            .Section("The methods").Table("Accuracy", StudyText.Accuracy(result));
        if (StudyText.Coverage(result) is { Rows.Count: > 0 } coverage)
        {
            page.Table("Intervals", coverage);
        }

        return page.Paragraph(
            $"Columns are in standard deviations of the outcome unless marked; plots are in its own units. {StudyText.Errors}")
            .Plots(StudyFigures.Of(result))
            .Section(result.Study.Panels == StudyPanels.Real ? "The made-up treatments" : "The simulated panels")
            .Facts(StudyText.Facts(result)!)
            .Paragraph(result.Study.Panels == StudyPanels.Real
                ? "Each trial cuts the untreated data at the end of a window, calls some units treated in its last periods, and applies " +
                  "every method. No outcome is changed, so whatever a method finds is its error."
                : "Following Arkhangelsky et al. (2021), a low-rank model is fitted to the untreated cells. Each simulation adds " +
                  "Gaussian noise to it, treats some units to no effect, and applies every method. All units have noise of one size, " +
                  "which suits the placebo interval, and treatment does not depend on the noise.")
            .List(Messages(result.Notes, NoteSeverity.Info))
            .Reproduction(source, ("Seed", $"{result.Study.Seed}"), ("Draws for each interval", Phrase.Whole(result.Study.Replications)));
    }

    public static Page Of(PowerResult result, ReportSource source) =>
        new Page($"What an experiment on {result.Outcome} could detect", PowerText.Facts(result).First().Text)
            .Lead(PowerText.Answer(result)).Designs(result).Warnings(Messages(result.Notes, NoteSeverity.Warning)).Analysis(source)
            .Section("Power").Table("Each duration", PowerText.Durations(result)).Paragraph(StudyText.Errors).Plots(PowerFigures.Of(result))
            .Section("The placebo experiments").Facts([.. PowerText.Facts(result), ("Method", result.Analysis.Method.Description.Title)])
            .Paragraph(
                "Each placebo experiment takes a window of the untreated history, plants an effect in the treated units, and is analysed " +
                "with the periods before it, as the real one would be. The results hold as far as the future resembles this history.")
            .List(Messages(result.Notes, NoteSeverity.Info))
            .Reproduction(source, ("Seed", $"{result.Analysis.Inference.Seed}"),
                ("Draws for each test", Phrase.Whole(result.Analysis.Inference.Replications)));

    private static Page Designs(this Page page, PowerResult result) => result.Designs is not [var first, ..] ? page : page
        .Figures(
            ("Length", Phrase.Count(first.Duration, "period")),
            ("Share of the outcome", first.Share is { } share ? $"{Phrase.Rough(100 * share)}%" : null),
            ("Detectable lift", first.DetectableLift is { } lift ? $"{Phrase.Rough(lift)}%" : null),
            ("Spend", first.Spend is { } spend ? Phrase.Rough(spend) : null))
        .Heading("The designs").Table("The designs", PowerText.Designs(result))
        .Paragraph(
            "Each design was rehearsed on past periods in which nothing happened. A false positive is a rehearsal that found an effect " +
            $"all the same, as {Phrase.Percent(1 - result.Analysis.Inference.Level)} of them should." +
            (result.Search is null || result.Designs.Count == 1 ? ""
                : " The order comes from earlier periods, and the results from later ones, so a lower design can look better by luck."));

    private static Page Analysis(this Page page, ReportSource source) => source.NextCommand is null ? page : page
        .Section("After the experiment").Paragraph("This command analyses the first design with the test that was rehearsed.")
        .Code(source.NextCommand);

    private static IEnumerable<string> Messages(IEnumerable<Note> notes, NoteSeverity severity) =>
        notes.Where(note => note.Severity == severity).Select(note => note.Text);
}
