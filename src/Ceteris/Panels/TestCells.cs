using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>The cells of an experiment: named groups of treated units that share the controls. An option spells one NAME=A,B.</summary>
internal static class TestCells
{
    public static IReadOnlyDictionary<string, IReadOnlyList<string>> Parse(IEnumerable<string> texts)
    {
        var cells = new OrderedDictionary<string, IReadOnlyList<string>>();
        foreach (string text in texts)
        {
            (string name, string[] units) =
                text.Split('=', 2) is [var before, var after] ? (before.Trim(), Names.Split(after).ToArray()) : ("", []);
            InvalidOptionException.ThrowUnless(
                name.Length > 0 && units.Length > 0,
                $"{Opt.Cell} must give a name and its units, such as video=Chicago,Denver, but is {Phrase.Quote(text)}.");
            InvalidOptionException.ThrowUnless(
                cells.TryAdd(name, units), $"{Opt.Cell} names {Phrase.Quote(name)} twice. Give each cell its own name.");
        }

        return cells;
    }

    public static string[] Spell(IReadOnlyDictionary<string, IReadOnlyList<string>>? cells) =>
        [.. cells?.Select(cell => $"{cell.Key}={Names.Join(cell.Value)}") ?? []];

    /// <summary>The units of each cell, by their places among those of a panel.</summary>
    public static int[][] Find(IReadOnlyDictionary<string, IReadOnlyList<string>> cells, IReadOnlyList<string> units)
    {
        int[][] found = [.. cells.Values.Select(names => Names.FindUnits(units, names, Opt.Cell).Order().ToArray())];
        InvalidOptionException.ThrowUnless(found.All(cell => cell.Length > 0), $"Each {Opt.Cell} needs at least one unit.");
        string[] twice =
            [.. found.SelectMany(cell => cell).CountBy(unit => unit).Where(unit => unit.Value > 1).Select(unit => units[unit.Key])];
        InvalidOptionException.ThrowUnless(
            twice.Length == 0, $"A unit can be in one {Opt.Cell} only, but {Phrase.List(twice)} is in more.");
        return found;
    }

    public static Grouping ToGrouping(IEnumerable<string> names, int[][] cells, int units)
    {
        int[] ofUnit = [.. Enumerable.Repeat(-1, units)];
        foreach ((int k, int[] cell) in cells.Index())
        {
            Array.ForEach(cell, unit => ofUnit[unit] = k);
        }

        return new Grouping([.. names], ofUnit) { AreCells = true };
    }
}
