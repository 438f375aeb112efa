using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>Fits one treated series, which has a value for each period of the panel. One serves one thread.</summary>
internal delegate DonorFit TargetFit(double[] target);

/// <summary>Fits each treated unit of a draw by its donors, without copying them. One serves one thread.</summary>
/// <returns>Whether all fits converged; nothing if the draw has no donor.</returns>
internal delegate bool? DrawFit(Draw draw, Action<int, double[]> takeGaps);

/// <summary>A <see cref="DonorEstimator"/> on one sample, with its tuning chosen.</summary>
internal abstract class DonorProblem
{
    /// <summary>The estimator with those choices as its options, for refits that hold them.</summary>
    public abstract DonorEstimator Tuned { get; }

    /// <summary>Makes the fit that learns from these periods. Any thread may call it.</summary>
    public abstract TargetFit FitOn(int[] periods);

    /// <summary>
    /// Makes a refit that holds the tuning, if the method has a faster one than to solve the draw as a sample of its own.
    /// </summary>
    public virtual DrawFit? CreateDrawFit(CancellationToken cancellation) => null;

    /// <summary>The method's own details and notes, given the fit of each target on the periods before treatment.</summary>
    public abstract Findings Describe(DonorFit[] fits);
}

/// <summary>The treated units and the donors of a panel, or of a placebo drawn from it.</summary>
internal sealed class DonorSample
{
    public DonorSample(DonorEstimator estimator, Panel panel, Draw draw)
    {
        // In the order of their outcomes, so that names cannot sway a choice between equally good weights.
        bool IsDonor(int unit) => draw.Counts[unit] > 0 && panel.FirstTreated[draw.TreatedAs[unit]] == Panel.Never;
        (Panel, Start) = (panel, panel.Starts[0]);
        Pool = new DonorPool(panel, [.. panel.Clusters.UnitOrder.Where(IsDonor)]);
        Treated = TreatedIn(panel, draw);
        Before = [.. Enumerable.Range(0, Start)];
        Targets = estimator.FitsEachUnit ? [.. Treated.Select(unit => panel.Outcomes(unit).ToArray())] : [TreatedMean()];
    }

    public Panel Panel { get; }

    public DonorPool Pool { get; }

    public int[] Treated { get; }

    /// <summary>The first treated period.</summary>
    public int Start { get; }

    public int[] Before { get; }

    /// <summary>The series that get weights: the treated mean, or each treated unit.</summary>
    public double[][] Targets { get; }

    /// <summary>The units that a draw treats, in the order of their outcomes.</summary>
    [MethodImpl(Kernels.Hot)]
    public static int[] TreatedIn(Panel panel, Draw draw)
    {
        List<int> treated = [];
        foreach (int unit in panel.Clusters.UnitOrder)
        {
            if (panel.FirstTreated[draw.TreatedAs[unit]] != Panel.Never && draw.Counts[unit] > 0)
            {
                treated.Add(unit);
            }
        }

        return [.. treated];
    }

    /// <summary>The mean of a fit's gaps after treatment.</summary>
    public double Effect(DonorFit fit) => Kernels.Mean(fit.Gaps.AsSpan(Start..));

    private double[] TreatedMean()
    {
        var mean = new double[Panel.PeriodCount];
        Array.ForEach(Treated, unit => Kernels.AddScaled(mean, 1, Panel.Outcomes(unit)));
        System.Numerics.Tensors.TensorPrimitives.Divide(mean, Treated.Length, mean);
        return mean;
    }
}
