using Ceteris.Cli.Commands;
using Ceteris.Cli.Flags;
using Ceteris.IO.Writing;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Cli.Output;

/// <summary>The results of all groups of <c>--by</c> as one. Each table has the group as its first column.</summary>
internal sealed class GroupReport(string by, IReadOnlyList<GroupOutcome> outcomes)
{
    /// <summary>Columns that would make the text too wide for a terminal.</summary>
    private static readonly string[] NotShown = ["percentLower", "percentUpper", "warnings", "reason"];

    private ResultTable Main =>
        field ??= Stack(outcomes.SelectMany(outcome => Rows(outcome).Select(row => (outcome, row))), byStatus: true);

    /// <summary>A note that several groups have is given once, in the words of the first.</summary>
    private Note[] Notes => field ??=
    [
        .. from outcome in outcomes
           from note in outcome.Result?.Notes ?? [Note.Warning(Codes.GroupRefused, $"There is no result. {outcome.Refusal!.Text}")]
           group (outcome.Group.Label, Note: note) by (note.Code, outcome.Refusal?.Code) into alike
           let labels = alike.Select(entry => entry.Label).Distinct().ToArray()
           let others = labels.Length > 1 ? $" (and {Phrase.Count(labels.Length - 1, "other group")})" : ""
           select alike.First().Note.About($"{by} {Phrase.Quote(labels[0])}{others}"),
    ];

    public Printable ToPrintable() => new(Text, Document, Notes) { Table = () => Main, Tables = Tables, Caption = Heading(), By = by };

    private static IEnumerable<IEnumerable<KeyValuePair<string, object?>>> Rows(GroupOutcome outcome) =>
        outcome.Result is { } result ? FieldTables.Records((result.Brief ?? result.Table)()) : [[]];

    /// <summary>Of a further effect, such as the total, the text has room only for the estimate.</summary>
    private static bool IsShown(string column) =>
        !NotShown.Contains(column) && (!column.Contains('.') || column.EndsWith(".estimate", StringComparison.Ordinal));

    private static Fields Status(GroupOutcome outcome)
    {
        string[] warnings =
            [.. (outcome.Result?.Notes ?? []).Where(note => note.Severity == NoteSeverity.Warning).Select(note => note.Code).Distinct()];
        return new Fields
        {
            ["warnings"] = warnings.Length > 0 ? string.Join(' ', warnings) : null,
            ["refusal"] = outcome.Refusal?.Code,
            ["reason"] = outcome.Refusal?.Text.ReplaceLineEndings(" "),
        };
    }

    private string Heading()
    {
        int refused = outcomes.Count(outcome => outcome.Result is null);
        return $"{Phrase.Count(outcomes.Count, "group")} by {by}, each analysed alone{(refused > 0 ? $"; {refused} refused" : "")}.";
    }

    private string Text()
    {
        int[] shown =
        [
            .. Enumerable.Range(0, Main.Columns.Count)
                .Where(k => k == 0 || (IsShown(Main.Columns[k]) && Main.Rows.Any(row => row[k] is not null))),
        ];
        return $"{Phrase.Printable(Heading())}\n\n" + TextTable.Render(
            [.. shown.Select(k => k == 0 ? by : Phrase.Heading(Main.Columns[k].Split('.')[0]))],
            Main.Rows.Select(row => shown.Select(k => row[k]).ToArray()));
    }

    private Fields Document() => new()
    {
        ["schemaVersion"] = EstimateDocument.SchemaVersion,
        ["by"] = by,
        ["groups"] = outcomes.Select(outcome => new Fields { ["group"] = outcome.Group.Label }.With("result", outcome.Result?.Document())
            .With("refusal", outcome.Refusal is { } why ? new Fields { ["code"] = why.Code, ["message"] = why.Text } : null)),
        ["notes"] = Notes.Select(EstimateDocument.Of),
    };

    private IEnumerable<KeyValuePair<string, ResultTable>> Tables() => (
        from outcome in outcomes
        from table in outcome.Result?.Tables() ?? []
        from row in FieldTables.Records(table.Value)
        group (outcome, row) by table.Key into rows
        select KeyValuePair.Create(rows.Key, Stack(rows, byStatus: false))).Prepend(new("groups", Main));

    private ResultTable Stack(IEnumerable<(GroupOutcome Outcome, IEnumerable<KeyValuePair<string, object?>> Row)> rows, bool byStatus)
    {
        var all = rows.ToList();
        ResultTable own = FieldTables.Of(all.Select(entry => entry.Row));
        ResultTable status = FieldTables.Of(all.Select(entry => byStatus ? Status(entry.Outcome) : []));
        string[] columns = [.. own.Columns, .. status.Columns];
        bool isTaken = columns.Any(name => name == by || Phrase.Separate(name, '_') == by);
        return new ResultTable(
            [isTaken ? $"by.{by}" : by, .. columns],
            all.Select(object?[] (entry, k) => [entry.Outcome.Group.Label, .. own.Rows[k], .. status.Rows[k]]));
    }
}
