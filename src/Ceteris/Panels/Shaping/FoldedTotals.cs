using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>
/// Watches for a row of totals that is folded into a cell with its own parts, as one for both sexes is with those for each. Only the
/// first cells are looked at, as such a table has the row in every cell.
/// </summary>
internal sealed class FoldedTotals(RowSource rows)
{
    private const int MostCells = 20, MostFields = 200_000;

    private readonly Dictionary<(int Cell, int Column), (string Label, long Line)> _totals = [];
    private readonly HashSet<(int Cell, int Column)> _parts = [];
    private int _fields;

    public Note? Note
    {
        get
        {
            if (_totals.Where(total => _parts.Contains(total.Key)).ToArray() is not [var first, ..])
            {
                return null;
            }

            (string column, (string label, long line)) = (rows.Columns[first.Key.Column].Trim(), first.Value);
            return Note.Warning(
                Codes.TotalsFolded,
                $"Column {Phrase.Quote(column)} has {Phrase.Quote(label)} on {rows.LineNoun} {line}, and {Opt.Collapse} folds that row " +
                $"with the others of its cell. If it is their total, they count twice: give {Opt.Where} '{column}!={label}'.");
        }
    }

    /// <summary>Looks at the current row, which joins the cell of this number.</summary>
    public void Look(int cell)
    {
        if (cell >= MostCells || _fields > MostFields)
        {
            return;
        }

        _fields += rows.Columns.Count;
        for (int column = 0; column < rows.Columns.Count; column++)
        {
            ReadOnlySpan<char> text = rows.Shown(column);
            if (Totals.IsLabel(text))
            {
                _totals.TryAdd((cell, column), (text.ToString(), rows.Line));
            }
            else if (!text.IsEmpty)
            {
                _parts.Add((cell, column));
            }
        }
    }
}
