using System.Diagnostics;
using System.Globalization;
using Ceteris.Inference;
using Ceteris.IO;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;
using Ceteris.Simulation;
using MathNet.Numerics.Statistics;

namespace Ceteris.Benchmarks.Coverage;

/// <summary>Measures the search for markets, the interval for a return and the time of a plan: the figures of docs/geo-tests.md.</summary>
internal static class GeoTests
{
    private const int Seeds = 3, Campaigns = 400;

    private static readonly int[] Sizes = [2, 3, 5];

    /// <param name="wanted">The parts (search, return, time) to run; by default, all.</param>
    public static int Run(string[] wanted)
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        var data = new RealData(RealData.Folder);
        Dictionary<string, Func<ResultTable>> parts =
            new() { ["search"] = () => Search(data.Markets()), ["return"] = () => Returns(data.Markets()), ["time"] = Time };
        if (!Directory.Exists(RealData.Folder) || wanted.Except(parts.Keys).Any())
        {
            Console.Error.WriteLine($"This needs the data sets in {RealData.Folder}, and takes any of: {string.Join(", ", parts.Keys)}.");
            return 2;
        }

        foreach (string part in wanted.Length > 0 ? wanted : [.. parts.Keys])
        {
            Console.WriteLine($"## {part}\n\n{parts[part]().Format(TableFormat.Markdown)}");
        }

        return 0;
    }

    private static ResultTable Search((string Name, Panel Panel, int Length)[] panels) => new(
        ["Panel", "Length", "Median ratio", "Largest ratio", "False positives", "Of random sets"],
        [.. panels.Select(object[] (entry) =>
        {
            PowerResult[] plans =
            [
                .. from size in Sizes
                   from seed in Enumerable.Range(1, Seeds)
                   select new PowerAnalysis
                   {
                       TreatedCount = size,
                       Search = true,
                       Percent = true,
                       Durations = [entry.Length],
                       Simulations = 60,
                       Inference = new() { Replications = 200, Seed = seed },
                   }.Run(entry.Panel),
            ];
            double[] ratios = [.. plans.Select(plan => Detectable(plan.Durations[0]) / Detectable(plan.RandomSets[0]))];
            return
            [
                entry.Name, entry.Length, $"{ratios.Median():F2}", $"{ratios.Max():F2}",
                $"{100 * plans.Average(plan => plan.Durations[0].FalsePositiveRate.Value):F1}",
                $"{100 * plans.Average(plan => plan.RandomSets[0].FalsePositiveRate.Value):F1}",
            ];
        })]);

    private static double Detectable(PowerCurve curve) => curve.SmallestDetectableEffect ?? double.PositiveInfinity;

    private static ResultTable Returns((string Name, Panel Panel, int Length)[] panels) => new(
        ["Panel", "New spend", "In logarithms", "Spend cut to zero"],
        [.. panels.Select(object[] (entry) =>
        [
            entry.Name, Coverage(entry.Panel, entry.Length, goesDark: false, log: false),
            Coverage(entry.Panel, entry.Length, goesDark: false, log: true),
            Coverage(entry.Panel, entry.Length, goesDark: true, log: false),
        ])]);

    /// <summary>
    /// Spend is about 2.5% of a cell's outcome, with noise of its own, and each unit of it brings 2 of the outcome. It is either new in the
    /// treated cells, or is in all cells but those.
    /// </summary>
    private static string Coverage(Panel history, int length, bool goesDark, bool log)
    {
        const double truth = 2;
        var holds = new bool[Campaigns];
        new FitContext(new InferenceOptions()).ForEach("coverage", Campaigns, () => trial =>
        {
            var random = new RandomStream(1, "campaign", trial);
            int end = history.PeriodCount - random.NextIndex(history.PeriodCount / 3), size = Sizes[trial % Sizes.Length];
            int[] units = [.. Enumerable.Range(0, history.UnitCount)];
            random.Shuffle<int>(units, size);
            PanelContent content = history.Content.Select(units, [.. Enumerable.Range(0, end)]);
            Status[] statuses = PanelContent.StatusesFrom([.. units.Select((_, k) => k < size ? end - length : Panel.Never)], end);
            double[] spend = [.. content.Outcomes.Select((outcome, cell) =>
                (statuses[cell] == Status.On) == goesDark ? 0 : 0.025 * outcome * Math.Exp(0.1 * random.NextNormal()))];
            content = content with
            {
                Outcomes = [.. content.Outcomes.Zip(spend, (outcome, spent) => outcome + (truth * spent))],
                Statuses = statuses,
                Spend = new Variable("spend", spend),
            };
            Panel panel = Campaign.PanelOf(log ? Logarithms.Take(content) : content, null, Spending.Parse("spend", ["spend"]));
            Effect found = new SyntheticDid().Fit(panel, new() { Replications = 200, Seed = trial, Threads = 1 }).ReturnOnSpend;
            holds[trial] = found.Lower <= truth && found.Upper >= truth;
        });
        return $"{100 * holds.Average(held => held ? 1.0 : 0):F1}";
    }

    /// <summary>
    /// Two hundred markets of log-normal size and noise, with weekly and yearly cycles and three slow factors, over two years.
    /// </summary>
    private static ResultTable Time()
    {
        const int markets = 200, days = 730;
        var random = new RandomStream(1, "markets");
        double[] Walk()
        {
            double level = 0;
            return [.. Enumerable.Range(0, days).Select(_ => level += 0.004 * random.NextNormal())];
        }

        (double[][] factors, var outcomes) = ([Walk(), Walk(), Walk()], new double[markets, days]);
        for (int market = 0; market < markets; market++)
        {
            (double size, double noise, double shock) =
                (1000 * Math.Exp(random.NextNormal()), 0.05 * Math.Exp(0.5 * random.NextNormal()), 0);
            double[] loadings = [.. factors.Select(_ => random.NextNormal())];
            for (int t = 0; t < days; t++)
            {
                shock = (0.4 * shock) + (noise * random.NextNormal());
                outcomes[market, t] = size * (1 + (0.1 * Math.Sin(2 * Math.PI * t / 7)) + (0.15 * Math.Sin(2 * Math.PI * t / 365)))
                    * Math.Exp(shock + loadings.Zip(factors).Sum(part => part.First * part.Second[t]));
            }
        }

        static string[] Names(int count) => [.. Enumerable.Range(1, count).Select(k => $"{k}")];
        Panel history = Panel.FromArrays(Names(markets), Names(days), outcomes, new bool[markets, days]);
        int[] starts = [.. Enumerable.Range(0, markets).Select(market => market < 3 ? days - 28 : Panel.Never)];
        var treated = new Panel(history.Content with { Statuses = PanelContent.StatusesFrom(starts, days) });
        static double Seconds(Action work)
        {
            TimeSpan before = Environment.CpuUsage.TotalTime;
            work();
            return (Environment.CpuUsage.TotalTime - before).TotalSeconds;
        }

        double fit = Enumerable.Range(0, 5).Select(_ => Seconds(() => new SyntheticDid().Fit(treated))).Median();
        double plan = Seconds(() => new PowerAnalysis { TreatedCounts = Sizes, Durations = [14, 28, 42], Percent = true }.Run(history));
        using var process = Process.GetCurrentProcess();
        return new ResultTable(
            ["Processor time of sdid, s", "Of the plan, s", "Ratio", "Peak memory, MB"],
            [[$"{fit:F2}", $"{plan:F0}", $"{plan / fit:F0}", process.PeakWorkingSet64 >> 20]]);
    }
}
