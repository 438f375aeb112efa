using Ceteris.Checks;
using Ceteris.Cli.Flags;
using Ceteris.IO.Writing;
using Ceteris.Reporting;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris compare FILE</c>.</summary>
internal sealed class CompareCommand : PanelCommand
{
    public static Verb Create()
    {
        var command = new CompareCommand();
        Verb verb = command.Input.AddTo(new Verb(
            "compare",
            "Estimate an effect by several methods, side by side.",
            $"ceteris compare panel.csv {Columns} --report report.html"));
        verb.With("Methods", new ComparisonOptions().Describe()).With("Inference", new InferenceOptions().Describe());
        return command.Finish(verb, checks: true);
    }

    protected override void Run(Call call)
    {
        ComparisonOptions options =
            call.Read(new ComparisonOptions { Inference = call.Read(new InferenceOptions()), Checks = ReportFlags.WantsChecks(call) });
        options.Validate();
        Panel panel =
            Read(call, PanelFlags.Columns(call, options.Methods) with { MayBeCrossSection = PanelFlags.SuggestsCrossSection(call) });
        call.Terminal.Notes(Comparison.MethodsFor(panel, options).Select(method => method.LongRun(panel)).OfType<Note>());
        Comparison comparison = call.Terminal.WithProgress(progress => Comparison.Run(panel, options, progress, call.Cancellation));
        Report.Write(call, () => comparison.Plots(), source => comparison.ToHtml(source));
        Output.Write(call, new Printable(
            () => ComparisonText.Summarize(comparison), () => ComparisonDocument.Of(comparison), ComparisonText.AllNotes(comparison))
        {
            Table = () => ComparisonDocument.Main(comparison),
            Tables = () => ComparisonDocument.Tables(comparison),
            Caption = ComparisonDocument.Caption(comparison),
        });
    }
}
