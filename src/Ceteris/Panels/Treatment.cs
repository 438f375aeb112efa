namespace Ceteris;

/// <summary>Says who is treated when.</summary>
public sealed class Treatment
{
    private Treatment()
    {
    }

    /// <summary>Nobody is treated: the panel is history, for planning or for a placebo study.</summary>
    public static Treatment None { get; } = new();

    internal string? StatusColumn { get; private init; }

    internal string? StartColumn { get; private init; }

    internal IReadOnlyList<string>? TreatedUnits { get; private init; }

    internal IReadOnlyDictionary<string, IReadOnlyList<string>>? NamedCells { get; private init; }

    internal string? Start { get; private init; }

    /// <summary>A column that is on (1, true, yes) in treated cells and off (0, false, no) in the others.</summary>
    public static Treatment Column(string name) => new() { StatusColumn = name ?? throw new ArgumentNullException(nameof(name)) };

    /// <summary>A column with each unit's first treated period. Empty, 0, infinity or a time after the end means never.</summary>
    public static Treatment FirstTreated(string column) =>
        new() { StartColumn = column ?? throw new ArgumentNullException(nameof(column)) };

    /// <summary>The named units are treated from <paramref name="start"/> on, which is spelled as the periods are.</summary>
    public static Treatment Units(IEnumerable<string> units, string start) =>
        new() { TreatedUnits = [.. units], Start = start ?? throw new ArgumentNullException(nameof(start)) };

    /// <summary>
    /// The same for an experiment with several cells, each of which has a name and its units. They become subgroups that share the
    /// controls.
    /// </summary>
    public static Treatment Cells(IReadOnlyDictionary<string, IReadOnlyList<string>> cells, string start) => new()
    {
        NamedCells = new OrderedDictionary<string, IReadOnlyList<string>>(
            cells.Select(cell => KeyValuePair.Create(cell.Key, (IReadOnlyList<string>)[.. cell.Value]))),
        TreatedUnits = [.. cells.Values.SelectMany(units => units)],
        Start = start ?? throw new ArgumentNullException(nameof(start)),
    };

    /// <summary>The same units or cells from a start, with other names for the units if <paramref name="rename"/> gives them.</summary>
    internal Treatment From(string start, Func<string, string>? rename = null)
    {
        IReadOnlyList<string> Renamed(IReadOnlyList<string> units) => rename is null ? units : [.. units.Select(rename)];
        return NamedCells is null
            ? Units(Renamed(TreatedUnits ?? []), start)
            : Cells(NamedCells.ToDictionary(cell => cell.Key, cell => Renamed(cell.Value)), start);
    }
}
