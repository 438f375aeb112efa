namespace Ceteris.Panels;

/// <summary>
/// Rows of which some can be put by and read again at the end. A row waits here when its fate hangs on the order of the periods,
/// which only the whole column settles, so that a row that is then left out was never checked.
/// </summary>
internal sealed class HeldRows(RowSource rows) : ForwardedRows(rows)
{
    private readonly List<Field> _fields = [];
    private readonly ChunkedList<(long Line, int Period)> _held = new();
    private readonly LabelTable _sources = new();
    private Func<int, bool>? _wanted;
    private int _at;

    /// <summary>How a column is read, and so what of it has to be kept.</summary>
    public enum Use
    {
        Text,
        Period,
        Number,
    }

    public override long Line => IsReplaying ? _held[_at].Line : base.Line;

    public bool IsReplaying => _wanted is not null;

    /// <summary>The number that the current row was held with.</summary>
    public int Period => _held[_at].Period;

    /// <summary>Says, before any row is read, which columns will be asked for. One that is absent is -1.</summary>
    public void Keep(Use use, params IEnumerable<int> columns) =>
        _fields.AddRange(columns.Distinct().Where(column => column >= 0).Select(column => new Field(column, use)));

    public void Hold(int period)
    {
        RowKeys.CheckRows(_held.Count);
        _held.Add((base.Line, period));
        foreach (Field field in _fields)
        {
            field.Values.Add(field.Use switch
            {
                Use.Text => new Cell(0, field.Texts.NumberOf(base.Text(field.Column))),
                Use.Period => new Cell(0, base.HoldsZero(field.Column) ? -1 : field.Texts.NumberOf(base.PeriodText(field.Column))),
                _ => NumberIn(field),
            });
        }
    }

    /// <summary>From now on the rows are those held with a number that <paramref name="wanted"/> accepts.</summary>
    public void Replay(Func<int, bool> wanted) => (_wanted, _at) = (wanted, -1);

    public override bool Read()
    {
        if (_wanted is null)
        {
            return base.Read();
        }

        do
        {
            _at++;
        }
        while (_at < _held.Count && !_wanted(Period));
        return _at < _held.Count;
    }

    public override void SetAside(LineUse use)
    {
        if (IsReplaying)
        {
            SetAside(use, 1, Line);
        }
        else
        {
            base.SetAside(use);
        }
    }

    public override ReadOnlySpan<char> Text(int column) =>
        IsReplaying ? TextOf(Find(column, Use.Text) ?? Find(column, Use.Number)) : base.Text(column);

    public override ReadOnlySpan<char> PeriodText(int column) => IsReplaying ? TextOf(Find(column, Use.Period)) : base.PeriodText(column);

    public override ReadOnlySpan<char> Shown(int column) => IsReplaying ? Text(column) : base.Shown(column);

    public override bool HoldsZero(int column) => IsReplaying ? Find(column, Use.Period)!.Values[_at].Text < 0 : base.HoldsZero(column);

    public override string SourceName(int column) => !IsReplaying ? base.SourceName(column)
        : Find(column, Use.Number)?.Values[_at] is { Text: >= 0 } cell ? _sources.Labels[cell.Source]
        : Columns[column].Trim();

    public override bool TryNumber(int column, out double value)
    {
        if (!IsReplaying)
        {
            return base.TryNumber(column, out value);
        }

        Field field = Find(column, Use.Number)!;
        value = field.Values[_at].Number;
        return field.Faults.Count > 0 && field.Faults.TryGetValue(field.Values[_at].Text, out PanelDataException? fault)
            ? throw fault
            : field.Values[_at].Text < 0;
    }

    private Cell NumberIn(Field field)
    {
        PanelDataException? fault = null;
        try
        {
            if (base.TryNumber(field.Column, out double value))
            {
                return new Cell(value, -1);
            }
        }
        catch (PanelDataException refusal)
        {
            fault = refusal;
        }

        int text = field.Texts.NumberOf(base.Text(field.Column));
        if (fault is not null)
        {
            field.Faults.TryAdd(text, fault);
        }

        return new Cell(double.NaN, text, _sources.NumberOf(base.SourceName(field.Column)));
    }

    private Field? Find(int column, Use use)
    {
        foreach (Field field in _fields)
        {
            if (field.Column == column && field.Use == use)
            {
                return field;
            }
        }

        return null;
    }

    private string TextOf(Field? field) => field?.Values[_at].Text is >= 0 and var text ? field.Texts.Labels[text] : "";

    /// <summary>A number, or else a text and the column of the file in which it stood.</summary>
    private readonly record struct Cell(double Number, int Text, int Source = 0);

    private sealed record Field(int Column, Use Use)
    {
        public ChunkedList<Cell> Values { get; } = new();

        public LabelTable Texts { get; } = new();

        /// <summary>The source's refusals of texts, which count only if such a row is read again.</summary>
        public Dictionary<int, PanelDataException> Faults { get; } = [];
    }
}
