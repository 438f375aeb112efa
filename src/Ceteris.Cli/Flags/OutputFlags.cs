using System.CommandLine;
using System.Text;
using Ceteris.Cli.Commands;
using Ceteris.Cli.Output;
using Ceteris.IO.Writing;
using Ceteris.Results;

namespace Ceteris.Cli.Flags;

/// <summary>The formats of a result.</summary>
internal enum OutputFormat
{
    Table,
    Json,
}

/// <summary>A command's result, in the forms from which every format is written.</summary>
/// <param name="Text">The summary for a terminal.</param>
/// <param name="Document">The fields of its JSON.</param>
/// <param name="Notes">What goes to standard error.</param>
internal sealed record Printable(Func<string> Text, Func<Fields> Document, IEnumerable<Note> Notes);

/// <summary>The options that say where a result goes, and in which format.</summary>
internal sealed class OutputFlags
{
    private readonly Option<OutputFormat?> _format = Flag.Choice<OutputFormat>("--format", "The result's format.", OutputFormat.Table);
    private readonly Option<string?> _output = Flag.Text("--output", "FILE", "Write the result to this file, and not to standard output.");

    public void AddTo(Verb verb) => verb.With("Output", _format, _output);

    /// <summary>Refuses an output that cannot be written, before any work is spent.</summary>
    public void Check(Call call, string? input) => OutputFile.Check(call.Get(_output), "--output", input);

    public void Write(Call call, Printable result)
    {
        OutputFile.Write(call, call.Get(_output), stream =>
        {
            if (call.Get(_format) == OutputFormat.Json)
            {
                JsonOutput.Write(result.Document(), stream);
            }
            else
            {
                stream.Write(Encoding.UTF8.GetBytes(result.Text()));
            }
        });
        call.Terminal.Notes(result.Notes);
    }
}
