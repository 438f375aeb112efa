using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.IO.Writing;

/// <summary>Writes a result's table in any format, so that a solver that did not converge says so in each.</summary>
internal static class TableOutput
{
    /// <summary>Markdown and LaTeX have the caption and the warnings below the table. CSV has room for neither.</summary>
    public static void Write(
        ResultTable table, TableFormat format, string? caption, IEnumerable<Note> notes, TextWriter writer, Spelling spelling)
    {
        Note[] warnings = [.. notes.Where(note => note.Severity == NoteSeverity.Warning)];
        string[] remarks = [.. warnings.Select(note => $"Warning: {note.Text}").Prepend(caption).OfType<string>().Select(spelling.Of)];
        table = table.Spelled(spelling);
        switch (format)
        {
            case TableFormat.Csv:
                TableCsv.Write(warnings.Any(note => note.Code == Codes.NotConverged) ? MarkedNotConverged(table) : table, writer);
                break;
            case TableFormat.Markdown:
                TableMarkup.WriteMarkdown(table, remarks, writer);
                break;
            case TableFormat.Latex:
                TableMarkup.WriteLatex(table, remarks, writer);
                break;
            default:
                throw new ArgumentOutOfRangeException(nameof(format));
        }
    }

    private static ResultTable MarkedNotConverged(ResultTable table) => table.Columns.Contains("converged")
        ? table
        : new ResultTable([.. table.Columns, "converged"], table.Rows.Select(object?[] (row) => [.. row, false]));
}
