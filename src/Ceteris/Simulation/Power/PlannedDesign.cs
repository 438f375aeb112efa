namespace Ceteris.Simulation;

/// <summary>An experiment that could be run: whom it treats, for how long, what it could detect and what that would cost.</summary>
public sealed class PlannedDesign
{
    internal PlannedDesign(PlannedCell[] cells, double? share) => (Cells, Share) = (cells.AsReadOnly(), share);

    /// <summary>Its cells; most designs have one.</summary>
    public IReadOnlyList<PlannedCell> Cells { get; }

    /// <summary>The units of all cells.</summary>
    public IReadOnlyList<string> Units => [.. Cells.SelectMany(cell => cell.Units)];

    /// <summary>Its length, in periods.</summary>
    public int Duration => Cells[0].Power.Duration;

    /// <summary>Its units' share of the outcome over the history, if no outcome is negative.</summary>
    public double? Share { get; }

    /// <summary>The power of its weakest cell.</summary>
    public PowerCurve Power => PowerCurve.Weakest(Cells.Select(cell => cell.Power));

    /// <summary>The largest of its cells' <see cref="PlannedCell.DetectableLift"/>, if all have one.</summary>
    public double? DetectableLift =>
        Cells.All(cell => cell.DetectableLift is not null) ? Cells.Select(cell => cell.DetectableLift).MaxBy(lift => Math.Abs(lift!.Value))
            : null;

    /// <summary>The sum of its cells' <see cref="PlannedCell.Spend"/>, if all have one.</summary>
    public double? Spend => Cells.All(cell => cell.Spend is not null) ? Cells.Sum(cell => cell.Spend) : null;
}

/// <summary>A group of units that an experiment treats alike.</summary>
public sealed class PlannedCell
{
    internal PlannedCell(string name, string[] units, PowerCurve power) => (Name, Units, Power) = (name, units.AsReadOnly(), power);

    /// <summary>Its name.</summary>
    public string Name { get; }

    /// <summary>Its units.</summary>
    public IReadOnlyList<string> Units { get; }

    /// <summary>Its power, on history that no search saw.</summary>
    public PowerCurve Power { get; }

    /// <summary>The smallest detectable effect as a percentage of the units' latest outcomes, if those are positive.</summary>
    public double? DetectableLift { get; internal init; }

    /// <summary>What that effect adds up to over the experiment, at the level of the units' latest outcomes.</summary>
    public double? DetectableTotal { get; internal init; }

    /// <summary>That total times <see cref="PowerAnalysis.CostPerOutcome"/>. For a fall it is negative: the spend to cut.</summary>
    public double? Spend { get; internal init; }
}
