using System.Diagnostics;
using System.Text;
using Ceteris.Cli;
using Ceteris.Cli.Commands;
using Ceteris.Cli.Output;
using Ceteris.Inference;

namespace Ceteris.Tests.Cli;

public class CommandLineTests
{
    private static readonly string Csv = Rows.Make(8, 8, [5]).ToCsv();

    [Fact]
    public void Every_command_has_help_with_an_example_that_parses()
    {
        static IEnumerable<(string[] Path, Verb Verb)> Walk(string[] path, Verb verb) =>
            verb.Subcommands.SelectMany(child => Walk([.. path, child.Name], (Verb)child)).Prepend((path, verb));
        Verb root = App.Root();
        Assert.All(Walk([], root), entry =>
        {
            Outcome help = Shell.Run([.. entry.Path, "--help"]);
            Assert.Equal(0, help.Code);
            Assert.EndsWith($"Example:\n  {entry.Verb.Example}\n", help.Output);
            Assert.Empty(root.Parse(entry.Verb.Example["ceteris ".Length..]).Errors);
            Assert.DoesNotContain(entry.Verb.Described.Values, described => string.IsNullOrEmpty(described.Option.Help));
        });
    }

    [Fact]
    public void The_version_is_three_numbers() => Assert.Matches(@"^\d+\.\d+\.\d+\n$", Shell.Run("--version").Output);

    [Theory]
    [InlineData("estimate", "sdid")]
    [InlineData("estimate sdd -", "'sdd'")]
    [InlineData("estimate sdid - --sead 2", "--sead")]
    [InlineData("estimate sdid - --level 95", "0.95")]
    [InlineData("estimate sdid - --level 0,9", "'0,9'")]
    [InlineData("estimate sdid - --se boot", "bootstrap")]
    [InlineData("estimate sdid - --replications 1", "--replications")]
    [InlineData("estimate sdid - --start 2005", "--treated-units")]
    [InlineData("estimate sdid - --treatment treated --first-treated x", "one way")]
    [InlineData("simulate block --units 5 --treated-count 9", "--treated-count")]
    public void Wrong_usage_exits_with_2_and_names_the_way_out(string command, string words) =>
        Shell.Pipe(Csv, command.Split(' ')).Refused(2, words);

    [Fact]
    public void A_file_or_column_that_is_not_there_exits_with_1()
    {
        Shell.Run("estimate", "sdid", "absent.csv").Refused(1, "absent.csv");
        Shell.Pipe(Csv, "estimate", "sdid", "-", "--outcome", "sales").Refused(1, "'sales'", "outcome, treated", "--outcome");
    }

    [Fact]
    public void Results_go_to_the_output_and_notes_to_the_messages()
    {
        Outcome outcome = Shell.Pipe(Csv, "estimate", "sdid", "-");
        Assert.Contains("Average effect", outcome.Output);
        Assert.DoesNotContain("warning", outcome.Output);
        Assert.StartsWith("warning: There are only 8 placebos", outcome.Messages);
    }

    [Fact]
    public void An_output_never_replaces_the_input_and_a_failure_leaves_the_old_one()
    {
        using var folder = new TemporaryFolder();
        string input = folder.Write("panel.csv", Csv), output = folder.Write("result.txt", "old");
        Shell.Run("estimate", "sdid", input, "--output", Path.Combine(folder.Root, ".", "panel.csv")).Refused(2, "overwrite the input");
        Shell.Run("estimate", "sdid", input, "--output", output, "--se", "bootstrap").Refused(1, "two treated units");
        Assert.Equal((Csv, "old"), (File.ReadAllText(input), File.ReadAllText(output)));

        Assert.Empty(Shell.Run("estimate", "sdid", input, "--output", output).Output);
        Assert.Contains("Average effect", File.ReadAllText(output));
        Assert.Equal(2, Directory.GetFiles(folder.Root).Length);
    }

    [Fact]
    public void An_output_does_not_reach_the_input_through_a_link()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Making a link needs a privilege there.");
        using var folder = new TemporaryFolder();
        string input = folder.Write("panel.csv", Csv);
        Directory.CreateSymbolicLink(folder["here"], folder.Root);
        Shell.Run("estimate", "sdid", input, "--output", Path.Combine(folder["here"], "panel.csv")).Refused(2, "overwrite the input");
    }

    [Fact]
    public void A_name_cannot_steer_the_terminal()
    {
        Outcome outcome = Shell.Pipe(Csv.Replace("\nu", "\n\e[31mu"), "estimate", "sdid", "-");
        Assert.Contains(@"\u001b[31mu", outcome.Output);
        Assert.DoesNotContain('\e', outcome.Output + outcome.Messages);
    }

    [Fact]
    public void Cancelling_exits_with_130() =>
        Shell.Pipe(Encoding.UTF8.GetBytes(Csv), ["estimate", "sdid", "-"], new CancellationToken(canceled: true))
            .Refused(130, "Interrupted");

    [Fact]
    public void A_signal_ends_a_process_that_is_reading()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It sends a POSIX signal.");
        var start = new ProcessStartInfo("dotnet", [typeof(App).Assembly.Location, "estimate", "sdid", "-"])
        {
            RedirectStandardInput = true,
            RedirectStandardError = true,
        };
        using var process = Process.Start(start);

        // This is more than a pipe holds, so the write returns only once the command is reading.
        process.StandardInput.Write(Rows.Make(400, 20, [5]).ToCsv());
        process.StandardInput.Flush();
        using var kill = Process.Start("bash", ["-c", $"kill -TERM {process.Id}"]);
        process.WaitForExit();
        Assert.Equal(130, process.ExitCode);
    }

    [Fact]
    public void The_progress_bar_waits_a_second_and_wipes_itself()
    {
        (var messages, var clock) = (new StringWriter(), new SetClock());
        using (var bar = new ProgressBar(new Terminal(null, null, messages) { IsInteractive = true }, clock))
        {
            bar.Report(new FitProgress("bootstrap", 1, 10));
            Assert.Empty(messages.ToString());
            clock.Seconds = 2;
            bar.Report(new FitProgress("bootstrap", 5, 10));
        }

        Assert.Matches(@"^\rbootstrap \[#{15}\.{15}\] 5 of 10\r +\r$", messages.ToString());
    }

    [Fact]
    public void A_slow_pace_gives_one_warning_of_the_time_left()
    {
        (var messages, var clock) = (new StringWriter(), new SetClock());
        using var bar = new ProgressBar(new Terminal(null, null, messages), clock);
        for (int done = 1; done <= 5; done++, clock.Seconds += 3)
        {
            bar.Report(new FitProgress("jackknife", done, 202));
        }

        Assert.Matches("^warning: [^\n]*'jackknife' will take about 10 minutes more[^\n]*\n$", messages.ToString());
    }

    [Fact]
    public void A_method_that_grows_with_pairs_of_units_warns_before_it_starts()
    {
        // The single period before treatment then ends the run.
        Outcome outcome = Rows.Make(2000, 2, Rows.Repeat(2000, 1)).Estimate("penalized-sc");
        Assert.StartsWith("warning: penalized-sc weighs every donor for each of 2,000 treated units", outcome.Messages);
    }

    [Theory]
    [InlineData("block")]
    [InlineData("staggered")]
    public void A_simulated_panel_repeats_with_its_seed_and_holds_its_effect(string design)
    {
        string[] command = ["simulate", design, "--units", "400", "--treated-count", "90", "--effect", "3", "--noise", "0.1"];
        string csv = Shell.Run(command).Output;
        Assert.Equal(csv, Shell.Run(command).Output);
        Assert.NotEqual(csv, Shell.Run([.. command, "--seed", "2"]).Output);

        Outcome outcome = Shell.Pipe(csv, "estimate", "sc", "-", "--se", "none", "--format", "json");
        Assert.Equal(design, (string)outcome.Json["panel"]["design"]);

        // Noise of 0.1 on 90 units leaves an error of about 0.01 once the factors are matched.
        Assert.Equal(3, outcome.Att, 0.05);
    }

    private sealed class SetClock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
