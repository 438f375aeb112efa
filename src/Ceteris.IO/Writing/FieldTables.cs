using System.Collections;
using Ceteris.Messages;
using Ceteris.Results;
using Record = System.Collections.Generic.IEnumerable<System.Collections.Generic.KeyValuePair<string, object?>>;

namespace Ceteris.IO.Writing;

/// <summary>Makes tables of <see cref="Fields"/>, so that their columns have the names that the JSON has.</summary>
internal static class FieldTables
{
    /// <summary>A row for each record, with its single values. <paramref name="leading"/> are columns even if there is no row.</summary>
    public static ResultTable Of(IEnumerable<Record> records, params string[] leading)
    {
        var columns = new OrderedDictionary<string, int>();
        Array.ForEach(leading, name => columns.TryAdd(name, columns.Count));
        List<object?[]> rows = [];
        foreach (Record record in records)
        {
            var row = new object?[columns.Count];
            AddSingles(record, prefix: "", columns, ref row);
            rows.Add(row);
        }

        return new ResultTable(
            [.. columns.Keys],
            rows.Select(row => row.Length == columns.Count ? row : [.. row, .. new object?[columns.Count - row.Length]]));
    }

    /// <summary>Every table and list in a document, named by its path: <c>details.byRank</c> is details-by-rank.</summary>
    public static IEnumerable<KeyValuePair<string, ResultTable>> Within(Record document, string prefix = "") =>
        document.SelectMany(IEnumerable<KeyValuePair<string, ResultTable>> (field) =>
        {
            string name = prefix + Phrase.Separate(field.Key, '-');
            return field.Value switch
            {
                ResultTable table => [new(name, table)],
                Record inner => Within(inner, name + "-"),
                IEnumerable items and not string when items.Cast<object?>().Any() =>
                    [new(name, Of(items.Cast<object?>().Select(item => item as Record ?? new Fields { ["value"] = item })))],
                _ => [],
            };
        });

    public static IEnumerable<Record> Records(ResultTable table) => table.Rows.Select(row => table.Columns.Zip(row, KeyValuePair.Create));

    private static void AddSingles(Record record, string prefix, OrderedDictionary<string, int> columns, ref object?[] row)
    {
        foreach ((string name, object? value) in record)
        {
            if (value is null or double or string || value is not (ResultTable or IEnumerable or Effect))
            {
                if (!columns.TryGetValue(prefix + name, out int column))
                {
                    columns.Add(prefix + name, column = columns.Count);
                    Array.Resize(ref row, columns.Count);
                }

                row[column] = value;
            }
            else if ((value is Effect effect ? EstimateDocument.Of(effect) : value as Record) is { } inner)
            {
                AddSingles(inner, $"{prefix}{name}.", columns, ref row);
            }
        }
    }
}
