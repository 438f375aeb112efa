using Ceteris.IO.Writing;
using Ceteris.Results;

namespace Ceteris.Cli.Flags;

/// <summary>A command's result, in the forms from which every format is written.</summary>
/// <param name="Text">The summary for a terminal.</param>
/// <param name="Document">The fields of its JSON.</param>
/// <param name="Notes">What goes to standard error.</param>
internal sealed record Printable(Func<string> Text, Func<Fields> Document, IEnumerable<Note> Notes)
{
    /// <summary>What CSV, Markdown and LaTeX show. By default, one row with the document's single values.</summary>
    public Func<ResultTable> Table { get; init; } = () => FieldTables.Of([Document()]);

    /// <summary>What <c>--export</c> writes, by file name without .csv. By default, every table and list in the document.</summary>
    public Func<IEnumerable<KeyValuePair<string, ResultTable>>> Tables { get; init; } =
        () => FieldTables.Within(Document()).Prepend(new("summary", FieldTables.Of([Document()])));

    /// <summary>What Markdown and LaTeX say below the table.</summary>
    public string? Caption { get; init; }

    /// <summary>What stands for it among the groups of <c>--by</c>, where that is less than its table.</summary>
    public Func<ResultTable>? Brief { get; init; }

    /// <summary>The column of <c>--by</c>, if it holds the results of groups.</summary>
    public string? By { get; init; }

    /// <summary>The panel of an estimate.</summary>
    public Panel? Fitted { get; init; }

    public static Printable Of(Estimate estimate) => new(
        () => EstimateText.Summarize(estimate), () => EstimateDocument.Of(estimate), estimate.Notes)
    {
        Table = () => EstimateTables.Main(estimate),
        Tables = () => EstimateTables.All(estimate),
        Brief = () => EstimateTables.Brief(estimate),
        Fitted = estimate.Panel.Source,
        Caption = EstimateTables.Caption(estimate),
    };
}
