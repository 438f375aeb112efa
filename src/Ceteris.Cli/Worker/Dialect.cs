using System.Globalization;
using Ceteris.Cli.Commands;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Cli.Worker;

/// <summary>How Python or R writes a call and its arguments.</summary>
internal sealed class Dialect
{
    private static readonly string[] PythonKeywords =
        ["and", "as", "class", "except", "for", "from", "global", "if", "import", "in", "is", "lambda", "not", "or", "return", "with"];

    private readonly bool _isPython;
    private readonly HashSet<string> _lists;

    public Dialect(bool isPython, IEnumerable<Verb> verbs)
    {
        _isPython = isPython;
        _lists =
        [
            .. verbs.SelectMany(verb => verb.Described.Values).Select(entry => entry.Option)
                .Where(option => option is { IsList: true, Repeats: false }).Select(option => option.Name),
        ];
        Spelling = new Spelling(Name, Value, quote: "`");
    }

    public Spelling Spelling { get; }

    /// <summary>The name of the function that stands for a command, such as <c>sun_abraham</c> or <c>design_rollout</c>.</summary>
    public static string Function(string path) =>
        string.Join('_', path.Split(' ', '-').SkipWhile(word => word is "ceteris" or "estimate"));

    /// <summary>A call of a command on a file, or without one on a frame named data.</summary>
    public string Call(string path, string? file, IEnumerable<(OptionName Option, object Value)> options) =>
        $"ceteris{(_isPython ? "." : "::")}{Function(path)}(" + string.Join(", ", options.Select(entry =>
            Name(entry.Option) + Assignment + (entry.Value is Array items
                ? List(items.Cast<object>().Select(item => Literal(Phrase.Value(item), entry.Option.Kind)))
                : Literal(Phrase.Value(entry.Value), entry.Option.Kind)))
            .Prepend(file is null ? "data" : Literal(file, OptionKind.Text))) + ")";

    private string Assignment => _isPython ? "=" : " = ";

    /// <summary>A message may give N for any number.</summary>
    private static bool IsNumber(string text) => text.Length == 1 || double.TryParse(text, CultureInfo.InvariantCulture, out _);

    /// <summary>What a result has in place of one of the command line's formats.</summary>
    private string? Counterpart(OptionName option) => option.Member switch
    {
        "ToJson()" => _isPython ? "result.tables" : "result$tables",
        "Format(TableFormat.Csv)" => _isPython ? "result.table" : "result$table",
        "ToSvg()" => _isPython ? "result.plot().save(\"plot.svg\")" : "plot(result, file = \"plot.svg\")",
        _ when option == Opt.Request => _isPython ? "dict(method=...)" : "list(method = ...)",
        _ => null,
    };

    private string Name(OptionName option) => Counterpart(option) ?? (Phrase.Separate(option.Name, '_') is var name
        && _isPython && PythonKeywords.Contains(name) ? name + "_" : name);

    private string Value(string text, OptionName option)
    {
        // A message may have put the value in the quotes that a shell needs.
        text = text is ['\'', .. var inner, '\''] ? inner : text;
        return Counterpart(option) is not null ? "" : Assignment + (_lists.Contains(option.Name) && text.Contains(',')
            ? List(Names.Split(text).Select(item => Literal(item, option.Kind)))
            : Literal(text, option.Kind));
    }

    private string List(IEnumerable<string> items) => _isPython ? $"[{string.Join(", ", items)}]" : $"c({string.Join(", ", items)})";

    private string Literal(string text, OptionKind kind) => (kind, text) switch
    {
        (OptionKind.Boolean, "true") => _isPython ? "True" : "TRUE",
        (OptionKind.Boolean, "false") => _isPython ? "False" : "FALSE",
        (OptionKind.Integer or OptionKind.Seed or OptionKind.Number, _) when IsNumber(text) => text,
        _ => $"\"{text.Replace(@"\", @"\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)}\"",
    };
}
