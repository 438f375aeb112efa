using System.Net;
using System.Text.RegularExpressions;

namespace Ceteris.Tests.Cli;

/// <summary>A real process among a shell's redirections, and the commands that it prints for a shell.</summary>
public sealed class ShellTests : IDisposable
{
    private const string Estimate = "ceteris estimate did in.csv --se none --format csv 2>messages";

    private static readonly string Csv = Rows.Make(5, 4, [2]).ToCsv();

    private readonly TemporaryFolder _folder = new();

    private static string Result => Shell.Pipe(Csv, "estimate", "did", "-", "--se", "none", "--format", "csv").Output;

    [Theory]
    [InlineData("- --output in.csv")]
    [InlineData("/dev/stdin --report in.csv")]
    public void An_input_that_the_shell_redirects_is_not_overwritten(string words)
    {
        string input = _folder.Write("in.csv", Csv);
        (int code, string output) = Installed.Run($"ceteris estimate did {words} <in.csv", _folder.Root);
        Assert.Equal((2, Csv), (code, File.ReadAllText(input)));
        Assert.Contains("would overwrite the input", output);
    }

    [Theory]
    [InlineData($"echo old >log; {Estimate} --output /dev/stdout >>log")]
    [InlineData($"echo old >log; ln -s /dev/fd/3 link; {Estimate} --output link 3>>log")]
    [InlineData($"echo old >log; mkfifo pipe; timeout 60 cat pipe >>log & {Estimate} --output pipe; wait; test -p pipe")]
    public void An_open_file_or_a_named_pipe_is_written_in_place(string command)
    {
        _folder.Write("in.csv", Csv);
        Assert.Equal(0, Installed.Run(command, _folder.Root).Code);
        string[] log = File.ReadAllLines(_folder["log"]);
        Assert.Equal(["old", Result.Split('\n')[0]], log[..2]);
        Assert.Equal(Result.Count(letter => letter == '\n'), log.Length - 1);
    }

    [Fact]
    public void The_command_that_inspect_proposes_runs()
    {
        string input = _folder.Write("in.csv", Csv.Replace("outcome", "\"-net\n5% \\ 'sales'!\""));
        string command = Shell.Run("inspect", input).Output.Split('\n')[^2];
        Assert.Contains("Methods that fit", RunInPlainShell(command));
    }

    [Fact]
    public void The_command_in_a_report_runs()
    {
        string input = _folder.Write("in.csv", Csv.Replace("u1,", "--,").Replace(',', '\t'));
        Outcome first = Shell.Run(
            "estimate", "did", input, "--delimiter", "\t", "--exclude=--", "--se=none", "--checks", "false", "--report", _folder["r.html"]);
        Assert.True(first.Code == 0, first.Messages);
        string report = File.ReadAllText(_folder["r.html"]);
        string command = WebUtility.HtmlDecode(Regex.Match(report, "<code>(ceteris.*?)</code>").Groups[1].Value);
        Assert.StartsWith(first.Output, RunInPlainShell(command));
    }

    public void Dispose() => _folder.Dispose();

    private string RunInPlainShell(string command)
    {
        _folder.Write("command", command);
        (int code, string output) = Installed.Run("sh command", _folder.Root);
        Assert.True(code == 0, $"{command}: {output}");
        return output;
    }
}
