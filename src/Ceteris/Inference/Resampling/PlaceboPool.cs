using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Inference;

/// <summary>Treated clusters that are alike, so that exchanging their placebos gives the same assignment.</summary>
/// <param name="Treated">The units of each.</param>
/// <param name="Eligible">The places in the pool of the clusters that can replace them. Kinds with the same needs share the set.</param>
internal sealed record PlaceboKind(int[][] Treated, HashSet<int> Eligible);

/// <summary>
/// The treated clusters that placebos replace, and the never-treated ones that can replace each. Where a subgroup is compared
/// with its own controls, only those can replace its units.
/// </summary>
internal sealed class PlaceboPool
{
    private readonly Panel _panel;

    // The kinds by their needs, from those with the fewest candidates up. Drawn in this order, none is left without one.
    private readonly (int[] Strata, HashSet<int> Eligible, int[][] Treated)[] _needs;

    /// <param name="panel">The panel.</param>
    /// <param name="treated">The treated units to find placebos for. Any others stay as they are.</param>
    public PlaceboPool(Panel panel, IEnumerable<int> treated)
    {
        (_panel, Clustering clusters) = (panel, panel.Clusters);
        HashSet<int> replaced = [.. (HasKinds ? panel.Treated : treated).Select(unit => clusters.OfUnit[unit])];
        bool IsExposed(int unit) => panel.Content.Exposed?[unit] is true;
        IsReplaced = [.. clusters.OfUnit.Select((cluster, unit) => replaced.Contains(cluster) || IsExposed(unit))];
        IGrouping<int, int>[] members = [.. clusters.UnitOrder.GroupBy(unit => clusters.OfUnit[unit])];
        Controls =
            [.. members.Where(cluster => !clusters.IsTreated[cluster.Key] && !cluster.Any(IsExposed)).Select(cluster => cluster.ToArray())];
        _needs =
        [
            .. from cluster in members
               where replaced.Contains(cluster.Key)
               let units = cluster.OrderBy(unit => panel.FirstTreated[unit]).ToArray()
               group units by string.Join(' ', StrataOf(units)) into alike
               let strata = StrataOf(alike.First())
               let eligible = Enumerable.Range(0, Controls.Length).Where(place => IsEligible(Controls[place], strata)).ToHashSet()
               orderby eligible.Count
               select (strata, eligible, alike.ToArray()),
        ];
    }

    /// <summary>The units of each never-treated cluster.</summary>
    public int[][] Controls { get; }

    /// <summary>Whether each unit is in a cluster that is replaced, or is exposed to the treatment and leaves with it.</summary>
    public bool[] IsReplaced { get; }

    /// <summary>Whether every draw finds its placebos and leaves them a control.</summary>
    public bool ArePossible => Shortfall() < 0;

    /// <summary>Whether each kind has as many candidates left whichever were taken before, so that assignments can be counted.</summary>
    public bool AreNested => _needs.Index().All(later => _needs.Take(later.Index).All(earlier =>
        !later.Item.Eligible.Overlaps(earlier.Eligible) || earlier.Eligible.IsSubsetOf(later.Item.Eligible)));

    private bool HasKinds => _panel.Content.Kinds is not null;

    /// <summary>The kinds, in the order in which they take their placebos.</summary>
    public PlaceboKind[] Kinds() =>
    [
        .. from need in _needs
           from kind in need.Treated.GroupBy(units => string.Join('|', units.Select(Signature)))
           select new PlaceboKind([.. kind], need.Eligible),
    ];

    /// <summary>The least share of a stratum's controls that its placebos are left with.</summary>
    public double ShareLeft(int stratum) => _needs.Index().Where(need => HasKinds || need.Item.Strata.Contains(stratum))
        .Select(need => (double)(need.Item.Eligible.Count - Rivals(need.Index)) / need.Item.Eligible.Count).DefaultIfEmpty(1).Min();

    /// <summary>Says why placebos are not possible.</summary>
    public string Lack()
    {
        int need = Shortfall();
        string[] names = [.. _needs[need].Strata.Where(stratum => stratum >= 0 && !HasKinds).Select(_panel.SubgroupName)];
        string place = names.Length == 0 ? "" : $"in subgroup{(names.Length > 1 ? "s" : "")} {Phrase.List(names)} ";
        return $"Placebos need more never-treated {_panel.Clusters.Noun}s than treated ones, but {place}there are " +
            $"{Phrase.Whole(_needs[need].Eligible.Count)} never-treated and {Phrase.Whole(Rivals(need))} treated" +
            (_panel.Content.Exposed is null ? "." : ", leaving out the exposed.");
    }

    /// <summary>Gives the units of a never-treated cluster the treatment of a treated one's, each within its stratum.</summary>
    public void Assign(int[] units, int[] roles, Draw draw)
    {
        if (!_panel.HasStrata() && !HasKinds)
        {
            AssignUnits(units, roles, draw);
            return;
        }

        int[] strata = StrataOf(roles);
        foreach (int stratum in strata)
        {
            bool Belongs(int unit) => PlaceAmong(strata, unit) == stratum;
            AssignUnits(Array.FindAll(units, Belongs), Array.FindAll(roles, Belongs), draw);
        }
    }

    private static void AssignUnits(int[] units, int[] roles, Draw draw)
    {
        for (int m = 0; m < units.Length; m++)
        {
            (draw.TreatedAs[units[m]], draw.Shares[units[m]]) = (roles[m % roles.Length], (double)roles.Length / units.Length);
        }
    }

    /// <summary>The first need that may run out of candidates, or -1.</summary>
    private int Shortfall() => Enumerable.Range(0, _needs.Length).FirstOrDefault(need => _needs[need].Eligible.Count <= Rivals(need), -1);

    /// <summary>The most candidates of a need that can be gone once it has had its turn.</summary>
    private int Rivals(int need) => _needs[need].Treated.Length
        + _needs.Take(need).Where(earlier => _needs[need].Eligible.Overlaps(earlier.Eligible)).Sum(earlier => earlier.Treated.Length);

    /// <summary>The strata of a cluster's treated units, with -1 for those that any unit can replace.</summary>
    private int[] StrataOf(int[] units) =>
        [.. units.Where(unit => _panel.FirstTreated[unit] != Panel.Never).Select(StratumOf).Distinct().Order()];

    private int PlaceAmong(int[] strata, int unit) => strata.Contains(StratumOf(unit)) ? StratumOf(unit) : -1;

    private int StratumOf(int unit) => _panel.Content.Kinds?.OfUnit[unit] ?? _panel.StratumOf(unit);

    private bool IsEligible(int[] units, int[] strata) => strata.All(stratum => units.Any(unit => PlaceAmong(strata, unit) == stratum));

    private string Signature(int unit) =>
        string.Concat(_panel.Statuses(unit).ToArray().Select(status => (char)('0' + (int)status))) + $" {_panel.SubgroupOf(unit)} " +
        string.Join(' ', new[] { _panel.Content.Weights, _panel.Content.Doses }.OfType<Variable>()
            .SelectMany(column => column.Values.Skip(unit * _panel.PeriodCount).Take(_panel.PeriodCount).Select(Phrase.Exact)));
}
