using Ceteris.Panels;

namespace Ceteris.IO.Inspection;

/// <summary>Passes rows on, and profiles the first of them on the way, so that a pipe too is inspected in one pass.</summary>
internal sealed class ProfiledRows(RowSource rows) : RowSource
{
    private const int MostFields = 2_000_000;

    public ColumnProfile[] Profiles { get; } = [.. rows.Columns.Select(name => new ColumnProfile(name.Trim()))];

    public long RowCount { get; private set; }

    public long ProfiledCount => Math.Min(RowCount, Math.Max(1, MostFields / Math.Max(1, Profiles.Length)));

    public override IReadOnlyList<string> Columns => rows.Columns;

    public override long Line => rows.Line;

    public override string LineNoun => rows.LineNoun;

    public override IEnumerable<Note> Notes => rows.Notes;

    public override LineAccount Account => rows.Account;

    public override bool Read()
    {
        if (!rows.Read())
        {
            return false;
        }

        RowCount++;
        for (int k = 0; RowCount == ProfiledCount && k < Profiles.Length; k++)
        {
            Profiles[k].Add(rows.Shown(k));
        }

        return true;
    }

    public override ReadOnlySpan<char> Text(int column) => rows.Text(column);

    public override ReadOnlySpan<char> PeriodText(int column) => rows.PeriodText(column);

    public override ReadOnlySpan<char> Shown(int column) => rows.Shown(column);

    public override bool HoldsZero(int column) => rows.HoldsZero(column);

    public override bool TryNumber(int column, out double value) => rows.TryNumber(column, out value);
}
