using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>
/// States adopt a hiring subsidy in three waves. Trends are parallel in logarithms, the counties of a state share its shocks, and the
/// effect grows with time, so two-way fixed effects understate it.
/// </summary>
internal sealed record CountyRolloutScenario : Scenario
{
    private const int States = 48, Counties = 3, FirstYear = 2008, Years = 12, YearsToFullEffect = 4, OneInEachWave = 8;

    private static readonly int[] Waves = [2012, 2014, 2016];

    /// <summary>The subsidy's full effect on jobs, in percent. It builds up in equal steps over four years.</summary>
    [Option(Above = -100, Max = 1000)]
    public double Effect { get; init; } = 8;

    protected override ResultTable Draw(RandomStream random)
    {
        double[] cycle = Series(random, Years, 0.025, 0.7);
        List<object?[]> rows = [];
        for (int state = 0; state < States; state++)
        {
            random.Restart(state + 1);
            int? adopted = state % OneInEachWave < Waves.Length ? Waves[state % OneInEachWave] : null;
            double[] shared = Series(random, Years, 0.012, 0.6);
            for (int county = 0; county < Counties; county++)
            {
                double usual = 30_000 * Math.Exp((1.1 * random.NextNormal()) + (adopted is null ? 0 : 0.3));
                double[] noise = Series(random, Years, 0.012 * Math.Pow(30_000 / usual, 0.25), 0.5);
                for (int t = 0; t < Years; t++)
                {
                    double grown = Math.Clamp(FirstYear + t + 1 - (adopted ?? int.MaxValue), 0, YearsToFullEffect);
                    double jobs = usual * Math.Exp((0.01 * t) + cycle[t] + shared[t] + noise[t]);
                    jobs *= 1 + (Effect / 100 * grown / YearsToFullEffect);
                    rows.Add([Town((state * Counties) + county), State(state), FirstYear + t, Whole(jobs), adopted]);
                }
            }
        }

        return new ResultTable(["county", "state", "year", "jobs", "adopted"], rows);
    }
}
