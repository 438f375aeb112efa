using System.Diagnostics;
using System.Globalization;

namespace Ceteris.Benchmarks.Performance;

/// <summary>Prints Ceteris's side of docs/performance.md. Each time is the least of several, which other work spoils least.</summary>
internal static class PerformanceTables
{
    private const double SecondsForACall = 1.5;

    private static readonly Dictionary<string, Action<string[]>> Parts = new()
    {
        ["calls"] = _ => Calls(),
        ["limits"] = _ => Limits(),
        ["growth"] = Growth,
        ["commands"] = WholeCommands.Run,
    };

    /// <param name="wanted">The parts to run, by default all, and for growth and commands the methods.</param>
    public static int Run(string[] wanted)
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        string[] methods = [.. wanted.Except(Parts.Keys)];
        if (methods.Except(MethodCatalog.Methods.Select(method => method.Name)).Any())
        {
            Console.Error.WriteLine($"This takes the names of methods, and any of: {string.Join(", ", Parts.Keys)}.");
            return 2;
        }

        foreach (string part in Parts.Keys.Where(part => wanted.Contains(part) || wanted.Length == methods.Length))
        {
            Console.WriteLine($"\n## {part}\n");
            Parts[part](methods);
        }

        return 0;
    }

    private static void Calls()
    {
        void Print(string job, Func<object> call, int share = 1) => Console.WriteLine($"{job}: {1000 * Least(call) / share:G3} ms");
        Print("SDID on Proposition 99, 38 placebos", Ready(new SdidPlacebos(), job => job.Read()).Proposition99);
        foreach (string shape in new[] { "geo", "county", "rollout" })
        {
            Print($"SDID on {shape}, a bootstrap refit", Bootstrap(shape, threads: 2), SdidBootstrap.Draws);
        }

        FactorBenchmarks factors = Ready(new FactorBenchmarks { Threads = 2 }, job => job.Read());
        Print("gsc on turnout, 1,000 draws", factors.GscTurnout);
        Print("gsc on geo, 200 draws", factors.GscGeo);
        Print("The same, rank given", factors.GscGeoRankGiven);
        Print("mc on geo", factors.CompletionGeo);

        DidAtScale workers = Ready(new DidAtScale { Shape = "workers" }, job => job.Generate());
        Print("callaway-santanna on workers, 1,000 draws", workers.CallawaySantAnnaMultiplier);
        Print("callaway-santanna on workers, analytic", workers.CallawaySantAnnaAnalytic);
        Print("intertemporal on workers", workers.Intertemporal);
        Print("twfe on workers", workers.TwoWayClustered);
        Print("twfe with two absorbed interactions", Ready(new AbsorbedAtScale(), job => job.Generate()).TwoInteractions);
        Print("synth on Proposition 99, 38 placebos", Ready(new SynthPlacebos { Threads = 2 }, job => job.Read()).Proposition99);
        Print("The report on Proposition 99", Ready(new WholeReport { Threads = 2 }, job => job.Read()).Proposition99);
    }

    private static void Limits()
    {
        static void Print(string what, Func<object> call, Func<object> baseline) =>
            Console.WriteLine($"{what}: {Least(call) / Least(baseline):F1} times the time");
        foreach (string shape in new[] { "geo", "county" })
        {
            SdidCalibrated job = Ready(new SdidCalibrated { Shape = shape }, job => job.Generate());
            Print($"The calibrated interval against the bootstrap, on {shape}", job.Calibrated, job.Bootstrap);
            Print($"One thread against two, on {shape}", Bootstrap(shape, threads: 1), Bootstrap(shape, threads: 2));
        }

        Print("A refit on county-x10 against one on county", Bootstrap("county-x10", threads: 2), Bootstrap("county", threads: 2));
    }

    private static void Growth(string[] methods)
    {
        foreach (string name in MethodGrowth.Names.Where(name => methods.Length == 0 || methods.Contains(name)))
        {
            double Seconds(int units) => Least(Ready(new MethodGrowth { Name = name, Units = units }, job => job.Generate()).Fit);
            (double small, double large) = (Seconds(1_000), Seconds(10_000));
            Console.WriteLine($"{name}: {1000 * small:G3} ms and {1000 * large:F0} ms, {large / small:F1} times");
        }
    }

    private static Func<Estimate> Bootstrap(string shape, int threads) =>
        Ready(new SdidBootstrap { Shape = shape, Threads = threads }, job => job.Generate()).Refit;

    private static T Ready<T>(T job, Action<T> prepare)
    {
        prepare(job);
        return job;
    }

    private static double Least(Func<object> call)
    {
        (double least, var all) = (double.PositiveInfinity, Stopwatch.StartNew());
        do
        {
            long started = Stopwatch.GetTimestamp();
            call();
            least = Math.Min(least, Stopwatch.GetElapsedTime(started).TotalSeconds);
        }
        while (all.Elapsed.TotalSeconds < SecondsForACall);

        return least;
    }
}
