using Ceteris.Panels;

namespace Ceteris.IO.Inspection;

/// <summary>Passes rows on, and profiles the first of them on the way, so that a pipe too is inspected in one pass.</summary>
internal sealed class ProfiledRows(RowSource rows) : ForwardedRows(rows)
{
    private const int MostFields = 2_000_000;

    public ColumnProfile[] Profiles { get; } = [.. rows.Columns.Select(name => new ColumnProfile(name.Trim()))];

    public long RowCount { get; private set; }

    public long ProfiledCount => Math.Min(RowCount, Math.Max(1, MostFields / Math.Max(1, Profiles.Length)));

    public override bool Read()
    {
        if (!base.Read())
        {
            return false;
        }

        RowCount++;
        for (int k = 0; RowCount == ProfiledCount && k < Profiles.Length; k++)
        {
            Profiles[k].Add(Shown(k));
        }

        return true;
    }
}
