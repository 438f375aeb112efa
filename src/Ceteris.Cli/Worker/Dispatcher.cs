using System.CommandLine;
using Ceteris.Cli.Commands;
using Ceteris.Cli.Flags;
using Ceteris.Cli.Output;
using Ceteris.IO.Writing;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Cli.Worker;

/// <summary>Runs a request by the command of the same name, so that whatever the command line gains the worker has too.</summary>
internal sealed class Dispatcher
{
    /// <summary>The commands that serve only a person at a shell.</summary>
    public static readonly string[] OfShell = ["demo", "methods", "completion", WorkerCommand.Name];

    private readonly Verb _root;
    private readonly Dictionary<string, Verb> _verbs;
    private readonly Dictionary<string, ParseResult> _parsed = [];
    private readonly Dictionary<string, Dialect> _dialects;

    public Dispatcher(Verb root)
    {
        _root = root;
        _verbs = root.Subcommands.OfType<Verb>().Where(verb => !OfShell.Contains(verb.Name) && !verb.Hidden)
            .SelectMany(parent => parent.Subcommands.OfType<Verb>().DefaultIfEmpty(parent))
            .ToDictionary(verb => verb.Path[(root.Name.Length + 1)..]);
        _dialects = new() { ["python"] = new(isPython: true, _verbs.Values), ["r"] = new(isPython: false, _verbs.Values) };
    }

    /// <summary>The worker writes no file: its caller says what it wants of a result.</summary>
    public static bool Offers(OptionDescription option) =>
        option != Call.RequestFile && !OutputFlags.All.Contains(option) && !ReportFlags.Outputs.Contains(option);

    public Dialect? DialectOf(Job job) => job.Spelling is null ? null : _dialects.GetValueOrDefault(job.Spelling)
        ?? throw new InvalidOptionException($"A request's spelling must be python or r, but is {Phrase.Quote(job.Spelling)}.");

    /// <summary>Every command with the options that a request may give it, from which the packages are generated.</summary>
    public Fields Describe() => new()
    {
        ["version"] = Help.Version,
        ["commands"] = _verbs.Select(command => new Fields
        {
            ["command"] = command.Key,
            ["function"] = Dialect.Function(command.Value.Path),
            ["summary"] = command.Value.Description,
            ["takesData"] = command.Value.Arguments.Count > 0,
            ["options"] = from entry in Offered(command.Value)
                          from option in CatalogDocument.Of([entry.Option])
                          select option.With("heading", entry.Heading).With("table", NamesTable(entry.Option)),
        }),
        ["methods"] = MethodCatalog.Methods.Select(CatalogDocument.Of),
    };

    /// <summary>
    /// Runs a request in its caller's folder, which it then leaves, because Windows cannot delete a folder that is in use.
    /// </summary>
    public Capture Run(Job job, Dictionary<string, byte[]> tables, Terminal terminal, CancellationToken cancellation)
    {
        if (job.Directory is null)
        {
            return Dispatch(job, tables, terminal, cancellation);
        }

        Directory.SetCurrentDirectory(job.Directory);
        try
        {
            return Dispatch(job, tables, terminal, cancellation);
        }
        finally
        {
            Directory.SetCurrentDirectory(AppContext.BaseDirectory);
        }
    }

    private Capture Dispatch(Job job, Dictionary<string, byte[]> tables, Terminal terminal, CancellationToken cancellation)
    {
        string path = $"{job.Request.Command} {job.Request.Method}".Trim();
        Verb verb = _verbs.GetValueOrDefault(path) ?? throw Unknown(path);
        int sources = (job.File is null ? 0 : 1) + (job.Tables.Contains(Job.Data) ? 1 : 0);
        InvalidOptionException.ThrowUnless(
            sources == verb.Arguments.Count,
            verb.Arguments.Count == 0 ? $"'{path}' takes no data." : $"'{path}' needs either a file or the table '{Job.Data}'.");

        var given = new Dictionary<string, object>(job.Request.Options);
        foreach (OptionName option in new[] { Opt.Time, Opt.Cluster, Opt.Spend })
        {
            // These take one text, with commas between its parts.
            if (given.GetValueOrDefault(option.Name) is object[] parts)
            {
                given[option.Name] = Panels.Names.Join(parts.Select(Phrase.Value));
            }
        }

        // The name of a table stands for it where a path would.
        foreach (string table in tables.Keys)
        {
            InvalidOptionException.ThrowUnless(
                verb.Described.GetValueOrDefault(table) is { } entry && NamesTable(entry.Option) && given.TryAdd(table, table),
                $"{Reference(table)} of {Dialect.Function(verb.Path)} does not take a table.");
        }

        string? stray = given.Keys.Except(Offered(verb).Select(entry => entry.Option.Name)).FirstOrDefault();
        InvalidOptionException.ThrowUnless(stray is null, $"{Dialect.Function(verb.Path)} has no option {Reference(stray ?? "")}.");
        var capture = new Capture { Tables = tables, RowCounts = job.Counts };
        var call = new Call(Parse(path, verb, job.File), terminal, cancellation)
        {
            Given = given,
            Dialect = DialectOf(job),
            Capture = capture,
        };
        call.Check();
        verb.Run!(call);
        return capture;
    }

    private static string Reference(string name) => name.Length > 0 && name.All(char.IsAsciiLetterOrDigit)
        ? $"{new OptionName(name, name, OptionKind.Text)}"
        : Phrase.Quote(name);

    private static bool NamesTable(OptionDescription option) =>
        option.Kind is OptionKind.Panel or OptionKind.Pairs || option.Placeholder == "FILE";

    private static IEnumerable<VerbOption> Offered(Verb verb) => verb.Described.Values.Where(entry => Offers(entry.Option));

    private InvalidOptionException Unknown(string path)
    {
        string[] near = [.. _verbs.Keys.Where(known => known.Split(' ')[0] == path.Split(' ')[0])];
        return new($"{Phrase.Quote(path)} is not a command. Choose from: {string.Join(", ", near.Length > 0 ? near : _verbs.Keys)}.");
    }

    private ParseResult Parse(string path, Verb verb, string? file)
    {
        ParseResult Words(params string[] more) =>
            _root.Parse([.. path.Split(' '), .. more], new ParserConfiguration { ResponseFileTokenReplacer = null });
        InvalidOptionException.ThrowUnless(file is null || (file.Length > 0 && !file.Contains('\0')), "The file's path is not valid.");
        return file is not null ? Words(file[0] == '-' ? "./" + file : file)
            : _parsed.TryGetValue(path, out ParseResult? known) ? known
            : _parsed[path] = verb.Arguments.Count > 0 ? Words("-") : Words();
    }
}
