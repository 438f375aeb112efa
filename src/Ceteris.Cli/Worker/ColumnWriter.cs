using Ceteris.IO.Writing;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Cli.Worker;

/// <summary>Writes a table as one line of JSON, column by column, each with its type.</summary>
/// <param name="labels">The caller's labels.</param>
/// <param name="spelling">How options are written.</param>
/// <param name="isGrouped">Whether the first column is that of --by, which keeps the caller's name.</param>
internal sealed class ColumnWriter(LabelCodes labels, Spelling spelling, bool isGrouped)
{
    /// <summary>A name of ours in snake case. One that is not in camel case is the user's, and stays.</summary>
    public static string Snake(string name) =>
        name is [>= 'a' and <= 'z', ..] && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '.')
            ? Phrase.Separate(name, '_').Replace('.', '_')
            : name;

    public void Write(ResultTable table, Stream output) => JsonOutput.WriteLine(
        new Fields { ["columns"] = table.Columns.Select((name, k) => Column(name, isGrouped && k == 0, Values(table, k))) }, output,
        spelling);

    private static object?[] Values(ResultTable table, int column)
    {
        var values = new object?[table.Rows.Count];
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = table.Rows[row][column];
        }

        return values;
    }

    /// <summary>The narrowest type that holds all values. A column without any holds undefined numbers.</summary>
    private static string TypeOf(object?[] values)
    {
        string? type = null;
        foreach (object? value in values)
        {
            string? own = value switch { null => type, double => "number", int or long => "integer", bool => "boolean", _ => "text" };
            type = type is null || type == own ? own : (type, own) is ("number", "integer") or ("integer", "number") ? "number" : "text";
        }

        return type ?? "number";
    }

    private Fields Column(string name, bool isGroup, object?[] values)
    {
        // These have text, but often none in any row.
        string type = name is "label" or "warnings" or "refusal" or "reason" ? "text" : TypeOf(values);
        var column = new Fields { ["name"] = isGroup ? name : Snake(name), ["type"] = type, ["values"] = values };
        if (type == "text")
        {
            string?[] texts = Array.ConvertAll(values, value => value is null ? null : value as string ?? Phrase.Value(value));
            (column["type"], column["values"]) =
                labels.Encode(name, isGroup, texts) is var (kind, codes) ? (kind, (object)codes) : (type, texts);
        }

        return column;
    }
}
