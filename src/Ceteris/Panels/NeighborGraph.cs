using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>The neighbours of each unit of a panel. A pair of which the panel lacks a unit is left out.</summary>
internal sealed class NeighborGraph
{
    private readonly int[][] _neighbors;

    public NeighborGraph(Neighbors neighbors, Panel panel)
    {
        Func<string, int> find = Names.UnitFinder(panel.Content.Units);
        ILookup<int, int> links = neighbors.Pairs.Select(pair => (From: find(pair.Unit), To: find(pair.Neighbor)))
            .Where(link => link.From >= 0 && link.To >= 0 && link.From != link.To)
            .SelectMany(link => new[] { link, (From: link.To, To: link.From) }).Distinct().ToLookup(link => link.From, link => link.To);
        _neighbors = [.. Enumerable.Range(0, panel.UnitCount).Select(unit => links[unit].ToArray())];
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
        Note[] notes = gone.Length == 0 ? neighbors.Notes : [.. neighbors.Notes, Note.Info(
            Codes.NeighborsLeftOut,
            $"{Opt.Exclude} also leaves out the pairs of {Phrase.List(gone)}. If such a unit is treated, exclude its neighbours too.")];
        if (unknown.Length == 0 || neighbors.AreChecked)
        {
            return notes;
        }

        string named = $"{Opt.Neighbors} names {Phrase.List(unknown.Select(name => Phrase.Quote(name)))}, which " +
            (unknown.Length == 1 ? "is not a unit of the panel." : "are not units of the panel.");
        return neighbors.AreShared || Shaping(Opt.Where) is not null
            ? [.. notes, Note.Warning(
                Codes.NeighborsLeftOut,
                $"{named} Those pairs are left out, in case {(neighbors.AreShared ? Opt.By : Opt.Where)} removed the units. " +
                "Check the spelling.")]
            : throw new PanelDataException(
                Codes.UnknownUnit,
                $"{named} The units are: {Phrase.List(panel.Content.Units)}.\nSpell the names as the panel does, or remove those pairs.")
            { Unit = unknown[0] };
    }

    /// <summary>The names of the never-treated units that have a treated neighbour.</summary>
    public static IEnumerable<string> ExposedIn(Panel panel, Neighbors? neighbors) =>
        neighbors is null ? [] : new NeighborGraph(neighbors, panel).Exposed(panel).Select(panel.UnitName);

    public ReadOnlySpan<int> Of(int unit) => _neighbors[unit];

    /// <summary>The never-treated units that have a treated neighbour.</summary>
    public int[] Exposed(Panel panel) =>
        [.. panel.Treated.SelectMany(unit => _neighbors[unit]).Where(unit => panel.FirstTreated[unit] == Panel.Never).Distinct().Order()];
}
