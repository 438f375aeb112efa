using Ceteris.Cli.Flags;
using Ceteris.IO.Inspection;
using Ceteris.IO.Writing;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Cli.Output;

/// <summary>What <c>inspect</c> prints. Without a <paramref name="design"/> it is the file and its columns alone.</summary>
internal sealed class InspectionReport(Fields reading, ProfiledRows rows, DesignProfile? design, ResultTable? methods, string? command)
{
    private const int MostRows = 40, LongestExample = 24;

    private readonly Note[] _notes = [.. design?.Panel.Notes.Concat(design.Cautions()) ?? rows.Notes];

    private readonly ResultTable _columns = new(
        ["column", "kind", "distinct", "missing", "examples"],
        rows.Profiles.Select(object?[] (column) =>
            [column.Name, Phrase.Word(column.Kind), column.Distinct.Count, column.Missing, string.Join(
                ", ", column.Distinct.Take(3).Select(Cut))]));

    public Printable ToPrintable() => new(Text, Document, _notes) { Table = () => _columns };

    private static string Cut(string text) => text.Length > LongestExample ? text[..LongestExample] + "…" : text;

    private static string Table(string[] header, ResultTable table) => TextTable.Render(header, table.Rows.Take(MostRows)) +
        (table.Rows.Count > MostRows ? $"({Phrase.Count(table.Rows.Count - MostRows, "more row")} in {Opt.AsJson})\n" : "");

    private static string Facts(params IEnumerable<(string Name, string Text)> facts) =>
        string.Concat(facts.Select(fact => $"{fact.Name,-12}{Phrase.Printable(fact.Text)}\n"));

    private static ResultTable Account(LineAccount account) => new(
        ["use", "lines", "firstLine", "cells"],
        Enum.GetValues<LineUse>().Select(object?[] (use) => [Phrase.Word(use), account[use], account.FirstLine(use), account.Cells(use)]));

    private static string Describe(DesignProfile design)
    {
        Panel panel = design.Panel;
        string gaps = Phrase.List(
            design.UnitsWithGaps.Take(2).Select(unit => $"{panel.UnitName(unit)} ({Phrase.List(panel.GapsOf(unit), most: 3)})"));
        return Facts(
            ("Data",
                $"{design.DataType}, {Phrase.Count(panel.UnitCount, "unit")} by " +
                Phrase.Count(panel.PeriodCount, "period")),
            ("Periods", $"{panel.Periods[0]} to {panel.Periods[^1]}, read as {panel.Content.Scale?.Description}"),
            ("Assignment",
                $"{design.Assignment}: {Phrase.Whole(panel.Treated.Length)} treated, {Phrase.Whole(design.Controls)} never treated"),
            ("Gaps", design.Gaps == 0
                ? "none"
                : $"{Phrase.Count(design.Gaps, "cell")} in {Phrase.Count(design.UnitsWithGaps.Length, "unit")}, such as {gaps}"),
            ("Duplicates", design.HasDuplicates ? "yes, as the warning says" : "none"));
    }

    private string Text()
    {
        string how = string.Join(", ", reading.Select(fact => fact switch
        {
            { Key: "format" } => TextTable.Show(fact.Value),
            { Value: true } => fact.Key,
            _ => $"{Phrase.Separate(fact.Key, ' ')} {TextTable.Show(fact.Value)}",
        }));
        string?[] sections =
        [
            Facts(
                ("Read as", how),
                ("Size", $"{Phrase.Count(rows.RowCount, "row")}, {Phrase.Count(rows.Profiles.Length, "column")}"),
                ("Lines read", rows.Account.ToString())),
            Table(["Column", "Kind", "Distinct", "Missing", "Examples"], _columns) +
                (rows.ProfiledCount < rows.RowCount ? $"(from the first {Phrase.Count(rows.ProfiledCount, "row")})\n" : ""),
            design is null ? null : Describe(design),
            design is not { Panel.Treated.Length: > 0 }
                ? null
                : Table(["Cohort", "Units", "Periods before", "Periods from", "Members"], design.Cohorts()),
            design is not { Panel.Treated.Length: > 0 } ? null : design.Picture(),
            methods is null ? null
                : string.Concat(methods.Rows.GroupBy(row => row[2]).OrderBy(group => group.Key is not null).Select(group =>
                $"{(group.Key is null ? "Methods that fit" : $"Not with {group.Key}")}: " +
                $"{string.Join(", ", group.Select(row => row[0]))}\n")),
            command is null ? null
                : $"{(design is null ? "A guess at the columns, to check and run" : "Next")}:\n  {Phrase.Printable(command)}\n",
        ];
        return string.Join('\n', sections.OfType<string>());
    }

    private Fields Document()
    {
        Fields file = new Fields().With(reading).With("rows", rows.RowCount).With("profiledRows", rows.ProfiledCount)
            .With("lines", rows.Account.Lines).With("account", Account(rows.Account));
        var document = new Fields { ["schemaVersion"] = EstimateDocument.SchemaVersion, ["file"] = file, ["columns"] = _columns };
        if (design is { Panel: var panel })
        {
            document["panel"] = new Fields
            {
                ["units"] = panel.UnitCount,
                ["periods"] = panel.PeriodCount,
                ["treatedUnits"] = panel.Treated.Length,
                ["design"] = Phrase.Word(panel.Design),
                ["outcome"] = panel.Content.OutcomeName,
                ["dataType"] = design.DataType,
                ["shape"] = design.Shape,
                ["assignment"] = design.Assignment,
                ["firstPeriod"] = panel.Periods[0].Label,
                ["lastPeriod"] = panel.Periods[^1].Label,
                ["periodsReadAs"] = panel.PeriodsReadAs,
                ["gaps"] = design.Gaps,
                ["hasDuplicates"] = design.HasDuplicates,
            };
            document["cohorts"] = design.Cohorts();
            document["gaps"] = new ResultTable(
                ["unit", "periods", "first"],
                design.UnitsWithGaps.Select(
                    object?[] (unit) => [panel.UnitName(unit), panel.GapsOf(unit).Count(), panel.GapsOf(unit).First()]));
        }

        return document.With("methods", methods).With("command", command).With("notes", _notes.Select(EstimateDocument.Of));
    }
}
