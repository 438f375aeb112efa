using System.Globalization;
using System.Runtime.InteropServices;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Cli.Worker;

/// <summary>A table as the worker sends it: column by column, each with its type, and all but text as the bytes of doubles.</summary>
internal static class PackedTable
{
    /// <summary>A name of ours in snake case. One that is not in camel case is the user's, and stays.</summary>
    public static string Snake(string name) =>
        name is [>= 'a' and <= 'z', ..] && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '.')
            ? Phrase.Separate(name, '_').Replace('.', '_')
            : name;

    public static byte[] Bytes(ReadOnlySpan<double> numbers) => MemoryMarshal.AsBytes(numbers).ToArray();

    /// <param name="table">The table.</param>
    /// <param name="labels">The caller's labels.</param>
    /// <param name="isGrouped">Whether the first column is that of --by, which keeps the caller's name.</param>
    public static Fields Of(ResultTable table, LabelCodes labels, bool isGrouped)
    {
        var numbers = new double[table.Count];
        Fields Column(string name, int column)
        {
            bool isGroup = isGrouped && column == 0;

            // These have text, but often none in any row.
            string? type = name is "label" or "warnings" or "refusal" or "reason" ? null : ReadNumbers(table, column, numbers);
            string?[] texts = type is null ? Texts(table, column) : [];
            type ??= labels.Encode(name, isGroup, texts, numbers);
            return new Fields { ["name"] = isGroup ? name : Snake(name), ["type"] = type ?? "text" }
                .With("values", type is null ? texts : Bytes(numbers));
        }

        return new Fields { ["columns"] = table.Columns.Select(Column).ToArray() };
    }

    /// <summary>Returns the narrowest type that holds the column, or none if it has text. An empty one holds undefined numbers.</summary>
    private static string? ReadNumbers(ResultTable table, int column, double[] numbers)
    {
        string? type = null;
        for (int row = 0; row < numbers.Length; row++)
        {
            object? value = table.Cell(row, column);
            if (value is not (null or double or int or long or bool))
            {
                return null;
            }

            string? own = value switch { null => type, double => "number", bool => "boolean", _ => "integer" };
            type = type is null || type == own ? own : "number";
            double number = value is null ? double.NaN : Convert.ToDouble(value, CultureInfo.InvariantCulture);
            numbers[row] = double.IsFinite(number) ? number : double.NaN;
        }

        return type ?? "number";
    }

    private static string?[] Texts(ResultTable table, int column)
    {
        var texts = new string?[table.Count];
        for (int row = 0; row < texts.Length; row++)
        {
            texts[row] = table.Cell(row, column) is { } value ? value as string ?? Phrase.Value(value) : null;
        }

        return texts;
    }
}
