namespace Ceteris.Panels;

/// <summary>
/// Sets aside the rows of excluded units and the rows of totals, before any of their values is read. It is asked only about labels that
/// have not been kept before, so a file without such rows pays for each unit and period, and not for each row.
/// </summary>
internal sealed class RowScreen(RowSource rows, PanelColumns columns)
{
    private readonly HashSet<string> _excluded = [.. columns.Exclude.Select(name => Names.Clean(name.Trim()).ToString())];
    private readonly HashSet<string> _totals = [];
    private long _totalRows, _firstTotalLine;

    /// <summary>The units whose rows were set aside.</summary>
    public HashSet<string> UnitsLeftOut { get; } = [];

    /// <summary>The kept units whose names hint at a total.</summary>
    public HashSet<string> Hinted { get; } = [];

    public Note? Note => _totalRows == 0 ? null : Totals.LeftOut(_totalRows, _totals, rows.LineNoun, _firstTotalLine);

    public bool SetsAsideUnit(string name)
    {
        if (_excluded.Count > 0 && _excluded.Contains(name))
        {
            UnitsLeftOut.Add(name);
            rows.SetAside(LineUse.Filtered);
            return true;
        }

        // Most large files number their units.
        if (columns.KeepTotals || (name is [.., >= '0' and <= '9'] && !name.Contains(' ')))
        {
            return false;
        }

        // The one unit of a switchback's log may well be called "all".
        bool mustStay = (Totals.IsLabel(name) && (columns.OnlyWarnsOfTotals || columns.SingleUnit)) || IsTreated(name);
        if (!mustStay && SetsAside(name))
        {
            UnitsLeftOut.Add(name);
            return true;
        }

        if (Totals.IsHint(name) || Totals.IsLabel(name))
        {
            Hinted.Add(name);
        }

        return false;
    }

    /// <summary>Sets the row aside if a key says that it is a total, or is blank while another field says so.</summary>
    public bool SetsAside(ReadOnlySpan<char> key)
    {
        string? label = columns.KeepTotals ? null
            : Totals.IsLabel(key) ? key.ToString()
            : key.Trim("-–— ").IsEmpty ? TotalInRow()
            : null;
        if (label is not null)
        {
            _totals.Add(label);
            _firstTotalLine = _totalRows++ == 0 ? rows.Line : _firstTotalLine;
            rows.SetAside(LineUse.Total);
        }

        return label is not null;
    }

    /// <summary>Apart from its caller, which would otherwise allocate the closure for each of a million units.</summary>
    private bool IsTreated(string name) => columns.Treatment?.TreatedUnits?.Any(unit => Names.Match(unit, name)) == true;

    private string? TotalInRow() =>
        Enumerable.Range(0, rows.Columns.Count).Select(column => rows.Shown(column).ToString())
            .FirstOrDefault(text => Totals.IsLabel(text));
}
