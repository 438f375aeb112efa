using Ceteris.DifferenceInDifferences;
using Ceteris.Inference;
using Ceteris.Results;
using Ceteris.Simulation;

namespace Ceteris.Benchmarks.Coverage;

/// <summary>How often the default band holds zero at every event time, on either side of the count at which calibration ends.</summary>
internal static class BandCoverage
{
    private const int SetsInEachPanel = 16, Replications = 200;

    private static readonly int[] Counts = [8, 16];

    public static ResultTable Of(Estimator method, (string Name, Panel Panel)[] panels)
    {
        method = method is TwoWayFixedEffects ? new TwoWayFixedEffects() : method;
        object[] Row(UnitPool pool, int count)
        {
            (string Name, double Coverage)[] cells =
            [
                .. panels.Where(each => (pool == UnitPool.Any ? 2 : 3) * count <= each.Panel.UnitCount)
                    .Select(each => (each.Name, Try(method, each.Panel, pool, count).Average())),
            ];
            string worst = string.Join(
                ", ", cells.OrderBy(cell => cell.Coverage).Take(3).Select(cell => $"{cell.Coverage:F2} ({cell.Name})"));
            return [pool.ToString(), count, cells.Length, $"{cells.Average(cell => cell.Coverage):F3}", worst];
        }

        return new ResultTable(
            ["Pool", "Treated", "Panels", "Coverage", "Worst panels"],
            [.. new[] { UnitPool.Any, UnitPool.Noisy }.SelectMany(pool => Counts.Select(count => Row(pool, count)))]);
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
