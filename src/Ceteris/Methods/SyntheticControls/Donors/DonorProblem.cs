using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>Fits one treated series, which has a value for each period of the panel. One serves one thread.</summary>
internal delegate DonorFit TargetFit(double[] target);

/// <summary>A <see cref="DonorEstimator"/> on one sample, with its tuning chosen.</summary>
internal abstract class DonorProblem
{
    /// <summary>The estimator with those choices as its options, for refits that hold them.</summary>
    public abstract DonorEstimator Tuned { get; }

    /// <summary>Makes the fit that learns from these periods. Any thread may call it.</summary>
    public abstract TargetFit FitOn(int[] periods);

    /// <summary>The method's own details and notes, given the fit of each target on the periods before treatment.</summary>
    public abstract Findings Describe(DonorFit[] fits);
}

/// <summary>The treated units and the donors of a panel, or of a placebo drawn from it.</summary>
internal sealed class DonorSample
{
    public DonorSample(DonorEstimator estimator, Panel panel, Draw draw)
    {
        // In the order of their outcomes, so that names cannot sway a choice between equally good weights.
        int[] present = [.. panel.Clusters.UnitOrder.Where(unit => draw.Counts[unit] > 0)];
        bool IsDonor(int unit) => panel.FirstTreated[draw.TreatedAs[unit]] == Panel.Never;
        (Panel, Start) = (panel, panel.Starts[0]);
        Pool = new DonorPool(panel, [.. present.Where(IsDonor)]);
        Treated = [.. present.Where(unit => !IsDonor(unit))];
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
