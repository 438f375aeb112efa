using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>The rows that share a value of --by, and the panel that they make. A bad row spoils only its own group.</summary>
internal sealed class PanelGroup
{
    private readonly OfferedRows _rows;
    private readonly string _condition;
    private PanelBuilder? _builder;
    private CeterisException? _refusal;

    private PanelGroup(string label, int column, RowPipeline pipeline)
    {
        (Label, Origin) = (label, new KeyOrigins(column, [label], [pipeline.Rows.Line]));
        _rows = new OfferedRows(pipeline.Rows);
        _builder = PanelBuilder.Start(pipeline, _rows);
        string name = pipeline.Rows.SourceName(column);
        _condition = $"{name.Trim()}={Names.Join([label])}";
        _refusal = label.Length > 0 ? null : _rows.Refusal(
            Codes.MissingKey, name,
            $"Column {Phrase.Quote(name)} is empty on {_rows.Place}, and rows without a group are not analysed. Fill it in, or remove " +
            "them.");
    }

    public string Label { get; }

    public KeyOrigins Origin { get; }

    /// <summary>Divides a table in one pass, and returns the groups in the order of their labels.</summary>
    public static PanelGroup[] Split(RowSource rows, PanelColumns columns, string by, CancellationToken cancellation)
    {
        InvalidOptionException.ThrowUnless(
            columns.Wide is null, $"{Opt.By} needs a row for each group, unit and period, so it cannot go with {Opt.Wide}.");
        int column = Names.FindColumn(rows.Columns, by, Opt.By);
        var pipeline = new RowPipeline(rows, columns);
        (var labels, var groups) = (new LabelTable(), new List<PanelGroup>());
        while (pipeline.Rows.Read())
        {
            cancellation.ThrowIfCancellationRequested();
            int group = labels.NumberOfName(pipeline.Rows.Text(column));
            if (group == groups.Count)
            {
                groups.Add(new PanelGroup(labels.Labels[group], column, pipeline));
            }

            groups[group].TakeRow(cancellation);
        }

        return groups.Count > 0
            ? [.. groups.OrderBy(group => group.Label.Length == 0).ThenBy(group => group.Label, Names.NaturalOrder)]
            : throw new PanelDataException(Codes.EmptyPanel, "The table has no rows. Give it a row for each group, unit and period.");
    }

    /// <summary>Makes the panel, once, or throws what is wrong with the rows.</summary>
    public Panel Build(CancellationToken cancellation)
    {
        (PanelBuilder builder, _builder) = (_builder!, null);
        return _refusal is null ? builder.Finish(cancellation, _condition) : throw _refusal;
    }

    private void TakeRow(CancellationToken cancellation)
    {
        if (_refusal is not null)
        {
            return;
        }

        try
        {
            _rows.Offer();
            _builder!.ReadRows(cancellation);
        }
        catch (PanelDataException refusal)
        {
            _refusal = refusal;
        }
    }

    /// <summary>A source that has the table's current row when it is offered, and otherwise none.</summary>
    private sealed class OfferedRows(RowSource rows) : ForwardedRows(rows)
    {
        private bool _offered;

        public override LineAccount Account => field ??= new LineAccount { Noun = LineNoun };

        public void Offer()
        {
            _offered = true;
            Account.AddUsed();
        }

        public override bool Read()
        {
            (bool offered, _offered) = (_offered, false);
            return offered;
        }

        public override void SetAside(LineUse use) => Account.Move(use, Line, 1);

        public override void SetAside(LineUse use, long count, long? firstLine = null) => Account.Move(use, firstLine, count);
    }
}
