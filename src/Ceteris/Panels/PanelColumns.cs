namespace Ceteris;

/// <summary>Which columns make the panel, and which rows. Letter case and outer spaces in a column's name do not matter.</summary>
public sealed record PanelColumns
{
    /// <summary>The column that names the unit. With <see langword="null"/> each row is a unit, as in cross-sections.</summary>
    public string? Unit { get; init; } = "unit";

    /// <summary>The column that gives the period. With <see langword="null"/> all rows belong to one period.</summary>
    public string? Time { get; init; } = "time";

    /// <summary>The column of outcomes.</summary>
    public string Outcome { get; init; } = "outcome";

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

    /// <summary>Whether all rows belong to one period if there is no column named <see cref="Time"/>.</summary>
    internal bool TimeIsOptional { get; init; }
}
