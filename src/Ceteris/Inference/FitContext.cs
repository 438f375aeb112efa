using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Ceteris.Inference;

/// <summary>How far a long call has come.</summary>
public sealed record FitProgress
{
    internal FitProgress(string stage, int done, int total) => (Stage, Done, Total) = (stage, done, total);

    /// <summary>The work under way, such as "bootstrap".</summary>
    public string Stage { get; }

    /// <summary>The steps of it that are finished.</summary>
    public int Done { get; }

    /// <summary>The steps that it has.</summary>
    public int Total { get; }
}

/// <summary>What a call was given besides its data, and the one way to spread its work over threads.</summary>
internal sealed record FitContext(
    InferenceOptions Options, IProgress<FitProgress>? Progress = null, CancellationToken Cancellation = default)
{
    // The first steps are all reported, so that the pace of a slow stage shows early.
    private const int Reports = 200, FirstReports = 16;

    /// <summary>
    /// Keeps the calibration's placebos for the next fit, where the caller knows that only treated outcomes differ. Placebos see none.
    /// </summary>
    public StrongBox<(DrawSet Draws, SetScale[] Scales)?>? Placebos { get; init; }

    /// <summary>The context for work inside a step of <see cref="ForEach"/>: one thread, and no progress of its own.</summary>
    public FitContext Nested => new(Options with { Threads = 1 }, null, Cancellation);

    /// <summary>The context for one part of a long call, whose stages are reported under its name.</summary>
    public FitContext Within(string part) => Progress is null ? this : this with { Progress = new PartProgress(Progress, part) };

    /// <summary>
    /// Runs steps 0 to <paramref name="count"/> - 1 on all threads. Each thread makes one worker, which may keep storage but
    /// must give a step the same result whatever it ran before. Of several failures, that of the earliest step is thrown.
    /// </summary>
    public void ForEach(string stage, int count, Func<Action<int>> createWorker)
    {
        int taken = -1, finished = 0, every = Math.Max(1, count / Reports);
        (int Step, Exception? Error) failure = (int.MaxValue, null);
        var gate = new Lock();
        void Work()
        {
            Action<int>? worker = null;
            for (int step; (step = Interlocked.Increment(ref taken)) < count;)
            {
                try
                {
                    Cancellation.ThrowIfCancellationRequested();
                    (worker ??= createWorker())(step);
                    if (Progress is not null && Interlocked.Increment(ref finished) is var done
                        && (done <= FirstReports || done % every == 0 || done == count))
                    {
                        Progress.Report(new FitProgress(stage, done, count));
                    }
                }
                catch (Exception error)
                {
                    Volatile.Write(ref taken, count);
                    lock (gate)
                    {
                        failure = step < failure.Step ? (step, error) : failure;
                    }
                }
            }
        }

        int threads = Math.Min(count, Math.Min(Options.Threads ?? int.MaxValue, Environment.ProcessorCount));
        Task[] others = [.. Enumerable.Range(0, Math.Max(0, threads - 1)).Select(_ => Task.Run(Work, CancellationToken.None))];
        Work();
        Task.WaitAll(others, CancellationToken.None);
        if (failure.Error is not null)
        {
            ExceptionDispatchInfo.Throw(failure.Error);
        }
    }

    private sealed class PartProgress(IProgress<FitProgress> whole, string part) : IProgress<FitProgress>
    {
        public void Report(FitProgress value) => whole.Report(new FitProgress($"{part}: {value.Stage}", value.Done, value.Total));
    }
}
