using System.Diagnostics;

namespace Ceteris.Benchmarks.Performance;

/// <summary>
/// Times the binary that CETERIS_BINARY names, from file to result. If CETERIS_EARLIER_BINARY names another, the two take turns.
/// </summary>
internal static class WholeCommands
{
    private const int MostRounds = 20;
    private const double SecondsForAJob = 4;

    private static readonly Job[] Jobs =
    [
        new("sdid", "geo", "--se bootstrap --replications 10000"),
        new("sdid", "county", "--se bootstrap --replications 3000"),
        new("mc", "geo", "--se bootstrap"),
        new("mc", "county", "--se bootstrap --replications 100"),
        new("trop", "geo", "--se bootstrap", AsEarlier: "--treated-cells fit"),
        new("trop", "county", "--se bootstrap --replications 100", AsEarlier: "--treated-cells fit"),
        new("grouped-fe", "county", "--se bootstrap --replications 20"),
        new("pooled-sc", "county", "--se jackknife"),
        new("penalized-sc", "county", "--se placebo"),
        new("twfe", Shapes.Gaps, "--covariates x1,x2 --weights weight --cluster cluster"),
        new("sdid", "customers"),
        new("twfe", "customers"),
        new("callaway-santanna", "customers"),
        new("imputation", "customers"),
    ];

    /// <param name="methods">The methods whose jobs to run; if none, all, and the start.</param>
    public static void Run(string[] methods)
    {
        if (Environment.GetEnvironmentVariable("CETERIS_BINARY") is not { } binary)
        {
            Console.WriteLine("Name the native binary in CETERIS_BINARY to time whole commands.");
            return;
        }

        string[] binaries = Environment.GetEnvironmentVariable("CETERIS_EARLIER_BINARY") is { } earlier ? [binary, earlier] : [binary];
        if (methods.Length == 0)
        {
            Print("--version", binaries, ["--version"], asEarlier: []);
        }

        DirectoryInfo folder = Directory.CreateTempSubdirectory("ceteris-");
        try
        {
            foreach (Job job in Jobs.Where(job => methods.Length == 0 || methods.Contains(job.Method)))
            {
                string file = Shapes.FileOf(job.Shape, folder.FullName);
                string[] arguments = ["estimate", job.Method, file, "--time", "period", .. Words(job.Options)];
                Print($"{job.Method} {job.Shape} {job.Options}", binaries, arguments, Words(job.AsEarlier));
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string[] Words(string text) => text.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static void Print(string job, string[] binaries, string[] arguments, string[] asEarlier)
    {
        List<(double Seconds, long Bytes)>[] runs = [.. binaries.Select(_ => new List<(double, long)>())];
        for (var clock = Stopwatch.StartNew(); runs[0].Count < MostRounds && clock.Elapsed.TotalSeconds < SecondsForAJob;)
        {
            foreach ((int k, string binary) in binaries.Index())
            {
                runs[k].Add(Time(binary, k == 0 ? [.. arguments, .. asEarlier] : arguments));
            }
        }

        (double Seconds, long Bytes)[] least = [.. runs.Select(own => own.Min())];
        Console.WriteLine(
            $"{job.TrimEnd()}: {string.Join("; earlier ", least.Select(run => $"{run.Seconds:G3} s, {run.Bytes / 1e9:F2} GB"))}" +
            (least.Length > 1 ? $"; {least[1].Seconds / least[0].Seconds:F1} times the pace" : ""));
    }

    /// <summary>The peak memory can be read only while the process lives, so it is that of the last look.</summary>
    private static (double Seconds, long Bytes) Time(string binary, string[] arguments)
    {
        (long started, long peak) = (Stopwatch.GetTimestamp(), 0);
        using Process process = Process.Start(
            new ProcessStartInfo(binary, arguments) { RedirectStandardOutput = true, RedirectStandardError = true });
        (Task<string> output, Task<string> errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        while (!process.WaitForExit(milliseconds: 50))
        {
            peak = Math.Max(peak, PeakOf(process));
        }

        double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        return process.ExitCode == 0 && output.Result.Length > 0 ? (seconds, peak) : throw new InvalidOperationException(errors.Result);
    }

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            // It has just ended.
            return 0;
        }
    }

    /// <summary>A command, and last the options that only today's binary needs to give the earlier one's estimate.</summary>
    private sealed record Job(string Method, string Shape, string Options = "", string AsEarlier = "");
}
