using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.Simulation;

/// <summary>The sets of one size that an experiment may treat. A set is a list of cells, each with its units in rising order.</summary>
internal sealed class TreatedSets
{
    // A random set that breaks a bound on its share gets this many exchanges to meet it.
    private const int MostRepairs = 2000;

    private readonly PowerAnalysis _analysis;
    private readonly PlaceboWindows _history;
    private readonly int[] _required, _free;

    public TreatedSets(PowerAnalysis analysis, PlaceboWindows history, int size)
    {
        (_analysis, _history, Size, Panel panel) = (analysis, history, size, history.Panel);
        HashSet<int> required = Names.FindUnits(panel.Units, analysis.MustTreat, Opt.MustTreat);
        HashSet<int> barred = Names.FindUnits(panel.Units, analysis.NeverTreat, Opt.NeverTreat);
        InvalidOptionException.ThrowUnless(
            !required.Overlaps(barred),
            $"{Opt.MustTreat} and {Opt.NeverTreat} both name {Phrase.List(required.Intersect(barred).Select(panel.UnitName))}. Keep one.");
        InvalidOptionException.ThrowUnless(
            required.Count <= Count,
            $"{Opt.MustTreat} names {Phrase.Count(required.Count, "unit")}, but {Opt.TreatedCount} is {Size}. Raise it.");

        // Draws count units in the order of their outcomes, so renaming them changes none.
        _required = [.. panel.Clusters.UnitOrder.Where(required.Contains)];
        _free = [.. panel.Clusters.UnitOrder.Where(unit => !required.Contains(unit) && !barred.Contains(unit))];
        int most = Math.Min(panel.UnitCount - 1, panel.UnitCount - barred.Count);
        if (Count > most)
        {
            throw new DesignException(
                Codes.TooManyTreated,
                $"The experiment would treat {Phrase.Count(Count, "unit")}, but at most {most} of the {panel.UnitCount} can be: " +
                $"it needs a control, and keeps to {Opt.NeverTreat}. Treat fewer.");
        }

        Impossible = analysis is { MinShare: null, MaxShare: null } ? null : FindImpossible();
    }

    /// <summary>The number of units in each cell.</summary>
    public int Size { get; }

    /// <summary>The refusal to give if no set of this size keeps to the bounds on its share.</summary>
    public DesignException? Impossible { get; }

    private int Count => Size * _analysis.CellCount;

    private int Open => Count - _required.Length;

    /// <summary>Every set of one cell, if there are at most so many.</summary>
    public int[][][]? AllIfAtMost(int most) =>
        _analysis.CellCount == 1 && MathNet.Numerics.SpecialFunctions.Binomial(_free.Length, Open) <= most
            ? [.. Combinations().Where(set => Breach(set) == 0)]
            : null;

    public int[][] Draw(RandomStream random) => TryDraw(random) ?? throw NoSet("");

    /// <summary>The set with one of its units exchanged for one outside or in another cell, unless that would break a bound.</summary>
    public int[][] Swap(int[][] set, RandomStream random) => Exchanged(set, random) is var other && Breach(other) == 0 ? other : set;

    private int[][]? TryDraw(RandomStream random)
    {
        int[] units = [.. _free];
        random.Shuffle<int>(units, Open);
        int[][] set = Dealt(units.Take(Open));
        for (int repair = 0; Breach(set) > 0 && repair < MostRepairs; repair++)
        {
            set = Exchanged(set, random) is var other && Breach(other) <= Breach(set) ? other : set;
        }

        return Breach(set) == 0 ? set : null;
    }

    private int[][] Exchanged(int[][] set, RandomStream random)
    {
        int[] inside = [.. _free.Where(unit => set.Any(cell => cell.Contains(unit)))];
        if (inside.Length == 0)
        {
            return set;
        }

        (int leaves, int enters) = (inside[random.NextIndex(inside.Length)], _free[random.NextIndex(_free.Length)]);
        return Array.ConvertAll(
            set, cell => cell.Select(unit => unit == leaves ? enters : unit == enters ? leaves : unit).Order().ToArray());
    }

    /// <summary>How far a set's share lies outside its bounds.</summary>
    private double Breach(int[][] set) => _analysis is not { MinShare: null, MaxShare: null } && Share(set) is var share
        ? Math.Max(0, Math.Max((_analysis.MinShare ?? 0) - share, share - (_analysis.MaxShare ?? 1)))
        : 0;

    private double Share(int[][] set) => _history.ShareOf(set.SelectMany(cell => cell))
        ?? throw _history.NotPositive(_analysis.MaxShare is null ? Opt.MinShare : Opt.MaxShare);

    private DesignException? FindImpossible()
    {
        int[] rising = [.. _free.OrderBy(unit => Share([[unit]]))];
        (double least, double most) = (Share(Dealt(rising.Take(Open))), Share(Dealt(rising.TakeLast(Open))));
        return TryDraw(new RandomStream(_analysis.Inference.Seed, "shares")) is null
            ? NoSet($" Their shares run from {Phrase.Rough(least)} to {Phrase.Rough(most)}.")
            : null;
    }

    private DesignException NoSet(string range) => new(
        Codes.ShareNotMet,
        $"No set of {Phrase.Count(Count, "unit")} was found whose share of the outcome lies within the bounds.{range}\n" +
        $"Widen {Opt.MinShare} or {Opt.MaxShare}, or give another {Opt.TreatedCount}.");

    private IEnumerable<int[][]> Combinations()
    {
        int[] places = [.. Enumerable.Range(0, Open)];
        for (int moved = 0; moved >= 0;)
        {
            yield return Dealt(places.Select(place => _free[place]));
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

    /// <summary>Deals the required units, and then these, to the cells in turn.</summary>
    private int[][] Dealt(IEnumerable<int> free) =>
        [.. _required.Concat(free).Index().GroupBy(unit => unit.Index % _analysis.CellCount, unit => unit.Item)
            .Select(cell => cell.Order().ToArray())];
}
