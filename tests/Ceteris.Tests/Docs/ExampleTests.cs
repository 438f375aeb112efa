using System.Text.RegularExpressions;

namespace Ceteris.Tests.Docs;

/// <summary>
/// Runs the <c>console</c> blocks of each page in one folder, which holds the public data sets that they name. Every line
/// that a block shows under a command must come out, in that order; a line of three dots stands for lines left out.
/// </summary>
public partial class ExampleTests
{
    public static TheoryData<string> Pages =>
    [
        .. Directory.GetFiles(Path.Combine(Reference.RepositoryRoot, "docs"), "*.md").Select(path => $"docs/{Path.GetFileName(path)}")
            .Append("README.md").Where(page => ConsoleBlock().IsMatch(Read(page))),
    ];

    [Theory]
    [MemberData(nameof(Pages))]
    public void Commands_print_what_the_page_shows(string page)
    {
        using var folder = new TemporaryFolder();
        foreach (string example in ConsoleBlock().Matches(Read(page))
            .SelectMany(block => ("\n" + block.Groups[1].Value).Split("\n$ ").Skip(1)))
        {
            string[] lines = example.Replace("\\\n", " ").Split('\n');
            foreach (string name in DataSet().Matches(lines[0]).Select(match => match.Groups[1].Value)
                .Where(name => !File.Exists(folder[name])))
            {
                if (File.Exists(Reference.Data(name)))
                {
                    File.Copy(Reference.Data(name), folder[name]);
                }
            }

            (int code, string output) = Installed.Run(lines[0], folder.Root);
            Assert.True(code == 0 || example.Contains("\nerror: "), $"'{lines[0]}' failed:\n{output}");
            IEnumerable<string> rest = output.Split('\n').Select(line => line.TrimEnd());
            foreach (string line in lines.Skip(1).Select(line => line.TrimEnd()).Where(line => line.Trim() is not ("" or "...")))
            {
                string[] found = [.. rest.SkipWhile(printed => printed != line)];
                Assert.True(found.Length > 0, $"{page}: '{lines[0]}' did not print\n{line}\nbut\n{output}");
                rest = found.Skip(1);
            }
        }
    }

    [Fact]
    public void The_readmes_library_example_is_this_code_and_gives_the_figures_shown()
    {
        Panel panel = PanelFile.Read(Reference.Data("prop99.csv"), new PanelColumns
        {
            Unit = "State",
            Time = "Year",
            Outcome = "PacksPerCapita",
            Treatment = Treatment.Column("treated"),
        });
        Estimate result = new SyntheticDid().Fit(panel);
        Assert.Contains(FormattableString.Invariant($"{result.Att.Value:F1} ± {result.Att.StandardError:F1}"), Read("README.md"));

        static string Squeeze(string code) => string.Concat(code.Where(letter => !char.IsWhiteSpace(letter) && letter != ','));
        string shown = Read("README.md").Split("```csharp\n")[1].Split("Console.WriteLine")[0].Replace("using Ceteris;", "");
        Assert.Contains(Squeeze(shown),
            Squeeze(Read("tests/Ceteris.Tests/Docs/ExampleTests.cs").Replace("Reference.Data(\"prop99.csv\")", "\"prop99.csv\"")));
    }

    private static string Read(string page) => File.ReadAllText(Path.Combine(Reference.RepositoryRoot, page));

    [GeneratedRegex(@"```console\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex ConsoleBlock();

    [GeneratedRegex(@"(?<!--output|>) (\w+\.(?:csv|dta))\b")]
    private static partial Regex DataSet();
}
