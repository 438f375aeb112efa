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

/// <summary>Which columns make the panel, and which rows. Letter case and outer spaces in a column's name do not matter.</summary>
public sealed record PanelColumns
{
    /// <summary>The column that names the unit. With <see langword="null"/> each row is a unit, as in cross-sections.</summary>
    public string? Unit { get; init; } = "unit";

    /// <summary>The column that gives the period. With <see langword="null"/> all rows belong to one period.</summary>
    public string? Time { get; init; } = "time";

    /// <summary>The column of outcomes.</summary>
    public string Outcome { get; init; } = "outcome";

    /// <summary>Whether to take the outcome's natural logarithm, after any folding of rows. Outcomes must then be positive.</summary>
    public bool Log { get; init; }

    /// <summary>Whether the outcome is a natural logarithm already, so that an effect is a change of exp(effect) - 1.</summary>
    public bool Logged { get; init; }

    /// <summary>Who is treated when. By default, a column named treatment or treated.</summary>
    public Treatment? Treatment { get; init; }

    /// <summary>Columns to adjust for. One that holds text becomes an indicator for each value but the first.</summary>
    public IReadOnlyList<string> Covariates { get; init; } = [];

    /// <summary>A column of positive weights, such as populations.</summary>
    public string? Weights { get; init; }

    /// <summary>A column that puts units into clusters whose errors may be correlated.</summary>
    public string? Cluster { get; init; }

    /// <summary>A column that puts units into subgroups, each of which gets its own effect.</summary>
    public string? Subgroup { get; init; }

    /// <summary>Treated units to report on; the other treated units form a second subgroup, to compare with.</summary>
    public IReadOnlyList<string> SubgroupUnits { get; init; } = [];

    /// <summary>Further numeric columns that an estimator's options name, such as predictors. They may have gaps.</summary>
    public IReadOnlyList<string> Extras { get; init; } = [];

    /// <summary>The first period to keep.</summary>
    public string? From { get; init; }

    /// <summary>The last period to keep.</summary>
    public string? To { get; init; }

    /// <summary>Units to leave out.</summary>
    public IReadOnlyList<string> Exclude { get; init; } = [];

    /// <summary>
    /// Set for a table whose outcomes spread over a column for each period or unit. <see cref="Outcome"/> then names them.
    /// </summary>
    public WideLayout? Wide { get; init; }

    /// <summary>
    /// Set to fold the rows of each unit and period into one; otherwise a second row is an error. Covariates are averaged, and
    /// <see cref="Weights"/> then weigh the rows within each cell, and not the cells.
    /// </summary>
    public Collapse? Collapse { get; init; }

    /// <summary>Allows many rows for each unit and period, and keeps their outcomes beside their mean, for distributional-sc.</summary>
    public bool KeepSamples { get; init; }

    /// <summary>How dates are spelled: dmy, mdy, ymd, or a pattern such as dd/MM/yyyy. By default the whole column decides.</summary>
    public string? DateFormat { get; init; }

    /// <summary>
    /// Whether repeated cells get a warning in place of a refusal, so that the panel can be described. It must not be fitted.
    /// </summary>
    internal bool ToleratesDuplicates { get; init; }

    /// <summary>
    /// Whether all rows belong to one unit, as in a switchback's log, if <see cref="Unit"/> is the default and is not there.
    /// </summary>
    public bool SingleUnit { get; init; }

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
}
