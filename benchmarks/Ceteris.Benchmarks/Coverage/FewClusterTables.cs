using System.Globalization;
using Ceteris.DifferenceInDifferences;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;
using Ceteris.Simulation;

namespace Ceteris.Benchmarks.Coverage;

/// <summary>Compares a regression's intervals on made-up treatments among a few real units, for docs/few-clusters.md.</summary>
internal static class FewClusterTables
{
    private const int Replications = 100;

    private static readonly (int Units, int Treated)[] Sizes =
        [(4, 2), (6, 3), (7, 5), (8, 2), (8, 6), (12, 3), (12, 6), (12, 9), (20, 10), (20, 15), (30, 3), (30, 8), (30, 22)];

    private static readonly InferenceMethod[] Kinds =
        [InferenceMethod.Calibrated, InferenceMethod.Cr2, InferenceMethod.Cr3, InferenceMethod.Wild, InferenceMethod.Auto];

    /// <summary>Who is treated, and how. The last three pick any units.</summary>
    private enum Case
    {
        Any,
        Noisiest,
        Calmest,
        Weighted,
        Staggered,

        /// <summary>Effects by period for a region that holds the treated units and a third of the controls, and for the rest.</summary>
        Absorbed,
    }

    /// <param name="args">The panels (grid or held-out), the method, and the trials for each panel, size and case.</param>
    public static int Run(string[] args)
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        string folder = Path.Combine(Environment.GetEnvironmentVariable("CETERIS_REFERENCE_DIR") ?? Path.Combine("..", "shared"), "data");
        if (!Directory.Exists(folder) || args is not [("grid" or "held-out") and var part, var name, var number]
            || !int.TryParse(number, out int trials))
        {
            Console.Error.WriteLine($"This needs the data sets in {folder}, and takes: grid|held-out twfe|sun-abraham TRIALS.");
            return 2;
        }

        var data = new RealData(folder);
        Panel[] panels = [.. (part == "grid" ? data.Grid() : data.HeldOut()).Select(entry => entry.Panel)];
        Estimator method = name == "twfe" ? new TwoWayFixedEffects { Before = 1, After = 0 } : new SunAbraham();
        string[] columns = ["Units", "Treated", .. Kinds.Select(kind => $"{kind}")];
        Console.WriteLine($"Each entry: the coverage for {string.Join(", ", Enum.GetNames<Case>())}; the median width over calibrated.\n");
        Console.WriteLine(string.Join(" | ", columns));
        foreach ((int units, int treated) in Sizes)
        {
            Console.WriteLine(string.Join(" | ", Row(method, panels, units, treated, trials)));
        }

        return 0;
    }

    private static object[] Row(Estimator method, Panel[] panels, int units, int treated, int trials)
    {
        Panel[] large = Array.FindAll(panels, panel => panel.UnitCount >= units);
        Effect[][][] found = [.. Enum.GetValues<Case>().Select(how =>
        {
            var effects = new Effect[large.Length * trials][];
            var context = new FitContext(new InferenceOptions { Replications = Replications });
            context.ForEach("coverage", effects.Length, () => trial =>
            {
                Panel panel = MakeUp(large[trial / trials], units, treated, how, new RandomStream(units + treated, $"{how}", trial));
                var fit = new TrialFit(method, panel, TrialFit.ContextOf(context, trial));
                effects[trial] = Array.ConvertAll(Kinds, kind => Try(fit, kind));
            });
            return effects;
        })];
        string Entry(int k)
        {
            double[] ratios =
                [.. found[0].Select(all => (all[k].Upper - all[k].Lower) / (all[0].Upper - all[0].Lower)).OfType<double>().Order()];
            IEnumerable<double> covered = found.Select(own => own.Average(all => all[k].Lower <= 0 && all[k].Upper >= 0 ? 100.0 : 0));
            return $"{string.Join(' ', covered.Select(share => $"{share:F0}"))}; {ratios.ElementAtOrDefault(ratios.Length / 2):F2}";
        }

        return [units, treated, .. Kinds.Select((_, k) => Entry(k))];
    }

    private static CellRows Regions(int[] starts, int periods)
    {
        int[] controls = [.. Enumerable.Range(0, starts.Length).Where(unit => starts[unit] == Panel.Never)];
        int[] far = controls[Math.Max(2, controls.Length / 3)..];
        int[] levels = [.. starts.SelectMany((_, unit) => Enumerable.Range(far.Contains(unit) ? periods : 0, periods))];
        return CellRows.OnePerCell(levels.Length) with { Absorbed = [("region^time", new Factor(levels, 2 * periods))] };
    }

    /// <summary>A refusal has no interval, and counts as a miss.</summary>
    private static Effect Try(TrialFit fit, InferenceMethod kind)
    {
        try
        {
            return fit.Infer(kind).Effect;
        }
        catch (DesignException)
        {
            return new Effect(fit.Estimate);
        }
    }

    /// <summary>Draws some units and a window of at most 16 periods, whose last quarter is treated, or in a roll-out up to half.</summary>
    private static Panel MakeUp(Panel whole, int units, int treated, Case how, RandomStream random)
    {
        int periods = Math.Min(16, whole.PeriodCount), first = random.NextIndex(whole.PeriodCount - periods + 1), span = periods / 4;
        int[] order = [.. Enumerable.Range(0, whole.UnitCount)];
        random.Shuffle<int>(order, units);
        var drawn = new Panel(whole.Content.Select(order[..units], [.. Enumerable.Range(first, periods)]));
        double Change(int unit, int t) => drawn.Outcomes(unit)[t] - drawn.Outcomes(unit)[t - 1];
        double[] common = [.. Enumerable.Range(1, periods / 2).Select(t => Enumerable.Range(0, units).Average(unit => Change(unit, t)))];
        double Noise(int unit) => common.Select((change, t) => Math.Pow(Change(unit, t + 1) - change, 2)).Sum();
        int[] pool = how is Case.Noisiest or Case.Calmest
            ? [.. Enumerable.Range(0, units).OrderBy(unit => how == Case.Calmest ? Noise(unit) : -Noise(unit))
                .Take(Math.Max(treated, units / 3))]
            : [.. Enumerable.Range(0, units)];
        random.Shuffle<int>(pool, treated);
        int[] starts = [.. Enumerable.Repeat(Panel.Never, units)];
        foreach (int unit in pool[..treated])
        {
            starts[unit] = periods - span - (how == Case.Staggered ? random.NextIndex(3) * (span / 2) : 0);
        }

        double[] weights = [.. starts.SelectMany(_ => Enumerable.Repeat(Math.Exp(random.NextNormal()), periods))];
        return new Panel(drawn.Content with
        {
            Statuses = PanelContent.StatusesFrom(starts, periods),
            StartTimes = null,
            Rows = how == Case.Absorbed ? Regions(starts, periods) : null,
            Weights = how == Case.Weighted ? new Variable("weight", weights) : null,
        });
    }
}
