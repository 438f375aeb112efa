using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Step 4 of Algorithm 1 in Arkhangelsky et al. (2021). On a block the weighted regression has a closed form, their equation 7:
/// the treated less the synthetic path, less the time-weighted mean of that gap before treatment.
/// </summary>
internal sealed class BlockEffects(BlockSample sample)
{
    private readonly Scratch<double> _synthetic = new(), _gaps = new(), _contrast = new();

    /// <summary>The weighted controls' path, from the block's first period.</summary>
    public ReadOnlySpan<double> Synthetic => _synthetic.Span;

    /// <summary>Writes the effect of each treated group in each period, and adds to the units' sums of effects.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Estimate(double[] outcomes, ReadOnlySpan<double> unitWeights, ReadOnlySpan<double> timeWeights, EffectTable table)
    {
        Block block = sample.Block;
        Span<double> synthetic = _synthetic.Take(block.End - block.PreFrom), gaps = _gaps.Take(synthetic.Length);
        sample.ControlMean(outcomes, unitWeights, synthetic);
        for (int g = 0; g < block.Groups.Length; g++)
        {
            double weight = sample.GroupWeights[g];
            if (weight > 0)
            {
                sample.TreatedMean(outcomes, g, gaps);
                Kernels.AddScaled(gaps, -1, synthetic);
                double baseline = Kernels.Dot(timeWeights, gaps);
                (_, int[] periods, int first) = block.Groups[g];
                for (int k = 0; k < periods.Length; k++)
                {
                    (table.Effects[first + k], table.Weights[first + k]) = (gaps[periods[k] - block.PreFrom] - baseline, weight);
                }
            }
        }

        // A unit's sum of effects is one contrast of its gaps.
        Span<double> contrast = _contrast.Take(synthetic.Length);
        contrast.Clear();
        contrast[^block.PostPeriods..].Fill(1);
        Kernels.AddScaled(contrast[..block.PrePeriods], -block.PostPeriods, timeWeights);
        foreach (TreatedUnit treated in sample.Treated)
        {
            Kernels.Difference(sample.Row(outcomes, treated.Unit), synthetic, gaps);
            table.UnitEffects[treated.Slot] += Kernels.Dot(contrast, gaps);
        }
    }
}
