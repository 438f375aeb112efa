using System.Diagnostics;
using System.Text.Json.Nodes;
using Ceteris.IO.Writing;
using Ceteris.Results;

namespace Ceteris.Benchmarks.Replication;

/// <summary>A folder with a JSON file for each finished run, so that an interrupted replication goes on where it stopped.</summary>
internal sealed class SavedRuns(string folder)
{
    private readonly Dictionary<string, JsonNode> _used = [];

    public JsonNode Get(string name, Func<Fields> run)
    {
        string path = Path.Combine(folder, name + ".json");
        if (!File.Exists(path))
        {
            Console.Error.WriteLine($"Running {name}");
            (TimeSpan cpu, long start) = (Environment.CpuUsage.TotalTime, Stopwatch.GetTimestamp());
            Fields document = run().With("cpuSeconds", (Environment.CpuUsage.TotalTime - cpu).TotalSeconds)
                .With("wallSeconds", Stopwatch.GetElapsedTime(start).TotalSeconds);
            Directory.CreateDirectory(folder);
            using (FileStream file = File.Create(path + ".part"))
            {
                JsonOutput.Write(document, file, Messages.Spelling.CSharp);
            }

            File.Move(path + ".part", path, overwrite: true);
        }

        return _used[name] = JsonNode.Parse(File.ReadAllText(path));
    }

    /// <summary>What the runs whose names start so took when they were made.</summary>
    public string Cost(string prefix)
    {
        double Total(string field) =>
            _used.Where(run => run.Key.StartsWith(prefix, StringComparison.Ordinal)).Sum(run => (double)run.Value[field]);
        return FormattableString.Invariant($"{prefix}: {Total("cpuSeconds"):F0} s of CPU, {Total("wallSeconds"):F0} s of wall time.");
    }
}
