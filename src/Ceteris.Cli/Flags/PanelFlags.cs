using System.CommandLine;
using Ceteris.Cli.Commands;
using Ceteris.Cli.Output;
using Ceteris.Inference;

namespace Ceteris.Cli.Flags;

/// <summary>The file, and the options that make a panel of it.</summary>
internal sealed class PanelFlags
{
    private readonly Argument<string> _file = new("FILE")
    {
        Description = "A CSV, Excel, Stata, Parquet, Arrow or JSON Lines file, or a folder of Parquet files; - for standard input.",
    };

    private readonly Option<string?> _unit = Flag.Text("--unit", "COLUMN", "The unit. Default: unit.");
    private readonly Option<bool> _crossSections = Flag.Switch(
        "--cross-sections", "Or each row is a unit of its own. Without a column for the time, all rows are of one period.");
    private readonly Option<string?> _time = Flag.Text("--time", "COLUMN", "The period, or its parts, such as year,month. Default: time.");
    private readonly Option<string?> _outcome = Flag.Text("--outcome", "COLUMN", "The outcome. Default: outcome.");
    private readonly Option<bool> _log = Flag.Switch("--log", "Take the outcome's natural logarithm.");
    private readonly Option<bool> _logged = Flag.Switch("--logged", "Or say that the outcome is one already; with false, that it is not.");
    private readonly Option<string?> _treatment = Flag.Text(
        "--treatment", "COLUMN", "1 in treated cells and 0 in the others. Default: treatment or treated.");
    private readonly Option<string?> _firstTreated = Flag.Text(
        "--first-treated", "COLUMN", "Or each unit's first treated period; empty, 0, inf or a time after the end for never.");
    private readonly Option<string[]> _treatedUnits = Flag.List("--treated-units", "Or the treated units by name, with --start.");
    private readonly Option<string?> _start = Flag.Text("--start", "PERIOD", "Their first treated period.");
    private readonly Option<string[]> _covariates = Flag.List("--covariates", "Columns to adjust for. Text becomes indicators.");
    private readonly Option<string?> _weights = Flag.Text("--weights", "COLUMN", "Weights, such as populations; 0 drops the row.");
    private readonly Option<string?> _weightsAt = Flag.Text("--weights-at", "PERIOD", "Use each unit's weight of this period throughout.");
    private readonly Option<string?> _cluster = Flag.Text("--cluster", "COLUMN", "Clusters of units whose errors may be correlated.");
    private readonly Option<string?> _subgroup = Flag.Text("--subgroup", "COLUMN", "Subgroups of units, each with an effect of its own.");
    private readonly Option<string[]> _subgroupUnits = Flag.List(
        "--subgroup-units", "Or the treated units to report on, against the others.");
    private readonly Option<string[]> _exclude = Flag.List("--exclude", "Units to leave out.");
    private readonly Option<bool> _keepTotals = Flag.Switch("--keep-totals", "Keep rows of totals, and a unit that is the others' sum.");
    private readonly ShapingFlags _shaping = new();
    private readonly FileFlags _format = new();

    private Option[] Roles => [_unit, _crossSections, _time, _outcome, _log, _logged, _treatment, _firstTreated, _treatedUnits, _start];

    private Option[] Refinements =>
        [_covariates, _weights, _weightsAt, _cluster, _subgroup, _subgroupUnits, _exclude, .. _shaping.All, _keepTotals];

    /// <summary>Whether --treated-units may come without --start, and then names units that are yet to be treated.</summary>
    public bool StartIsOptional { get; init; }

    public string[] TreatedUnits(Call call) => call.Get(_treatedUnits) ?? [];

    public void AddTo(Verb verb)
    {
        verb.Add(_file);
        _treatedUnits.Description = StartIsOptional ? "The units that the experiment would treat, by name." : _treatedUnits.Description;
        _format.AddTo(verb.With("Data", Roles).With("Data", Refinements));
    }

    /// <summary>Keeps the options that a method would refuse out of its help.</summary>
    public void HideUnless(Traits traits)
    {
        (_covariates.Hidden, _weights.Hidden) = (!traits.HasFlag(Traits.Covariates), !traits.HasFlag(Traits.Weights));
        _weightsAt.Hidden = _weights.Hidden;
        _cluster.Hidden = !traits.HasFlag(Traits.Clusters);
        _subgroup.Hidden = _subgroupUnits.Hidden = !traits.HasFlag(Traits.Subgroups);
    }

    /// <summary>Whether any option was typed that is about the panel, and not only about the file's spelling.</summary>
    public bool NamesColumns(Call call) =>
        Roles.Concat(Refinements).Any(call.Has) || _format.Layout(call) is not { Wide: null, Collapse: null };

    /// <summary>Whether the options are those of a cross-section: covariates, and neither a unit nor a time.</summary>
    public bool SuggestsCrossSection(Call call) => call.Has(_covariates) && !call.Has(_unit) && !call.Has(_time);

    /// <summary>The file and these options as they were typed, quoted for a shell.</summary>
    public IEnumerable<string> Words(Call call) => Roles.Concat(Refinements).Concat(_format.All).Where(call.Has)
        .SelectMany(option =>
            call.Arguments.GetResult(option)!.Tokens.Select(token => ShellWords.Option(option.Name, token.Value))
                .DefaultIfEmpty(option.Name))
        .Prepend(ShellWords.File(Path(call) ?? "-"));

    /// <summary>The file's path, or <see langword="null"/> for standard input.</summary>
    public string? Path(Call call) => call.Arguments.GetRequiredValue(_file) is var path and not "-" ? path : null;

    public PanelColumns Columns(Call call)
    {
        bool crossSections = call.Get(_crossSections);
        InvalidOptionException.ThrowUnless(
            !crossSections || !call.Has(_unit),
            "--cross-sections makes each row a unit. Leave out --unit, or give its column to --cluster.");
        var usual = new PanelColumns();
        return _shaping.Apply(call, _format.Layout(call)) with
        {
            Unit = crossSections ? null : call.Get(_unit) ?? usual.Unit,
            Time = call.Get(_time) ?? usual.Time,
            TimeIsOptional = crossSections && !call.Has(_time),
            Outcome = call.Get(_outcome) ?? usual.Outcome,
            Log = call.Get(_log),
            Logged = call.Has(_logged) ? call.Get(_logged) : null,
            Treatment = ReadTreatment(call),
            Covariates = call.Get(_covariates) ?? [],
            Weights = call.Get(_weights),
            WeightsAt = call.Get(_weightsAt),
            Cluster = call.Get(_cluster),
            Subgroup = call.Get(_subgroup),
            SubgroupUnits = call.Get(_subgroupUnits) ?? [],
            Exclude = call.Get(_exclude) ?? [],
            KeepTotals = call.Get(_keepTotals),
        };
    }

    public ReadOptions ReadOptions(Call call) => _format.Options(call);

    public Panel Read(Call call, PanelColumns columns) => Path(call) is { } path
        ? PanelFile.Read(path, columns, ReadOptions(call), call.Cancellation)
        : PanelFile.ReadStream(call.Terminal.Input, columns, ReadOptions(call), call.Cancellation);

    private Treatment? ReadTreatment(Call call)
    {
        InvalidOptionException.ThrowUnless(
            new Option[] { _treatment, _firstTreated, StartIsOptional ? _start : _treatedUnits }.Count(call.Has) <= 1,
            "Say who is treated in one way: --treatment, --first-treated, or --treated-units with --start.");
        InvalidOptionException.ThrowUnless(
            call.Has(_treatedUnits) == call.Has(_start) || (StartIsOptional && !call.Has(_start)),
            "--treated-units and --start go together.");
        return call.Get(_treatment) is { } status ? Treatment.Column(status)
            : call.Get(_firstTreated) is { } first ? Treatment.FirstTreated(first)
            : call.Get(_start) is { } start ? Treatment.Units(call.Get(_treatedUnits) ?? [], start)
            : null;
    }
}
