using System.Text.Json.Nodes;
using Ceteris.Cli;
using Ceteris.Tests.Files;
using Ceteris.Tests.Pitfalls;

namespace Ceteris.Tests.Cli;

/// <summary>Trimming can break what works under the JIT, so every command, method and format goes through the native binary.</summary>
public sealed class NativeBinaryTests : IDisposable
{
    private static readonly List<Row> Block = Rows.Make(24, periods: 16, Rows.Repeat(6, 12));

    private static readonly string[] Examples =
    [
        "--version",
        "demo",
        "estimate sdid panel.csv --checks --export tables --plots plots --plot-format png --report report.html",
        "estimate sdid panel.csv --format csv",
        "estimate sdid panel.csv --format markdown",
        "estimate sdid panel.csv --format latex",
        "compare panel.csv --replications 20 --format json --plots plots --report report.html",
        "sensitivity study.csv --format json --plots plots --report report.html",
        "methods --format json",
        "inspect panel.csv --format json",
        "study panel.csv --simulations 20 --replications 10 --format json --plots plots --report report.html",
        "power panel.csv --treated-count 2 --search --candidates 10 --simulations 10 --format json --plots plots --report report.html",
        "design switchback --periods 20 --carryover 2 --format json --report report.html",
        "design rollout --periods 10 --carryover 1 --format json",
        "simulate staggered",
        "completion bash",
        "worker --help",
    ];

    private readonly TemporaryFolder _folder = new();

    public static TheoryData<string> Commands => [.. Examples];

    public static TheoryData<string> Methods => Subject.With();

    [Fact]
    public void The_examples_leave_no_command_out() => Assert.Superset(
        App.Root().Subcommands.Select(command => command.Name).ToHashSet(), Examples.Select(example => example.Split(' ')[0]).ToHashSet());

    [Theory]
    [MemberData(nameof(Commands))]
    public void A_command_runs(string command)
    {
        _folder.Write("panel.csv", Block.ToCsv());
        _folder.Write("study.csv", "eventTime,estimate,cov1,cov2,cov3\n-3,0.1,0.04,0,0\n-2,0,0,0.04,0\n0,1,0,0,0.04\n");
        Assert.NotEmpty(Run(command));
        Assert.All(
            Directory.GetFiles(_folder.Root, "*", SearchOption.AllDirectories), file => Assert.NotEqual(0, new FileInfo(file).Length));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_method_gives_the_figures_that_it_gives_in_process(string name)
    {
        var subject = new Subject(name);
        _folder.Write("panel.csv", subject.Table(subject.Sample()));
        JsonNode found = JsonNode.Parse(Run($"estimate {name} panel.csv --format json {string.Join(' ', subject.Options)}"))["att"];
        JsonNode expected = subject.Infer(subject.Sample()).Json["att"];

        // The two may use vectors of different widths, and a search can magnify the last digits.
        Near.Equal((double)expected["estimate"], (double)found["estimate"], 1e-3);
    }

    [Theory]
    [MemberData(nameof(RoundTripTests.Formats), MemberType = typeof(RoundTripTests))]
    public void A_file_format_is_read(string format)
    {
        File.WriteAllBytes(_folder["panel"], RoundTripTests.Save(format, Block));
        Near.Equal(Block.Estimate("did").Att, (double)JsonNode.Parse(Run("estimate did panel --format json"))["att"]["estimate"]);
    }

    [Fact]
    public void An_old_workbook_is_read() =>
        Assert.Contains("2020-02-01", Run($"inspect '{Path.Combine(Reference.RepositoryRoot, "tests/Ceteris.Tests/Files/shops.xls")}'"));

    [Fact]
    public void Windows_text_is_read_from_standard_input()
    {
        File.WriteAllBytes(_folder["panel"], System.Text.Encoding.Latin1.GetBytes(Block.ToCsv().Replace("u29,", "Zürich,")));
        Assert.Contains(
            "Zürich", JsonNode.Parse(Run("estimate did - --format json <panel"))["byUnit"].AsArray().Select(unit => (string)unit["unit"]));
    }

    public void Dispose() => _folder.Dispose();

    private string Run(string command)
    {
        Assert.SkipWhen(Installed.NativeBinary is null, "CETERIS_BINARY does not name a native binary; .ci/run sets it.");
        (int code, string output) = Installed.Run($"ceteris {command} 2>messages", _folder.Root);
        Assert.True(code == 0, File.ReadAllText(_folder["messages"]));
        File.Delete(_folder["messages"]);
        return output;
    }
}
