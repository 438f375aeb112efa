using System.CommandLine;
using System.CommandLine.Help;
using Ceteris.Cli.Commands;
using Ceteris.Cli.Output;
using Ceteris.Cli.Worker;

namespace Ceteris.Cli;

/// <summary>Parses a command line, runs it, and turns whatever goes wrong into a message and an exit code.</summary>
internal static class App
{
    public const int Done = 0, Unsupported = 1, WrongUsage = 2, Interrupted = 130;

    public static int Run(string[] args, Terminal terminal, CancellationToken cancellation)
    {
        try
        {
            // A value may start with @, so it is not taken for a file of arguments.
            ParseResult parsed = Root(args.Contains).Parse(
                args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
            if (parsed.Action is HelpAction or not null && parsed.Errors.Count == 0)
            {
                Help.Write(parsed, terminal);
                return Done;
            }

            if (parsed.Errors.Count > 0 || parsed.CommandResult.Command is not Verb { Run: { } run })
            {
                terminal.Error(Help.Misuse(parsed));
                return WrongUsage;
            }

            var call = new Call(parsed, terminal, cancellation);
            call.Check();
            run(call);
            return Done;
        }
        catch (Exception error)
        {
            (int code, string message) = Explain(error);
            terminal.Error(message);
            return code;
        }
    }

    public static Verb Root() => Root(_ => true);

    private static Verb Root(Func<string, bool> isNamed) => new(
        "ceteris", "Measures what a policy or a launch changed, from a table of units over time.", "ceteris demo")
    {
        DemoCommand.Create(),
        EstimateCommand.Create(isNamed),
        CompareCommand.Create(),
        SensitivityCommand.Create(),
        InspectCommand.Create(),
        MethodsCommand.Create(Root),
        StudyCommand.Create(),
        PowerCommand.Create(),
        DesignCommand.Create(),
        SimulateCommand.Create(),
        CompletionCommand.Create(Root),
        WorkerCommand.Create(Root),
        new HelpOption { Recursive = true },
        new VersionOption(),
    };

    public static (int Code, string Message) Explain(Exception error) => error switch
    {
        InvalidOptionException => (WrongUsage, CeterisException.TextOf(error)),
        CeterisException or IOException or UnauthorizedAccessException => (Unsupported, CeterisException.TextOf(error)),
        OperationCanceledException => (Interrupted, "Interrupted."),
        OutOfMemoryException =>
            (Unsupported, $"There is not enough memory. Narrow the panel, or lower {Opt.Replications} or {Opt.Threads}."),
        _ => (Unsupported, $"Ceteris failed ({error.GetType().Name}: {error.Message}). This is a bug: please report it with the command."),
    };
}
