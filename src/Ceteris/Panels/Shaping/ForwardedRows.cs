namespace Ceteris.Panels;

/// <summary>Rows that are another source's in all but what a subclass changes.</summary>
internal abstract class ForwardedRows(RowSource rows) : RowSource
{
    public override IReadOnlyList<string> Columns => rows.Columns;

    public override long Line => rows.Line;

    public override string LineNoun => rows.LineNoun;

    public override IEnumerable<Note> Notes => rows.Notes;

    public override LineAccount Account => rows.Account;

    public override bool Read() => rows.Read();

    public override void SetAside(LineUse use) => rows.SetAside(use);

    public override void SetAside(LineUse use, long count, long? firstLine = null) => rows.SetAside(use, count, firstLine);

    public override ReadOnlySpan<char> Text(int column) => rows.Text(column);

    public override ReadOnlySpan<char> PeriodText(int column) => rows.PeriodText(column);

    public override ReadOnlySpan<char> Shown(int column) => rows.Shown(column);

    public override bool HoldsZero(int column) => rows.HoldsZero(column);

    public override string SourceName(int column) => rows.SourceName(column);

    public override bool TryNumber(int column, out double value) => rows.TryNumber(column, out value);
}
