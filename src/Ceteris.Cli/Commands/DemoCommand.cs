using System.Text;
using Ceteris.Checks;
using Ceteris.Cli.Flags;
using Ceteris.Cli.Output;
using Ceteris.Messages;
using Ceteris.Reporting;
using Ceteris.Results;
using Ceteris.Simulation;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris demo</c>.</summary>
internal static class DemoCommand
{
    private const string Name = "ceteris-demo";

    private static readonly OptionDescription Report =
        Flag.Own("report", "FILE.html", $"Where to write the report; by default {Name}.html, or a free name like it.");

    public static Verb Create() => new Verb(
        "demo", "Compare methods on a simulated panel with a known effect, and write a report. Needs no input.", "ceteris demo")
    { Run = Run }.With("Options", Report);

    /// <summary>The user named no file, so none may be replaced.</summary>
    private static string FreePath() =>
        Enumerable.Range(1, int.MaxValue).Select(k => k == 1 ? $"{Name}.html" : $"{Name}-{k}.html").First(path => !Path.Exists(path));

    private static void Run(Call call)
    {
        string path = call.Get(Report) ?? FreePath();
        InvalidOptionException.ThrowUnless(path != "-", "--report must name a file, because the result goes to standard output.");
        OutputFile.Check(path, "--report", input: null);
        var design = new LatentFactorPanel();
        Panel panel = design.Generate(call.Cancellation);
        var options = new ComparisonOptions { Methods = [.. new PlaceboStudy().Methods.Take(3)], Checks = true };
        var comparison = Comparison.Run(panel, options, cancellationToken: call.Cancellation);
        call.Terminal.Print(
            $"A simulated panel: {panel}.\nThe true effect is {design.Effect}, and the treated units were already " +
            "on a path of their own.\n\n" +
            EstimateText.Effects(
                comparison.Estimates[0], "Method", [.. comparison.Estimates.Select(estimate => (estimate.Title, estimate.Att))]) +
            "\nTo see one method in full:\n  ceteris simulate block --output panel.csv\n  ceteris estimate sdid panel.csv --checks\n");

        string html = comparison.ToHtml(
            new ReportSource
            {
                Command = "ceteris demo",
                Input = $"a simulated panel, whose true effect is {design.Effect}",
                Spelling = Spelling.Shell,
            });
        OutputFile.Write(call, path, stream => stream.Write(Encoding.UTF8.GetBytes(html)));
        call.Terminal.Print($"\nThe report, with plots and checks, is in {Phrase.Printable(Path.GetFullPath(path))}\n");
    }
}
