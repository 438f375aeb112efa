using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.Simulation;

/// <summary>The sets of units that an experiment may treat. A set lists its units in rising order.</summary>
internal sealed class TreatedSets
{
    private readonly Panel _history;
    private readonly int[] _required, _free;

    public TreatedSets(PowerAnalysis analysis, Panel history, IReadOnlyList<string> treatedInPanel)
    {
        _history = history;
        IReadOnlyList<string> named =
            analysis.TreatedUnits.Count > 0 ? analysis.TreatedUnits : [.. treatedInPanel.Intersect(history.Units)];
        Given = analysis.TreatedCount is null ? [.. Names.FindUnits(history.Units, named, Opt.TreatedUnits).Order()] : null;
        Size = analysis.TreatedCount ?? Given!.Length;
        InvalidOptionException.ThrowUnless(
            Size > 0, $"Say whom the experiment would treat: {Opt.TreatedUnits:A,B}, or {Opt.TreatedCount:N}.");

        HashSet<int> required = Names.FindUnits(history.Units, analysis.MustTreat, Opt.MustTreat);
        HashSet<int> barred = Names.FindUnits(history.Units, analysis.NeverTreat, Opt.NeverTreat);
        InvalidOptionException.ThrowUnless(
            !required.Overlaps(barred),
            $"{Opt.MustTreat} and {Opt.NeverTreat} both name {Phrase.List(required.Intersect(barred).Select(history.UnitName))}. Keep " +
            "one.");
        InvalidOptionException.ThrowUnless(
            required.Count <= Size,
            $"{Opt.MustTreat} names {Phrase.Count(required.Count, "unit")}, but {Opt.TreatedCount} is {Size}. Raise it.");

        // Draws count units in the order of their outcomes, so renaming them changes none.
        _required = [.. required];
        _free = [.. history.Clusters.UnitOrder.Where(unit => !required.Contains(unit) && !barred.Contains(unit))];
        int most = Math.Min(history.UnitCount - 1, history.UnitCount - barred.Count);
        if (Size > most)
        {
            throw new DesignException(
                Codes.TooManyTreated,
                $"The experiment would treat {Phrase.Count(Size, "unit")}, but at most {most} of the {history.UnitCount} can be: " +
                $"it needs a control, and keeps to {Opt.NeverTreat}. Treat fewer.");
        }
    }

    /// <summary>The set that the user named, if any.</summary>
    public int[]? Given { get; }

    public int Size { get; }

    /// <summary>Every set, lazily.</summary>
    public IEnumerable<int[]> All()
    {
        int[] places = [.. Enumerable.Range(0, Size - _required.Length)];
        for (int moved = 0; moved >= 0;)
        {
            yield return Completed(places.Select(place => _free[place]));
            moved = places.Length - 1;
            while (moved >= 0 && places[moved] == _free.Length - places.Length + moved)
            {
                moved--;
            }

            for (int k = moved; k >= 0 && k < places.Length; k++)
            {
                places[k] = k == moved ? places[k] + 1 : places[k - 1] + 1;
            }
        }
    }

    public int[] Draw(RandomStream random)
    {
        int[] units = [.. _free];
        random.Shuffle<int>(units, Size - _required.Length);
        return Completed(units.Take(Size - _required.Length));
    }

    /// <summary>The set with one of its units exchanged for another. There must be more than one set.</summary>
    public int[] Swap(int[] set, RandomStream random)
    {
        int[] inside = [.. _free.Intersect(set)], outside = [.. _free.Except(set)];
        inside[random.NextIndex(inside.Length)] = outside[random.NextIndex(outside.Length)];
        return Completed(inside);
    }

    public string[] NamesOf(int[] set) => [.. set.Select(_history.UnitName)];

    private int[] Completed(IEnumerable<int> free) => [.. free.Concat(_required).Order()];
}
