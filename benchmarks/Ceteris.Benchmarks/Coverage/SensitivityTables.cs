using Ceteris.DifferenceInDifferences;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;
using Ceteris.Sensitivity;
using Ceteris.SyntheticControls;

namespace Ceteris.Benchmarks.Coverage;

/// <summary>Tries the intervals of a sensitivity analysis on treatments that are made up in real panels, and times it.</summary>
internal static class SensitivityTables
{
    private const int Trials = 300, Periods = 16, Treated = 4;

    private static readonly SensitivityAnalysis Relative = new() { Bounds = [0, 0.5] },
        Smooth = new() { Restriction = TrendRestriction.Smooth, Bounds = [0] };

    public static int Run(string[] parts)
    {
        if (parts is [] || parts.Contains("time"))
        {
            Console.WriteLine(Times());
        }

        if (parts is [] || parts.Contains("coverage"))
        {
            Coverage([.. parts.Except(["time", "coverage"])]);
        }

        return 0;
    }

    /// <summary>Processor time, which a busy machine changes less than it does the clock. The first rounds only warm the code up.</summary>
    private static ResultTable Times()
    {
        const int rounds = 6, calls = 100;
        var benchmark = new SensitivityCurve();
        benchmark.Read();
        (string Name, Action Call)[] jobs =
        [
            ("Ten SDID runs", () => benchmark.TenSdidRuns()), ("Relative", () => benchmark.Relative()),
            ("Smooth", () => benchmark.Smooth()),
        ];
        static double Milliseconds(Action call)
        {
            TimeSpan start = Environment.CpuUsage.TotalTime;
            for (int k = 0; k < calls; k++)
            {
                call();
            }

            return (Environment.CpuUsage.TotalTime - start).TotalMilliseconds / calls;
        }

        double[][] times = [.. Enumerable.Range(0, rounds).Select(_ => Array.ConvertAll(jobs, job => Milliseconds(job.Call)))];
        return new ResultTable(
            ["Job", "Milliseconds"], jobs.Select(object[] (job, k) => [job.Name, times[(rounds / 2)..].Average(round => round[k])]));
    }

    private static void Coverage(string[] methods)
    {
        var data = new RealData(RealData.Folder);
        Panel[] panels =
            [.. data.Grid().Concat(data.HeldOut()).Select(entry => entry.Panel)
                .Where(panel => panel is { UnitCount: >= 35, PeriodCount: >= Periods })];
        Console.WriteLine($"{panels.Length} panels");
        (Estimator Method, int Units, int Cohorts)[] designs =
        [
            (new TwoWayFixedEffects(), 1, 1), (new TwoWayFixedEffects(), 3, 1), (new TwoWayFixedEffects(), 8, 1),
            (new TwoWayFixedEffects(), 18, 1), (new SimpleDid(), 1, 1), (new SimpleDid(), 3, 1),
            (new CallawaySantAnna { BasePeriod = BasePeriod.Universal }, 9, 3), (new SunAbraham(), 18, 3), (new SwitchersDid(), 9, 3),
        ];
        Console.WriteLine("Method | Treated | Cohorts | Relative, 0 | Relative, 0.5 | Smooth, 0 | Known: relative, 0 | Known: smooth, 0");
        foreach ((Estimator method, int units, int cohorts) in designs.Where(one => methods is [] || methods.Contains(one.Method.Name)))
        {
            var holds = new bool[Trials][];
            new FitContext(new InferenceOptions()).ForEach("coverage", Trials, () => trial =>
                holds[trial] = Trial(method, MadeUp(panels[trial % panels.Length], units, cohorts, trial), trial));

            // An event study without a reference period cannot be given as a table at all.
            IEnumerable<string> shares = holds[0].Select((_, k) => holds.Count(trial => trial[k]))
                .Select(count => count == 0 ? "-" : $"{100.0 * count / Trials:F1}");
            Console.WriteLine($"{method.Name} | {units} | {cohorts} | {string.Join(" | ", shares)}");
        }
    }

    /// <summary>
    /// Whether each interval holds zero: those of the default, and those that take the analytic covariance as known. A refusal is a miss.
    /// </summary>
    private static bool[] Trial(Estimator method, Panel panel, int trial)
    {
        static bool[] Holds(SensitivityAnalysis analysis, Func<EventStudyEstimates> study)
        {
            try
            {
                IRobustIntervals intervals = new SensitivityProblem(study(), analysis, CancellationToken.None).Intervals;
                return [.. analysis.Bounds.Select(intervals.At).Select(interval => interval.Lower <= 0 && interval.Upper >= 0)];
            }
            catch (DesignException)
            {
                return new bool[analysis.Bounds.Count];
            }
        }

        var options = new InferenceOptions { Replications = 200, Seed = trial, Threads = 1 };
        Estimate usual = method.Fit(panel, options);
        var known = new Lazy<EventStudyEstimates>(() =>
        {
            EventStudyEstimates study = EventStudyEstimates.Of(method.Fit(panel, options with { Method = InferenceMethod.Analytic }));
            return new EventStudyEstimates(study.Times, study.Values, study.Covariance);
        });
        return
        [
            .. Holds(Relative, () => EventStudyEstimates.Of(usual)), .. Holds(Smooth, () => EventStudyEstimates.Of(usual)),
            Holds(Relative, () => known.Value)[0], .. Holds(Smooth, () => known.Value),
        ];
    }

    /// <summary>
    /// A random window, in whose last periods random units are called treated. Further cohorts start a period earlier each.
    /// </summary>
    private static Panel MadeUp(Panel panel, int units, int cohorts, int trial)
    {
        var random = new RandomStream(1, "sensitivity", trial);
        int first = random.NextIndex(panel.PeriodCount - Periods + 1);
        int[] order = [.. Enumerable.Range(0, panel.UnitCount)];
        random.Shuffle(order.AsSpan(), units);
        return Panel.FromRecords(
            from place in Enumerable.Range(0, order.Length) from t in Enumerable.Range(0, Periods) select (Place: place, Period: t),
            new Dictionary<string, Func<(int Place, int Period), object>>
            {
                ["unit"] = cell => cell.Place,
                ["time"] = cell => cell.Period,
                ["outcome"] = cell => panel.Outcomes(order[cell.Place])[first + cell.Period],
                ["treated"] = cell => cell.Place < units && cell.Period >= Periods - Treated - (cell.Place % cohorts),
            },
            new PanelColumns());
    }
}
