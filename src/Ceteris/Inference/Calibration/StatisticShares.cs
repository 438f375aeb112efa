using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>The treated units that share a start and a subgroup, with the history by which they are judged.</summary>
internal sealed record CohortGroup(int Start, int Subgroup, History History);

/// <summary>How much each statistic rests on each <see cref="CohortGroup"/>. Those with the same shares share a mix.</summary>
internal sealed class StatisticShares
{
    private readonly Dictionary<int[], double[]> _ofMembers = [];
    private readonly EffectiveSample _sample;

    public StatisticShares(InferenceRun run)
    {
        (Panel panel, Aggregator aggregator, _sample) = (run.Model.Panel, run.Aggregator, run.Sample);
        int anticipation = run.Estimator.AnticipatedPeriods;
        List<(int Start, int Subgroup)> keys =
            [.. _sample.Units.Select(unit => (panel.FirstTreated[unit], panel.SubgroupOf(unit))).Distinct().Order()];
        Groups =
        [
            .. keys.Select(key =>
                new CohortGroup(
                    key.Start, key.Subgroup, new History(Math.Max(0, key.Start - anticipation), panel.PeriodCount - key.Start))),
        ];
        GroupOf = [.. Enumerable.Repeat(-1, panel.UnitCount)];
        Array.ForEach(_sample.Units, unit => GroupOf[unit] = keys.BinarySearch((panel.FirstTreated[unit], panel.SubgroupOf(unit))));

        var known = new Dictionary<string, int>();
        (MixOf, SizeOf) = (new int[aggregator.Count], new double[aggregator.Count]);
        for (int s = 0; s < aggregator.Count; s++)
        {
            double[] shares = SharesOf(s, aggregator);
            double size = SizeOf[s] = shares.Sum(Math.Abs);
            (int Group, double Share)[] mix =
                [.. shares.Select((share, group) => (group, share / size)).Where(part => shares[part.group] != 0)];
            string key = string.Join(' ', mix.Select(part => $"{part.Group}:{(long)Math.Round(part.Share * 1e9)}"));
            if (!known.TryGetValue(key, out MixOf[s]))
            {
                known[key] = MixOf[s] = Mixes.Count;
                Mixes.Add(mix);
            }
        }
    }

    public CohortGroup[] Groups { get; }

    /// <summary>Each unit's group, or -1.</summary>
    public int[] GroupOf { get; }

    /// <summary>The distinct mixes of groups. The absolute shares of each sum to one.</summary>
    public List<(int Group, double Share)[]> Mixes { get; } = [];

    /// <summary>Each statistic's mix.</summary>
    public int[] MixOf { get; }

    /// <summary>How many averages each statistic adds up: more than one for a running total or a difference.</summary>
    public double[] SizeOf { get; }

    private double[] SharesOf(int statistic, Aggregator aggregator)
    {
        var shares = new double[Groups.Length];
        Summary summary = aggregator.Summaries[statistic];
        if (summary.Kind == SummaryKind.Unit)
        {
            shares[GroupOf[summary.At]] = 1;
        }

        foreach ((int average, double coefficient) in aggregator.PartsOf(aggregator.BasisOf(statistic)))
        {
            foreach ((int[] members, double weight) in _sample.GroupsOf(average))
            {
                Numerics.Kernels.AddScaled(shares, coefficient * weight, SharesOf(members));
            }
        }

        return shares;
    }

    private double[] SharesOf(int[] members)
    {
        if (!_ofMembers.TryGetValue(members, out double[]? shares))
        {
            _ofMembers[members] = shares = new double[Groups.Length];
            double total = members.Sum(_sample.WeightOf);
            foreach (int unit in members.Where(unit => total > 0 && GroupOf[unit] >= 0))
            {
                shares[GroupOf[unit]] += _sample.WeightOf(unit) / total;
            }
        }

        return shares;
    }
}
