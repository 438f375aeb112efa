using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>A block's noise level σ and the ridges ζ of its unit and time weights, in the outcome's units.</summary>
internal readonly record struct Penalties(double NoiseLevel, double Unit, double Time)
{
    private const double Vanishing = 1e-6;

    /// <summary>Equation 5 of Arkhangelsky et al. (2021), unless the user chose otherwise.</summary>
    public static Penalties Of(BlockPlan plan, BlockSample sample, double[] outcomes)
    {
        double noise = NoiseLevelOf(sample, outcomes);
        double usual = plan.Rule.Ridge ? Math.Pow((double)sample.Treated.Count * sample.Block.PostPeriods, 0.25) : Vanishing;
        return new Penalties(noise, noise * (plan.Estimator.UnitPenalty ?? usual), noise * (plan.Estimator.TimePenalty ?? Vanishing));
    }

    /// <summary>The controls' changes before treatment: their weighted standard deviation, with n - 1 as in the authors' package.</summary>
    [MethodImpl(Kernels.Hot)]
    private static double NoiseLevelOf(BlockSample sample, double[] outcomes)
    {
        var changes = new double[sample.Block.PrePeriods - 1];
        double count = (double)sample.Controls.Length * changes.Length, mean = 0, squares = 0;
        for (int j = 0; j < sample.Controls.Length; j++)
        {
            ReadOnlySpan<double> row = sample.Row(outcomes, sample.Controls[j]);
            mean += sample.Counts[j] * (row[changes.Length] - row[0]) / count;
        }

        for (int j = 0; j < sample.Controls.Length; j++)
        {
            ReadOnlySpan<double> row = sample.Row(outcomes, sample.Controls[j]);
            Kernels.Difference(row[1..], row, changes, shift: mean);
            squares += sample.Counts[j] * Kernels.Dot(changes, changes);
        }

        return count > 1 ? Math.Sqrt(squares / (count - 1)) : 0;
    }
}
