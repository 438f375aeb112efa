namespace Ceteris.Reporting.Pages;

/// <summary>The record of a planned experiment.</summary>
internal static class DesignReport
{
    public static string Of(
        string title, IReadOnlyList<Plot> plots, string summary, IEnumerable<Note> notes, long seed, ReportSource? source) =>
        new Page(title, "The design and its schedule").Lead(plots[0].Description)
            .Warnings(notes.Where(note => note.Severity == NoteSeverity.Warning).Select(note => note.Text))
            .Section("The schedule").Plots(plots)
            .Section("The design").Code(summary).List(notes.Where(note => note.Severity == NoteSeverity.Info).Select(note => note.Text))
            .Reproduction(source ?? new(), ("Seed", FormattableString.Invariant($"{seed}"))).ToString();
}
