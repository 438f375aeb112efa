using Ceteris.Cli;

namespace Ceteris.Tests.Docs;

/// <summary>The rules that every page keeps.</summary>
public sealed class PageTests
{
    private const int MostWords = 1800;

    /// <summary>How the lines of an <c>sh</c> block may start. Any other command goes in a console block, and is run.</summary>
    private static readonly (string Start, string WhyNotRun)[] NotRun =
    [
        ("dotnet test", "It runs this test."),
        ("CETERIS_WRITE_SCHEMA=1 dotnet test", "It runs this test."),
        ("dotnet run --project src/Ceteris.Cli -- ", "It builds the tool. Its arguments are parsed here, and other tests run the demo."),
        (".ci/", "CI runs these scripts."),
        ("dotnet run -c Release --project benchmarks/Ceteris.Benchmarks -- ", "A benchmark takes minutes."),
        ("Rscript benchmarks/", "A benchmark takes minutes, and needs other packages."),
        ("python benchmarks/", "A benchmark takes minutes."),
        ("ceteris study cps.csv ", "A row of the replication takes minutes."),
    ];

    private static IEnumerable<ManualPage> HandWritten => ManualPage.All.Where(page => !page.IsGenerated);

    [Fact]
    public void No_hand_written_page_is_too_long() => Assert.Empty(
        HandWritten.Where(page => page.Text.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries).Length > MostWords)
            .Select(page => page.Name));

    [Fact]
    public void Every_link_resolves() => Assert.All(ManualPage.All, page => Assert.Empty(BrokenLinks(page)));

    [Fact]
    public void A_missing_file_or_anchor_is_found_and_code_is_no_link()
    {
        var page = new ManualPage(
            "docs/new.md",
            "[a](absent.md) [b](../README.md#absent) [c](../README.md#ceteris) ![d](absent.svg) `e[0](f)`\n```r\ng[1](h)\n```\n");
        Assert.Equal(["absent.md", "../README.md#absent", "absent.svg"], BrokenLinks(page));
    }

    [Fact]
    public void The_index_leads_to_every_hand_written_page()
    {
        var index = ManualPage.Named("docs/README.md");
        Assert.Empty(HandWritten.Where(page => page != index && page.Name.StartsWith("docs/", StringComparison.Ordinal))
            .Select(page => ManualPage.Locate(page.Name)).Except(index.Links.Select(index.Target)));
    }

    /// <summary><see cref="ExampleTests"/> runs the first two, and .ci/examples the next two. Text and JSON are no code.</summary>
    [Fact]
    public void Every_block_is_in_a_language_that_is_tested() => Assert.All(
        ManualPage.All, page => Assert.Empty(page.Languages.Except(["console", "csharp", "python", "r", "sh", "text", "json"])));

    [Theory]
    [InlineData("python")]
    [InlineData("r")]
    public void The_tests_of_the_packages_run_the_blocks_of_every_page(string language) =>
        Assert.Matches($@"(?m)^""\$root/\.ci/examples"" {language} \S+$", File.ReadAllText(ManualPage.Locate(".ci/packages")));

    [Fact]
    public void A_command_that_is_not_run_has_a_reason_and_names_what_exists() => Assert.All(
        ManualPage.All.SelectMany(page => page.Blocks("sh")).SelectMany(block => block.Split('\n', StringSplitOptions.RemoveEmptyEntries)),
        line =>
        {
            Assert.Contains(NotRun, allowed => line.StartsWith(allowed.Start, StringComparison.Ordinal));
            string[] words = line.Split('#')[0].Split(' ', StringSplitOptions.RemoveEmptyEntries);
            Assert.DoesNotContain(words, word => word.Contains('/') && !Path.Exists(ManualPage.Locate(word)));
            switch (words)
            {
                case ["ceteris", .. var arguments]:
                    Assert.Empty(App.Root().Parse(arguments).Errors);
                    break;
                case [_, _, _, "src/Ceteris.Cli", "--", .. var arguments]:
                    Assert.Empty(App.Root().Parse(arguments).Errors);
                    break;
                case [_, _, _, _, _, "benchmarks/Ceteris.Benchmarks", "--", not "--filter" and var command, ..]:
                    Assert.Contains($"    [\"{command}\", ", File.ReadAllText(ManualPage.Locate($"{words[5]}/Program.cs")));
                    break;
            }
        });

    private static string[] BrokenLinks(ManualPage page) =>
    [
        .. page.Links.Where(link => !Path.Exists(page.Target(link)) || (link.Split('#') is [_, var anchor]
            && !ManualPage.All.Any(other => ManualPage.Locate(other.Name) == page.Target(link) && other.Anchors.Contains(anchor)))),
    ];
}
