using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>
/// What one cluster does to the effects while the weights stay as they are. The effects are then weighted means, so leaving a
/// cluster out (Algorithm 3 of Arkhangelsky et al., 2021) and its influence (Porreca, 2022) both have closed forms.
/// </summary>
internal sealed class FixedWeights(BlockPlan plan, BlockFit[] fits, EffectTable fitted)
{
    // Controls that hold more than this share of the weight leave only rounding behind.
    private const double AllWeight = 1 - 1e-12;

    private readonly double[] _gaps = new double[plan.Panel.PeriodCount], _controlPull = new double[plan.Panel.PeriodCount];
    private readonly double[] _treatedPull = new double[plan.Layout.Cells.Count];
    private readonly (int Units, double Mass)[] _treated = new (int, double)[plan.Groups.Length];

    [MethodImpl(Kernels.Hot)]
    public bool LeaveOut(int cluster, EffectTable table)
    {
        foreach (BlockFit fit in fits)
        {
            double weight = Pull(fit, cluster), rescale = 1 / (1 - weight);
            if (weight > AllWeight)
            {
                return false;
            }

            foreach ((int group, int[] periods, int first) in fit.Block.Parts)
            {
                double mass = _treated[group].Units == plan.Groups[group].Units.Length ? 0 : fitted.Masses[first] - _treated[group].Mass;
                double share = mass > 0 ? 1 / mass : 0;
                for (int k = 0, cell = first; k < periods.Length; k++, cell++)
                {
                    table.Effects[cell] = fitted.Effects[cell] + (_controlPull[periods[k] - fit.Block.PreFrom] * rescale)
                        - (_treatedPull[cell] * share);
                    table.Masses[cell] = mass;
                }
            }
        }

        return true;
    }

    /// <summary>The cohorts' shares are held fixed; those of the subgroups within a cohort move with their units.</summary>
    [MethodImpl(Kernels.Hot)]
    public bool Influence(int cluster, EffectTable table)
    {
        Array.Fill(table.Terms, double.NaN);
        foreach (BlockFit fit in fits)
        {
            Pull(fit, cluster);
            foreach ((int group, int[] periods, int first) in fit.Block.Parts)
            {
                double cohortMass = 0, clusterMass = 0;
                foreach (BlockPart other in fit.Block.Parts)
                {
                    bool sameCohort = plan.Groups[other.Group].Start == plan.Groups[group].Start;
                    cohortMass += sameCohort ? fitted.Masses[other.FirstCell] : 0;
                    clusterMass += sameCohort ? _treated[other.Group].Mass : 0;
                }

                for (int k = 0, cell = first; k < periods.Length; k++, cell++)
                {
                    table.Effects[cell] = (_treatedPull[cell] / fitted.Masses[cell]) - _controlPull[periods[k] - fit.Block.PreFrom];
                    table.Masses[cell] = _treated[group].Mass - (clusterMass * fitted.Masses[cell] / cohortMass);
                }
            }
        }

        return true;
    }

    /// <summary>Sums the weighted deviations of a cluster's controls and treated units, and returns the controls' weight.</summary>
    [MethodImpl(Kernels.Hot)]
    private double Pull(BlockFit fit, int cluster)
    {
        Span<double> gaps = _gaps.AsSpan(0, fit.Synthetic.Length), controlPull = _controlPull.AsSpan(0, gaps.Length);
        controlPull.Clear();
        foreach (BlockPart part in fit.Block.Parts)
        {
            _treated[part.Group] = default;
            _treatedPull.AsSpan(part.FirstCell, part.Periods.Length).Clear();
        }

        double controlWeight = 0;
        foreach (int unit in plan.Panel.Clusters.Members(cluster))
        {
            if (fit.UnitWeights[unit] > 0)
            {
                fit.Gaps(unit, plan.Panel.PeriodCount, gaps);
                Kernels.AddScaled(controlPull, fit.UnitWeights[unit], gaps);
                controlWeight += fit.UnitWeights[unit];
            }

            foreach ((int group, int[] periods, int first) in fit.Block.Parts)
            {
                if (group == plan.GroupOf[unit])
                {
                    fit.Gaps(unit, plan.Panel.PeriodCount, gaps);
                    _treated[group] = (_treated[group].Units + 1, _treated[group].Mass + plan.Weights[unit]);
                    for (int k = 0; k < periods.Length; k++)
                    {
                        _treatedPull[first + k] += plan.Weights[unit] * (gaps[periods[k] - fit.Block.PreFrom] - fitted.Effects[first + k]);
                    }
                }
            }
        }

        return controlWeight;
    }
}
