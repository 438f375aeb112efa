using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Prepares a table for the builder: filtered, with one column for the period, and with a row for each unit and period.</summary>
internal sealed class RowPipeline
{
    private static readonly Note AssumedCrossSection = Note.Info(
        Codes.CrossSection,
        $"There is no column named time, so the rows are read as one cross-section of independent units. For a panel, give {Opt.Unit} " +
        $"and {Opt.Time}.");

    /// <summary>The columns that a condition or the period has used up, which in a wide table are no units.</summary>
    private readonly List<string> _spent = [];
    private readonly int _width;

    public RowPipeline(RowSource rows, PanelColumns columns)
    {
        (Rows, Columns, _width) = (rows, columns, rows.Columns.Count);
        DropAbsentDefaults();
        Columns.Check();

        // A wide table has the conditions on its own columns tested before it is turned, and those on its cells after.
        bool IsEarly(string condition) => columns.Wide is null || Condition.IsAbout(condition, rows.Columns);
        Filter(columns.Where.Where(IsEarly));
        Shaping = columns.Shaping();
        SplitClusters();
        JoinTime();
        TurnWide();
        Filter(columns.Where.Where(condition => !IsEarly(condition)));

        if (Columns is { TreatmentIsOptional: true, Treatment: null } && TreatmentReader.UsualColumn(Rows.Columns) is null)
        {
            Columns = Columns with { Treatment = Treatment.None };
        }

        if (Columns.KeepSamples)
        {
            Columns = Columns with { Collapse = Collapse.Mean };
        }
    }

    public RowSource Rows { get; private set; }

    /// <summary>The options, without those defaults for which the table has no column.</summary>
    public PanelColumns Columns { get; private set; }

    /// <summary>See <see cref="PanelContent.Shaping"/>.</summary>
    public KeyValuePair<string, object?>[] Shaping { get; }

    /// <summary>What had to be assumed.</summary>
    public List<Note> Notes { get; } = [];

    /// <summary>The origins of labels, unless shaping has made labels that the table does not have.</summary>
    public KeyOrigins? InTable(KeyOrigins origins) =>
        Columns.Wide is null && origins.Column >= 0 && origins.Column < _width ? origins : null;

    private void DropAbsentDefaults()
    {
        bool Lacks(string? name) => !Names.Has(Rows.Columns, name ?? "");
        if (Columns is { TimeIsOptional: true, Time: not null } && Lacks(Columns.Time))
        {
            Columns = Columns with { Time = null };
        }

        if (Columns is { MayBeCrossSection: true, Wide: null, Time: "time" } && Lacks(Columns.Time))
        {
            Notes.Add(AssumedCrossSection);
            Columns = Columns with { Time = null, Unit = Columns.Unit == "unit" && Lacks(Columns.Unit) ? null : Columns.Unit };
        }

        if (Columns is { SingleUnit: true, Wide: null, Unit: "unit" } && Lacks(Columns.Unit))
        {
            Columns = Columns with { Unit = null };
        }
    }

    private void Filter(IEnumerable<string> texts)
    {
        Condition[] conditions = [.. texts.Select(text => new Condition(text, Rows, Columns.Time))];
        if (conditions.Length > 0)
        {
            Rows = new FilteredRows(Rows, conditions);
            _spent.AddRange(conditions.Select(condition => condition.Column).Where(name => !Names.Match(name, Columns.Time ?? "")));
        }
    }

    /// <summary>The first cluster holds whole units, so the time can only be the second.</summary>
    private void SplitClusters()
    {
        if (Columns.Cluster is not { } given || !given.Contains(',', StringComparison.Ordinal) || Names.Has(Rows.Columns, given))
        {
            return;
        }

        string[] names = [.. Names.Split(given).OrderBy(name => Names.Match(name, Columns.Time ?? ""))];
        InvalidOptionException.ThrowUnless(
            names.Length == 2 && !Names.Match(names[0], names[1]),
            $"{Opt.Cluster} takes one column, or two different ones, but is {Phrase.Quote(given)}.");
        Columns = Columns with { Cluster = names[0], SecondCluster = names[1] };
    }

    private void JoinTime()
    {
        if (Columns is { Time: { } time, Wide: not WideLayout.Periods } && JoinedTimeRows.AreNeeded(Rows, time))
        {
            var joined = new JoinedTimeRows(Rows, time);
            Rows = joined;
            _spent.AddRange(joined.Parts);
        }
    }

    private void TurnWide()
    {
        if (Columns.Wide == WideLayout.Units)
        {
            Columns = Columns with { Exclude = [.. Columns.Exclude, .. _spent] };
        }

        if (Columns.Wide is not null)
        {
            Rows = new WideRows(Rows, Columns);
        }
    }
}
