using Ceteris.Numerics;

namespace Ceteris.Quantiles;

/// <summary>
/// Quantile difference-in-differences (Athey and Imbens, 2006): each quantile of the treated would have changed by as much as
/// the same quantile of the controls. It works on repeated cross-sections.
/// </summary>
public sealed record QuantileDid : QuantileDidEstimator
{
    /// <inheritdoc/>
    public override string Name => "qdid";

    internal override Description Description => new(
        "Quantile difference-in-differences",
        "Difference-in-differences of each quantile.",
        "takes a difference in differences of each quantile",
        ChangesInChanges.Paper);

    internal override Contrast Compare(TwoGroups groups, CancellationToken cancellation)
    {
        EmpiricalDistribution treated = new(groups.Treated.Before);
        EmpiricalDistribution before = new(groups.Controls.Before), after = new(groups.Controls.After);
        double Trend(double rank) => after.Interpolated(rank) - before.Interpolated(rank);
        return new Contrast(
            groups.Treated.MeanChange - groups.Treated.Before.Average(outcome => Trend(treated.Rank(outcome))),
            new EmpiricalDistribution(groups.Treated.After).Interpolated,
            probability => treated.Interpolated(probability) + Trend(probability));
    }
}
