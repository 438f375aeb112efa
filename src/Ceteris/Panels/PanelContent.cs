using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.Panels;

/// <summary>A cell's treatment.</summary>
internal enum Status : byte
{
    /// <summary>The row is absent, or its treatment is blank.</summary>
    Unknown,
    Off,
    On,
}

/// <summary>A numeric column with a value for each cell; NaN where there is none.</summary>
/// <param name="Name">The column's name, or column=value for an indicator.</param>
/// <param name="Values">The cells, unit by unit.</param>
internal sealed record Variable(string Name, double[] Values)
{
    /// <summary>The column that it came from.</summary>
    public string Column { get; init; } = Name;

    /// <summary>Whether it is the indicator of one value of a text.</summary>
    public bool IsLevel => Name.StartsWith($"{Column}=", StringComparison.Ordinal);
}

/// <summary>A division of the units into named groups.</summary>
/// <param name="Names">The groups.</param>
/// <param name="OfUnit">Each unit's group.</param>
internal sealed record Grouping(string[] Names, int[] OfUnit)
{
    /// <summary>For subgroups: whether each is compared with its own controls alone. Placebos then come from those too.</summary>
    public bool[]? OwnControls { get; init; }

    /// <summary>For subgroups: whether they are the cells of an experiment, which hold no controls.</summary>
    public bool AreCells { get; init; }
}

/// <summary>
/// What a <see cref="Panel"/> is made of. Arrays of cells run unit by unit and are never written to, so panels share them:
/// <c>new Panel(panel.Content with { Outcomes = … })</c> is a panel with other outcomes.
/// </summary>
internal sealed record PanelContent
{
    public required string[] Units { get; init; }

    public required Period[] Periods { get; init; }

    /// <summary>NaN where the row or its value is missing.</summary>
    public required double[] Outcomes { get; init; }

    public required Status[] Statuses { get; init; }

    /// <summary>
    /// The amount of treatment, known wherever the status is. A cell is then on where its dose differs from its unit's first, so
    /// that the treated units are those whose dose changes. Whoever moves the statuses must move these too.
    /// </summary>
    public Variable? Doses { get; init; }

    /// <summary>The sorted outcomes of each cell's rows, where they were kept.</summary>
    public double[][]? Samples { get; init; }

    public string OutcomeName { get; init; } = "outcome";

    /// <summary>The name by which options refer to the outcome: its column's, also where it became a rate or a logarithm.</summary>
    public string OutcomeColumn { get => field ?? OutcomeName; init; }

    /// <summary>Whether the outcomes are logarithms, so that an effect is a percentage of exp(effect) - 1.</summary>
    public bool OutcomeIsLog { get; init; }

    /// <summary>Whether their name suggests so, and the user has not said.</summary>
    public bool OutcomeMayBeLog { get; init; }

    /// <summary>Whether each cell stands for the mean of several rows, so that a sum over cells is no total.</summary>
    public bool OutcomesAreMeans { get => field || Rows is { AreSeveral: true }; init; }

    /// <summary>What the outcomes were divided by, if they are rates.</summary>
    public Variable? Divisors { get; init; }

    /// <summary>The column of spend, if there is one.</summary>
    public Variable? Spend { get; init; }

    public Variable[] Covariates { get; init; } = [];

    public Variable[] Extras { get; init; } = [];

    public Variable? Weights { get; init; }

    /// <summary>In a panel of stand-ins, how many real units each one counts for. Its weights are these too.</summary>
    public double[]? Copies { get; init; }

    public Grouping? Clusters { get; init; }

    /// <summary>The rows within the cells and their labels, where a regression is to use them.</summary>
    public CellRows? Rows { get; init; }

    public Grouping? Subgroups { get; init; }

    /// <summary>
    /// Each unit's kind, where a treated group has units of several kinds. Placebos then replace all of them, each by one of its kind.
    /// </summary>
    public Grouping? Kinds { get; init; }

    /// <summary>Whether each unit is untreated but within the treatment's reach. Placebos leave such units out.</summary>
    public bool[]? Exposed { get; init; }

    /// <summary>The subgroup that the headline figures describe, or -1 for all treated units.</summary>
    public int FocusSubgroup { get; init; } = -1;

    /// <summary>How the periods are spelled, for reading the periods that options name.</summary>
    public PeriodScale? Scale { get; init; }

    /// <summary>The start, as a <see cref="Period.Value"/>, of each unit that is treated from the first period; else NaN.</summary>
    public double[]? GivenStarts { get; init; }

    /// <summary>Each unit's start as it was given, on the grid of <see cref="Panel.Times"/>. Use <see cref="Panel.StartTime"/>.</summary>
    public double[]? StartTimes { get; init; }

    /// <summary>What the estimator counts event time and anticipation in.</summary>
    public EventTimeScale EventTimeScale { get; init; }

    public Note[] Notes { get; init; } = [];

    /// <summary>The options that shaped the rows, for a result to record.</summary>
    public KeyValuePair<string, object?>[] Shaping { get; init; } = [];

    /// <summary>What became of each line of the table that the panel was read from.</summary>
    public LineAccount? Account { get; init; }

    /// <summary>Where the units stand in that table, if they are the values of one column.</summary>
    public KeyOrigins? UnitOrigins { get; init; }

    /// <summary>The same for the periods.</summary>
    public KeyOrigins? PeriodOrigins { get; init; }

    /// <summary>A cell's outcome before any rate or logarithm.</summary>
    public double Amount(int cell) => (OutcomeIsLog ? Math.Exp(Outcomes[cell]) : Outcomes[cell]) * (Divisors?.Values[cell] ?? 1);

    /// <summary>See <see cref="Panel.Gaps"/>.</summary>
    [MethodImpl(Kernels.Hot)]
    public bool[] FindGaps()
    {
        double[][] columns = [.. Covariates.Append(Weights).Select(column => column?.Values).Append(Outcomes).OfType<double[]>()];
        if (!Statuses.AsSpan().Contains(Status.Unknown) && columns.All(values => !double.IsNaN(Kernels.Sum(values))))
        {
            return [];
        }

        var gaps = new bool[Statuses.Length];
        for (int cell = 0; cell < gaps.Length; cell++)
        {
            gaps[cell] = Statuses[cell] == Status.Unknown;
        }

        foreach (double[] values in columns)
        {
            for (int cell = 0; cell < gaps.Length; cell++)
            {
                gaps[cell] |= double.IsNaN(values[cell]);
            }
        }

        return gaps;
    }

    /// <summary>The given units and periods. A unit may be listed more than once.</summary>
    public PanelContent Select(int[] units, int[] periods)
    {
        Variable Cut(Variable variable) => variable with { Values = Cells(variable.Values, units, periods) };
        Grouping? Members(Grouping? groups) => groups is null ? null : groups with { OfUnit = [.. units.Select(i => groups.OfUnit[i])] };

        return this with
        {
            Units = [.. units.Select(i => Units[i])],
            Periods = [.. periods.Select(t => Periods[t])],
            Outcomes = Cells(Outcomes, units, periods),
            Samples = Samples is null ? null : Cells(Samples, units, periods),
            Statuses = Cells(Statuses, units, periods),
            Doses = Doses is null ? null : Cut(Doses),
            Divisors = Divisors is null ? null : Cut(Divisors),
            Spend = Spend is null ? null : Cut(Spend),
            Covariates = [.. Covariates.Select(Cut)],
            Extras = [.. Extras.Select(Cut)],
            Weights = Weights is null ? null : Cut(Weights),
            Rows = Rows?.Select(Cells([.. Enumerable.Range(0, Outcomes.Length)], units, periods)),
            Clusters = Members(Clusters),
            Subgroups = Members(Subgroups),
            Kinds = Members(Kinds),
            Exposed = Exposed is null ? null : [.. units.Select(i => Exposed[i])],
            GivenStarts = GivenStarts is null ? null : [.. units.Select(i => GivenStarts[i])],
            StartTimes = StartTimes is null ? null : [.. units.Select(i => StartTimes[i])],
        };
    }

    /// <summary>The statuses of units that stay treated from their first period on, which may be <see cref="Panel.Never"/>.</summary>
    public static Status[] StatusesFrom(ReadOnlySpan<int> firstTreated, int periods)
    {
        var statuses = new Status[firstTreated.Length * periods];
        for (int i = 0; i < firstTreated.Length; i++)
        {
            Span<Status> row = statuses.AsSpan(i * periods, periods);
            row.Fill(Status.Off);
            row[Math.Min(firstTreated[i], periods)..].Fill(Status.On);
        }

        return statuses;
    }

    private T[] Cells<T>(T[] values, int[] units, int[] periods)
    {
        var kept = new T[units.Length * periods.Length];
        for (int i = 0, cell = 0; i < units.Length; i++)
        {
            foreach (int t in periods)
            {
                kept[cell++] = values[(units[i] * Periods.Length) + t];
            }
        }

        return kept;
    }
}
