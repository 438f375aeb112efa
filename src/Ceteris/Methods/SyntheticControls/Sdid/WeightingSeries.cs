using Ceteris.Inference;
using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>
/// A weighting estimator's block as a <see cref="TreatedSeries"/>. The ridge and the covariates' coefficients are held.
/// </summary>
internal static class WeightingSeries
{
    public static TreatedSeries Of(BlockPlan plan, BlockFit fit, CancellationToken cancellation)
    {
        InvalidOptionException.ThrowUnless(
            plan.Estimator.Solver == WeightSolver.Exact,
            $"{Opt.Se:conformal} and t-test solve exactly, so they cannot go with {Opt.Solver:frank-wolfe}.");
        var pool = new DonorPool(plan.Panel, fit.Controls, fit.Outcomes);
        int[] treated = plan.Groups[fit.Block.Groups[0].Group].Units;
        var mean = new double[plan.Panel.PeriodCount];
        double total = treated.Sum(unit => plan.Weights[unit]);
        foreach (int unit in treated)
        {
            Kernels.AddScaled(mean, plan.Weights[unit] / total, fit.Outcomes.AsSpan(unit * mean.Length, mean.Length));
        }

        double meanWeight = fit.Controls.Average(unit => plan.Weights[unit]);
        double[] counts = [.. fit.Controls.Select(unit => plan.Weights[unit] / meanWeight)];
        SeriesFit FitOn(int[] periods)
        {
            var weights = new HullWeights(pool, periods, cancellation)
            {
                Intercept = plan.Rule.HasIntercept,
                Ridge = fit.Penalties.Unit * fit.Penalties.Unit * periods.Length,
                Counts = counts,
            };
            double[] even = [.. counts.Select(count => count / counts.Length)];
            return effect =>
            {
                double[] target = [.. mean.Select((outcome, t) => t >= fit.Block.Start ? outcome - effect : outcome)];
                DonorFit found = plan.Rule.Units == Weighting.Fitted
                    ? weights.Fit(target)
                    : pool.Fit(even, target, periods, intercept: true);
                return new SeriesGaps(found.Gaps, found.Report.Converged);
            };
        }

        Block block = fit.Block;
        return new TreatedSeries(
            [.. Enumerable.Range(block.PreFrom, block.PrePeriods)], [.. Enumerable.Range(block.Start, block.PostPeriods)], FitOn)
        {
            Notes = plan.Rule.Periods != Weighting.Fitted ? [] :
            [
                Note.Info(
                    Codes.TimeWeightsUnused,
                    $"This inference must treat all periods alike, so its refits use {plan.Estimator.Name}'s unit weights and intercept " +
                    "but not its time weights."),
            ],
        };
    }
}
