using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.IO.Reading;

/// <summary>Reads <see cref="Neighbors"/> from a table of two columns.</summary>
internal static class NeighborRows
{
    /// <param name="open">Opens the table, given the names that best mark its header.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Neighbors Read(Func<PanelColumns, FileRows> open, CancellationToken cancellation)
    {
        try
        {
            using FileRows rows = open(new PanelColumns { Time = "neighbor", Outcome = "neighbour" });
            return Read(rows, cancellation);
        }
        catch (PanelDataException refusal)
        {
            throw new PanelDataException(refusal.Code, $"In the table of {Opt.Neighbors}: {refusal.Text}", refusal)
            { Column = refusal.Column, Line = refusal.Line };
        }
    }

    private static Neighbors Read(FileRows rows, CancellationToken cancellation)
    {
        (int first, int second) = Columns(rows.Columns);
        List<(string, string)> pairs = [];
        while (rows.Read())
        {
            cancellation.ThrowIfCancellationRequested();
            (string unit, string neighbor) = (rows.Text(first).ToString(), rows.Text(second).ToString());
            if (unit.Length == 0 && neighbor.Length > 0)
            {
                throw rows.Refusal(
                    Codes.NotPairs,
                    rows.SourceName(first),
                    $"There is no unit beside {Phrase.Quote(neighbor)} on {rows.Place}. Name both units in every row.");
            }

            // A unit may be listed alone, as an island is.
            if (neighbor.Length > 0)
            {
                pairs.Add((unit, neighbor));
            }
        }

        return new Neighbors(pairs)
        {
            Header = [rows.SourceName(first), rows.SourceName(second)],
            Notes =
            [
                .. rows.Notes.Where(note => note.Severity == NoteSeverity.Warning)
                    .Select(note => Note.Warning(note.Code, $"In the table of {Opt.Neighbors}: {note.Text}")),
            ],
        };
    }

    /// <summary>A third column could be a distance, or say that a pair are no neighbours, so it is not passed over.</summary>
    private static (int First, int Second) Columns(IReadOnlyList<string> names)
    {
        int[] named = [.. Enumerable.Range(0, names.Count).Where(k => !RowSource.IsUnnamed(names[k]) && names[k] != "__index_level_0__")];
        return named is [var first, var second] ? (first, second) : throw new PanelDataException(
            Codes.NotPairs,
            $"It must have two named columns, a unit and its neighbour, but has {named.Length}: {Phrase.List(names)}.\n" +
            "Give it a row for each pair of neighbours, and no other column.");
    }
}
