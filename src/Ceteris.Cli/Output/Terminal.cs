using System.Text;
using Ceteris.Inference;
using Ceteris.Messages;

namespace Ceteris.Cli.Output;

/// <summary>What hears of progress and of warnings on the way, where no person is watching.</summary>
internal interface IListener : IProgress<FitProgress>
{
    void Tell(Note note);
}

/// <summary>The three standard streams. Results go to the output; notes, errors and progress to the other.</summary>
internal sealed record Terminal(Stream Input, Stream Output, TextWriter Messages)
{
    /// <summary>Whether a person is watching the messages.</summary>
    public bool IsInteractive { get; init; }

    public bool UsesColor { get; init; }

    /// <summary>Whether these are the process's own streams, so that the command may end the process.</summary>
    public bool OwnsProcess { get; init; }

    public IListener? Listener { get; init; }

    public static Terminal OfProcess()
    {
        if (OperatingSystem.IsWindows())
        {
            Console.OutputEncoding = Encoding.UTF8;
        }

        bool interactive = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
        return new Terminal(
            Console.OpenStandardInput(), Console.OpenStandardOutput(), new StreamWriter(Console.OpenStandardError()) { AutoFlush = true })
        {
            OwnsProcess = true,
            IsInteractive = interactive,
            UsesColor = interactive && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR")),
        };
    }

    public void Print(string text) => Output.Write(Encoding.UTF8.GetBytes(Spelling.Shell.Of(text)));

    public void Error(string message)
    {
        try
        {
            Say("error", 31, message);
        }
        catch (IOException)
        {
            // The terminal has hung up, so the exit code is all that can be said.
        }
    }

    public void Notes(IEnumerable<Note> notes)
    {
        foreach (Note note in notes)
        {
            Listener?.Tell(note);
            Say(note.Severity == NoteSeverity.Warning ? "warning" : "note", note.Severity == NoteSeverity.Warning ? 33 : 36, note.Text);
        }
    }

    /// <summary>Runs work that reports its progress, with a bar if a person is watching, and a warning if it will be long.</summary>
    public T WithProgress<T>(Func<IProgress<FitProgress>?, T> work)
    {
        using var bar = new ProgressBar(this, TimeProvider.System);
        return work(bar);
    }

    private static string Safe(string message) => Phrase.Printable(Spelling.Shell.Of(message), keepLineBreaks: true);

    private void Say(string label, int color, string message) =>
        Messages.Write($"{(UsesColor ? $"\e[1;{color}m{label}:\e[0m" : label + ":")} {Safe(message)}\n");
}
