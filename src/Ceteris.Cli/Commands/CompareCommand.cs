using System.CommandLine;
using Ceteris.Checks;
using Ceteris.Cli.Flags;
using Ceteris.Cli.Methods;
using Ceteris.IO.Writing;
using Ceteris.Reporting;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris compare FILE</c>.</summary>
internal sealed class CompareCommand
{
    private readonly PanelFlags _panel = new();
    private readonly InferenceFlags _inference = new();
    private readonly OutputFlags _output = new();
    private readonly ReportFlags _report = new();
    private readonly Option<string[]> _methods = Flag.List(
        "--methods", "The methods, by their names under 'ceteris estimate'. Default: the main ones that fit the design.");

    public static Verb Create() => new CompareCommand().ToVerb();

    private Verb ToVerb()
    {
        var verb = new Verb(
            "compare",
            "Estimate an effect by several methods, side by side.",
            "ceteris compare panel.csv --unit state --time year --outcome sales --treatment treated --report report.html")
        { Run = Run };
        _panel.AddTo(verb);
        verb.With("Methods", _methods);
        _inference.AddTo(verb);
        _output.AddTo(verb);
        _report.AddTo(verb, checks: true);
        return verb;
    }

    private void Run(Call call)
    {
        var options = new ComparisonOptions
        {
            Methods = [.. (call.Get(_methods) ?? []).Select(name => MethodList.Find(name, _methods.Name))],
            Inference = _inference.Read(call),
            Checks = _report.WantsChecks(call),
        };
        options.Validate();
        _output.Check(call, _panel.Path(call));
        _report.Check(call, _panel.Path(call));

        PanelColumns columns = _panel.Columns(call) with { MayBeCrossSection = _panel.SuggestsCrossSection(call) };
        Panel panel = _report.Reading(call, source => _panel.Read(source, columns));
        call.Terminal.Notes(Comparison.MethodsFor(panel, options).Select(method => method.LongRun(panel)).OfType<Note>());
        Comparison comparison = call.Terminal.WithProgress(progress => Comparison.Run(panel, options, progress, call.Cancellation));
        _report.Write(call, () => comparison.Plots(), source => comparison.ToHtml(source));
        _output.Write(call, new Printable(
            () => ComparisonText.Summarize(comparison), () => ComparisonDocument.Of(comparison), ComparisonText.AllNotes(comparison))
        {
            Table = () => ComparisonDocument.Main(comparison),
            Tables = () => ComparisonDocument.Tables(comparison),
            Caption = ComparisonDocument.Caption(comparison),
        });
    }
}
