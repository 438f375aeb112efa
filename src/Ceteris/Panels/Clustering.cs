namespace Ceteris.Panels;

/// <summary>The clusters of a panel. Without a cluster column, each unit is one.</summary>
internal sealed class Clustering
{
    private readonly Panel _panel;
    private readonly int[] _members, _offsets;

    public Clustering(Panel panel)
    {
        _panel = panel;
        (OfUnit, Count) = panel.Content.Clusters is { } groups
            ? Renumbered(groups)
            : ([.. Enumerable.Range(0, panel.UnitCount)], panel.UnitCount);
        (_members, _offsets) = (new int[OfUnit.Length], new int[Count + 1]);
        foreach (int cluster in OfUnit)
        {
            _offsets[cluster]++;
        }

        for (int cluster = 1; cluster <= Count; cluster++)
        {
            _offsets[cluster] += _offsets[cluster - 1];
        }

        // Each offset moves from its cluster's end back to its start.
        for (int unit = OfUnit.Length - 1; unit >= 0; unit--)
        {
            _members[--_offsets[OfUnit[unit]]] = unit;
        }

        IsTreated = new bool[Count];
        foreach (int unit in panel.Treated)
        {
            IsTreated[OfUnit[unit]] = true;
        }

        TreatedCount = IsTreated.AsSpan().Count(true);
    }

    public int Count { get; }

    /// <summary>The number of clusters that hold a treated unit.</summary>
    public int TreatedCount { get; }

    public int[] OfUnit { get; }

    /// <summary>Whether each cluster holds a treated unit.</summary>
    public bool[] IsTreated { get; }

    /// <summary>What a message calls one of them.</summary>
    public string Noun => _panel.Content.Clusters is null ? "unit" : "cluster";

    /// <summary>The units sorted by their outcomes. Random draws count in this order, so renaming units changes no draw.</summary>
    public int[] UnitOrder => field ??= SortUnits();

    /// <summary>The clusters in the order in which <see cref="UnitOrder"/> meets them.</summary>
    public int[] DrawOrder => field ??=
        _panel.Content.Clusters is null ? UnitOrder : [.. UnitOrder.Select(unit => OfUnit[unit]).Distinct()];

    public ReadOnlySpan<int> Members(int cluster) => _members.AsSpan(_offsets[cluster].._offsets[cluster + 1]);

    /// <summary>Clusters are numbered by their first unit, so that their names do not matter and none is empty.</summary>
    private static (int[] OfUnit, int Count) Renumbered(Grouping groups)
    {
        var numbers = new Dictionary<int, int>();
        return (Array.ConvertAll(groups.OfUnit, group => numbers.TryAdd(group, numbers.Count) ? numbers.Count - 1 : numbers[group]),
            numbers.Count);
    }

    /// <summary>The first outcome mostly decides, and sorting plain numbers is several times faster than comparing units.</summary>
    private int[] SortUnits()
    {
        int[] units = [.. Enumerable.Range(0, _panel.UnitCount)];
        double[] firsts = Array.ConvertAll(units, unit => _panel.Outcomes(unit)[0]);
        Comparison<int> compare = CompareUnits;
        Array.Sort(firsts, units);
        for (int start = 0, end = 1; end <= units.Length; end++)
        {
            if (end == units.Length || !firsts[end].Equals(firsts[start]))
            {
                units.AsSpan(start..end).Sort(compare);
                start = end;
            }
        }

        return units;
    }

    /// <summary>In a cross-section outcomes often tie, and the covariates then decide.</summary>
    private int CompareUnits(int a, int b)
    {
        int order = _panel.Outcomes(a).SequenceCompareTo(_panel.Outcomes(b)), periods = _panel.PeriodCount;
        order = order != 0 ? order : _panel.FirstTreated[a].CompareTo(_panel.FirstTreated[b]);
        if (order == 0 && _panel.Content.Doses is { Values: var doses })
        {
            order = doses.AsSpan(a * periods, periods).SequenceCompareTo(doses.AsSpan(b * periods, periods));
        }

        for (int k = 0; order == 0 && k < _panel.Content.Covariates.Length; k++)
        {
            ReadOnlySpan<double> values = _panel.Content.Covariates[k].Values;
            order = values.Slice(a * periods, periods).SequenceCompareTo(values.Slice(b * periods, periods));
        }

        return order != 0 ? order : a.CompareTo(b);
    }
}
