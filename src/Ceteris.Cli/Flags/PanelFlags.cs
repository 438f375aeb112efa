using System.CommandLine;
using Ceteris.Cli.Commands;
using Ceteris.Cli.Output;
using Ceteris.IO.Reading;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Cli.Flags;

/// <summary>The file, and the options that make a panel of it.</summary>
internal sealed class PanelFlags
{
    public const string Data = "Data", Spelled = "File (its spelling is worked out unless given)";

    private readonly Argument<string> _file = new("FILE")
    {
        Description = "A CSV, Excel, Stata, Parquet, Arrow or JSON Lines file, or a folder of Parquet files; - for standard input.",
    };

    /// <summary>The options that say how a file is laid out and spelled.</summary>
    public static OptionDescription[] OfFile { get; } =
        [.. new PanelColumns().Describe(Opt.Wide, Opt.Collapse, Opt.DateFormat), .. new ReadOptions().Describe()];

    public static OptionDescription[] OfData { get; } =
        [.. new PanelColumns().Describe().ExceptBy(OfFile.Select(option => option.Name), option => option.Name)];

    /// <summary>Adds the file and its options. Those that would only be refused stay out of the help.</summary>
    public Verb AddTo(Verb verb, params OptionName[] refused) => AddTo(verb, refused, remarks: []);

    /// <summary>The same, with further help for some options.</summary>
    public Verb AddTo(Verb verb, OptionName[] refused, (OptionName Option, string Text)[] remarks)
    {
        verb.Add(_file);
        OptionDescription Shown(OptionDescription option) =>
            refused.Contains(option.Reference) ? option with { Use = OptionUse.Hidden }
            : Array.Find(remarks, remark => remark.Option == option.Reference).Text is { } more
                ? option with { Help = $"{option.Help} {more}" }
                : option;
        return verb.With(Data, OfData.Select(Shown)).With(Spelled, OfFile);
    }

    /// <summary>Whether any option was given that is about the panel, and not only about the file's spelling.</summary>
    public static bool NamesColumns(Call call) => OfData.Any(call.Has) || call.Has(Opt.Wide) || call.Has(Opt.Collapse);

    /// <summary>Whether the options are those of a cross-section: covariates, and neither a unit nor a time.</summary>
    public static bool SuggestsCrossSection(Call call) => call.Has(Opt.Covariates) && !call.Has(Opt.Unit) && !call.Has(Opt.Time);

    /// <summary>The file and these options as they were typed, quoted for a shell.</summary>
    public IEnumerable<string> Words(Call call) =>
    [
        ShellWords.File(Path(call) ?? "-"),
        .. from option in OfData.Concat(OfFile).Where(call.Has)
           let flag = Spelling.Shell.Of(option.Reference)
           from word in call.Arguments.GetResult(flag)!.Tokens.Select(token => ShellWords.Option(flag, token.Value)).DefaultIfEmpty(flag)
           select word,
    ];

    /// <summary>The file's path, or <see langword="null"/> for standard input.</summary>
    public string? Path(Call call) => call.Arguments.GetRequiredValue(_file) is var path and not "-" ? path : null;

    /// <summary>The columns, with those that the methods' options name.</summary>
    /// <param name="call">The call.</param>
    /// <param name="methods">The methods that will be fitted.</param>
    /// <param name="plans">Whether named units and their start are those of a plan, and so are not yet treated.</param>
    public static PanelColumns Columns(Call call, IEnumerable<Estimator> methods, bool plans = false)
    {
        OptionName named = call.Has(Opt.Cell) ? Opt.Cell : Opt.TreatedUnits;
        OptionName[] ways = plans ? [Opt.Start] : [Opt.TreatedUnits, Opt.Cell];
        InvalidOptionException.ThrowUnless(
            ways.Append(Opt.Treatment).Append(Opt.FirstTreated).Count(call.Has) <= 1,
            $"Say who is treated in one way: {Opt.Treatment}, {Opt.FirstTreated}, or {Opt.TreatedUnits} or {Opt.Cell} with {Opt.Start}.");
        InvalidOptionException.ThrowUnless(plans || call.Has(named) == call.Has(Opt.Start), $"{named} and {Opt.Start} go together.");
        InvalidOptionException.ThrowUnless(
            !call.Get<bool>(new PanelColumns().Option(Opt.CrossSections)) || !call.Has(Opt.Unit),
            $"{Opt.CrossSections} makes each row a unit. Leave out {Opt.Unit}, or give its column to {Opt.Cluster}.");
        PanelColumns columns = call.Read(new PanelColumns());
        InvalidOptionException.ThrowUnless(
            columns.Spend is null || !call.Has(Opt.By) || Spending.Parse(columns.Spend, []).Column is not null,
            $"An amount of {Opt.Spend} would count in full for each group of {Opt.By}. Give a column of each row's spend.");
        return columns with
        {
            Treatment = plans && call.Has(Opt.Start) ? Treatment.None : columns.Treatment,
            TimeIsOptional = columns.CrossSections && !call.Has(Opt.Time),
            Extras = [.. methods.SelectMany(method => method.ExtraColumns).Distinct()],
        };
    }

    /// <summary>Reads a file, or standard input if there is no path.</summary>
    public static Panel Read(Call call, string? path, PanelColumns columns)
    {
        using FileRows rows = Open(call, path, columns);
        var panel = PanelBuilder.Build(rows, Settled(call, rows, columns), call.Cancellation);
        call.Capture?.Source = (path, [panel]);
        return panel;
    }

    /// <summary>The same, divided into the groups of a column.</summary>
    public static PanelGroup[] Split(Call call, string? path, PanelColumns columns, string by)
    {
        using FileRows rows = Open(call, path, columns);
        return PanelGroup.Split(rows, Settled(call, rows, columns), by, call.Cancellation);
    }

    /// <summary>Opens any table that a command reads. Through this, Python and R can give a frame in place of the path.</summary>
    public static FileRows Open(Call call, string? path, PanelColumns columns) => Open(call, path, Reading(call), columns);

    /// <summary>
    /// Reads a table of pairs. Its spelling is always worked out, as the options that give one are about the panel's file.
    /// </summary>
    public static Neighbors ReadNeighbors(Call call, string path) =>
        NeighborRows.Read(columns => Open(call, path, new ReadOptions(), columns), call.Cancellation);

    private static FileRows Open(Call call, string? path, ReadOptions options, PanelColumns columns)
    {
        Stream? stream = path is null ? call.Terminal.Input
            : call.Capture?.Tables.GetValueOrDefault(path) is { } table ? new MemoryStream(table)
            : null;
        return stream is null
            ? FileFormats.Open(path!, options, columns, call.Cancellation)
            : FileFormats.Open(stream, options, columns, call.Cancellation);
    }

    private static PanelColumns Settled(Call call, FileRows rows, PanelColumns columns) =>
        rows.WithUnitNames(columns) with { Reading = Reading(call) };

    private static ReadOptions Reading(Call call) => call.Read(new ReadOptions()) with { Threads = call.Threads };
}
