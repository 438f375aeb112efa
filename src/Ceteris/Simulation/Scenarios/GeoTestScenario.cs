using System.Globalization;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>
/// A retailer's weekly revenue, with seasons that some markets feel more than others. The history is the same whichever markets
/// later get the campaign, so a plan that was made from it can be carried out.
/// </summary>
internal sealed record GeoTestScenario : Scenario
{
    private const int MarketCount = 40, History = 65, Campaign = 6, CoolDown = 3, Weeks = History + Campaign + CoolDown;

    private static readonly DateOnly FirstMonday = new(2024, 1, 1);

    /// <summary>
    /// The markets that get a campaign of six weeks from 2025-03-31, after which the data go on for three more. Without any, the data
    /// are the history before it.
    /// </summary>
    [Option(Name = "treatedUnits")]
    public IReadOnlyList<string> Markets { get; init; } = [];

    /// <summary>What the campaign spends in all. Its markets share that by their size.</summary>
    [Option(Above = 0, Max = 1e12)]
    public double Budget { get; init; } = 60_000;

    /// <summary>The revenue that each unit of spend brings.</summary>
    [Option(Min = 0, Max = 1000)]
    public double Effect { get; init; } = 2.5;

    protected override ResultTable Draw(RandomStream random)
    {
        string[] names = [.. Enumerable.Range(0, MarketCount).Select(Town)];
        HashSet<int> treated = Names.FindUnits(names, Markets, Opt.TreatedUnits);
        double[][] revenue = Untreated(random);
        double total = treated.Sum(market => revenue[market].Take(History).Sum());
        List<object?[]> rows = [];
        for (int market = 0; market < MarketCount; market++)
        {
            double weekly = treated.Contains(market) ? Budget * revenue[market].Take(History).Sum() / total / Campaign : 0;
            for (int t = 0; t < (treated.Count > 0 ? Weeks : History); t++)
            {
                long spend = t is >= History and < History + Campaign ? Whole(weekly) : 0;
                string week = FirstMonday.AddDays(7 * t).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
                rows.Add([names[market], week, Whole(revenue[market][t] + (Effect * spend)), spend]);
            }
        }

        return new ResultTable(["market", "week", "revenue", "spend"], rows);
    }

    private static double[][] Untreated(RandomStream random)
    {
        double[] common = Series(random, Weeks, 0.02, 0.5), weather = Series(random, Weeks, 0.015, 0.6);
        return
        [
            .. Enumerable.Range(0, MarketCount).Select(market =>
            {
                random.Restart(market + 1);
                double usual = 90_000 * Math.Exp(0.8 * random.NextNormal());
                double seasonal = 1 + (0.2 * random.NextNormal()), exposed = random.NextNormal();
                return Series(random, Weeks, 0.025 * Math.Pow(90_000 / usual, 0.3), 0.3).Select((noise, t) =>
                    usual * Math.Exp((0.001 * t) + common[t] + (seasonal * Season(t)) + (exposed * weather[t]) + noise)).ToArray();
            }),
        ];
    }

    /// <summary>A high summer, and a peak before Christmas.</summary>
    private static double Season(int week) =>
        (-0.08 * Math.Cos(2 * Math.PI * week / 52)) + (0.3 * Math.Exp(-Math.Pow(((week % 52) - 49) / 2.0, 2)));
}
