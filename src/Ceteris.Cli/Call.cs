using System.CommandLine;
using Ceteris.Cli.Commands;
using Ceteris.Cli.Flags;
using Ceteris.Cli.Output;
using Ceteris.Cli.Worker;
using Ceteris.IO.Reading;
using Ceteris.Messages;

namespace Ceteris.Cli;

/// <summary>What a command is given when it runs: its flags, over the options of a request.</summary>
internal sealed record Call(ParseResult Arguments, Terminal Terminal, CancellationToken Cancellation)
{
    public static readonly OptionDescription RequestFile = Flag.Own(
        Opt.Request.Name, "FILE.json", "Take the options from a request or from a result, which runs it again. Flags override them.");

    /// <summary>The options of a request to the worker, which stand in place of flags.</summary>
    public Dictionary<string, object>? Given { get; init; }

    /// <summary>The language of the worker's caller.</summary>
    public Dialect? Dialect { get; init; }

    /// <summary>What receives the result, if it is not to be written.</summary>
    public Capture? Capture { get; init; }

    public Verb Verb => (Verb)Arguments.CommandResult.Command;

    /// <summary>The limit on threads, if the command takes one and was given it.</summary>
    public int? Threads => Verb.Described.GetValueOrDefault(Opt.Threads.Name) is { } entry ? Get<int?>(entry.Option) : null;

    /// <summary>The path or the table's name that was given for the neighbours, unless they were listed.</summary>
    public string? NeighborFile => Words.GetValueOrDefault(Opt.Neighbors.Name) as string;

    /// <summary>
    /// The options as they were given, with the neighbours read from their table, so that they are like those of a request.
    /// </summary>
    private Dictionary<string, object> Typed => field ??=
        NeighborFile is null ? Words : new(Words) { [Opt.Neighbors.Name] = PanelFlags.ReadNeighbors(this, NeighborFile) };

    private Dictionary<string, object> Words => field ??= Given ?? Verb.Described.Values
        .Where(entry => entry.Flag is not null && Arguments.GetResult(entry.Flag) is { Implicit: false })
        .ToDictionary(entry => entry.Option.Name, entry => Flag.Given(entry.Option, entry.Flag!, Arguments));

    private IReadOnlyDictionary<string, object> Requested => field ??=
        Typed.GetValueOrDefault(RequestFile.Name) is string path ? Suited(RequestJson.Read(path)) : new Dictionary<string, object>();

    /// <summary>Refuses a value that cannot be read, and a call that lacks an option which it needs.</summary>
    public void Check()
    {
        foreach (OptionDescription option in Verb.Described.Values.Select(entry => entry.Option))
        {
            if (Typed.ContainsKey(option.Name) || !Requested.ContainsKey(option.Name))
            {
                option.Check(Get<object>(option));
            }
        }
    }

    /// <summary>Whether the user gave an option.</summary>
    public bool Has(OptionName option) => Typed.ContainsKey(option.Name) || Requested.ContainsKey(option.Name);

    public bool Has(OptionDescription option) => Has(option.Reference);

    /// <summary>An option's value; <see langword="null"/> unless the user gave it.</summary>
    public T? Get<T>(OptionDescription option) =>
        (Typed.GetValueOrDefault(option.Name) ?? Requested.GetValueOrDefault(option.Name)) is { } given ? (T)option.Parse(given) : default;

    public string? Get(OptionDescription option) => Get<string>(option);

    /// <summary>A record with the options that the user gave for it.</summary>
    public T Read<T>(T usual)
        where T : class, IOptions
    {
        // Two records of one command can have an option of the same name, which is then that of the first.
        Request Own(IReadOnlyDictionary<string, object> values) =>
            new(null, values.Where(pair => Verb.Described[pair.Key].Option.Owner?.IsInstanceOfType(usual) == true).ToDictionary())
            { Spelling = Dialect?.Spelling ?? Spelling.Json };
        try
        {
            usual = Own(Requested).Apply(usual);
        }
        catch (InvalidOptionException refusal)
        {
            throw new InvalidOptionException($"In the {Opt.Request}, {Spelling.Json.Of(refusal.Text)}");
        }

        return Own(Typed).Apply(usual);
    }

    /// <summary>A request may set no file to write, and must be for this command.</summary>
    private IReadOnlyDictionary<string, object> Suited(Request request)
    {
        string[] words = Verb.Path.Split(' ');
        bool namesMethod = Verb.Described.ContainsKey(Opt.Method.Name);
        object? own = request.Options.GetValueOrDefault(Opt.Method.Name);
        InvalidOptionException.ThrowUnless(
            own is null || request.Method is null || request.Method.Equals((own as Request)?.Method ?? own),
            $"{Opt.Request} names one method, and its options another. Leave one of them out.");
        InvalidOptionException.ThrowUnless(
            (request.Command ?? words[1]) == words[1] && (namesMethod || (request.Method ?? Verb.Name) == Verb.Name),
            $"{Opt.Request} is for {Phrase.Quote($"{request.Command} {request.Method}".Trim())}, and not for '{Verb.Path}'. Run it there.");
        request.RequireAmong(
            Verb.Described.Values.Select(entry => entry.Option).Where(option => option is { Owner: not null, Kind: not OptionKind.Panel }),
            $"'{Verb.Path}'");
        return namesMethod && request.Method is { } method
            ? request.Options.Append(new(Opt.Method.Name, method)).DistinctBy(pair => pair.Key).ToDictionary()
            : request.Options;
    }
}
