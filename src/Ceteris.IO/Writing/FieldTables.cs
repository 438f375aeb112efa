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
        Fields[] rows = [.. records.Select(record => new Fields().With(Singles(record, "")))];
        string[] columns = [.. leading.Concat(rows.SelectMany(row => row.Keys)).Distinct()];
        return new ResultTable(columns, rows.Select(row => columns.Select(column => row.GetValueOrDefault(column)).ToArray()));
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

    private static Record Singles(Record record, string prefix) => record.SelectMany(Record (field) => field.Value switch
    {
        Effect effect => Singles(EstimateDocument.Of(effect), $"{prefix}{field.Key}."),
        Record inner => Singles(inner, $"{prefix}{field.Key}."),
        ResultTable or (IEnumerable and not string) => [],
        _ => [new(prefix + field.Key, field.Value)],
    });
}
