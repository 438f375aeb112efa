using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>The solution of one block on the whole panel, from which refits start.</summary>
internal sealed record BlockFit
{
    public required Block Block { get; init; }

    public required Penalties Penalties { get; init; }

    /// <summary>The panel's outcomes net of the covariates.</summary>
    public required double[] Outcomes { get; init; }

    public required int[] Controls { get; init; }

    /// <summary>The weight ω of every unit of the panel; zero unless it is a control.</summary>
    public required double[] UnitWeights { get; init; }

    /// <summary>The weights λ of the pre-treatment periods.</summary>
    public required double[] TimeWeights { get; init; }

    /// <summary>The weighted controls' path, from the block's first period.</summary>
    public required double[] Synthetic { get; init; }

    /// <summary>The residual of the unit weights' problem.</summary>
    public required double[] Residual { get; init; }

    /// <summary>The controls' mean path, from the block's first period, if time weights were fitted.</summary>
    public required double[] ControlMean { get; init; }

    public required double[] Coefficients { get; init; }

    public required SolverReport Report { get; init; }

    /// <summary>Writes a unit's path less the synthetic one and less its baseline, from the block's first period.</summary>
    public void Gaps(int unit, int periods, Span<double> gaps)
    {
        Kernels.Difference(Outcomes.AsSpan((unit * periods) + Block.PreFrom), Synthetic, gaps);
        System.Numerics.Tensors.TensorPrimitives.Subtract(gaps, Kernels.Dot(TimeWeights, gaps), gaps);
    }
}
