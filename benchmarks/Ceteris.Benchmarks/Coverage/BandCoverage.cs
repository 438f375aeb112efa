using Ceteris.DifferenceInDifferences;
using Ceteris.Inference;
using Ceteris.Results;
using Ceteris.Simulation;

namespace Ceteris.Benchmarks.Coverage;

/// <summary>How often the default band holds zero at every event time, on either side of the count at which calibration ends.</summary>
internal static class BandCoverage
{
    private const int SetsInEachPanel = 16, Replications = 200;

    private static readonly int[] Counts = [8, 16, 24];

    public static ResultTable Of(Estimator method, Panel[] panels)
    {
        method = method is TwoWayFixedEffects ? new TwoWayFixedEffects() : method;
        return new ResultTable(
            ["Pool", "Treated", "Trials", "Coverage"],
            [
                .. from pool in new[] { UnitPool.Any, UnitPool.Noisy }
                   from count in Counts
                   let hits = panels.Where(panel => (pool == UnitPool.Any ? 2 : 3) * count <= panel.UnitCount)
                       .SelectMany(panel => Try(method, panel, pool, count)).ToArray()
                   select (object[])[pool.ToString(), count, hits.Length, $"{hits.Average():F3}"],
            ]);
    }

    private static double[] Try(Estimator method, Panel panel, UnitPool pool, int count)
    {
        var made = new RealPanels(new PlaceboStudy { Pool = pool, TreatedCount = count, Simulations = SetsInEachPanel }, panel);
        var hits = new double[made.Count];
        new FitContext(new InferenceOptions()).ForEach("coverage", hits.Length, () => trial =>
        {
            Estimate found = method.Fit(made.Draw(trial), new InferenceOptions { Replications = Replications, Seed = trial, Threads = 1 });
            hits[trial] = found.EventStudy.Any(point => point.BandLower > 0 || point.BandUpper < 0) ? 0 : 1;
        });
        return hits;
    }
}
