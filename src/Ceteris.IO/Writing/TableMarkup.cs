using System.Globalization;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.IO.Writing;

/// <summary>Writes a table for a document: rounded, under headings in words, with remarks below, and users' text escaped.</summary>
internal static class TableMarkup
{
    public static void WriteMarkdown(ResultTable table, IEnumerable<string> remarks, TextWriter writer)
    {
        Column[] columns = Set(table, Markdown, number => number);
        void Row(Func<Column, string> cell) => writer.Write($"| {string.Join(" | ", columns.Select(cell))} |\n");

        Row(column => column.Heading);
        Row(column => column.IsText ? ":--" : "--:");
        for (int row = 0; row < table.Rows.Count; row++)
        {
            Row(column => column.Cells[row]);
        }

        foreach (string remark in remarks)
        {
            writer.Write($"\n{Markdown(remark)}\n");
        }
    }

    /// <summary>Uses no package, so that the table can be input into any document.</summary>
    public static void WriteLatex(ResultTable table, IEnumerable<string> remarks, TextWriter writer)
    {
        Column[] columns = Set(table, LatexText.Of, LatexNumber);
        string[] below = [.. remarks.Select(LatexText.Of)];
        if (columns.SelectMany(column => column.Cells.Append(column.Heading)).Concat(below)
            .Any(text => text.Contains(LatexText.Fallback, StringComparison.Ordinal)))
        {
            writer.Write($"{LatexText.FallbackDefinition}%\n");
        }

        // After the line break that ends a row, LaTeX would take a star for an argument.
        void Row(Func<Column, string> cell) =>
            writer.Write($"{(cell(columns[0]).StartsWith('*') ? "{}" : "")}{string.Join(" & ", columns.Select(cell))} \\\\\n");

        writer.Write($"\\begin{{tabular}}{{{string.Concat(columns.Select(column => column.IsText ? 'l' : 'r'))}}}\n\\hline\n");
        Row(column => column.Heading);
        writer.Write("\\hline\n");
        for (int row = 0; row < table.Rows.Count; row++)
        {
            Row(column => column.Cells[row]);
        }

        writer.Write("\\hline\n\\end{tabular}\n");
        foreach (string remark in below)
        {
            writer.Write($"\n{{\\footnotesize {remark}\\par}}\n");
        }
    }

    /// <summary>Leaves out the columns that say nothing: those without a value, and a <c>converged</c> that is true throughout.</summary>
    private static Column[] Set(ResultTable table, Func<string, string> text, Func<string, string> number)
    {
        string Cell(object? value, string column) => value switch
        {
            null => "",
            double x when !double.IsFinite(x) => "",
            double p when column == "pValue" => number(p < 1e-4 ? "<0.0001" : p.ToString("F4", CultureInfo.InvariantCulture)),
            double or int or long => number(TextTable.Show(value)),
            _ => text(TextTable.Show(value)),
        };

        // The label of a detail is its name in JSON.
        object? Shown(IReadOnlyList<object?> row, int k) =>
            table.Columns[k] == "label" && k > 0 && row[k - 1] is "detail" && row[k] is string name ? Phrase.Heading(name) : row[k];

        bool SaysSomething(string name, int k) =>
            k == 0 || table.Rows.Any(row => row[k] is not null && !(name == "converged" && row[k] is true));

        return
        [
            .. table.Columns.Index().Where(column => SaysSomething(column.Item, column.Index)).Select(column => new Column(
                text(Heading(column.Item)),
                table.Rows.Any(row => row[column.Index] is string),
                [.. table.Rows.Select(row => Cell(Shown(row, column.Index), column.Item))])),
        ];
    }

    private static string Heading(string name) => name switch
    {
        "standardError" => "Std. error",
        [_, ..] when name.All(char.IsAsciiLetter) => Phrase.Heading(name),
        _ => name,
    };

    /// <summary>A full stop and a colon are escaped only where they could make a link.</summary>
    private static string Markdown(string text) =>
        string.Concat(Phrase.Printable(text).Select(letter => @"\`*_[]<>|&~$#@!".Contains(letter) ? $"\\{letter}" : $"{letter}"))
            .Replace("://", "\\://", StringComparison.Ordinal).Replace("www.", "www\\.", StringComparison.Ordinal);

    private static string LatexNumber(string number) =>
        number.Split('e') is [var digits, var power] ? $"${digits} \\times 10^{{{power.TrimStart('+')}}}$" : $"${number}$";

    private sealed record Column(string Heading, bool IsText, string[] Cells);
}
