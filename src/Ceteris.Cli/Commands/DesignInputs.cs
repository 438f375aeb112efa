using System.CommandLine;
using System.Globalization;
using Ceteris.Cli.Flags;
using Ceteris.Experiments;

namespace Ceteris.Cli.Commands;

/// <summary>The options that give a design its units: a number, a list in a file, or a panel of their outcomes.</summary>
/// <param name="panel">The option that names that panel.</param>
internal sealed class DesignInputs(Option<string?> panel)
{
    private readonly Option<int?> _count = Flag.Whole("--units", "The number of units, which are then named 1, 2 and so on.");
    private readonly Option<string?> _roster = Flag.Text("--roster", "FILE", "Or a table with a row for each unit; - for standard input.");
    private readonly Option<string?> _unit = Flag.Text("--unit", "COLUMN", "The unit. Default: unit.");
    private readonly Option<string?> _time = Flag.Text("--time", "COLUMN", $"The period in {panel.Name}. Default: time.");
    private readonly Option<string?> _outcome = Flag.Text("--outcome", "COLUMN", $"The outcome in {panel.Name}. Default: outcome.");
    private readonly ShapingFlags _shaping = new();
    private readonly FileFlags _format = new();

    public void AddTo(Verb verb, Option column) =>
        _format.AddTo(verb.With("Units", _count, _roster, panel, _unit, _time, _outcome, column).With("Units", _shaping.All));

    /// <summary>Refuses options that contradict each other or would go unused, and returns the files that will be read.</summary>
    public string[] Check(Call call)
    {
        string[] files = [.. new[] { call.Get(_roster), call.Get(panel) }.OfType<string>()];
        InvalidOptionException.ThrowUnless(!call.Has(_count) || !call.Has(_roster), "Give --units or --roster, not both.");
        InvalidOptionException.ThrowUnless(files is not ["-", "-"], "Only one file can come from standard input.");
        foreach (Option option in _format.All.Append(_unit).Append(_shaping.Where).Where(call.Has))
        {
            InvalidOptionException.ThrowUnless(files.Length > 0, $"{option.Name} needs a file: --roster or {panel.Name}.");
        }

        foreach (Option option in _shaping.OfOutcomes.Where(call.Has))
        {
            InvalidOptionException.ThrowUnless(call.Has(panel), $"{option.Name} needs {panel.Name}.");
        }

        InvalidOptionException.ThrowUnless(
            call.Has(panel) || !(call.Has(_time) || call.Has(_outcome) || _format.Layout(call) is not { Wide: null, Collapse: null }),
            $"--time, --outcome, --wide and --collapse need {panel.Name}.");
        return [.. files.Where(file => file != "-")];
    }

    public bool ListsUnits(Call call) => call.Has(_count) || call.Has(_roster);

    /// <summary>The units of --units or --roster.</summary>
    public IReadOnlyList<string>? Names(Call call)
    {
        if (call.Get(_count) is not { } count)
        {
            return Roster(call, covariates: [])?.Units;
        }

        DesignLimits.RequireRange(count, "--units", 2, DesignLimits.MostUnits);
        return [.. Enumerable.Range(1, count).Select(unit => unit.ToString(CultureInfo.InvariantCulture))];
    }

    public Panel? Roster(Call call, string[] covariates) => Read(call, call.Get(_roster), new PanelColumns
    {
        Unit = call.Get(_unit) ?? new PanelColumns().Unit,
        Time = null,
        LacksOutcome = true,
        OnlyWarnsOfTotals = true,
        Where = call.Has(panel) ? [] : call.Get(_shaping.Where) ?? [],
        Treatment = Treatment.None,
        Covariates = covariates,
    });

    public Panel? Outcomes(Call call, Treatment? treatment, string[] covariates)
    {
        PanelColumns usual = _shaping.Apply(call, _format.Layout(call));
        return Read(call, call.Get(panel), usual with
        {
            Unit = call.Get(_unit) ?? usual.Unit,
            Time = call.Get(_time) ?? usual.Time,
            Outcome = call.Get(_outcome) ?? usual.Outcome,
            Treatment = treatment,
            OnlyWarnsOfTotals = true,
            Covariates = covariates,
        });
    }

    private Panel? Read(Call call, string? path, PanelColumns columns) => path switch
    {
        null => null,
        "-" => PanelFile.ReadStream(call.Terminal.Input, columns, _format.Options(call), call.Cancellation),
        _ => PanelFile.Read(path, columns, _format.Options(call), call.Cancellation),
    };
}
