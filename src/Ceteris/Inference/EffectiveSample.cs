using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>A number of clusters, and the number of equal ones that their weights are worth (Kish, 1965).</summary>
internal readonly record struct ClusterCount(int Actual, double Effective)
{
    // Keeps fifteen equal weights from being worth 14.999999999999998.
    private const int Digits = 9;

    [MethodImpl(Kernels.Hot)]
    public static ClusterCount Of(ReadOnlySpan<double> weights)
    {
        double sum = Kernels.Sum(weights);
        return sum > 0 ? new(weights.Length - weights.Count(0.0), Math.Round(sum * sum / Kernels.Dot(weights, weights), Digits)) : default;
    }
}

/// <summary>How many treated and untreated clusters stand behind the statistics of a fit.</summary>
internal sealed class EffectiveSample
{
    /// <summary>From this many on each side, an interval from their spread alone misses under 8% of the time at a level of 95%.</summary>
    public const int Many = 15;

    private readonly Panel _panel;
    private readonly Aggregator _aggregator;
    private readonly double[] _weights;
    private readonly int[] _controls;
    private readonly Dictionary<int, ClusterCount> _ofAverage = [], _controlsOfAverage = [];
    private readonly Dictionary<int, int[]> _controlsOfStratum = [];

    public EffectiveSample(Estimator estimator, Panel panel, Aggregator aggregator, ClusterCount? controls = null)
    {
        (_panel, _aggregator) = (panel, aggregator);
        _weights = MeanWeights(panel);
        var estimated = new bool[panel.UnitCount];
        foreach (int[] members in aggregator.Layout.Members.Distinct())
        {
            Array.ForEach(members, unit => estimated[unit] = true);
        }

        Units = Array.FindAll(panel.Treated, unit => estimated[unit]);
        TreatedClusters = Count(Units).Actual;

        // A unit that is treated throughout tells a regression nothing of the effect.
        int[] throughout = Array.FindAll(Units, unit => panel.FirstTreated[unit] == 0 && !panel.Statuses(unit).Contains(Status.Off));
        Array.ForEach(throughout.Length < Units.Length ? throughout : [], unit => _weights[unit] = 0);
        Treated = Behind(Aggregator.Att);
        _controls = ControlUnits(estimator, [.. Enumerable.Range(0, panel.UnitCount)], Units);
        foreach (IGrouping<int, int> stratum in Units.GroupBy(panel.StratumOf))
        {
            int[] members = [.. Enumerable.Range(0, panel.UnitCount).Where(unit => panel.StratumOf(unit) == stratum.Key)];
            _controlsOfStratum[stratum.Key] = stratum.Key < 0 ? _controls : ControlUnits(estimator, members, [.. stratum]);
        }

        if (controls is { } known)
        {
            _controlsOfAverage[Aggregator.Att] = known;
        }

        Controls = ControlsBehind(Aggregator.Att);
    }

    /// <summary>The treated units that have a part in the result. Those of a cohort that was left out have none.</summary>
    public int[] Units { get; }

    /// <summary>The number of clusters that hold those units.</summary>
    public int TreatedClusters { get; }

    /// <summary>The treated clusters behind the average effect.</summary>
    public ClusterCount Treated { get; }

    /// <summary>The clusters that they are compared with.</summary>
    public ClusterCount Controls { get; }

    /// <summary>The effective number on the side that has fewer.</summary>
    public double Fewer => Math.Min(Treated.Effective, Controls.Effective);

    /// <summary>The least such number, of the average effect and of each subgroup's.</summary>
    public double Fewest => _aggregator.OfKind(SummaryKind.Subgroup).Select(FewerBehind).Append(Fewer).Min();

    /// <summary>The treated clusters that start in each period.</summary>
    public ClusterCount[] Cohorts => field ??=
        [.. Units.Where(unit => _weights[unit] > 0).GroupBy(unit => _panel.FirstTreated[unit]).Select(cohort => Count([.. cohort]))];

    /// <summary>The effective number on the side of a statistic that has fewer.</summary>
    public double FewerBehind(int statistic) => Math.Min(Behind(statistic).Effective, ControlsBehind(statistic).Effective);

    /// <summary>The clusters that a statistic's treated ones are compared with. These differ only where subgroups have their own.</summary>
    public ClusterCount ControlsBehind(int statistic)
    {
        Summary summary = _aggregator.Summaries[statistic];
        if (!_panel.HasStrata())
        {
            return ControlsOfAverage(Aggregator.Att);
        }

        return summary.Kind == SummaryKind.Unit
            ? Count(_controlsOfStratum.GetValueOrDefault(_panel.StratumOf(summary.At), _controls))
            : _aggregator.PartsOf(_aggregator.BasisOf(statistic)).Select(part => ControlsOfAverage(part.Average))
                .MinBy(count => count.Effective);
    }

    /// <summary>A unit's weight, as a mean over its periods.</summary>
    public double WeightOf(int unit) => _weights[unit];

    /// <summary>The treated clusters behind a statistic. A sum or a difference is as weak as its weakest part.</summary>
    public ClusterCount Behind(int statistic) => _aggregator.Summaries[statistic].Kind switch
    {
        SummaryKind.Unit => new ClusterCount(1, 1),
        _ => _aggregator.PartsOf(_aggregator.BasisOf(statistic)).Select(part => BehindAverage(part.Average))
            .MinBy(count => count.Effective),
    };

    /// <summary>The weight that an average gives to each of the groups of units that its cells hold.</summary>
    public IEnumerable<KeyValuePair<int[], double>> GroupsOf(int average) => _aggregator.CellsOf(average).Where(cell => cell.Weight > 0)
        .AggregateBy(cell => _aggregator.Layout.Members[cell.Cell], 0.0, (sum, cell) => sum + cell.Weight);

    /// <summary>
    /// For a variance that comes from the spread of the clusters: the factor that undoes its bias, and its degrees of freedom
    /// (Welch, 1947), were all clusters equally noisy.
    /// </summary>
    public (double Inflation, double Freedom) SmallSampleCorrection(double treated, int statistic = Aggregator.Att)
    {
        double controls = ControlsBehind(statistic).Effective, share = controls / (treated + controls);
        double freedom = 1 / ((share * share / (treated - 1)) + ((1 - share) * (1 - share) / (controls - 1)));
        return (1 / (1 - (share / treated) - ((1 - share) / controls)), Math.Min(freedom, _panel.Clusters.Count - 1));
    }

    private static double[] MeanWeights(Panel panel)
    {
        var means = new double[panel.UnitCount];
        Array.Fill(means, 1);
        for (int unit = 0; panel.Content.Weights is { } column && unit < means.Length; unit++)
        {
            double sum = 0, count = 0;
            foreach (double weight in column.Values.AsSpan(unit * panel.PeriodCount, panel.PeriodCount))
            {
                (sum, count) = weight > 0 ? (sum + weight, count + 1) : (sum, count);
            }

            means[unit] = sum / Math.Max(1, count);
        }

        return means;
    }

    private ClusterCount BehindAverage(int average)
    {
        if (!_ofAverage.TryGetValue(average, out ClusterCount count))
        {
            var shares = new double[_panel.Clusters.Count];
            foreach ((int[] members, double weight) in GroupsOf(average))
            {
                AddShares(members, weight, shares);
            }

            _ofAverage[average] = count = ClusterCount.Of(shares);
        }

        return count;
    }

    private ClusterCount ControlsOfAverage(int average)
    {
        if (!_controlsOfAverage.TryGetValue(average, out ClusterCount count))
        {
            var shares = new double[_panel.Clusters.Count];
            IEnumerable<KeyValuePair<int, double>> strata = _panel.HasStrata()
                ? GroupsOf(average).Where(group => group.Key.Length > 0)
                    .AggregateBy(group => _panel.StratumOf(group.Key[0]), 0.0, (sum, group) => sum + group.Value)
                : [new(-1, 1)];
            foreach ((int stratum, double weight) in strata)
            {
                AddShares(_controlsOfStratum.GetValueOrDefault(stratum, _controls), weight, shares);
            }

            _controlsOfAverage[average] = count = ClusterCount.Of(shares);
        }

        return count;
    }

    private ClusterCount Count(int[] units)
    {
        var shares = new double[_panel.Clusters.Count];
        AddShares(units, 1, shares);
        return ClusterCount.Of(shares);
    }

    [MethodImpl(Kernels.Hot)]
    private void AddShares(int[] units, double weight, double[] shares)
    {
        (double total, int[] clusterOf) = (0, _panel.Clusters.OfUnit);
        foreach (int unit in units)
        {
            total += _weights[unit];
        }

        foreach (int unit in total > 0 ? units : [])
        {
            shares[clusterOf[unit]] += weight * _weights[unit] / total;
        }
    }

    /// <summary>Where later cohorts serve as controls, those count that are still untreated when the median treated unit starts.</summary>
    private int[] ControlUnits(Estimator estimator, int[] all, int[] treated)
    {
        int[] starts = Array.ConvertAll(treated, unit => _panel.FirstTreated[unit]);
        if (_panel.Design == PanelDesign.Switching || starts.Length == 0)
        {
            return all;
        }

        Array.Sort(starts);
        bool neverOnly = estimator.Comparison == ControlGroup.Never && _panel.Treated.Length < _panel.UnitCount;
        int after = neverOnly ? Panel.Never - 1 : Math.Min(starts[(starts.Length - 1) / 2], all.Max(unit => _panel.FirstTreated[unit]) - 1);
        return Array.FindAll(all, unit => _panel.FirstTreated[unit] > after);
    }
}
