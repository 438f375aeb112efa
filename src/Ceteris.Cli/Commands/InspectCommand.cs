using Ceteris.Checks;
using Ceteris.Cli.Flags;
using Ceteris.Cli.Output;
using Ceteris.IO.Inspection;
using Ceteris.IO.Reading;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris inspect FILE</c>.</summary>
internal sealed class InspectCommand
{
    private readonly PanelFlags _panel = new();
    private readonly OutputFlags _output = new();

    public static Verb Create()
    {
        var command = new InspectCommand();
        var verb = new Verb(
            "inspect", "Show how a file is read, its design, its problems and the methods that fit it.", "ceteris inspect panel.csv")
        {
            Run = command.Run,
        };
        command._panel.AddTo(verb);
        OutputFlags.AddTo(verb);
        return verb;
    }

    /// <summary>Each listed method, and what in the panel it cannot handle.</summary>
    private static ResultTable Methods(DesignProfile design) => new(
        ["method", "fits", "obstacle"],
        from method in MethodCatalog.Methods
        let obstacle = Suitability.Obstacle(method.Estimator, design.Facts)
        select new object?[] { method.Name, obstacle is null, obstacle });

    private void Run(Call call)
    {
        PanelColumns columns =
            PanelFlags.Columns(call, []) with { ToleratesDuplicates = true, MayBeCrossSection = PanelFlags.SuggestsCrossSection(call) };
        _output.Check(call, _panel.Path(call));
        using FileRows source = PanelFlags.Open(call, _panel.Path(call), columns);
        var rows = new ProfiledRows(source);

        bool Has(string? name) => rows.Columns.Any(column => Names.Match(column, name ?? ""));
        bool described = PanelFlags.NamesColumns(call) || (Has(columns.Unit) && Has(columns.Time) && Has(columns.Outcome));
        bool log = columns is { Unit: "unit", Wide: null, Collapse: null } && !Has(columns.Unit) && Has(columns.Time);
        columns = source.WithUnitNames(columns) with { SingleUnit = log };
        if (columns.Treatment is null && (columns.Wide is not null || TreatmentReader.UsualColumn(rows.Columns) is null))
        {
            columns = columns with { Treatment = Treatment.None };
        }

        DesignProfile? design = !described ? null
            : new DesignProfile(PanelBuilder.Build(rows, columns, call.Cancellation), columns) { Rows = rows.RowCount };
        if (log && design is { HasDuplicates: true })
        {
            // Rows that share a period are not of one unit, so this asks for the column.
            Names.FindColumn(rows.Columns, columns.Unit!, Opt.Unit);
        }

        while (design is null && rows.Read())
        {
            call.Cancellation.ThrowIfCancellationRequested();
        }

        call.Capture?.Source = (_panel.Path(call), design is null ? [] : [design.Panel]);
        ResultTable? methods = design is null ? null : Methods(design);
        Fields reading = source.Reading.With(source.Packing);
        _output.Write(call, new InspectionReport(reading, rows, design, methods, NextCommand(call, rows, methods)).ToPrintable());
    }

    /// <summary>The words as typed, with guessed columns if there were none, or else for the first method that fits.</summary>
    private string? NextCommand(Call call, ProfiledRows rows, ResultTable? methods)
    {
        (OptionName Option, string Value)[] roles = [.. methods is null ? RoleGuess.Of(rows.Profiles) : []];
        string? path = methods is null ? "ceteris inspect"
            : methods.Rows.FirstOrDefault(row => row[1] is true) is [var method, ..] ? $"ceteris estimate {method}"
            : null;
        if (path is null || call.Given is not { } given)
        {
            IEnumerable<string> guessed = roles.Select(role => ShellWords.Option(Spelling.Shell.Of(role.Option), role.Value));
            return path is null ? null : string.Join(' ', [path, .. _panel.Words(call), .. guessed]);
        }

        return call.Dialect?.Call(path, _panel.Path(call), [
            .. given.Select(option => (call.Verb.Described[option.Key].Option.Reference, option.Value)),
            .. roles.Select(role => (role.Option, (object)role.Value)),
        ]);
    }
}
