using System.Data.Common;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris;

/// <summary>The pattern in which units are treated.</summary>
public enum PanelDesign
{
    /// <summary>No unit is treated.</summary>
    Untreated,

    /// <summary>All treated units start together and stay treated.</summary>
    Block,

    /// <summary>Units start at different times and stay treated.</summary>
    Staggered,

    /// <summary>Treatment also switches off.</summary>
    Switching,
}

/// <summary>Outcomes and treatment by unit and period: checked once, immutable, and independent of the order of rows.</summary>
public sealed class Panel
{
    /// <summary>The first treated period of a unit that is never treated.</summary>
    internal const int Never = int.MaxValue;

    private double? _largestOutcome;

    internal Panel(PanelContent content)
    {
        Content = content;
        (UnitCount, PeriodCount) = (content.Units.Length, content.Periods.Length);
        FirstTreated = new int[UnitCount];
        bool switches = false;
        for (int i = 0; i < UnitCount; i++)
        {
            int first = Statuses(i).IndexOf(Status.On);
            FirstTreated[i] = first < 0 ? Never : first;
            switches |= first >= 0 && Statuses(i)[first..].Contains(Status.Off);
        }

        Treated = [.. Enumerable.Range(0, UnitCount).Where(i => FirstTreated[i] != Never)];
        Starts = [.. Treated.Select(i => FirstTreated[i]).Distinct().Order()];
        Design = switches ? PanelDesign.Switching : Starts.Length switch
        {
            0 => PanelDesign.Untreated,
            1 => PanelDesign.Block,
            _ => PanelDesign.Staggered,
        };
    }

    /// <summary>The units' names, in natural order: 2 comes before 10.</summary>
    public IReadOnlyList<string> Units => Content.Units.AsReadOnly();

    /// <summary>The periods, in order of time.</summary>
    public IReadOnlyList<Period> Periods => Content.Periods.AsReadOnly();

    /// <summary>The units that are treated in some period.</summary>
    public IReadOnlyList<string> TreatedUnits => field ??= Treated.Select(i => Content.Units[i]).ToList().AsReadOnly();

    /// <summary>The pattern of treatment.</summary>
    public PanelDesign Design { get; }

    /// <summary>What was decided or left out on the way from the rows.</summary>
    public IReadOnlyList<Note> Notes => Content.Notes.AsReadOnly();

    internal PanelContent Content { get; }

    /// <summary>The spend and the cool-down, where options gave them. No panel that is made from this one has them.</summary>
    internal Campaign? Campaign { get; init; }

    internal int UnitCount { get; }

    internal int PeriodCount { get; }

    /// <summary>Each unit's first treated period, or <see cref="Never"/>.</summary>
    internal int[] FirstTreated { get; }

    /// <summary>The units that are ever treated.</summary>
    internal int[] Treated { get; }

    /// <summary>The periods in which a cohort starts, in order.</summary>
    internal int[] Starts { get; }

    /// <summary>
    /// Each period's place on a regular grid in the column's own units: the number itself for years and other numbers, and one step
    /// for each month, quarter, week or day where the periods are those. Only differences have a meaning.
    /// </summary>
    internal double[] Times => field ??= [.. Content.Periods.Select(period => period.Time)];

    /// <summary>How the periods were read, such as "quarters".</summary>
    internal string PeriodsReadAs => Content.Scale?.Description ?? "numbers";

    /// <summary>The first and the last period and how they were read, unless the panel is one cross-section.</summary>
    internal string? PeriodSpan => PeriodCount == 1 ? null : $"{Content.Periods[0]} to {Content.Periods[^1]}, read as {PeriodsReadAs}";

    /// <summary>The units that inference treats as independent of each other.</summary>
    internal Clustering Clusters => field ??= new Clustering(this);

    /// <summary>For each cell, whether it is not <see cref="IsComplete"/>; empty if all are.</summary>
    internal bool[] Gaps => field ??= Content.FindGaps();

    /// <summary>The size of the outcomes, judged from the first of them.</summary>
    internal double LargestOutcome =>
        _largestOutcome ??= Content.Outcomes.Where(double.IsFinite).Take(10_000).DefaultIfEmpty().Max(Math.Abs);

    /// <summary>Reads the remaining rows of a query's result. The caller still owns the reader.</summary>
    public static Panel FromReader(DbDataReader reader, PanelColumns columns)
    {
        ArgumentNullException.ThrowIfNull(reader);
        return PanelBuilder.Build(ObjectRows.Of(reader), columns);
    }

    /// <summary>Builds a panel from the caller's own records, one for each unit and period.</summary>
    /// <param name="records">The records.</param>
    /// <param name="fields">A name for each column, and how to get its value from a record.</param>
    /// <param name="columns">The columns' roles; by default those named unit, time, outcome and treatment.</param>
    public static Panel FromRecords<T>(
        IEnumerable<T> records, IReadOnlyDictionary<string, Func<T, object?>> fields, PanelColumns? columns = null)
    {
        ArgumentNullException.ThrowIfNull(records);
        ArgumentNullException.ThrowIfNull(fields);
        using IEnumerator<T> cursor = records.GetEnumerator();
        Func<T, object?>[] getters = [.. fields.Values];
        return PanelBuilder.Build(new ObjectRows([.. fields.Keys], cursor.MoveNext, k => getters[k](cursor.Current)), columns ?? new());
    }

    /// <summary>Builds a panel from a matrix of outcomes.</summary>
    /// <param name="units">The names of its rows.</param>
    /// <param name="periods">The labels of its columns.</param>
    /// <param name="outcomes">The outcomes, with NaN for a missing one.</param>
    /// <param name="treated">Which cells are treated.</param>
    public static Panel FromArrays(IReadOnlyList<string> units, IReadOnlyList<string> periods, double[,] outcomes, bool[,] treated) =>
        PanelBuilder.Build(ObjectRows.Of(units, periods, outcomes, treated), new PanelColumns());

    /// <summary>A cell's outcome, or NaN if its row is absent or lacks the outcome or the treatment.</summary>
    /// <param name="unit">An index of <see cref="Units"/>.</param>
    /// <param name="period">An index of <see cref="Periods"/>.</param>
    public double Outcome(int unit, int period) => Statuses(unit)[period] == Status.Unknown ? double.NaN : Outcomes(unit)[period];

    /// <summary>Whether a cell is known to be treated or, with a dose, to have another than its unit had at first.</summary>
    /// <param name="unit">An index of <see cref="Units"/>.</param>
    /// <param name="period">An index of <see cref="Periods"/>.</param>
    public bool IsTreated(int unit, int period) => Statuses(unit)[period] == Status.On;

    /// <summary>A cell's amount of treatment: 1 or 0 without a <see cref="PanelColumns.Dose"/>, and NaN where it is unknown.</summary>
    /// <param name="unit">An index of <see cref="Units"/>.</param>
    /// <param name="period">An index of <see cref="Periods"/>.</param>
    public double Dose(int unit, int period) => Statuses(unit)[period] switch
    {
        Status.Unknown => double.NaN,
        var status => Content.Doses?.Values[(unit * PeriodCount) + period] ?? (status == Status.On ? 1 : 0),
    };

    /// <summary>The panel's size and design.</summary>
    public override string ToString() =>
        $"{Phrase.Count(UnitCount, "unit")} ({Phrase.Whole(Treated.Length)} treated), " +
        (PeriodCount == 1 ? "one cross-section" : $"{Phrase.Count(PeriodCount, "period")}, {Phrase.Word(Design)} design");

    /// <summary>The size and design, and then the periods, for the head of a result.</summary>
    internal string Heading(string between = "\n") =>
        PeriodSpan is null ? ToString() : $"{this}{between}Periods {Phrase.Printable(PeriodSpan)}";

    internal ReadOnlySpan<double> Outcomes(int unit) => Content.Outcomes.AsSpan(unit * PeriodCount, PeriodCount);

    internal ReadOnlySpan<Status> Statuses(int unit) => Content.Statuses.AsSpan(unit * PeriodCount, PeriodCount);

    internal string UnitName(int unit) => Content.Units[unit];

    internal string PeriodName(int period) => Content.Periods[period].Label;

    /// <summary>
    /// When a unit's treatment starts, on the grid of <see cref="Times"/>: before, between or after the periods if it was given so,
    /// and infinity for never. A given start that the statuses contradict, as a placebo's do, yields to them.
    /// </summary>
    internal double StartTime(int unit)
    {
        int first = Math.Min(FirstTreated[unit], PeriodCount);
        double seen = first < PeriodCount ? Times[first] : double.PositiveInfinity, given = Content.StartTimes?[unit] ?? seen;
        return given <= seen && (first == 0 || given > Times[first - 1]) ? given : seen;
    }

    internal int SubgroupOf(int unit) => Content.Subgroups?.OfUnit[unit] ?? -1;

    /// <summary>Whether a cell has its outcome, its treatment, its weight and every covariate.</summary>
    internal bool IsComplete(int unit, int period) => Gaps.Length == 0 || !Gaps[(unit * PeriodCount) + period];

    /// <summary>The panel of the units and periods that pass, with a note on what went.</summary>
    internal Panel Where(Func<int, bool>? unit = null, Func<int, bool>? period = null, Note? note = null)
    {
        int[] units = [.. Enumerable.Range(0, UnitCount).Where(unit ?? (_ => true))];
        int[] periods = [.. Enumerable.Range(0, PeriodCount).Where(period ?? (_ => true))];
        return new Panel(Content.Select(units, periods) with { Notes = note is null ? Content.Notes : [.. Content.Notes, note] });
    }

    /// <summary>The index of the period with this label, or -1.</summary>
    internal int IndexOfPeriod(string label)
    {
        double? time = Content.Scale?.Find(label)?.Time;
        return Array.FindIndex(Content.Periods, period => period.Label == label.Trim() || period.Time == time);
    }

    /// <summary>The index of the period that an option names.</summary>
    internal int FindPeriod(string label, OptionName option)
    {
        int found = IndexOfPeriod(label);
        return found >= 0 ? found : throw new DesignException(
            Codes.UnknownPeriod,
            $"{option} names {Phrase.Quote(label)}, which is not a period of the panel. " +
            $"Its periods run from {PeriodName(0)} to {PeriodName(PeriodCount - 1)}.")
        { Period = label };
    }

    /// <summary>The column of <see cref="PanelColumns.Extras"/> that an option names.</summary>
    internal Variable FindExtra(string column) =>
        Content.Extras.FirstOrDefault(extra => Names.Match(extra.Name, column)) ?? throw new DesignException(
            Codes.ColumnNotRead, $"The panel does not hold the column {Phrase.Quote(column)}. List it in PanelColumns.Extras.")
        { Column = column };
}
