using Ceteris.Cli.Flags;
using Ceteris.Cli.Output;
using Ceteris.IO.Writing;
using Ceteris.Reporting;
using Ceteris.Simulation;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris power FILE</c>.</summary>
internal sealed class PowerCommand : PanelCommand
{
    private static readonly PowerAnalysis Usual = new();

    public static Verb Create()
    {
        var command = new PowerCommand();
        var verb = new Verb(
            "power",
            "Find how large an effect an experiment could detect, and where to run it, from history alone.",
            "ceteris power history.csv --unit market --time week --outcome sales --treated-count 2,3,5 --durations 4,8 --percent");
        command.Input.AddTo(verb.With(
            "Experiment", [.. Usual.Describe(), Solver]), Opt.CrossSections, Opt.Cluster, Opt.Subgroup, Opt.SubgroupUnits, Opt.Spend,
            Opt.End);
        return command.Finish(verb.With("Inference", Usual.Inference.Describe()), checks: false);
    }

    protected override void Run(Call call)
    {
        PowerAnalysis analysis = call.Read(Usual);
        analysis = analysis with { Method = WithSolver(call, [analysis.Method], Opt.Method)[0], Inference = call.Read(Usual.Inference) };
        analysis.Validate();
        Panel panel = Read(call, PanelFlags.Columns(call, [analysis.Method], plans: true) with { TreatmentIsOptional = true });
        PowerResult result = call.Terminal.WithProgress(progress => analysis.Run(panel, progress, call.Cancellation));
        string? next = NextCommand(call, result);
        string ending =
            next is null ? "" : $"\nOnce the data hold the experiment, this gives the same test. Add {Opt.Spend} for its return.\n{next}\n";
        Report.Write(call, () => result.Plots(), source => result.ToHtml(source with { NextCommand = next }));
        Output.Write(call, new Printable(() => PowerText.Summarize(result) + ending, () => PowerDocument.Of(result), result.Notes)
        {
            Table = () => PowerDocument.Main(result),
            Tables = () => PowerDocument.Tables(result),
            Caption = PowerDocument.Caption(result),
        });
    }

    private string? NextCommand(Call call, PowerResult result)
    {
        if (result.Next is not { } next)
        {
            return null;
        }

        OptionDescription[] known =
            [.. PanelFlags.OfData, .. PanelFlags.OfFile, .. result.Analysis.Method.Options(), .. Usual.Inference.Options()];
        (OptionDescription Option, object Value)[] options =
            [.. next.Options.Select(option => (known.First(one => one.Name == option.Key), option.Value!))];
        string path = $"ceteris estimate {next.Method}";
        IEnumerable<string> words = options.SelectMany(entry => ShellWords.Recorded(entry.Option, entry.Value));
        return call.Dialect?.Call(path, Input.Path(call), options.Select(entry => (entry.Option.Reference, entry.Value)))
            ?? string.Join(' ', [path, ShellWords.File(Input.Path(call) ?? "-"), .. words]);
    }
}
