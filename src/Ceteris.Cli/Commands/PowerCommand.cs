using Ceteris.Cli.Flags;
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
            "ceteris power history.csv --unit market --time week --outcome sales --treated-count 3 --search --durations 4,8 --percent");
        command.Input.AddTo(verb.With(
            "Experiment", [.. Usual.Describe(), Solver]), Opt.CrossSections, Opt.Cluster, Opt.Subgroup, Opt.SubgroupUnits);
        return command.Finish(verb.With("Inference", Usual.Inference.Describe()), checks: false);
    }

    protected override void Run(Call call)
    {
        PowerAnalysis analysis = call.Read(Usual);
        analysis = analysis with { Method = WithSolver(call, [analysis.Method], Opt.Method)[0], Inference = call.Read(Usual.Inference) };
        analysis.Validate();
        Panel panel = Read(call, PanelFlags.Columns(call, [analysis.Method], analysis.TreatedUnits) with { TreatmentIsOptional = true });
        PowerResult result = call.Terminal.WithProgress(progress => analysis.Run(panel, progress, call.Cancellation));
        Report.Write(call, () => result.Plots(), source => result.ToHtml(source));
        Output.Write(call, new Printable(() => PowerText.Summarize(result), () => PowerDocument.Of(result), result.Notes)
        {
            Table = () => PowerDocument.Main(result),
            Tables = () => PowerDocument.Tables(result),
            Caption = PowerDocument.Caption(result),
        });
    }
}
