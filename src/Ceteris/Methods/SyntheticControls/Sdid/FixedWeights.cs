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

    private readonly double[] _gaps = new double[plan.Panel.PeriodCount], _controlSums = new double[plan.Panel.PeriodCount];
    private readonly double[] _treatedSums = new double[plan.Layout.Cells.Count];
    private readonly (int Units, double Weight)[] _treated = new (int, double)[plan.Groups.Length];

    [MethodImpl(Kernels.Hot)]
    public bool LeaveOut(int cluster, EffectTable table)
    {
        foreach (BlockFit fit in fits)
        {
            double weight = SumDeviations(fit, cluster), rescale = 1 / (1 - weight);
            if (weight > AllWeight)
            {
                return false;
            }

            foreach ((int group, int[] periods, int first) in fit.Block.Groups)
            {
                double left = _treated[group].Units == plan.Groups[group].Units.Length ? 0 : fitted.Weights[first] - _treated[group].Weight;
                double share = left > 0 ? 1 / left : 0;
                for (int k = 0, cell = first; k < periods.Length; k++, cell++)
                {
                    table.Effects[cell] = fitted.Effects[cell] + (_controlSums[periods[k] - fit.Block.PreFrom] * rescale)
                        - (_treatedSums[cell] * share);
                    table.Weights[cell] = left;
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
            SumDeviations(fit, cluster);
            foreach ((int group, int[] periods, int first) in fit.Block.Groups)
            {
                double cohortWeight = 0, clusterWeight = 0;
                foreach (GroupCells other in fit.Block.Groups)
                {
                    bool sameCohort = plan.Groups[other.Group].Start == plan.Groups[group].Start;
                    cohortWeight += sameCohort ? fitted.Weights[other.FirstCell] : 0;
                    clusterWeight += sameCohort ? _treated[other.Group].Weight : 0;
                }

                for (int k = 0, cell = first; k < periods.Length; k++, cell++)
                {
                    table.Effects[cell] = (_treatedSums[cell] / fitted.Weights[cell]) - _controlSums[periods[k] - fit.Block.PreFrom];
                    table.Weights[cell] = _treated[group].Weight - (clusterWeight * fitted.Weights[cell] / cohortWeight);
                }
            }
        }

        return true;
    }

    /// <summary>Sums the weighted deviations of a cluster's controls and treated units, and returns the controls' weight.</summary>
    [MethodImpl(Kernels.Hot)]
    private double SumDeviations(BlockFit fit, int cluster)
    {
        Span<double> gaps = _gaps.AsSpan(0, fit.Synthetic.Length), controlSums = _controlSums.AsSpan(0, gaps.Length);
        controlSums.Clear();
        foreach (GroupCells cells in fit.Block.Groups)
        {
            _treated[cells.Group] = default;
            _treatedSums.AsSpan(cells.FirstCell, cells.Periods.Length).Clear();
        }

        double controlWeight = 0;
        foreach (int unit in plan.Panel.Clusters.Members(cluster))
        {
            if (fit.UnitWeights[unit] > 0)
            {
                fit.Gaps(unit, plan.Panel.PeriodCount, gaps);
                Kernels.AddScaled(controlSums, fit.UnitWeights[unit], gaps);
                controlWeight += fit.UnitWeights[unit];
            }

            foreach ((int group, int[] periods, int first) in fit.Block.Groups)
            {
                if (group == plan.GroupOf[unit])
                {
                    fit.Gaps(unit, plan.Panel.PeriodCount, gaps);
                    _treated[group] = (_treated[group].Units + 1, _treated[group].Weight + plan.Weights[unit]);
                    for (int k = 0; k < periods.Length; k++)
                    {
                        _treatedSums[first + k] += plan.Weights[unit] * (gaps[periods[k] - fit.Block.PreFrom] - fitted.Effects[first + k]);
                    }
                }
            }
        }

        return controlWeight;
    }
}
