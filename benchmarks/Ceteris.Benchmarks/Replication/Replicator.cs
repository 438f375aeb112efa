using System.Globalization;
using Ceteris.IO;
using Ceteris.Results;

namespace Ceteris.Benchmarks.Replication;

/// <summary>Redoes the published simulations, and prints the tables that docs/replication.md sums up.</summary>
internal static class Replicator
{
    /// <param name="folder">Where finished runs are kept.</param>
    /// <param name="wanted">The parts to run; by default, all.</param>
    public static int Run(string folder, string[] wanted)
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        string reference = Environment.GetEnvironmentVariable("CETERIS_REFERENCE_DIR") ?? Path.Combine("..", "shared");
        var runs = new SavedRuns(folder);
        var paper = new PaperTables(reference, runs);
        var parts = new OrderedDictionary<string, Func<ResultTable[]>>
        {
            ["weighting"] = () => [paper.Accuracy(), paper.Coverage(), paper.Agreement()],
            ["frank-wolfe"] = () => [paper.EarlyStopped()],
            ["jackknife"] = () => [paper.PrintedJackknife(), paper.RefittedJackknife()],
            ["mc"] = () => [paper.Completion()],
            ["trop"] = () => [paper.TriplyRobust()],
            ["average"] = () => [paper.AverageOfBest()],
            ["xu"] = () => [XuTable.Of(runs)],
            ["porreca"] = () => [PorrecaTable.Of(runs)],
        };
        if (wanted.Except(parts.Keys).FirstOrDefault() is { } unknown)
        {
            Console.Error.WriteLine($"There is no part named {unknown}. Choose from: {string.Join(", ", parts.Keys)}.");
            return 2;
        }

        wanted = wanted.Length > 0 ? wanted : [.. parts.Keys];
        if (wanted.Except(["xu", "porreca"]).Any() && !Directory.Exists(Path.Combine(reference, "reference")))
        {
            Console.Error.WriteLine($"There is no reference folder at {reference}. Set CETERIS_REFERENCE_DIR, or run only xu and porreca.");
            return 1;
        }

        foreach (string part in wanted)
        {
            Console.WriteLine($"## {part}\n\n{string.Join('\n', parts[part]().Select(table => table.Format(TableFormat.Markdown)))}");
            Console.WriteLine($"{runs.Cost(part)}\n");
        }

        return 0;
    }
}
