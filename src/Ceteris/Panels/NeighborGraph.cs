using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>The neighbours of each unit of a panel. A unit that the panel lacks is still a neighbour, and is only counted.</summary>
internal sealed class NeighborGraph
{
    private readonly int[][] _neighbors;
    private readonly int[] _degrees, _absentTreated;

    public NeighborGraph(Neighbors neighbors, Panel panel)
    {
        Func<string, int> inPanel = Names.UnitFinder(panel.Content.Units);
        Func<string, int> inKnown = Names.UnitFinder([.. panel.Content.Units, .. neighbors.AbsentTreated.Where(name => inPanel(name) < 0)]);
        int known = panel.UnitCount + neighbors.AbsentTreated.Count(name => inPanel(name) < 0);
        var others = new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        int Find(string name)
        {
            int unit = inKnown(name);
            return unit >= 0 || others.TryGetValue(name, out unit) ? unit : others[name] = known + others.Count;
        }

        ILookup<int, int> links = neighbors.Pairs.Select(pair => (From: Find(pair.Unit), To: Find(pair.Neighbor)))
            .Where(link => link.From != link.To)
            .SelectMany(link => new[] { link, (From: link.To, To: link.From) }).Distinct().ToLookup(link => link.From, link => link.To);
        int[][] all = [.. Enumerable.Range(0, panel.UnitCount).Select(unit => links[unit].ToArray())];
        _neighbors = Array.ConvertAll(all, own => Array.FindAll(own, other => other < panel.UnitCount));
        _degrees = Array.ConvertAll(all, own => own.Length);
        _absentTreated = Array.ConvertAll(all, own => own.Count(other => other >= panel.UnitCount && other < known));
    }

    /// <summary>
    /// Refuses a name that is no unit of the panel as it was read. Those that the user excluded are units all the same. Rows that a
    /// condition left out were never read, so under one an unknown name gets only a warning.
    /// </summary>
    public static Note[] CheckNames(Neighbors neighbors, Panel panel)
    {
        object? Shaping(OptionName option) => panel.Content.Shaping.FirstOrDefault(entry => entry.Key == option.Name).Value;
        string[] excluded = Shaping(Opt.Exclude) as string[] ?? [];
        Func<string, int> find = Names.UnitFinder([.. panel.Content.Units, .. excluded]);
        if (neighbors.Header is [var first, var second] && find(first) >= 0 && find(second) >= 0)
        {
            throw new PanelDataException(
                Codes.NotPairs,
                $"The table of {Opt.Neighbors} starts with the units {Phrase.Quote(first)} and {Phrase.Quote(second)}, where its column " +
                "names should be. Put a row such as unit,neighbor above them.");
        }

        string[] names = [.. neighbors.Pairs.SelectMany(pair => new[] { pair.Unit, pair.Neighbor }).Distinct()];
        string[] unknown = Array.FindAll(names, name => find(name) < 0), gone = Array.FindAll(names, name => find(name) >= panel.UnitCount);
        Note[] notes = gone.Length == 0 ? neighbors.Notes : [.. neighbors.Notes, Note.Warning(
            Codes.NeighborsLeftOut,
            $"The units that {Opt.Exclude} leaves out are still neighbours, and are assumed to be untreated: {Phrase.List(gone)}. If " +
            "one is treated, exclude its neighbours too.")];
        if (unknown.Length == 0 || neighbors.AreChecked)
        {
            return notes;
        }

        string named = $"{Opt.Neighbors} names {Phrase.List(unknown.Select(name => Phrase.Quote(name)))}, which " +
            (unknown.Length == 1 ? "is not a unit of the panel." : "are not units of the panel.");
        return neighbors.AreShared || Shaping(Opt.Where) is not null
            ? [.. notes, Note.Warning(
                Codes.NeighborsLeftOut,
                $"{named} They still count as neighbours, in case {(neighbors.AreShared ? Opt.By : Opt.Where)} removed them, and are " +
                "assumed to be untreated. Check the spelling, and exclude the neighbours of any that is treated.")]
            : throw new PanelDataException(
                Codes.UnknownUnit,
                $"{named} The units are: {Phrase.List(panel.Content.Units)}.\nSpell the names as the panel does, or remove those pairs.")
            { Unit = unknown[0] };
    }

    /// <summary>The names of the never-treated units that have a treated neighbour.</summary>
    public static IEnumerable<string> ExposedIn(Panel panel, Neighbors? neighbors) =>
        neighbors is null ? [] : new NeighborGraph(neighbors, panel).Exposed(panel).Select(panel.UnitName);

    /// <summary>A unit's neighbours within the panel.</summary>
    public ReadOnlySpan<int> Of(int unit) => _neighbors[unit];

    /// <summary>The number of its neighbours, within the panel or not.</summary>
    public int Degree(int unit) => _degrees[unit];

    /// <summary>The share of its neighbours that are treated and that the panel lacks.</summary>
    public double ExposureFromAbsent(int unit) => _absentTreated[unit] == 0 ? 0 : (double)_absentTreated[unit] / _degrees[unit];

    /// <summary>The never-treated units that have a treated neighbour.</summary>
    public int[] Exposed(Panel panel) =>
    [
        .. Enumerable.Range(0, panel.UnitCount).Where(unit => panel.FirstTreated[unit] == Panel.Never
            && (_absentTreated[unit] > 0 || _neighbors[unit].Any(other => panel.FirstTreated[other] != Panel.Never))),
    ];
}
