using System.CommandLine;
using Ceteris.Cli.Flags;
using Ceteris.IO.Writing;
using Ceteris.Reporting;
using Ceteris.Simulation;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris power FILE</c>.</summary>
internal sealed class PowerCommand
{
    private static readonly PowerAnalysis Usual = new();

    private readonly PanelFlags _panel = new() { StartIsOptional = true };
    private readonly InferenceFlags _inference = new(Usual.Inference.Replications);
    private readonly OutputFlags _output = new();
    private readonly ReportFlags _report = new();
    private readonly TrialFlags _trials = new();
    private readonly Option<string?> _method = Flag.Text(
        "--method", "NAME", $"The method that will analyse the experiment, as under 'ceteris estimate'. Default: {Usual.Method.Name}.");
    private readonly Option<int?> _count = Flag.Whole("--treated-count", "Treat this many units at random, in place of --treated-units.");
    private readonly Option<bool> _search = Flag.Switch("--search", "Look for the best set of that many.");
    private readonly Option<int?> _candidates =
        Flag.Whole("--candidates", "The most sets that the search tries.", SetSearch.UsualCandidates);
    private readonly Option<string[]> _must = Flag.List("--must-treat", "Units that are in every set.");
    private readonly Option<string[]> _never = Flag.List("--never-treat", "Units that are in no set. They remain controls.");
    private readonly Option<int[]?> _durations =
        Flag.Wholes("--durations", "The experiment's lengths, in periods. Default: up to three that fit.");
    private readonly Option<double[]?> _effects =
        Flag.Numbers("--effects", "The effects to plant in each treated cell. Default: the whole curve.");
    private readonly Option<bool> _percent = Flag.Switch("--percent", "Effects are percentages of the outcome, and not amounts.");
    private readonly Option<double?> _target =
        Flag.Number("--target-power", "The power at which an effect is detectable.", Usual.TargetPower);
    private readonly Option<int?> _before = Flag.Whole("--before", "The number of periods before each window to use. Default: all.");
    private readonly Option<int?> _simulations =
        Flag.Whole("--simulations", "The number of random sets for each duration.", Usual.Simulations);

    public static Verb Create() => new PowerCommand().ToVerb();

    private Verb ToVerb()
    {
        var verb = new Verb(
            "power",
            "Find how large an effect an experiment could detect, and where to run it, from history alone.",
            "ceteris power history.csv --unit market --time week --outcome sales --treated-count 3 --search --durations 4,8 --percent")
        { Run = Run };
        _panel.AddTo(verb);
        TrialFlags.Hide(verb, "--cross-sections", "--cluster", "--subgroup", "--subgroup-units");
        verb.With("Treated units", _count, _search, _candidates, _must, _never)
            .With("Experiment", _durations, _effects, _percent, _target, _before, _simulations).With("Method", _method);
        _trials.AddTo(verb, "Method");
        _inference.AddTo(verb);
        _output.AddTo(verb);
        _report.AddTo(verb);
        return verb;
    }

    private void Run(Call call)
    {
        PowerAnalysis analysis = Read(call);
        analysis.Validate();
        _output.Check(call, _panel.Path(call));
        _report.Check(call, _panel.Path(call));

        Panel panel = _report.Reading(call, source => _panel.Read(source, _panel.Columns(call) with { TreatmentIsOptional = true }));
        PowerResult result = call.Terminal.WithProgress(progress => analysis.Run(panel, progress, call.Cancellation));
        _report.Write(call, () => result.Plots(), source => result.ToHtml(source));
        _output.Write(call, new Printable(() => PowerText.Summarize(result), () => PowerDocument.Of(result), result.Notes)
        {
            Table = () => PowerDocument.Main(result),
            Tables = () => PowerDocument.Tables(result),
            Caption = PowerDocument.Caption(result),
        });
    }

    private PowerAnalysis Read(Call call) => new()
    {
        Method = _trials.Methods(call, call.Get(_method) is { } name ? [name] : null, _method.Name, [Usual.Method])[0],
        Missing = _trials.Missing(call),
        Inference = _inference.Read(call),
        TreatedUnits = _panel.TreatedUnits(call),
        TreatedCount = call.Get(_count),
        Search = call.Get(_search),
        Candidates = call.Get(_candidates),
        MustTreat = call.Get(_must) ?? [],
        NeverTreat = call.Get(_never) ?? [],
        Durations = call.Get(_durations) ?? [],
        Effects = call.Get(_effects) ?? [],
        Percent = call.Get(_percent),
        TargetPower = call.Get(_target) ?? Usual.TargetPower,
        Before = call.Get(_before),
        Simulations = call.Get(_simulations) ?? Usual.Simulations,
    };
}
