using Ceteris.Inference;
using Ceteris.Messages;

namespace Ceteris.Cli.Output;

/// <summary>Judges from the pace of a stage's first steps whether it will run long.</summary>
internal sealed class Forecast(TimeProvider clock)
{
    private static readonly TimeSpan Watched = TimeSpan.FromSeconds(2), Long = TimeSpan.FromMinutes(1);

    private (FitProgress Progress, long Time)? _first;
    private bool _warned;

    /// <summary>Takes in a report, and returns a warning at most once for each stage.</summary>
    public Note? Observe(FitProgress now)
    {
        if (_first is not var (first, time) || first.Stage != now.Stage || first.Total != now.Total || now.Done == 1)
        {
            (_first, _warned) = ((now, clock.GetTimestamp()), _warned && _first?.Progress.Stage == now.Stage);
            return null;
        }

        TimeSpan elapsed = clock.GetElapsedTime(time);
        double minutes = elapsed.TotalMinutes * (now.Total - now.Done) / Math.Max(1, now.Done - first.Done);
        if (_warned || elapsed < Watched || minutes < Long.TotalMinutes)
        {
            return null;
        }

        _warned = true;
        string left = minutes < 120
            ? Phrase.Count((int)Math.Round(minutes), "minute")
            : Phrase.Count((int)Math.Round(minutes / 60), "hour");
        return Note.Warning(
            Codes.LongRun,
            $"At this pace the {Phrase.Whole(now.Total)} steps of '{now.Stage}' will take about {left} more. Ctrl-C stops the run.");
    }
}
