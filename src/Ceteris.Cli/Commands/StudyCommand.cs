using System.CommandLine;
using Ceteris.Cli.Flags;
using Ceteris.IO.Writing;
using Ceteris.Panels;
using Ceteris.Reporting;
using Ceteris.Results;
using Ceteris.Simulation;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris study FILE</c>.</summary>
internal sealed class StudyCommand
{
    private static readonly PlaceboStudy Usual = new();

    private readonly PanelFlags _panel = new();
    private readonly OutputFlags _output = new();
    private readonly ReportFlags _report = new();
    private readonly TrialFlags _trials = new();
    private readonly Option<string[]> _methods = Flag.List(
        "--methods",
        $"The methods, by their names under 'ceteris estimate'. Default: {string.Join(',', Usual.Methods.Select(method => method.Name))}.");
    private readonly Option<StudyPanels?> _panels = Flag.Choice<StudyPanels>(
        "--panels", "Simulate panels from a model of this one, or make up treatments in its own untreated data.", Usual.Panels);
    private readonly Option<UnitPool?> _pool = Flag.Choice<UnitPool>(
        "--pool", "With --panels real, whom to treat: any unit, or one of the noisiest or the calmest third.", Usual.Pool);
    private readonly Option<string?> _assignment = Flag.Text(
        "--assignment", "COLUMN|random",
        "Treat units like those for which a column is ever true, or any. Default: like the treated units.");
    private readonly Option<int?> _count = Flag.Whole(
        "--treated-count", "The number of treated units; with a column, the most. Default: the panel's own, or a fifth up to 10.");
    private readonly Option<int?> _periods = Flag.Whole(
        "--treated-periods", "The number of treated periods. Default: the panel's own, or else a quarter up to 10 (real panels: a sixth).");
    private readonly Option<int?> _units = Flag.Whole("--units", "Simulate this many units, drawn from the real ones with replacement.");
    private readonly Option<int?> _rank =
        Flag.Whole("--rank", "The rank of the systematic part, with the unit and period effects.", Usual.Rank);
    private readonly Option<OutcomePart[]?> _without = Flag.Choices<OutcomePart>("--without", "Parts of the outcome to drop.");
    private readonly Option<int?> _simulations = Flag.Whole("--simulations", "The number of panels.", Usual.Simulations);
    private readonly Option<InferenceMethod[]?> _intervals = Flag.Choices<InferenceMethod>(
        "--se",
        "The intervals to try; none skips coverage. Default: auto, for calibrated, bootstrap, jackknife, placebo and each method's own.");
    private readonly Option<int?> _coverage =
        Flag.Whole("--coverage-simulations", "How many of the panels get intervals. Default: at most 400.");
    private readonly Option<int?> _replications =
        Flag.Whole("--replications", "The random draws behind each interval.", Usual.Replications);
    private readonly Option<double?> _level = Flag.Number("--level", "The confidence level.", Usual.Level);
    private readonly Option<long?> _seed = Flag.Seed(Usual.Seed);
    private readonly Option<int?> _threads =
        Flag.Whole("--threads", "The most threads to use; the result does not depend on it. Default: all.");

    public static Verb Create() => new StudyCommand().ToVerb();

    private Verb ToVerb()
    {
        var verb = new Verb(
            "study",
            "Find which method and which interval to trust on this panel, by trying them where the true effect is zero.",
            "ceteris study panel.csv --unit state --time year --outcome sales --treatment treated")
        { Run = Run };
        _panel.AddTo(verb);
        TrialFlags.Hide(verb, "--cross-sections", "--subgroup", "--subgroup-units");
        verb.With("Methods", _methods);
        _trials.AddTo(verb, "Methods");
        verb.With("Simulation", _panels, _pool, _assignment, _count, _periods, _units, _rank, _without, _simulations, _seed, _threads)
            .With("Coverage", _intervals, _coverage, _replications, _level);
        _output.AddTo(verb);
        _report.AddTo(verb);
        return verb;
    }

    private void Run(Call call)
    {
        PlaceboStudy study = call.Get(_rank) is { } rank ? Read(call) with { Rank = rank } : Read(call);
        study.Validate();
        _output.Check(call, _panel.Path(call));
        _report.Check(call, _panel.Path(call));

        PanelColumns columns = _panel.Columns(call) with
        {
            TreatmentIsOptional = true,
            Extras = study.Assignment.ColumnName is { } column ? [column] : [],
            ExtrasOption = "--assignment",
        };
        Panel panel = _report.Reading(call, source => _panel.Read(source, columns));
        StudyResult result = call.Terminal.WithProgress(progress => study.Run(panel, progress, call.Cancellation));
        _report.Write(call, () => result.Plots(), source => result.ToHtml(source));
        _output.Write(call, new Printable(() => StudyText.Summarize(result), () => StudyDocument.Of(result), result.Notes)
        {
            Table = () => StudyDocument.Main(result),
            Tables = () => StudyDocument.Tables(result),
            Caption = StudyDocument.Caption(result),
        });
    }

    private PlaceboStudy Read(Call call) => new()
    {
        Methods = _trials.Methods(call, call.Get(_methods), _methods.Name, Usual.Methods),
        Panels = call.Get(_panels) ?? Usual.Panels,
        Pool = call.Get(_pool) ?? Usual.Pool,
        Missing = _trials.Missing(call),
        Assignment = call.Get(_assignment) switch
        {
            null => Usual.Assignment,
            var name when Names.Match(name, "random") => Assignment.Random,
            var name => Assignment.Column(name),
        },
        TreatedCount = call.Get(_count),
        TreatedPeriods = call.Get(_periods),
        Units = call.Get(_units),
        Without = call.Get(_without) ?? [],
        Simulations = call.Get(_simulations) ?? Usual.Simulations,
        Intervals = call.Get(_intervals) ?? Usual.Intervals,
        CoverageSimulations = call.Get(_coverage),
        Replications = call.Get(_replications) ?? Usual.Replications,
        Level = call.Get(_level) ?? Usual.Level,
        Seed = call.Get(_seed) ?? Usual.Seed,
        Threads = call.Get(_threads),
    };
}
