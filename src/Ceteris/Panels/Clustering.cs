namespace Ceteris.Panels;

/// <summary>The clusters of a panel. Without a cluster column, each unit is one.</summary>
internal sealed class Clustering
{
    private readonly Panel _panel;
    private readonly int[] _members, _offsets;

    public Clustering(Panel panel)
    {
        _panel = panel;
        _members = [.. Enumerable.Range(0, panel.UnitCount)];
        OfUnit = [.. _members];
        Count = panel.UnitCount;
        if (panel.Content.Clusters is { } groups)
        {
            // Clusters are numbered by their first unit, so that their names do not matter and none is empty.
            var numbers = new Dictionary<int, int>();
            OfUnit = [.. groups.OfUnit.Select(group => numbers.TryAdd(group, numbers.Count) ? numbers.Count - 1 : numbers[group])];
            _members = [.. _members.OrderBy(unit => OfUnit[unit])];
            Count = numbers.Count;
        }

        _offsets = new int[Count + 1];
        for (int k = 0; k < _members.Length; k++)
        {
            _offsets[OfUnit[_members[k]] + 1] = k + 1;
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
