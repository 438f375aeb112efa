namespace Ceteris.Simulation;

/// <summary>Where the panels of a study come from.</summary>
public enum StudyPanels
{
    /// <summary>They are simulated from a model that is fitted to the untreated cells.</summary>
    Simulated,

    /// <summary>They are the untreated data themselves, with treatments that are made up.</summary>
    Real,
}

/// <summary>The units among which a study on real data makes up its treatments.</summary>
public enum UnitPool
{
    /// <summary>All untreated units.</summary>
    Any,

    /// <summary>The third whose outcomes change most from one period to the next.</summary>
    Noisy,

    /// <summary>The third whose outcomes change least.</summary>
    Calm,
}

/// <summary>A part of the simulated outcomes that a study can drop, to see what each method's error comes from.</summary>
public enum OutcomePart
{
    /// <summary>The unit and period effects.</summary>
    Additive,

    /// <summary>The rest of the systematic part, which makes trends differ between units.</summary>
    Interactive,

    /// <summary>The noise.</summary>
    Noise,

    /// <summary>The noise's correlation over time.</summary>
    Correlation,
}

/// <summary>Says which units a study tends to treat.</summary>
public sealed class Assignment
{
    private Assignment(string kind, string? column = null) => (Kind, ColumnName) = (kind, column);

    /// <summary>Units like the panel's own treated ones; any units, if it has none.</summary>
    public static Assignment Own { get; } = new("own");

    /// <summary>All units have the same chance.</summary>
    public static Assignment Random { get; } = new("random");

    internal string Kind { get; }

    internal string? ColumnName { get; }

    /// <summary>Units like those for which a column of <see cref="PanelColumns.Extras"/> is ever true.</summary>
    public static Assignment Column(string name) => new("column", name ?? throw new ArgumentNullException(nameof(name)));

    /// <summary>The column's name, or <c>own</c> or <c>random</c>.</summary>
    public override string ToString() => ColumnName ?? Kind;
}
