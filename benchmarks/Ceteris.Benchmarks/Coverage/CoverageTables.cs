using System.Globalization;
using Ceteris.DifferenceInDifferences;
using Ceteris.FactorModels;
using Ceteris.IO;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;
using Ceteris.Simulation;
using Ceteris.SyntheticControls;

namespace Ceteris.Benchmarks.Coverage;

/// <summary>Tries the default intervals on made-up treatments, and prints the tables of docs/coverage.md and coverage-hard.md.</summary>
internal static class CoverageTables
{
    private const int SdidSets = 160, OtherSets = 40, HardPanels = 400;

    private static readonly int[] Counts = [1, 3, 5, 8];
    private static readonly double[] Cuts = [1, 0.9, 0.8, 0.7];

    // The length of twfe's event study changes nothing in its average effect or that effect's interval, and a short one is faster.
    private static readonly Estimator[] Methods =
    [
        new SyntheticDid(), new SyntheticControl(), new SimpleDid(), new GeneralizedSyntheticControl(),
        new TwoWayFixedEffects { Before = 2, After = 0 }, new CallawaySantAnna(), new ImputationDid(),
    ];

    /// <param name="wanted">The parts (grid, held-out, short, hard, bands) and the methods to run; by default, all.</param>
    public static int Run(string[] wanted)
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        string folder = RealData.Folder;
        string[] parts = ["grid", "held-out", "short", "hard", "bands"], names = [.. Methods.Select(method => method.Name)];
        if (!Directory.Exists(folder) || wanted.Except([.. parts, .. names]).Any())
        {
            Console.Error.WriteLine($"This needs the data sets in {folder}, and takes any of: {string.Join(", ", [.. parts, .. names])}.");
            return 2;
        }

        bool Runs(string name, string[] kind) => wanted.Contains(name) || !wanted.Intersect(kind).Any();
        var data = new RealData(folder);
        Estimator[] methods = [.. Methods.Where(method => Runs(method.Name, names))];
        foreach (string part in parts.Where(part => Runs(part, parts)))
        {
            Console.WriteLine($"## {part}\n");
            foreach (Estimator method in methods)
            {
                ResultTable table = part switch
                {
                    "grid" => Grid(method, data.Grid()),
                    "held-out" => Grid(method, data.HeldOut()),
                    "short" => Grid(method, data.Short()),
                    "bands" => BandCoverage.Of(method, [.. data.Grid(), .. data.HeldOut()]),
                    _ => Hard(method, data),
                };
                Console.WriteLine($"{method.Name}\n\n{table.Format(TableFormat.Markdown)}");
            }
        }

        return 0;
    }

    /// <summary>For SDID, the comparison is with placebos below five treated units, and else with the bootstrap.</summary>
    private static ResultTable Grid(Estimator method, (string Name, Panel Panel)[] panels)
    {
        bool compared = method is SyntheticDid;
        MadeUpTreatments Cell(Panel panel, UnitPool pool, int count)
        {
            var study = new PlaceboStudy { Pool = pool, TreatedCount = count, Simulations = compared || count == 1 ? SdidSets : OtherSets };
            var made = new RealPanels(study, panel);
            InferenceMethod published = count < 5 ? InferenceMethod.Placebo : InferenceMethod.Bootstrap;
            return new MadeUpTreatments(method, made.Count, made.Draw, compared ? published : null);
        }

        object[] Row(UnitPool pool, int count)
        {
            (string Name, MadeUpTreatments Found)[] cells =
                [.. panels.Where(each => 3 * count <= each.Panel.UnitCount).Select(each => (each.Name, Cell(each.Panel, pool, count)))];
            string Mean(Func<MadeUpTreatments, double> figure) => $"{cells.Average(cell => figure(cell.Found)):F3}";
            (string worst, MadeUpTreatments least) = cells.MinBy(cell => cell.Found.Coverage);
            object[] own =
                [pool.ToString(), count, Mean(found => found.Coverage), $"{least.Coverage:F3} ({worst})", Mean(found => found.Power(3))];
            return compared ? [.. own, Mean(found => found.PublishedCoverage), Mean(found => found.RelativeWidth)] : own;
        }

        string[] columns = ["Pool", "Treated", "Coverage", "Worst panel", "Power", "Published coverage", "Width over published"];
        return new ResultTable(
            columns[..(compared ? 7 : 5)], [.. Enum.GetValues<UnitPool>().SelectMany(pool => Counts.Select(count => Row(pool, count)))]);
    }

    private static ResultTable Hard(Estimator method, RealData data)
    {
        (Panel counties, Panel states) = (data.Medicaid(), data.Medicaid(cluster: "state"));
        Func<int, Panel> Treat(Panel panel, int count) => new RealPanels(new PlaceboStudy { TreatedCount = count }, panel).Draw;
        Panel[] counts = data.Counts(), outsized = [.. counts.SelectMany(Outsized)];
        (string Name, int Count, Func<int, Panel> Draw)[] designs =
        [
            ("The largest of 25 markets", HardPanels, trial => LargestMarkets(trial, markets: 25, treated: 1)),
            ("The largest 20 of 100 markets", HardPanels / 4, trial => LargestMarkets(trial, markets: 100, treated: 20)),
            ("Real counts, one unit twice as large as any control", outsized.Length, trial => outsized[trial]),
            ("Real counts, one of the largest third", HardPanels, trial => AmongSizes(counts, trial, treated: 1, largest: true)),
            ("Real counts, three of the largest third", HardPanels, trial => AmongSizes(counts, trial, treated: 3, largest: true)),
            ("Real counts, one of the smallest third", HardPanels, trial => AmongSizes(counts, trial, treated: 1, largest: false)),
            ("One of 12 units has 60% of their weight", HardPanels, DominantWeight),
            ("Medicaid, 20 counties", HardPanels / 4, Treat(counties, 20)),
            ("Medicaid, half of the counties", HardPanels / 4, Treat(counties, counties.UnitCount / 2)),
            ("Medicaid, four whole states, clustered", HardPanels / 4, Treat(states, 4)),
        ];
        return new ResultTable(["Design", "Panels", "False positives", "Power"], [.. designs.Select(object[] (design) =>
        {
            var found = new MadeUpTreatments(method, design.Count, design.Draw);
            return [design.Name, design.Count, $"{1 - found.Coverage:F3}", $"{found.Power(3):F3}"];
        })]);
    }

    /// <summary>
    /// Treats each unit of the largest third in each window, and keeps the controls of under half its size if there are ten. Outcomes
    /// are divided by that size, so that the trials' errors can be pooled.
    /// </summary>
    private static IEnumerable<Panel> Outsized(Panel panel)
    {
        double[][] units = [.. Enumerable.Range(0, panel.UnitCount).Select(unit => panel.Outcomes(unit).ToArray())
            .OrderByDescending(outcomes => outcomes.Average())];
        foreach (double[] treated in units[..(units.Length / 3)])
        {
            double size = treated.Average();
            double[][] kept = [treated, .. units.Where(outcomes => outcomes.Average() < size / 2)];
            foreach (int end in Cuts.Select(cut => (int)Math.Round(cut * panel.PeriodCount)).Where(_ => kept.Length > 10))
            {
                double[] outcomes = [.. kept.SelectMany(unit => unit[..end]).Select(outcome => outcome / size)];
                yield return Block(outcomes, end, treated: 1, start: end - Math.Max(3, panel.PeriodCount / 6));
            }
        }
    }

    /// <summary>Treats random units of a third by size, and divides the outcomes by their size so that errors can be pooled.</summary>
    private static Panel AmongSizes(Panel[] panels, int trial, int treated, bool largest)
    {
        (Panel panel, var random) = (panels[trial % panels.Length], new RandomStream(1, "sizes", trial));
        int end = (int)Math.Round(Cuts[random.NextIndex(Cuts.Length)] * panel.PeriodCount),
        start = end - Math.Max(3, panel.PeriodCount / 6);
        double[][] units = [.. Enumerable.Range(0, panel.UnitCount).Select(unit => panel.Outcomes(unit)[..end].ToArray())
            .OrderBy(outcomes => (largest ? -1 : 1) * outcomes[..start].Average())];
        random.Shuffle(units.AsSpan(0, units.Length / 3), treated);
        double size = Math.Max(1, units[..treated].Average(outcomes => outcomes[..start].Average()));
        return Block([.. units.SelectMany(unit => unit).Select(outcome => outcome / size)], end, treated, start);
    }

    /// <summary>Markets of log-normal size that share a weekly cycle and a random walk, with noise of 5%.</summary>
    private static Panel LargestMarkets(int trial, int markets, int treated)
    {
        const int periods = 60, start = 50;
        var random = new RandomStream(1, "markets", trial);
        double[] sizes = [.. Enumerable.Range(0, markets).Select(_ => 1000 * Math.Exp(random.NextNormal())).OrderDescending()];
        double walk = 0;
        double[] common =
            [.. Enumerable.Range(0, periods).Select(t => 1 + (0.1 * Math.Sin(2 * Math.PI * t / 7)) + (walk += 0.02 * random.NextNormal()))];
        double[] outcomes = [.. sizes.SelectMany(size => common.Select(level => size * level * (1 + (0.05 * random.NextNormal()))))];
        return Block(outcomes, periods, treated, start);
    }

    /// <summary>Forty units of log-normal weight, with autoregressive noise of one size.</summary>
    private static Panel DominantWeight(int trial)
    {
        const int units = 40, periods = 12, treated = 12, start = 8;
        var random = new RandomStream(1, "weights", trial);
        double[] weights = [.. Enumerable.Range(0, units).Select(_ => Math.Exp(0.7 * random.NextNormal()))];
        weights[0] = 1.5 * weights[1..treated].Sum();
        var outcomes = new double[units * periods];
        for (int cell = 0; cell < outcomes.Length; cell++)
        {
            double shock = random.NextNormal();
            outcomes[cell] = cell % periods == 0 ? shock : (0.5 * outcomes[cell - 1]) + (Math.Sqrt(0.75) * shock);
        }

        var column = new Variable("weight", [.. weights.SelectMany(weight => Enumerable.Repeat(weight, periods))]);
        return new Panel(Block(outcomes, periods, treated, start).Content with { Weights = column });
    }

    private static Panel Block(double[] outcomes, int periods, int treated, int start)
    {
        int units = outcomes.Length / periods;
        int[] starts = [.. Enumerable.Range(0, units).Select(unit => unit < treated ? start : Panel.Never)];
        return new Panel(new PanelContent
        {
            Units = [.. Enumerable.Range(0, units).Select(unit => $"{unit}")],
            Periods = [.. Enumerable.Range(0, periods).Select(t => new Period($"{t}", t))],
            Outcomes = outcomes,
            Statuses = PanelContent.StatusesFrom(starts, periods),
        });
    }
}
