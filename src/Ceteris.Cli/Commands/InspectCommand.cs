using Ceteris.Cli.Flags;
using Ceteris.Cli.Methods;
using Ceteris.Cli.Output;
using Ceteris.Inference;
using Ceteris.IO.Inspection;
using Ceteris.IO.Reading;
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
        command._output.AddTo(verb);
        return verb;
    }

    /// <summary>Each listed method, and what in the panel it cannot handle.</summary>
    private static ResultTable Methods(DesignProfile design)
    {
        PanelContent content = design.Panel.Content;
        (bool Present, Traits Needed, string Obstacle)[] demands =
        [
            (design.Panel.PeriodCount == 1, Traits.CrossSection, "a single period"),
            (design.Panel.Design == PanelDesign.Switching, Traits.Switching, "treatment that switches off"),
            (design.Panel.Starts.Count(start => start > 0) > 1, Traits.Staggered, "staggered starts"),
            (design.Gaps > 0 || design.DataType == "repeated cross-sections", Traits.Gaps, "gaps"),
            (content.Covariates.Length > 0, Traits.Covariates, "--covariates"),
            (content.Weights is not null, Traits.Weights, "--weights"),
            (content.Clusters is not null, Traits.Clusters, "--cluster"),
            (content.Subgroups is not null, Traits.Subgroups, "subgroups"),
        ];
        string? ObstacleTo(Method method) => design.HasDuplicates && !method.Usual.NeedsSamples ? "repeated cells"
            : design.Panel.Treated.Length == 0 ? "no treated unit"
            : design.Panel.UnitCount == 1 && !method.SingleUnit ? "a single unit"
            : method.Obstacle?.Invoke(design) is { } own ? own
            : demands.FirstOrDefault(demand => demand.Present && !method.Usual.Traits.HasFlag(demand.Needed)).Obstacle switch
            {
                "gaps" when design.Gaps > 0 && method.Options.Any(option => option.Name == "--missing") =>
                    "gaps, unless --missing drops them",
                null when design.Panel.PeriodCount == 1 && content.Covariates.Length == 0 => "a single period and no --covariates",
                var obstacle => obstacle,
            };

        return new ResultTable(
            ["method", "fits", "obstacle"],
            MethodList.All().Select(object?[] (method) => [method.Name, ObstacleTo(method) is null, ObstacleTo(method)]));
    }

    private void Run(Call call)
    {
        PanelColumns columns =
            _panel.Columns(call) with { ToleratesDuplicates = true, MayBeCrossSection = _panel.SuggestsCrossSection(call) };
        _output.Check(call, _panel.Path(call));
        using FileRows source = _panel.Path(call) is { } path
            ? FileFormats.Open(path, _panel.ReadOptions(call), columns, call.Cancellation)
            : FileFormats.Open(call.Terminal.Input, _panel.ReadOptions(call), columns, call.Cancellation);
        var rows = new ProfiledRows(source);

        bool Has(string? name) => rows.Columns.Any(column => Names.Match(column, name ?? ""));
        bool described = _panel.NamesColumns(call) || (Has(columns.Unit) && Has(columns.Time) && Has(columns.Outcome));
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
            Names.FindColumn(rows.Columns, columns.Unit!, "--unit");
        }

        while (design is null && rows.Read())
        {
            call.Cancellation.ThrowIfCancellationRequested();
        }

        ResultTable? methods = design is null ? null : Methods(design);
        Fields reading = source.Reading.With(source.Packing);
        _output.Write(call, new InspectionReport(reading, rows, design, methods, NextCommand(call, rows, methods)).ToPrintable());
    }

    /// <summary>The words as typed, with guessed columns if there were none, or else for the first method that fits.</summary>
    private string? NextCommand(Call call, ProfiledRows rows, ResultTable? methods)
    {
        string typed = string.Join(' ', _panel.Words(call));
        if (methods is null)
        {
            IEnumerable<string> roles = RoleGuess.Of(rows.Profiles).Select(role => ShellWords.Option(role.Option, role.Value));
            return $"ceteris inspect {typed} {string.Join(' ', roles)}";
        }

        return methods.Rows.FirstOrDefault(row => row[1] is true) is [var method, ..] ? $"ceteris estimate {method} {typed}" : null;
    }
}
