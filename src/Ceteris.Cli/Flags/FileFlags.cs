using System.CommandLine;
using Ceteris.Cli.Commands;
using Ceteris.Messages;

namespace Ceteris.Cli.Flags;

/// <summary>The options that say how a file is laid out and spelled.</summary>
internal sealed class FileFlags
{
    private readonly Option<WideLayout?> _wide = Flag.Choice<WideLayout>("--wide", "What runs across the columns of a wide table.");
    private readonly Option<Collapse?> _collapse = Flag.Choice<Collapse>("--collapse", "Fold the rows of each unit and period into one.");
    private readonly Option<string?> _sheet = Flag.Text(
        "--sheet", "NAME", "The sheet of a workbook, by default the one with the columns; or the file in a zip archive.");
    private readonly Option<string?> _delimiter = Flag.Text(
        "--delimiter", "MARK", "comma, semicolon, tab, bar, space or the character itself.");
    private readonly Option<string?> _decimal = Flag.Text("--decimal", "point|comma", "The decimal mark.");
    private readonly Option<string?> _encoding = Flag.Text("--encoding", "NAME", "The text's encoding, such as windows-1250.");
    private readonly Option<string?> _dateFormat = Flag.Text(
        "--date-format", "FORMAT", "An order such as dmy, mdy, ym, qy or yw; a pattern such as dd/MM/yyyy; or number.");

    public IEnumerable<Option> All => [_wide, _collapse, _sheet, _delimiter, _decimal, _encoding, _dateFormat];

    public void AddTo(Verb verb) => verb.With("File (its spelling is worked out unless given)", All);

    public PanelColumns Layout(Call call) =>
        new() { Wide = call.Get(_wide), Collapse = call.Get(_collapse), DateFormat = call.Get(_dateFormat) };

    public ReadOptions Options(Call call) => new()
    {
        Sheet = call.Get(_sheet),
        Delimiter = Mark(call, _delimiter),
        DecimalMark = Mark(call, _decimal),
        Encoding = call.Get(_encoding),
    };

    private static char? Mark(Call call, Option<string?> option) => call.Get(option)?.ToLowerInvariant() switch
    {
        null => null,
        "comma" => ',',
        "point" or "dot" => '.',
        "semicolon" => ';',
        "tab" or "\\t" => '\t',
        "bar" or "pipe" => '|',
        "space" => ' ',
        [var mark] => mark,
        var other => throw new InvalidOptionException(
            $"{option.Name} must be one character or its name, such as comma, but is {Phrase.Quote(other)}."),
    };
}
