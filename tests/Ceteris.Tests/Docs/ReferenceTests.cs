using System.CommandLine;
using Ceteris.Cli;

namespace Ceteris.Tests.Docs;

public sealed class ReferenceTests
{
    [Fact]
    public void The_reference_is_current()
    {
        string folder = Path.Combine(Reference.RepositoryRoot, "docs", "reference");
        Dictionary<string, string> pages =
            ReferencePages.Write().ToDictionary(page => Path.GetFullPath(page.Key, folder), page => page.Value);
        bool IsStale(string path) => !File.Exists(path) || File.ReadAllText(path).ReplaceLineEndings("\n") != pages.GetValueOrDefault(path);
        string[] Stale() => [.. Directory.GetFiles(folder, "*", SearchOption.AllDirectories).Union(pages.Keys).Where(IsStale)];
        foreach (string path in ManualPage.Rewrites ? Stale() : [])
        {
            if (pages.TryGetValue(path, out string text))
            {
                File.WriteAllText(path, text);
            }
            else
            {
                File.Delete(path);
            }
        }

        Assert.True(Stale() is [], $"To rewrite these pages, run this test with CETERIS_WRITE_SCHEMA=1: {string.Join(", ", Stale())}");
    }

    [Fact]
    public void Every_code_says_what_to_do_about_it()
    {
        Assert.Equal(Codes.All, CodePage.Entries.Select(entry => (entry.Code, entry.Meaning)));
        Assert.All(CodePage.Entries, entry => Assert.True(
            entry.Remedy is [>= 'A' and <= 'Z', .., '.'], $"In Codes.txt, {entry.Code} needs ' | ' and a sentence on what to do."));
    }

    [Fact]
    public void Every_flag_that_a_code_recommends_exists()
    {
        static IEnumerable<string> Flags(Command command) =>
            command.Options.Select(option => option.Name).Concat(command.Subcommands.SelectMany(Flags));
        Assert.Empty(CodePage.Entries.SelectMany(entry => Markdown.Flag().Matches(entry.Remedy)).Select(flag => flag.Value)
            .Except(Flags(App.Root())));
    }
}
