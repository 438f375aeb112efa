using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.Inference;

/// <summary>The controls against which the past of a <see cref="CohortGroup"/> is measured: its subgroup's own, or else all.</summary>
internal sealed class ReferenceControls
{
    private readonly Lazy<Deviations> _deviations;
    private readonly Lazy<UnitNoise> _noise, _detrended;
    private readonly Lazy<double> _typical;

    private ReferenceControls(int stratum, Lazy<Deviations> deviations, Lazy<UnitNoise>[] noise, Panel panel, EffectiveSample sample)
    {
        (Stratum, _deviations, _noise, _detrended) = (stratum, deviations, noise[0], noise[1]);
        _typical = new(() => stratum < 0 ? 1 : Typical(panel, sample));
    }

    /// <summary>The subgroup whose controls these are, or -1 for all.</summary>
    public int Stratum { get; }

    public Deviations Deviations => _deviations.Value;

    /// <summary>The noise of a typical one of these controls, as a multiple of that among all.</summary>
    public double TypicalNoise => _typical.Value;

    /// <summary>One for each group. What they measure is worked out when first needed, and shared where it is the same.</summary>
    public static ReferenceControls[] For(CohortGroup[] groups, Panel panel, EffectiveSample sample)
    {
        bool IsWithin(CohortGroup group) => panel.HasOwnControls(group.Subgroup);
        Dictionary<bool, Lazy<Deviations>> deviations = groups.Select(IsWithin).Distinct()
            .ToDictionary(within => within, within => new Lazy<Deviations>(() => new(panel, sample, within)));
        Lazy<UnitNoise> Noise(History history, bool within, bool detrended) =>
            new(() => new(deviations[within].Value, panel, sample, history, detrended));
        Dictionary<(History, bool), Lazy<UnitNoise>[]> noise = groups.Select(group => (group.History, Within: IsWithin(group))).Distinct()
            .ToDictionary(key => key, key => new[] { Noise(key.History, key.Within, false), Noise(key.History, key.Within, true) });
        return Array.ConvertAll(groups, group => new ReferenceControls(
            IsWithin(group) ? group.Subgroup : -1, deviations[IsWithin(group)], noise[(group.History, IsWithin(group))], panel, sample));
    }

    public UnitNoise Noise(bool detrended) => (detrended ? _detrended : _noise).Value;

    private double Typical(Panel panel, EffectiveSample sample)
    {
        (var scratch, Clustering clusters) = (new Scratch<double>(), panel.Clusters);
        double roots = 0, totalWeight = 0;
        foreach (IGrouping<int, int> cluster in clusters.UnitOrder
            .Where(unit => panel.StratumOf(unit) == Stratum && !clusters.IsTreated[clusters.OfUnit[unit]])
            .GroupBy(unit => clusters.OfUnit[unit]))
        {
            (int Unit, double Weight)[] members = [.. cluster.Select(unit => (unit, sample.WeightOf(unit)))];
            double weight = members.Sum(member => member.Weight);
            (roots, totalWeight) = (roots + (weight * Math.Sqrt(_noise.Value.Of(members, scratch))), totalWeight + weight);
        }

        return roots > 0 ? Math.Pow(roots / totalWeight, 2) : 1;
    }
}
