using System.Globalization;
using System.Text.RegularExpressions;

namespace Ceteris.Tests.Docs;

/// <summary>
/// Runs the <c>console</c> blocks of each page, and then its C#, in one folder, which holds the public data sets that they name. Every
/// line that a block shows under a command must come out, in that order; a line of three dots stands for lines left out.
/// </summary>
public partial class ExampleTests
{
    /// <summary>Its C# is quoted from the source, and is no program.</summary>
    private const string Architecture = "docs/architecture.md";

    public static TheoryData<string> Pages =>
    [
        .. ManualPage.All.Where(page => page.Name != Architecture && page.Languages.Intersect(["console", "csharp"]).Any())
            .Select(page => page.Name),
    ];

    [Theory]
    [MemberData(nameof(Pages))]
    public void Examples_print_and_draw_what_the_page_shows(string name)
    {
        using var folder = new TemporaryFolder();
        var page = ManualPage.Named(name);
        PageProgram program = page.Blocks("csharp").Any() ? new PageProgram(page, folder.Root) : null;
        Assert.Empty(program?.Errors ?? []);
        foreach (string example in page.Blocks("console").SelectMany(block => ("\n" + block).Split("\n$ ").Skip(1)))
        {
            string[] lines = example.Replace("\\\n", " ").Split('\n');
            CopyDataSets(lines[0], folder);
            (int code, string output) = Installed.Run(lines[0], folder.Root);
            Assert.True(code == 0 || example.Contains("\nerror: "), $"'{lines[0]}' failed:\n{output}");
            AssertPrinted(lines.Skip(1), output, $"{name}: '{lines[0]}'");
        }

        if (program is not null)
        {
            CopyDataSets(string.Concat(page.Blocks("csharp")), folder);
            AssertPrinted(program.Shown, program.Run(), $"{name}: the C#");
        }

        // A tutorial's pictures have the paths that its commands give them.
        bool isTutorial = name.StartsWith("docs/tutorials/", StringComparison.Ordinal);
        foreach (string picture in page.Links.Where(link => isTutorial && Path.GetExtension(link) == ".svg"))
        {
            AssertCurrent(page.Target(picture), File.ReadAllText(folder[picture]));
        }
    }

    [Fact]
    public void The_architecture_quotes_the_source()
    {
        static string Squeeze(string code) => string.Concat(code.Where(letter => !char.IsWhiteSpace(letter)));
        var page = ManualPage.Named(Architecture);
        string source = Squeeze(string.Concat(
            Directory.GetFiles(ManualPage.Locate("src"), "*.cs", SearchOption.AllDirectories).Select(File.ReadAllText)));
        Assert.Empty(page.Blocks("console"));
        Assert.All(page.Blocks("csharp"), block => Assert.True(source.Contains(Squeeze(block)), $"The source does not have:\n{block}"));
    }

    [Fact]
    public void An_example_that_used_an_internal_member_would_not_compile()
    {
        var page = new ManualPage("new.md", "```csharp\nConsole.WriteLine(panel.UnitCount);\n```\n");
        Assert.Contains("UnitCount", Assert.Single(new PageProgram(page, ".").Errors));
    }

    private static void CopyDataSets(string code, TemporaryFolder folder)
    {
        foreach (string name in DataSet().Matches(code).Select(match => match.Groups[1].Value).Where(name => !File.Exists(folder[name])))
        {
            if (File.Exists(Reference.Data(name)))
            {
                File.Copy(Reference.Data(name), folder[name]);
            }
        }
    }

    private static void AssertPrinted(IEnumerable<string> shown, string output, string what)
    {
        IEnumerable<string> rest = output.Split('\n').Select(line => line.TrimEnd());
        foreach (string line in shown.Select(line => line.TrimEnd()).Where(line => line.Trim() is not ("" or "...")))
        {
            string[] found = [.. rest.SkipWhile(printed => printed != line)];
            Assert.True(found.Length > 0, $"{what} did not print\n{line}\nbut\n{output}");
            rest = found.Skip(1);
        }
    }

    /// <summary>Another processor may round a coordinate the other way, so those may differ in their one decimal.</summary>
    private static void AssertCurrent(string path, string drawn)
    {
        static bool Agree(string first, string second) => first == second || (Coordinate().IsMatch(first) && Coordinate().IsMatch(second)
            && Math.Abs(double.Parse(first, CultureInfo.InvariantCulture) - double.Parse(second, CultureInfo.InvariantCulture)) < 0.11);
        if (ManualPage.Rewrites)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path));
            File.WriteAllText(path, drawn);
        }

        (string[] kept, string[] current) = (Coordinate().Split(File.ReadAllText(path)), Coordinate().Split(drawn));
        Assert.True(
            kept.Length == current.Length && kept.Zip(current, Agree).All(agrees => agrees),
            $"{path} is stale. To rewrite it, run this test with CETERIS_WRITE_SCHEMA=1.");
    }

    [GeneratedRegex(@"(?<!--output|>)[ ""](\w+\.(?:csv|dta))\b")]
    private static partial Regex DataSet();

    [GeneratedRegex(@"(\d+(?:\.\d)?)")]
    private static partial Regex Coordinate();
}
