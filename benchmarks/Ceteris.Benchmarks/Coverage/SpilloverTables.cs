using System.Globalization;
using Ceteris.Inference;
using Ceteris.IO;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;
using Ceteris.Simulation;
using Ceteris.SyntheticControls;

namespace Ceteris.Benchmarks.Coverage;

/// <summary>Prints the figures of docs/spillovers.md, sequential-sdid.md, several-outcomes.md and prediction-intervals.md.</summary>
internal static class SpilloverTables
{
    private const int Sets = 8, Replications = 100;

    private static readonly int[] Counts = [1, 3, 5, 8];
    private static readonly InferenceOptions Auto = new() { Replications = Replications, Threads = 1 };

    private static readonly (string Name, Action<RealData> Run)[] Parts =
    [
        ("spatial", Spatial), ("exposed", Exposed), ("outcomes", Outcomes), ("sequential", Sequential), ("prediction", Prediction),
        ("planted", Planted), ("cost", _ => SpilloverCosts.Print()),
    ];

    /// <summary>Makes figures of one made-up treatment. Where one is whether an interval holds zero, its mean is the coverage.</summary>
    private delegate IEnumerable<(string Name, double Value)> Trial(Panel panel, RandomStream random, InferenceOptions inference);

    /// <param name="wanted">The parts to run; by default, all.</param>
    public static int Run(string[] wanted)
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        if (!Directory.Exists(RealData.Folder) || wanted.Except(Parts.Select(part => part.Name)).Any())
        {
            string names = string.Join(", ", Parts.Select(part => part.Name));
            Console.Error.WriteLine($"This needs the data sets in {RealData.Folder}, and takes any of: {names}.");
            return 2;
        }

        foreach ((string name, Action<RealData> run) in Parts.Where(part => wanted.Length == 0 || wanted.Contains(part.Name)))
        {
            Console.WriteLine($"## {name}\n");
            run(new RealData(RealData.Folder));
        }

        return 0;
    }

    /// <summary>A made-up map: the units in this order fill the rows of a square grid.</summary>
    public static Neighbors Grid(string[] units)
    {
        int width = (int)Math.Ceiling(Math.Sqrt(units.Length));
        return new Neighbors(
            from k in Enumerable.Range(0, units.Length)
            from next in new[] { (k + 1) % width == 0 ? units.Length : k + 1, k + width }
            where next < units.Length
            select (units[k], units[next]));
    }

    private static void Spatial(RealData data)
    {
        static IEnumerable<(string, double)> Figures(Estimate found) =>
            [.. Holds("direct effect", found.Att), .. Holds("spillover", found.Get(SpatialModel.Spillover))];
        Print("A made-up map", data.Grid(), Counts, (panel, random, inference) =>
            Figures(new SpatialSyntheticDid { Neighbors = Grid(Shuffled(panel.Units, random)) }.Fit(panel, inference)));

        Neighbors borders = PanelFile.ReadNeighbors(Path.Combine(RealData.Folder, "us_neighbours.csv"));
        Neighbors Among(string[] units) => new(borders.Pairs.Where(pair => Names.Has(units, pair.Unit) && Names.Has(units, pair.Neighbor)));
        Print(
            "The states' real borders",
            [.. data.Grid().Concat(data.HeldOut()).Where(each => each.Panel.Units.Contains("Alabama"))],
            [1, 3],
            (panel, _, inference) => Figures(new SpatialSyntheticDid { Neighbors = Among(panel.Content.Units) }.Fit(panel, inference)));
    }

    private static void Exposed(RealData data) => Print("Three are exposed", data.Grid(), Counts, (panel, random, inference) =>
    {
        Estimate found = new SpilloverSyntheticControl { Exposed = Shuffled(panel.Units.Except(panel.TreatedUnits), random)[..3] }
            .Fit(panel, inference);
        double? none = found.Get(SpilloverModel.NoSpilloverPValue);
        ResultTable published = found.Get(SpilloverModel.EndOfSampleTests);
        return
        [
            .. Holds("effect", found.Att), .. Holds("each spillover", found.Get(Detail.Spillovers)),
            .. none is null ? Array.Empty<(string, double)>() : [("test of none", none > 0.05 ? 1 : 0)],
            .. Holds("end of sample", published),
            ("its test of none", published.Numbers("noSpilloverPValue").Average(value => value > 0.05 ? 1.0 : 0)),
        ];
    });

    /// <summary>Each outcome of a data set takes its turn as the main one.</summary>
    private static void Outcomes(RealData data)
    {
        Dictionary<string, Panel> all = data.Grid().Concat(data.HeldOut()).ToDictionary();
        string[][] sets = [["wage", "hours", "unemployment"], ["gdp", "earnings"], ["prisoners", "income"]];
        (string, Panel)[] panels =
        [
            .. from set in sets
               from name in set
               let others = set.Except([name]).Select(other => new Variable(other, all[other].Content.Outcomes))
               select (name, new Panel(all[name].Content with { Extras = [.. others] })),
        ];
        Print("Half of the fits are demeaned", panels, Counts, (panel, random, inference) =>
        {
            Estimate found = new MultiOutcomeSyntheticControl
            {
                OtherOutcomes = [.. panel.Content.Extras.Select(extra => extra.Name)],
                Demean = random.NextIndex(2) == 0,
            }.Fit(panel, inference);
            IEnumerable<object[]> others = found.Get(MultiOutcomeModel.OutcomeEffects).Rows.Skip(1).Select(row => row.ToArray());
            return [.. Holds("outcome", found.Att), .. Holds("others", MultiOutcomeModel.OutcomeEffects.Of(others))];
        });
    }

    private static void Sequential(RealData data)
    {
        static IEnumerable<(string, double)> Figures(Panel panel, int[] treated, int cohorts, InferenceOptions inference)
        {
            int step = Math.Max(1, (panel.PeriodCount - panel.Starts[0]) / 3);
            int[] starts = [.. Enumerable.Repeat(Panel.Never, panel.UnitCount)];
            foreach ((int k, int unit) in treated.Index())
            {
                starts[unit] = panel.Starts[0] + ((2 - (k % cohorts)) * step);
            }

            var rollout = new Panel(panel.Content with { Statuses = PanelContent.StatusesFrom(starts, panel.PeriodCount) });
            var fit = new TrialFit(new SequentialSyntheticDid(), rollout, new FitContext(inference));
            return
            [
                .. Holds("default", fit.Infer(InferenceMethod.Auto).Effect),
                .. treated.Length > 1 ? Holds("bootstrap", fit.Infer(InferenceMethod.Bootstrap).Effect) : [],
            ];
        }

        Print("Up to three cohorts", data.Grid(), Counts, (panel, _, inference) => Figures(panel, panel.Treated, cohorts: 3, inference));
        Print("All units, in four cohorts", data.Grid(), [1], (panel, random, inference) =>
            Figures(panel, Shuffled(Enumerable.Range(0, panel.UnitCount), random), cohorts: 4, inference));
    }

    private static void Prediction(RealData data) => Print("One treated unit", data.Grid(), [1], (panel, _, inference) =>
    {
        Estimate found = new SyntheticControl().Fit(panel, inference with { Method = InferenceMethod.Prediction });
        Estimate usual = new SyntheticControl().Fit(panel, inference);
        return
        [
            ("each period", found.ByPeriod.SelectMany(point => Holds("", point.Effect)).Average(figure => figure.Value)),
            .. Holds("average", found.Att), .. Holds("calibrated", usual.Att),
            ("wider than calibrated", found.Att.Upper - found.Att.Lower > usual.Att.Upper - usual.Att.Lower ? 1 : 0),
        ];
    });

    /// <summary>One unit is treated, and a neighbour gets 40 noise levels times its exposure. Errors are in those levels.</summary>
    private static void Planted(RealData data) => Print("Mean errors", data.Grid(), [1], (panel, random, _) =>
    {
        Neighbors map = Grid(Shuffled(panel.Units, random));
        (var graph, int start) = (new NeighborGraph(map, panel), panel.Starts[0]);
        double noise = WeightingFindings.NoiseLevel.In(new SyntheticDid().Fit(panel, InferenceOptions.None).Cohorts[0].Details).Value;
        double[] outcomes = [.. panel.Content.Outcomes];
        foreach (int unit in graph.Exposed(panel))
        {
            Span<double> after = outcomes.AsSpan(unit * panel.PeriodCount, panel.PeriodCount)[start..];
            System.Numerics.Tensors.TensorPrimitives.Add(after, 40 * noise / graph.Of(unit).Length, after);
        }

        var spilled = new Panel(panel.Content with { Outcomes = outcomes });
        Estimator[] methods =
            [new SyntheticDid(), new SpatialSyntheticDid { Neighbors = map }, new SpilloverSyntheticControl { Neighbors = map }];
        double Error(Estimator method, Panel data) => method.Fit(data, InferenceOptions.None).Att.Value / noise;
        return
        [
            .. methods.Select(method => (method.Name, Error(method, spilled))),
            .. methods.Select(method => ($"{method.Name} without spillover", Error(method, panel))),
        ];
    });

    private static T[] Shuffled<T>(IEnumerable<T> items, RandomStream random)
    {
        T[] all = [.. items];
        random.Shuffle<T>(all, all.Length);
        return all;
    }

    private static (string Name, double Value)[] Holds(string name, Effect effect) =>
        effect.Lower is null ? [] : [(name, effect.Lower <= 0 && effect.Upper >= 0 ? 1 : 0)];

    private static (string Name, double Value)[] Holds(string name, ResultTable table) => table.Numbers("lower").Any(double.IsNaN)
        ? []
        : [(name, table.Numbers("lower").Zip(table.Numbers("upper")).Average(ends => ends.First <= 0 && ends.Second >= 0 ? 1.0 : 0))];

    /// <summary>Prints each figure's mean, and in brackets the number of trials that have it.</summary>
    private static void Print(string title, (string Name, Panel Panel)[] panels, int[] counts, Trial trial)
    {
        (UnitPool Pool, int Count, RealPanels Made, int Set)[] designs =
        [
            .. from pool in Enum.GetValues<UnitPool>()
               from count in counts
               from each in panels
               where 3 * count <= each.Panel.UnitCount
               let made = new RealPanels(new PlaceboStudy { Pool = pool, TreatedCount = count, Simulations = Sets }, each.Panel)
               from set in Enumerable.Range(0, made.Count)
               select (pool, count, made, set),
        ];
        var results = new (string Name, double Value)[designs.Length][];
        new FitContext(new InferenceOptions()).ForEach(title, designs.Length, () => k =>
        {
            try
            {
                results[k] = [.. trial(designs[k].Made.Draw(designs[k].Set), new RandomStream(1, "maps", k), Auto with { Seed = k })];
            }
            catch (DesignException)
            {
                results[k] = [];
            }
        });

        string[] names = [.. results.SelectMany(figures => figures).Select(figure => figure.Name).Distinct()];
        object[] Row(string label, Func<int, bool> wanted)
        {
            int[] trials = [.. Enumerable.Range(0, designs.Length).Where(wanted)];
            ILookup<string, double> values = trials.SelectMany(k => results[k]).ToLookup(figure => figure.Name, figure => figure.Value);
            string Mean(string name) => $"{values[name].DefaultIfEmpty(double.NaN).Average():F3} ({values[name].Count()})";
            return [label, trials.Length, .. names.Select(Mean)];
        }

        object[][] rows =
        [
            Row("All", _ => true), .. Enum.GetValues<UnitPool>().Select(pool => Row($"Pool: {pool}", k => designs[k].Pool == pool)),
            .. counts.Where(_ => counts.Length > 1).Select(count => Row($"{count} treated", k => designs[k].Count == count)),
        ];
        Console.WriteLine($"{title}\n\n{new ResultTable(["Trials", "Count", .. names], rows).Format(TableFormat.Markdown)}");
    }
}
