using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.IO.Reading;

/// <summary>Finds the column names among the first records of a text or a sheet, below any title.</summary>
internal sealed class TableHead
{
    /// <summary>How many records that are not blank it looks at.</summary>
    public const int Depth = 100;

    /// <param name="records">The first records that are not blank; at least one.</param>
    /// <param name="columns">The names that the user expects, which mark the header best.</param>
    public TableHead(IReadOnlyList<string[]> records, PanelColumns columns)
    {
        string?[] wanted = [columns.Unit, columns.Time, columns.Outcome, columns.Treatment?.StatusColumn, columns.Treatment?.StartColumn];
        int Score(string[] record) =>
            Filled(record) < 2 ? 0 : wanted.Count(name => name is not null && record.Any(field => Names.Match(field, name)));

        int best = Enumerable.Range(0, records.Count).MaxBy(k => (Score(records[k]), Filled(records[k])));
        Matches = Score(records[best]);
        TitleRows = Matches > 0 ? best : FirstFullRecord(records);
        string[] names = records[TitleRows];
        string[][] body = [.. records.Skip(TitleRows + 1)];

        // R's write.table leaves out the name of the column that holds the rows' names.
        bool rowNames = body.Length > 1 && body.All(row => row.Length == names.Length + 1) && body.Any(row => row[^1].Length > 0)
            && body.DistinctBy(row => row[0]).Count() == body.Length;
        string[] all = rowNames ? ["", .. names] : names;
        Columns = [.. all.Select((name, k) => name.Length > 0 ? name : RowSource.Unnamed(k))];
        Notes = TitleRows == 0 ? [] :
        [
            Note.Info(
                "title-skipped",
                $"Passed over {Phrase.Count(TitleRows, "row")} above the column names, from " +
                $"{Phrase.Quote(records[0].First(field => field.Length > 0))}."),
        ];
    }

    /// <summary>The records that are not blank and stand above the names.</summary>
    public int TitleRows { get; }

    /// <summary>How many of the expected names are there.</summary>
    public int Matches { get; }

    public string[] Columns { get; }

    public Note[] Notes { get; }

    private static int Filled(string[] record) => record.Count(field => field.Length > 0);

    /// <summary>The first record as full as a typical one or, just above it, one that lacks only the name of an index.</summary>
    private static int FirstFullRecord(IReadOnlyList<string[]> records)
    {
        int typical = records.Select(Filled).Order().ElementAt(records.Count / 2);
        int first = Enumerable.Range(0, records.Count).First(k => Filled(records[k]) >= typical);
        return first > 0 && records[first - 1] is var above && Filled(above) >= Math.Max(2, typical - 1) ? first - 1 : first;
    }
}
