using Ceteris.Messages;

namespace Ceteris;

/// <summary>Which units are neighbours, so that the treatment of one may reach the other. A pair counts in both directions.</summary>
public sealed class Neighbors
{
    /// <summary>Takes pairs of units' names. A pair that is repeated counts once, and a unit is no neighbour of itself.</summary>
    public Neighbors(IEnumerable<(string Unit, string Neighbor)> pairs)
    {
        ArgumentNullException.ThrowIfNull(pairs);
        static string Name(string? name) => string.IsNullOrWhiteSpace(name)
            ? throw new InvalidOptionException($"Each pair of {Opt.Neighbors} must name two units, but one has a blank.")
            : name.Trim();
        Pairs = pairs.Select(pair => (Unit: Name(pair.Unit), Neighbor: Name(pair.Neighbor)))
            .Select(pair => string.CompareOrdinal(pair.Unit, pair.Neighbor) <= 0 ? pair : (Unit: pair.Neighbor, Neighbor: pair.Unit))
            .Where(pair => pair.Unit != pair.Neighbor).Distinct()
            .OrderBy(pair => pair.Unit, StringComparer.Ordinal).ThenBy(pair => pair.Neighbor, StringComparer.Ordinal).ToList().AsReadOnly();
        InvalidOptionException.ThrowUnless(Pairs.Count > 0, $"{Opt.Neighbors} must hold at least one pair of two different units.");
    }

    /// <summary>Each pair once, in the order of the names.</summary>
    public IReadOnlyList<(string Unit, string Neighbor)> Pairs { get; }

    /// <summary>The names of the columns, if the pairs come from a table.</summary>
    internal string[] Header { get; init; } = [];

    /// <summary>The warnings from reading that table.</summary>
    internal Note[] Notes { get; init; } = [];

    /// <summary>Whether the names were found in a larger panel, so that one which is absent now is no mistake.</summary>
    internal bool AreChecked { get; private init; }

    /// <summary>Whether they serve several groups of rows, each of which may hold only some of the units.</summary>
    internal bool AreShared { get; private init; }

    /// <summary>The treated units that were dropped from the panel, whose treatment still reaches their neighbours.</summary>
    internal string[] AbsentTreated { get; private init; } = [];

    /// <summary>The number of pairs.</summary>
    public override string ToString() => Phrase.Count(Pairs.Count, "pair");

    /// <summary>Reads the pairs as a request gives them.</summary>
    internal static Neighbors Parse(object? given)
    {
        static InvalidOptionException Malformed() =>
            new($"""{Opt.Neighbors} must be a list of pairs of units, such as [["Utah", "Idaho"], ["Utah", "Nevada"]].""");
        return given as Neighbors ?? new((given as object[] ?? throw Malformed()).Select(pair =>
            pair is object[] and [IConvertible unit, IConvertible other] ? (Phrase.Value(unit), Phrase.Value(other)) : throw Malformed()));
    }

    /// <summary>The pairs as a result records them.</summary>
    internal string[][] ToLists() => [.. Pairs.Select(pair => new[] { pair.Unit, pair.Neighbor })];

    /// <summary>The same pairs, for the kept units of a panel in which their names were found, given all its treated units.</summary>
    internal Neighbors Within(IEnumerable<string> kept, IEnumerable<string> treated) =>
        new(Pairs) { AreChecked = true, AbsentTreated = [.. AbsentTreated.Union(treated).Except(kept)] };

    /// <summary>The same pairs, for one of several groups of rows.</summary>
    internal Neighbors Shared() => new(Pairs) { Header = Header, Notes = Notes, AreShared = true };
}

/// <summary>What a method does with <see cref="Neighbors"/>.</summary>
internal enum NeighborUse
{
    None,

    /// <summary>A check leaves out the controls that are next to a treated unit.</summary>
    Check,

    /// <summary>The method allows for spillovers onto them.</summary>
    Fit,
}
