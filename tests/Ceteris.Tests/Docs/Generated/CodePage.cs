namespace Ceteris.Tests.Docs;

/// <summary>The page of the codes of notes and errors.</summary>
internal static class CodePage
{
    /// <summary>The lines of Codes.txt. One without a bar has no remedy.</summary>
    public static (string Code, string Meaning, string Remedy)[] Entries { get; } =
    [
        .. from line in File.ReadLines(Path.Combine(Reference.RepositoryRoot, "src", "Ceteris", "Messages", "Codes.txt"))
           where line is [not '#', ..]
           let named = line.Split(": ", 2)
           let parts = named[1].Split(" | ", 2)
           select (named[0], parts[0], parts.ElementAtOrDefault(1) ?? ""),
    ];

    public static string Write() => Markdown.Page(
    [
        "# Notes and errors",
        "Every note, warning and error has a code. Its message may be reworded in a later release, but its code never changes, so " +
        "match on the code. An error stops the work, a warning could change a conclusion, and a note says what was done. Some codes " +
        "serve as more than one of these, depending on how much is lost.",
        Markdown.Table(
            ["From", "The code of a note or a warning", "The code of an error"],
            [
                ["The shell", "`code` in each of the `notes`, with `--format json`", "It is not printed; the exit code is 1 or 2."],
                ["Python", "`code` in each of `result.notes`", "`error.code`"],
                ["R", "`code` in the result's `notes`", "`error$code`"],
                ["C#", "`Note.Code`", "`CeterisException.Code`"],
            ]),
        "Options are spelled here as in the shell. [Shared options](options.md) and [the methods' pages](README.md) give the other " +
        "spellings.",
        Markdown.Table(
            ["Code", "What it means", "What to do"],
            Entries.OrderBy(entry => entry.Code, StringComparer.Ordinal)
                .Select(string[] (entry) => [$"`{entry.Code}`", Markdown.Prose(entry.Meaning), Markdown.Prose(entry.Remedy)])),
    ]);
}
