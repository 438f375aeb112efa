using System.Security.Cryptography;

namespace Ceteris.Tests.Reporting;

public sealed class ReportFlagTests : IDisposable
{
    private static readonly string Csv = Rows.Make(10, periods: 10, [7]).ToCsv();

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_report_records_the_command_the_seed_and_the_inputs_hash(bool piped)
    {
        string input = _folder.Write("my panel.csv", Csv);
        Assert.Equal(0, Shell.Pipe(Csv, "estimate", "sdid", piped ? "-" : input, "--seed", "77", "--report", _folder["r.html"]).Code);
        string report = File.ReadAllText(_folder["r.html"]);
        Assert.Contains(Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(input))), report);
        Assert.Contains($"ceteris estimate sdid {(piped ? "-" : $"'{input}'")} --seed 77 --report", report);
        Assert.Contains("<dt>Seed</dt><dd>77</dd>", report);
    }

    [Fact]
    public void A_report_runs_the_checks_unless_told_not_to()
    {
        string[] command = ["estimate", "did", "-", "--report", _folder["r.html"], "--format", "json"];
        Assert.NotNull(Shell.Pipe(Csv, command).Json["checks"]);
        Assert.Null(Shell.Pipe(Csv, [.. command, "--checks", "false"]).Json["checks"]);
    }

    [Fact]
    public void A_warning_comes_before_the_first_figure()
    {
        Rows.Make(10, periods: 5, [3]).Estimate("sdid", "--report", _folder["r.html"]);
        Assert.Contains("fewer than 5 periods before treatment", File.ReadAllText(_folder["r.html"]).Split("<figure")[0]);
    }

    [Fact]
    public void Nothing_is_written_over_the_input_or_the_output()
    {
        string input = _folder.Write("paths.svg", Csv);
        Shell.Run("estimate", "did", input, "--report", input).Refused(2, "--report would overwrite the input");
        Shell.Run("estimate", "did", input, "--plots", _folder.Root).Refused(2, "--plots would overwrite the input");
        Shell.Run("compare", input, "--plots", input).Refused(2, "--plots must name a folder");
        Shell.Run("compare", input, "--report", _folder["a"], "--output", _folder["a"]).Refused(2, "would both write");
        Shell.Run("compare", input, "--report", "-").Refused(2, "--report must name a file");
        Shell.Run("compare", input, "--plot-format", "png").Refused(2, "needs --plots");
        Assert.Equal([input], Directory.GetFileSystemEntries(_folder.Root));
        Assert.Equal(Csv, File.ReadAllText(input));
    }

    [Fact]
    public void The_demo_ends_by_saying_where_its_report_is()
    {
        Assert.EndsWith(_folder["demo.html"] + "\n", Shell.Run("demo", "--report", _folder["demo.html"]).Output);
        Assert.Contains("<figure id=\"methods\">", File.ReadAllText(_folder["demo.html"]));
    }
}
