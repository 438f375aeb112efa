using System.Globalization;
using Ceteris.Cli.Flags;
using Ceteris.Experiments;

namespace Ceteris.Cli.Commands;

/// <summary>The options that give a design its units: a number, a list in a file, or a panel of their outcomes.</summary>
/// <param name="panel">The option that names that panel.</param>
internal sealed class DesignInputs(OptionDescription panel)
{
    public static readonly OptionDescription Count =
        Flag.Own("units", "N", "The number of units, named 1, 2 and so on. Without units, only shares are planned.", OptionKind.Integer)
        with
        { Min = 2, Max = DesignLimits.MostUnits };

    public static readonly OptionDescription List =
        Flag.Own("roster", "FILE", "Or a table with a row for each unit; - for standard input.");

    // These mean nothing to a table without outcomes.
    private static readonly OptionName[] OfOutcomes = [Opt.Time, Opt.Outcome, Opt.From, Opt.To, Opt.Per, Opt.Every, Opt.Fill];

    public Verb AddTo(Verb verb, OptionDescription column) => verb
        .With("Units", [Count, List, panel, column, .. new PanelColumns().Describe([Opt.Unit, .. OfOutcomes, Opt.Where])])
        .With(PanelFlags.Spelled, PanelFlags.OfFile);

    /// <summary>Refuses options that contradict each other or would go unused, and returns the files that will be read.</summary>
    public string[] Check(Call call)
    {
        string[] files = [.. new[] { call.Get(List), call.Get(panel) }.OfType<string>()];
        InvalidOptionException.ThrowUnless(!call.Has(Count) || !call.Has(List), $"Give {Count.Reference} or {List.Reference}, not both.");
        InvalidOptionException.ThrowUnless(files is not ["-", "-"], "Only one file can come from standard input.");
        foreach (OptionName option in PanelFlags.OfFile.Select(option => option.Reference).Append(Opt.Unit).Append(Opt.Where)
            .Where(call.Has))
        {
            InvalidOptionException.ThrowUnless(files.Length > 0, $"{option} needs a file: {List.Reference} or {panel.Reference}.");
        }

        foreach (OptionName option in OfOutcomes.Append(Opt.Wide).Append(Opt.Collapse).Where(call.Has))
        {
            InvalidOptionException.ThrowUnless(call.Has(panel), $"{option} needs {panel.Reference}.");
        }

        return [.. files.Where(file => file != "-")];
    }

    public static bool ListsUnits(Call call) => call.Has(Count) || call.Has(List);

    /// <summary>The units of --units or --roster.</summary>
    public IReadOnlyList<string>? Names(Call call) => call.Get<int?>(Count) is { } count
        ? [.. Enumerable.Range(1, count).Select(unit => unit.ToString(CultureInfo.InvariantCulture))]
        : Roster(call)?.Units;

    public Panel? Roster(Call call)
    {
        PanelColumns given = call.Read(new PanelColumns());
        return Read(call, List, new PanelColumns
        {
            Unit = given.Unit,
            Time = null,
            LacksOutcome = true,
            Where = call.Has(panel) ? [] : given.Where,
            Treatment = Treatment.None,
            Covariates = given.Covariates,
        });
    }

    public Panel? Outcomes(Call call, Treatment? usual) => Read(call, panel, call.Read(new PanelColumns { Treatment = usual }));

    private static Panel? Read(Call call, OptionDescription file, PanelColumns columns) =>
        call.Get(file) is { } path ? PanelFlags.Read(call, path == "-" ? null : path, columns with { OnlyWarnsOfTotals = true }) : null;
}
