using Ceteris.Cli;
using Ceteris.Cli.Commands;
using Ceteris.Cli.Worker;

namespace Ceteris.Tests.Docs;

/// <summary>Writes docs/reference from the catalogue, the commands, the schemas and the list of codes.</summary>
internal static class ReferencePages
{
    private const string Mark = "<!-- Generated. To rewrite it, run the tests with CETERIS_WRITE_SCHEMA=1. -->\n";

    /// <summary>The text of each page, by its path within the folder.</summary>
    public static Dictionary<string, string> Write()
    {
        Verb root = App.Root();
        Verb[] methods = [.. root.Subcommands.Single(command => command.Name == "estimate").Subcommands.Cast<Verb>()];
        var commands = new CommandPages(root, methods);
        (string Path, string Text)[] pages =
        [
            ("README.md", Index()),
            ("commands.md", commands.Commands()),
            ("options.md", commands.SharedOptions()),
            ("results.md", ResultPage.Write()),
            ("codes.md", CodePage.Write()),
            .. MethodCatalog.Methods.Zip(
                methods, (method, verb) => ($"methods/{method.Name}.md", MethodPage.Write(method, verb, commands))),
        ];
        return pages.ToDictionary(page => page.Path, page => Mark + page.Text);
    }

    private static string Index() => Markdown.Page(
    [
        "# Reference",
        "These pages are for looking things up. To learn Ceteris, start with [the tutorials](../README.md), and to pick a method, " +
        "read [Choosing a method](../choosing.md).",
        Markdown.Table(
            ["Page", "What it lists"],
            [
                ["[Commands](commands.md)", "Every command, and the options that are its own"],
                ["[Shared options](options.md)", "The options for the data, the file, the inference and the output"],
                ["[Results](results.md)", "The fields of every result"],
                ["[Notes and errors](codes.md)", "Every code, what it means and what to do about it"],
            ]),
        .. MethodCatalog.Methods.GroupBy(method => method.Family).Select(family => $"## {family.Key}\n\n" + Markdown.Table(
            ["Method", "In Python and R", "What it is"],
            family.Select(string[] (method) =>
                [$"[`{method.Name}`](methods/{method.Name}.md)", $"`{Dialect.Function(method.Name)}`", Markdown.Prose(method.Summary)]))),
    ]);
}
