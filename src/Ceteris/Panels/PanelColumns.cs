using Ceteris.Panels;

namespace Ceteris;

/// <summary>What runs across the columns of a wide table.</summary>
public enum WideLayout
{
    /// <summary>A row for each unit, and a column for each period.</summary>
    Periods,

    /// <summary>A row for each period, and a column for each unit.</summary>
    Units,
}

/// <summary>How the outcomes of several rows of one unit and period become one.</summary>
public enum Collapse
{
    /// <summary>Their mean, as for people in repeated cross-sections.</summary>
    Mean,

    /// <summary>Their sum, as for transactions.</summary>
    Sum,
}

/// <summary>The periods into which dates and timestamps are folded.</summary>
public enum PeriodLength
{
    /// <summary>Days, by the clock that each timestamp shows.</summary>
    Day,

    /// <summary>ISO weeks, from Monday to Sunday.</summary>
    Week,

    /// <summary>Months.</summary>
    Month,

    /// <summary>Quarters of the calendar year.</summary>
    Quarter,

    /// <summary>Calendar years.</summary>
    Year,
}

/// <summary>What the outcome is in a cell that has no row.</summary>
public enum Fill
{
    /// <summary>Zero, as on a day without sales.</summary>
    Zero,
}

/// <summary>Which columns make the panel, and which rows. Letter case and outer spaces in a column's name do not matter.</summary>
public sealed record PanelColumns : IOptions
{
    /// <summary>The column that names the unit. The names of columns may differ in letter case and outer spaces.</summary>
    /// <remarks>With <see langword="null"/> each row is a unit, as in cross-sections.</remarks>
    [Option(Kind = OptionKind.Column)]
    public string? Unit { get; init; } = "unit";

    /// <summary>Whether each row is a unit of its own. Without a column for the time, all rows are then of one period.</summary>
    [Option(Member = "Unit = null")]
    internal bool CrossSections { get => Unit is null; init => Unit = value ? null : Unit ?? new PanelColumns().Unit; }

    /// <summary>The column that gives the period, or several with commas between them, such as <c>year,month</c>.</summary>
    /// <remarks>With <see langword="null"/> all rows belong to one period.</remarks>
    [Option(Kind = OptionKind.Column)]
    public string? Time { get; init; } = "time";

    /// <summary>The column of outcomes.</summary>
    [Option(Kind = OptionKind.Column)]
    public string Outcome { get; init; } = "outcome";

    /// <summary>A column to divide the outcome by, such as a population.</summary>
    [Option(Kind = OptionKind.Column)]
    public string? Per { get; init; }

    /// <summary>Whether to take the natural logarithm of the outcome, after <see cref="Collapse"/> and <see cref="Per"/>.</summary>
    public bool Log { get; init; }

    /// <summary>Whether the outcome is a natural logarithm already, so that an effect is a change of exp(effect) - 1.</summary>
    /// <remarks>If this is not set and the column is named like a logarithm, a result has a warning in place of its percentages.</remarks>
    public bool? Logged { get; init; }

    /// <summary>Who is treated when. By default, a column named treatment or treated.</summary>
    [NotAnOption]
    public Treatment? Treatment { get; init; }

    /// <summary>A column with 1 in treated cells and 0 in the others; by default, one named treatment or treated.</summary>
    [Option(Name = "treatment", Member = "Treatment.Column()", Kind = OptionKind.Column)]
    internal string? StatusColumn { get => Treatment?.StatusColumn; init => Treatment = Treatment.Column(value!); }

    /// <summary>Or a column with each unit's first treated period. Empty, 0, inf or a time after the end means never.</summary>
    [Option(Member = "Treatment.FirstTreated()", Kind = OptionKind.Column)]
    internal string? FirstTreated { get => Treatment?.StartColumn; init => Treatment = Treatment.FirstTreated(value!); }

    /// <summary>Or the treated units by name, with <see cref="Start"/>.</summary>
    [Option(Member = "Treatment.Units()")]
    internal IReadOnlyList<string> TreatedUnits
    {
        get => Treatment is { NamedCells: null, TreatedUnits: { } units } ? units : [];
        init => Treatment = Treatment.Units(value, "");
    }

    /// <summary>
    /// Or, once for each cell of an experiment, its name and its units, with <see cref="Start"/>. Cells share the controls.
    /// </summary>
    [Option(Member = "Treatment.Cells()", Placeholder = "NAME=A,B", Repeats = true)]
    internal IReadOnlyList<string> Cell
    {
        get => TestCells.Spell(Treatment?.NamedCells);
        init => Treatment = Treatment.Cells(TestCells.Parse(value), "");
    }

    /// <summary>
    /// The first treated period of the units that are named. A start inside a period treats that period, and one between two periods counts
    /// from the next.
    /// </summary>
    [Option(Member = "start", Kind = OptionKind.Period)]
    internal string? Start
    {
        get => Treatment?.Start is [_, ..] start ? start : null;
        init => Treatment = (Treatment ?? Treatment.None).From(value!);
    }

    /// <summary>The last period of a campaign that stops. The periods after it are shown apart, as its cool-down.</summary>
    [Option(Kind = OptionKind.Period)]
    public string? End { get; init; }

    /// <summary>
    /// What the campaign cost, for its return: an amount, which is negative for a cut; a column of each row's spend; or an amount for
    /// each cell, such as <c>video=3000,radio=2000</c>.
    /// </summary>
    [Option(Placeholder = "AMOUNT|COLUMN")]
    public string? Spend { get; init; }

    /// <summary>
    /// A column with the amount of treatment, in place of one that is on or off. If who is treated when is given too, the amount
    /// counts in the treated cells and is zero in the others.
    /// </summary>
    [Option(Kind = OptionKind.Column)]
    public string? Dose { get; init; }

    /// <summary>Columns to adjust for. One that holds text becomes an indicator for each value but the first.</summary>
    [Option(Kind = OptionKind.Column)]
    public IReadOnlyList<string> Covariates { get; init; } = [];

    /// <summary>
    /// Further fixed effects: a column, or columns crossed as in <c>region^year</c>. Each value, or each combination, gets an effect.
    /// </summary>
    [Option(Placeholder = "A,B^C")]
    public IReadOnlyList<string> Absorb { get; init; } = [];

    /// <summary>A column of weights, such as populations. A weight of zero drops its row.</summary>
    [Option(Kind = OptionKind.Column)]
    public string? Weights { get; init; }

    /// <summary>The period whose <see cref="Weights"/> each unit has in all periods.</summary>
    [Option(Kind = OptionKind.Period)]
    public string? WeightsAt { get; init; }

    /// <summary>
    /// A column that puts units into clusters whose errors may be correlated. For twfe and sun-abraham a second column may follow a comma,
    /// as in <c>state,year</c>, to cluster in two ways. Resampling draws, or leaves out, whole clusters.
    /// </summary>
    [Option(Kind = OptionKind.Column)]
    public string? Cluster { get; init; }

    /// <summary>A column that puts units into subgroups, each of which gets its own effect.</summary>
    [Option(Kind = OptionKind.Column)]
    public string? Subgroup { get; init; }

    /// <summary>Treated units to report on; the other treated units form a second subgroup, to compare with.</summary>
    public IReadOnlyList<string> SubgroupUnits { get; init; } = [];

    /// <summary>Further numeric columns that an estimator's options name, such as predictors. They may have gaps.</summary>
    [NotAnOption]
    public IReadOnlyList<string> Extras { get; init; } = [];

    /// <summary>The first period to keep.</summary>
    [Option(Kind = OptionKind.Period)]
    public string? From { get; init; }

    /// <summary>The last period to keep.</summary>
    [Option(Kind = OptionKind.Period)]
    public string? To { get; init; }

    /// <summary>Units to leave out.</summary>
    public IReadOnlyList<string> Exclude { get; init; } = [];

    /// <summary>
    /// A condition that a row must meet, such as <c>region=North,South</c>, <c>sex!=Total</c> or <c>age&gt;=18</c>. Other rows are
    /// left out unchecked. There may be several.
    /// </summary>
    [Option(Placeholder = "CONDITION", Repeats = true)]
    public IReadOnlyList<string> Where { get; init; } = [];

    /// <summary>Whether to keep rows that are labelled as totals, and a unit that is the sum of the others.</summary>
    public bool KeepTotals { get; init; }

    /// <summary>Puts dates and timestamps into longer periods, whose rows <see cref="Collapse"/> then folds.</summary>
    public PeriodLength? Every { get; init; }

    /// <summary>The outcome of a cell that has no row; by default it is a gap.</summary>
    public Fill? Fill { get; init; }

    /// <summary>What runs across the columns of a wide table. <see cref="Outcome"/> then only gives the outcomes a name.</summary>
    public WideLayout? Wide { get; init; }

    /// <summary>
    /// Folds the rows of each unit and period into one; otherwise a second row is an error. Covariates are averaged, and
    /// <see cref="Weights"/> then weigh the rows within each cell, and not the cells.
    /// </summary>
    public Collapse? Collapse { get; init; }

    /// <summary>
    /// Whether several rows of one unit and period, such as people within a state, are each an observation of a regression.
    /// </summary>
    public bool KeepRows { get; init; }

    /// <summary>Whether to keep them without being asked, with a warning, where most cells have many.</summary>
    internal bool MayKeepRows { get; init; }

    /// <summary>What follows the comma in <see cref="Cluster"/>, once that is split.</summary>
    internal string? SecondCluster { get; init; }

    /// <summary>Whether the other options leave the rows of a cell as they are.</summary>
    internal bool LeavesRows => this is { Collapse: null, Per: null, Fill: null, WeightsAt: null, KeepSamples: false, Unit: not null };

    /// <summary>Allows many rows for each unit and period, and keeps their outcomes beside their mean, for distributional-sc.</summary>
    [NotAnOption]
    public bool KeepSamples { get; init; }

    /// <summary>
    /// How periods are spelled: an order such as dmy, mdy, ym or qy, a pattern such as dd/MM/yyyy, or number. By default the whole
    /// column decides.
    /// </summary>
    [Option(Placeholder = "FORMAT")]
    public string? DateFormat { get; init; }

    /// <summary>
    /// Whether repeated cells get a warning in place of a refusal, so that the panel can be described. It must not be fitted.
    /// </summary>
    internal bool ToleratesDuplicates { get; init; }

    /// <summary>
    /// Whether all rows belong to one unit, as in a switchback's log, if <see cref="Unit"/> is the default and is not there.
    /// </summary>
    [NotAnOption]
    public bool SingleUnit { get; init; }

    /// <summary>Whether a unit that looks like a total stays, with a warning, as a design must schedule every listed unit.</summary>
    internal bool OnlyWarnsOfTotals { get; init; }

    /// <summary>Whether the rows only list units, so that every outcome is missing.</summary>
    internal bool LacksOutcome { get; init; }

    /// <summary>Whether all rows belong to one period if there is no column named <see cref="Time"/>.</summary>
    internal bool TimeIsOptional { get; init; }

    /// <summary>
    /// Whether rows without the default column for the time are one cross-section, and units if that column is absent too.
    /// </summary>
    internal bool MayBeCrossSection { get; init; }

    /// <summary>Whether nobody is treated if no <see cref="Treatment"/> is given and no column has its usual name.</summary>
    internal bool TreatmentIsOptional { get; init; }

    /// <summary>What a message calls the option that named the <see cref="Extras"/>.</summary>
    internal string ExtrasOption { get; init; } = "the method's options";

    /// <summary>
    /// Under <see cref="Collapse"/>, a column that says for how many equal rows each one stands, in a table that was folded in part.
    /// </summary>
    internal string? RowCounts { get; init; }

    /// <summary>How the file was read, if the rows come from one.</summary>
    internal ReadOptions Reading { get; init; } = new();

    /// <summary>The options that were set, as a result records them.</summary>
    internal KeyValuePair<string, object?>[] Shaping() => [.. this.Record(unless: new PanelColumns()), .. Reading.Record()];

    /// <summary>Refuses options that cannot go together.</summary>
    internal void Check()
    {
        this.CheckRanges();
        InvalidOptionException.ThrowUnless(
            Subgroup is null || SubgroupUnits.Count == 0, $"Give {Opt.Subgroup} or {Opt.SubgroupUnits}, not both.");
        InvalidOptionException.ThrowUnless(
            Treatment?.NamedCells is null || (Subgroup is null && SubgroupUnits.Count == 0),
            $"Each {Opt.Cell} is a subgroup already, so leave out {Opt.Subgroup} and {Opt.SubgroupUnits}.");
        InvalidOptionException.ThrowUnless(
            !Log || Logged is not true, $"Give {Opt.Log} to take the outcome's logarithm, or {Opt.Logged} if it is one already, not both.");
        InvalidOptionException.ThrowUnless(
            Logged is not true || this is { Per: null, Fill: null, Collapse: not Ceteris.Collapse.Sum },
            $"A logarithm cannot be divided, summed or filled with zero. In place of {Opt.Logged}, name the plain outcome and give " +
            $"{Opt.Log}.");
        InvalidOptionException.ThrowUnless(
            !KeepSamples || (this is { Collapse: null, Weights: null, Per: null, Fill: null } && Unit is not null),
            $"Keeping the distribution within each unit needs {Opt.Unit}, and cannot go with {Opt.Collapse}, {Opt.Weights}, {Opt.Per}, " +
            $"{Opt.Fill} or {Opt.CrossSections}.");
        InvalidOptionException.ThrowUnless(
            Collapse is null || Unit is not null || SingleUnit,
            $"{Opt.Collapse} folds the rows of each unit, so it needs {Opt.Unit} and not {Opt.CrossSections}.");
        InvalidOptionException.ThrowUnless(
            !KeepRows || LeavesRows,
            $"{Opt.KeepRows} takes each row of a unit as it is, so it needs {Opt.Unit}, and cannot go with {Opt.Collapse}, {Opt.Per}, " +
            $"{Opt.Fill}, {Opt.WeightsAt} or a method that compares distributions.");
        InvalidOptionException.ThrowUnless(WeightsAt is null || Weights is not null, $"{Opt.WeightsAt} needs {Opt.Weights}.");
        InvalidOptionException.ThrowUnless(
            this is { Fill: null, WeightsAt: null } || Unit is not null || SingleUnit,
            $"{Opt.Fill} and {Opt.WeightsAt} follow units over time, so they need {Opt.Unit} and not {Opt.CrossSections}.");
        InvalidOptionException.ThrowUnless(
            Every is null || Time is not null, $"{Opt.Every} needs a column of dates. Name it with {Opt.Time}.");
        InvalidOptionException.ThrowUnless(
            Wide is null || this is { Per: null, WeightsAt: null },
            $"A wide table has only one value for each cell, so it cannot go with {Opt.Per} or {Opt.WeightsAt}.");
    }
}
