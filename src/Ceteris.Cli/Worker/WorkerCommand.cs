using Ceteris.Cli.Commands;
using Ceteris.Cli.Flags;

namespace Ceteris.Cli.Worker;

/// <summary><c>ceteris worker</c>.</summary>
internal static class WorkerCommand
{
    public const string Name = "worker";

    private static readonly OptionDescription ParentId =
        Flag.Own("parent", "PID", "The process to end with; by default the parent, except on Windows.", OptionKind.Integer)
        with
        { Min = 1 };

    public static Verb Create(Func<Verb> root) => new Verb(
        Name, "Answer requests on standard input. The Python and R packages start this themselves.", "ceteris worker")
    {
        Run = call =>
        {
            if (call.Terminal.OwnsProcess)
            {
                Parent.Follow(call.Get<int?>(ParentId));
            }

            using var channel = new Channel(call.Terminal.Input, call.Terminal.Output);
            using var session = new Session(channel, new Dispatcher(root()), call.Cancellation);
            while (channel.ReadRequest() is { } line)
            {
                session.Answer(line);
            }
        },
    }.With("Options", ParentId);
}
