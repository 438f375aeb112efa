using System.Text.RegularExpressions;

namespace Ceteris.Tests.Docs;

/// <summary>A Markdown file of the repository, by its path from the root.</summary>
internal sealed partial class ManualPage(string name, string text)
{
    private static readonly string[] Folders = ["docs", "python", "r", "benchmarks"];

    public static ManualPage[] All { get; } =
    [
        .. from path in Folders.Select(Locate).SelectMany(folder => Directory.GetFiles(folder, "*.md", SearchOption.AllDirectories))
               .Concat(Directory.GetFiles(Reference.RepositoryRoot, "*.md"))
           select new ManualPage(
               Path.GetRelativePath(Reference.RepositoryRoot, path).Replace('\\', '/'), File.ReadAllText(path).ReplaceLineEndings("\n")),
    ];

    /// <summary>Whether generated pages and pictures are to be rewritten, and not only compared.</summary>
    public static bool Rewrites => Environment.GetEnvironmentVariable("CETERIS_WRITE_SCHEMA") is not null;

    public string Name => name;

    public string Text => text;

    public bool IsGenerated => name.StartsWith("docs/reference/", StringComparison.Ordinal);

    public IEnumerable<string> Languages => Block().Matches(text).Select(block => block.Groups["language"].Value);

    /// <summary>The targets of its links and pictures, apart from those on the web.</summary>
    public IEnumerable<string> Links =>
        Link().Matches(InlineCode().Replace(Prose, "")).Select(link => link.Groups[1].Value).Where(target => !target.Contains("://"));

    /// <summary>GitHub numbers the headings that repeat an earlier one.</summary>
    public IEnumerable<string> Anchors => Heading().Matches(Prose).GroupBy(heading => Markdown.Anchor(heading.Groups[1].Value))
        .SelectMany(alike => alike.Select((_, k) => k == 0 ? alike.Key : $"{alike.Key}-{k}"));

    private string Prose => Block().Replace(text, "");

    public static ManualPage Named(string name) => All.Single(page => page.Name == name);

    public static string Locate(string name) => Path.GetFullPath(name, Reference.RepositoryRoot);

    public IEnumerable<string> Blocks(string language) =>
        Block().Matches(text).Where(block => block.Groups["language"].Value == language).Select(block => block.Groups["code"].Value);

    /// <summary>The full path of the file that a link of this page leads to.</summary>
    public string Target(string link) =>
        link.Split('#')[0] is [_, ..] file ? Path.GetFullPath(file, Path.GetDirectoryName(Locate(name))) : Locate(name);

    [GeneratedRegex(@"^(?<fence> *(?:```|~~~))(?<language>.*)\n(?<code>(?:.*\n)*?)\k<fence>$", RegexOptions.Multiline)]
    private static partial Regex Block();

    [GeneratedRegex("`[^`\n]*`")]
    private static partial Regex InlineCode();

    [GeneratedRegex(@"\]\(([^)]+)\)")]
    private static partial Regex Link();

    [GeneratedRegex("^#+ (.*)", RegexOptions.Multiline)]
    private static partial Regex Heading();
}
