using System.Text;
using Ceteris.Cli.Commands;
using Ceteris.Cli.Output;
using Ceteris.IO;
using Ceteris.IO.Writing;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Cli.Flags;

/// <summary>The formats of a result.</summary>
internal enum OutputFormat
{
    Table,
    Json,
    Csv,
    Markdown,
    Latex,
}

/// <summary>The options that say where a result goes, and in which format.</summary>
internal sealed class OutputFlags
{
    public static readonly OptionDescription Target =
        Flag.Own("output", "FILE", "Write the result to this file, and not to standard output.");

    private static readonly OptionDescription Format = Flag.Own("format", "The result's format.", OutputFormat.Table);
    private static readonly OptionDescription Folder = Flag.Own("export", "DIR", "Also write every table as a CSV file in this folder.");

    private readonly List<string?> _inputs = [];

    public static OptionDescription[] All { get; } = [Format, Target, Folder];

    public static void AddTo(Verb verb) => verb.With("Output", All);

    /// <summary>Refuses an output that cannot be written, before any work is spent. Call it for each input.</summary>
    public void Check(Call call, string? input)
    {
        if (call.Capture is not null)
        {
            return;
        }

        _inputs.Add(input);
        OutputFile.Check(call.Get(Target), "--output", input);
        if (call.Get(Folder) is { } folder)
        {
            InvalidOptionException.ThrowUnless(
                folder is not ("" or "-") && !File.Exists(folder), $"--export must name a folder, but {Phrase.Quote(folder)} is not one.");
        }
    }

    public void Write(Call call, Printable result)
    {
        if (call.Capture is { } capture)
        {
            capture.Result = result;
            return;
        }

        if (call.Get(Folder) is { } folder)
        {
            Export(call, folder, result);
        }

        OutputFormat format = call.Get<OutputFormat?>(Format) ?? OutputFormat.Table;
        OutputFile.Write(call, call.Get(Target), format switch
        {
            OutputFormat.Table => stream => stream.Write(Encoding.UTF8.GetBytes(Spelling.Shell.Of(result.Text()))),
            OutputFormat.Json => stream => JsonOutput.Write(result.Document(), stream, Spelling.Shell),
            OutputFormat.Csv => Writer(result.Table(), TableFormat.Csv, result),
            OutputFormat.Markdown => Writer(result.Table(), TableFormat.Markdown, result),
            _ => Writer(result.Table(), TableFormat.Latex, result),
        });
        call.Terminal.Notes(result.Notes);
    }

    private static Action<Stream> Writer(ResultTable table, TableFormat format, Printable result) => stream =>
    {
        using var writer = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true);
        TableOutput.Write(table, format, result.Caption, result.Notes, writer, Spelling.Shell);
    };

    private void Export(Call call, string folder, Printable result)
    {
        // A table's name may come from a column's, so it must not be able to name a path.
        static string FileName(string name) => string.Concat(name.Select(letter => char.IsLetterOrDigit(letter) ? letter : '-')) + ".csv";

        (string Path, ResultTable Table)[] files =
        [
            .. result.Tables().Select(table => (Path.Combine(folder, FileName(table.Key)), table.Value)),
        ];
        Directory.CreateDirectory(folder);
        foreach ((string path, _) in files)
        {
            _inputs.ForEach(input => OutputFile.Check(path, "--export", input));
            InvalidOptionException.ThrowUnless(
                call.Get(Target) is not { } output || !Places.AreSame(output, path),
                $"--output and --export would both write {path}. Name another file.");
        }

        foreach ((string path, ResultTable table) in files)
        {
            OutputFile.Write(call, path, Writer(table, TableFormat.Csv, result));
        }
    }
}
