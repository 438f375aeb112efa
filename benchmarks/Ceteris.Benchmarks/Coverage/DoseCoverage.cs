using System.Globalization;
using Ceteris.Inference;
using Ceteris.IO;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;
using Ceteris.Simulation;

namespace Ceteris.Benchmarks.Coverage;

/// <summary>
/// Tries the default intervals of each <see cref="DoseDesign"/> on simulated panels with a known effect, and on made-up treatments in
/// real ones. A share is of the intervals that were given.
/// </summary>
internal static class DoseCoverage
{
    private const int SimulatedPanels = 1000, SetsInEachPanel = 12, Replications = 100;
    private const double Effect = 2;

    private static readonly string[] Parts = ["simulated", "real"];
    private static readonly string[] Columns = ["Given", "Average", "Event band", "Curve", "Curve band", "Mean slope", "Slope band"];

    /// <param name="wanted">The parts and the designs to run; by default, all.</param>
    public static int Run(string[] wanted)
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        string[] known = [.. Parts, .. DoseDesign.All.Select(design => design.Name)];
        if (wanted.Except(known).Any())
        {
            Console.Error.WriteLine($"This takes any of: {string.Join(", ", known)}.");
            return 2;
        }

        DoseDesign[] designs = [.. DoseDesign.All.Where(design => wanted.Contains(design.Name) || !wanted.Except(Parts).Any())];
        foreach (string part in Parts.Where(part => wanted.Contains(part) || !wanted.Intersect(Parts).Any()))
        {
            ResultTable table = part == Parts[0] ? Simulated(designs) : Real(designs);
            Console.WriteLine($"## {part}\n\n{table.Format(TableFormat.Markdown)}");
        }

        return 0;
    }

    private static ResultTable Simulated(DoseDesign[] designs) => new(
        ["Design", "Treated", .. Columns],
        [
            .. from design in designs
               from treated in new[] { 20, 30, 150 }
               let hits = Try(design, SimulatedPanels, trial => Simulate(trial, treated), Effect)
               select (object[])[design.Name, treated, .. Shares(hits)],
        ]);

    private static ResultTable Real(DoseDesign[] designs)
    {
        var data = new RealData(RealData.Folder);
        Panel[] panels = [.. data.Grid().Concat(data.HeldOut()).Select(entry => entry.Panel)];
        IEnumerable<double?[]> TryIn(Panel panel, DoseDesign design, UnitPool pool, int count)
        {
            var made = new RealPanels(new PlaceboStudy { Pool = pool, TreatedCount = count, Simulations = SetsInEachPanel }, panel);
            Panel Draw(int trial) => count < EffectiveSample.Many ? Staggered(made.Draw(trial)) : made.Draw(trial);
            return Try(design, made.Count, Draw, effect: 0);
        }

        return new ResultTable(
            ["Design", "Pool", "Treated", .. Columns],
            [
                .. from design in designs
                   from pool in new[] { UnitPool.Any, UnitPool.Noisy }
                   from count in new[] { 1, 3, 8, 16 }
                   let hits = panels.Where(panel => 3 * count <= panel.UnitCount).SelectMany(panel => TryIn(panel, design, pool, count))
                   select (object[])[design.Name, pool.ToString(), count, .. Shares([.. hits])],
            ]);
    }

    private static IEnumerable<string> Shares(double?[][] hits) => Columns.Select((_, k) => $"{hits.Average(hit => hit[k]):F3}");

    /// <summary>For each panel, a figure for each of the <see cref="Columns"/>.</summary>
    private static double?[][] Try(DoseDesign design, int count, Func<int, Panel> draw, double effect)
    {
        var hits = new double?[count][];
        new FitContext(new InferenceOptions()).ForEach("coverage", count, () => trial =>
        {
            Panel panel = DoseDesign.WithEffect(design.Prepare(draw(trial), new RandomStream(1, "doses", trial)), effect);
            try
            {
                var inference = new InferenceOptions { Replications = Replications, Seed = trial, Threads = 1 };
                hits[trial] = Judge(design.Method.Fit(panel, inference), effect);
            }
            catch (DesignException)
            {
                hits[trial] = [0, .. new double?[Columns.Length - 1]];
            }
        });
        return hits;
    }

    private static double?[] Judge(Estimate found, double effect)
    {
        static double? Holds(double? lower, double? upper, double truth) =>
            lower is null || double.IsNaN(lower.Value) ? null : lower <= truth && truth <= upper ? 1 : 0;
        IEnumerable<double?> Along(TableDetail detail, string lower, string upper, Func<double, double> truth) =>
            found.Get(detail) is not { } table ? []
                : table.Numbers("dose").Zip(table.Numbers(lower), table.Numbers(upper))
                    .Select(row => Holds(row.Second, row.Third, truth(row.First)));

        // The effect is the same for each unit of dose. Only dose-response's average is over whole doses, whose mean is exp(1/8).
        (Panel panel, Effect slope) = (found.Panel.Source, found.Get(Detail.AverageSlope));
        double average = found.Method == "dose-response" ? effect * Math.Exp(0.125) : effect;
        bool knowsEvents = effect == 0 || panel.Content.Doses is null;
        return
        [
            found.Att.Lower is null ? 0 : 1,
            Holds(found.Att.Lower, found.Att.Upper, average),
            knowsEvents ? found.EventStudy.Min(point => Holds(point.BandLower, point.BandUpper, point.EventTime < 0 ? 0 : effect)) : null,
            Along(Detail.DoseEffects, "lower", "upper", dose => effect * dose).Average(),
            Along(Detail.DoseEffects, "bandLower", "bandUpper", dose => effect * dose).Min(),
            Holds(slope?.Lower, slope?.Upper, effect),
            Along(Detail.DoseSlopes, "bandLower", "bandUpper", _ => effect).Min(),
        ];
    }

    /// <summary>One or three cohorts, thrice as many controls, common shocks, and autoregressive noise of unequal size.</summary>
    private static Panel Simulate(int trial, int treated)
    {
        const int periods = 8;
        int cohorts = treated % 3 == 0 ? 3 : 1;
        var random = new RandomStream(1, "panels", trial);
        double[] shocks = [.. Enumerable.Range(0, periods).Select(_ => random.NextNormal())], outcomes = new double[4 * treated * periods];
        for (int first = 0; first < outcomes.Length; first += periods)
        {
            double level = 2 * random.NextNormal(), size = Math.Exp(0.3 * random.NextNormal()), noise = random.NextNormal();
            for (int t = 0; t < periods; t++)
            {
                noise = (0.5 * noise) + (Math.Sqrt(0.75) * random.NextNormal());
                outcomes[first + t] = level + shocks[t] + (size * noise);
            }
        }

        int[] starts = [.. Enumerable.Range(0, 4 * treated).Select(unit => unit < treated ? 3 + (unit % cohorts) : Panel.Never)];
        return new Panel(new PanelContent
        {
            Units = [.. starts.Select((_, unit) => $"{unit}")],
            Periods = [.. Enumerable.Range(0, periods).Select(t => new Period($"{t}", t))],
            Outcomes = outcomes,
            Statuses = PanelContent.StatusesFrom(starts, periods),
        });
    }

    /// <summary>Every third treated unit starts a period later.</summary>
    private static Panel Staggered(Panel block)
    {
        int[] starts = [.. block.FirstTreated];
        foreach (int unit in block.Treated.Where((_, k) => k % 3 == 2))
        {
            starts[unit]++;
        }

        return new Panel(block.Content with { Statuses = PanelContent.StatusesFrom(starts, block.PeriodCount) });
    }
}
