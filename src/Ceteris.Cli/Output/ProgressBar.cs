using Ceteris.Inference;
using Ceteris.Messages;

namespace Ceteris.Cli.Output;

/// <summary>
/// One line that shows a person how far work has come once it has lasted a second, and is wiped when the work ends. The
/// warning of a long run goes to a log too.
/// </summary>
internal sealed class ProgressBar(Terminal terminal, TimeProvider clock) : IProgress<FitProgress>, IDisposable
{
    private const int Width = 30;

    private readonly Lock _gate = new();
    private readonly Forecast _forecast = new(clock);
    private readonly long _started = clock.GetTimestamp();
    private TimeSpan _nextDrawing = TimeSpan.FromSeconds(1);
    private int _drawn;

    public void Report(FitProgress value)
    {
        terminal.Listener?.Report(value);
        lock (_gate)
        {
            if (_forecast.Observe(value) is { } warning)
            {
                Dispose();
                terminal.Notes([warning]);
            }

            TimeSpan elapsed = clock.GetElapsedTime(_started);
            if (terminal.IsInteractive && elapsed >= _nextDrawing)
            {
                string bar = new string('#', (int)((long)Width * value.Done / value.Total)).PadRight(Width, '.');
                string line = $"{value.Stage} [{bar}] {Phrase.Whole(value.Done)} of {Phrase.Whole(value.Total)}";
                terminal.Messages.Write('\r' + line.PadRight(_drawn));
                (_drawn, _nextDrawing) = (Math.Max(_drawn, line.Length), elapsed + TimeSpan.FromSeconds(0.1));
            }
        }
    }

    public void Dispose() => terminal.Messages.Write(_drawn > 0 ? $"\r{new string(' ', _drawn)}\r" : "");
}
