using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Inference;

/// <summary>Treated clusters that are alike, so that exchanging their placebos gives the same assignment.</summary>
/// <param name="Parts">The units of each.</param>
/// <param name="Suits">The places in the pool of the clusters that can stand in for them. Kinds with the same needs share the set.</param>
internal sealed record PlaceboKind(int[][] Parts, HashSet<int> Suits);

/// <summary>
/// The treated clusters that placebos replace, and the never-treated ones that can stand in for each. Where a subgroup is compared
/// with its own controls, only those can stand in for its units.
/// </summary>
internal sealed class PlaceboParts
{
    private readonly Panel _panel;

    // The kinds by their needs, from those with the fewest candidates up. Drawn in this order, none is left without one.
    private readonly (int[] Strata, HashSet<int> Suits, int[][] Parts)[] _needs;

    /// <param name="panel">The panel.</param>
    /// <param name="treated">The treated units to find placebos for. Any others stay as they are.</param>
    public PlaceboParts(Panel panel, IEnumerable<int> treated)
    {
        (_panel, Clustering clusters) = (panel, panel.Clusters);
        HashSet<int> replaced = [.. treated.Select(unit => clusters.OfUnit[unit])];
        Leaves = [.. clusters.OfUnit.Select(replaced.Contains)];
        IGrouping<int, int>[] members = [.. clusters.UnitOrder.GroupBy(unit => clusters.OfUnit[unit])];
        Pool = [.. members.Where(cluster => !clusters.IsTreated[cluster.Key]).Select(cluster => cluster.ToArray())];
        _needs =
        [
            .. from cluster in members
               where replaced.Contains(cluster.Key)
               let part = cluster.OrderBy(unit => panel.FirstTreated[unit]).ToArray()
               group part by string.Join(' ', StrataOf(part)) into alike
               let strata = StrataOf(alike.First())
               let suits = Enumerable.Range(0, Pool.Length).Where(place => Suits(Pool[place], strata)).ToHashSet()
               orderby suits.Count
               select (strata, suits, alike.ToArray()),
        ];
    }

    /// <summary>The units of each never-treated cluster.</summary>
    public int[][] Pool { get; }

    /// <summary>Whether each unit is in a cluster that is replaced.</summary>
    public bool[] Leaves { get; }

    /// <summary>Whether every draw finds its placebos and leaves them a control.</summary>
    public bool ArePossible => Shortfall() < 0;

    /// <summary>Whether each kind has as many candidates left whichever were taken before, so that assignments can be counted.</summary>
    public bool AreNested => _needs.Index().All(later => _needs.Take(later.Index).All(earlier =>
        !later.Item.Suits.Overlaps(earlier.Suits) || earlier.Suits.IsSubsetOf(later.Item.Suits)));

    /// <summary>The kinds, in the order in which they take their placebos.</summary>
    public PlaceboKind[] Kinds() =>
    [
        .. from need in _needs
           from kind in need.Parts.GroupBy(units => string.Join('|', units.Select(Signature)))
           select new PlaceboKind([.. kind], need.Suits),
    ];

    /// <summary>The least share of a stratum's controls that its placebos are left with.</summary>
    public double ShareLeft(int stratum) => _needs.Index().Where(need => need.Item.Strata.Contains(stratum))
        .Select(need => (double)(need.Item.Suits.Count - Rivals(need.Index)) / need.Item.Suits.Count).DefaultIfEmpty(1).Min();

    /// <summary>Says why placebos are not possible.</summary>
    public string Lack()
    {
        int need = Shortfall();
        string[] names = [.. _needs[need].Strata.Where(stratum => stratum >= 0).Select(_panel.SubgroupName)];
        string place = names.Length == 0 ? "" : $"in subgroup{(names.Length > 1 ? "s" : "")} {Phrase.List(names)} ";
        return $"Placebos need more never-treated {_panel.Clusters.Noun}s than treated ones, but {place}there are " +
            $"{Phrase.Whole(_needs[need].Suits.Count)} never-treated and {Phrase.Whole(Rivals(need))} treated.";
    }

    /// <summary>Gives the units of a never-treated cluster the roles of a treated one's, each within its stratum.</summary>
    public void Cast(int[] units, int[] roles, Draw draw)
    {
        if (!_panel.HasStrata())
        {
            Deal(units, roles, draw);
            return;
        }

        int[] strata = StrataOf(roles);
        foreach (int stratum in strata)
        {
            bool Belongs(int unit) => PlaceAmong(strata, unit) == stratum;
            Deal(Array.FindAll(units, Belongs), Array.FindAll(roles, Belongs), draw);
        }
    }

    private static void Deal(int[] units, int[] roles, Draw draw)
    {
        for (int m = 0; m < units.Length; m++)
        {
            (draw.Roles[units[m]], draw.Shares[units[m]]) = (roles[m % roles.Length], (double)roles.Length / units.Length);
        }
    }

    /// <summary>The first need that may run out of candidates, or -1.</summary>
    private int Shortfall() => Enumerable.Range(0, _needs.Length).FirstOrDefault(need => _needs[need].Suits.Count <= Rivals(need), -1);

    /// <summary>The most candidates of a need that can be gone once it has had its turn.</summary>
    private int Rivals(int need) => _needs[need].Parts.Length
        + _needs.Take(need).Where(earlier => _needs[need].Suits.Overlaps(earlier.Suits)).Sum(earlier => earlier.Parts.Length);

    /// <summary>The strata of a cluster's treated units, with -1 for those that any unit can stand in for.</summary>
    private int[] StrataOf(int[] units) =>
        [.. units.Where(unit => _panel.FirstTreated[unit] != Panel.Never).Select(_panel.StratumOf).Distinct().Order()];

    private int PlaceAmong(int[] strata, int unit) => strata.Contains(_panel.StratumOf(unit)) ? _panel.StratumOf(unit) : -1;

    private bool Suits(int[] units, int[] strata) => strata.All(stratum => units.Any(unit => PlaceAmong(strata, unit) == stratum));

    private string Signature(int unit) =>
        string.Concat(_panel.Statuses(unit).ToArray().Select(status => (char)('0' + (int)status))) + $" {_panel.SubgroupOf(unit)} " +
        string.Join(
            ' ', _panel.Content.Weights?.Values.Skip(unit * _panel.PeriodCount).Take(_panel.PeriodCount).Select(Phrase.Exact) ?? []);
}
