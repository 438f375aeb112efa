using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>
/// One state taxes soft drinks. States follow a long decline to different degrees, and the one that taxes follows it more than
/// most, so difference-in-differences overstates the effect.
/// </summary>
internal sealed record StatePolicyScenario : Scenario
{
    private const int States = 40, Taxing = 2, FirstYear = 1995, Years = 25, Start = 2014;

    /// <summary>The tax's effect on sales, in percent. The first year has half of it.</summary>
    [Option(Above = -100, Max = 1000)]
    public double Effect { get; init; } = -10;

    protected override ResultTable Draw(RandomStream random)
    {
        double[] common = Series(random, Years, 0.03, 0.8), cycle = Series(random, Years, 0.03, 0.7);
        List<object?[]> rows = [];
        for (int state = 0; state < States; state++)
        {
            random.Restart(state + 1);
            double people = 4e6 * Math.Exp(0.9 * random.NextNormal()), growth = 0.008 + (0.005 * random.NextNormal());
            double usual = 130 * Math.Exp(0.15 * random.NextNormal()), cyclical = random.NextNormal();
            double decline = state == Taxing ? 1.5 : 1 + (0.5 * random.NextNormal());
            double[] noise = Series(random, Years, 0.012 * Math.Pow(4e6 / people, 0.25), 0.4);
            for (int t = 0; t < Years; t++)
            {
                int year = FirstYear + t;
                bool taxed = state == Taxing && year >= Start;
                double population = people * Math.Exp(growth * t), age = (double)t / Years;
                double perHead = usual * Math.Exp(common[t] + (cyclical * cycle[t]) - (0.3 * decline * age * age) + noise[t]);
                double change = !taxed ? 0 : Effect / (year == Start ? 200 : 100);
                rows.Add([State(state), year, Whole(population * perHead * (1 + change)), Whole(population), taxed ? 1 : 0]);
            }
        }

        return new ResultTable(["state", "year", "litres", "population", "taxed"], rows);
    }
}
