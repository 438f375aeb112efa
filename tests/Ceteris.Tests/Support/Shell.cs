using System.Text;
using System.Text.Json.Nodes;
using Ceteris.Cli;
using Ceteris.Cli.Output;

namespace Ceteris.Tests.Support;

/// <summary>What a command did.</summary>
internal sealed record Outcome(int Code, string Output, string Messages)
{
    /// <summary>The output as JSON, of a command that must have succeeded.</summary>
    public JsonNode Json
    {
        get
        {
            Assert.True(Code == 0, Messages);
            return field ??= DeclaredDetails.Checked(JsonNode.Parse(Output));
        }
    }

    public double Att => (double)Json["att"]["estimate"];

    public string[] NoteCodes => [.. Json["notes"].AsArray().Select(note => (string)note["code"])];

    /// <summary>Asserts a refusal with this exit code that mentions each of the words, at least one, and wrote no result.</summary>
    public void Refused(int code, params string[] words)
    {
        Assert.True(Code == code, $"Exit code {Code}: {Messages}");
        Assert.Empty(Output);
        Assert.StartsWith("error: ", Messages);
        Assert.DoesNotContain("This is a bug", Messages);
        Assert.All(words, word => Assert.Contains(word, Messages));
    }
}

/// <summary>Runs the command line inside the test's process.</summary>
internal static class Shell
{
    public static Outcome Run(params string[] args) => Pipe("", args);

    public static Outcome Pipe(string input, params string[] args) => Pipe(Encoding.UTF8.GetBytes(input), args);

    public static Outcome Pipe(byte[] input, string[] args, CancellationToken cancellation = default)
    {
        using MemoryStream inputs = new(input), outputs = new();
        using var messages = new StringWriter();
        int code = App.Run(args, new Terminal(inputs, outputs, messages), cancellation);
        var outcome = new Outcome(code, Encoding.UTF8.GetString(outputs.ToArray()), messages.ToString());
        Assert.False((outcome.Output + outcome.Messages).Contains(OptionName.Parts), "A reference to an option was not spelled.");
        return outcome;
    }

    /// <summary>Runs <c>ceteris estimate</c> on rows, for JSON.</summary>
    public static Outcome Estimate(this IEnumerable<Row> rows, string method, params string[] options) =>
        Pipe(rows.ToCsv(), ["estimate", method, "-", "--format", "json", .. options]);
}

/// <summary>A folder that goes when the test ends.</summary>
internal sealed class TemporaryFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("ceteris-").FullName;

    public string this[string name] => Path.Combine(Root, name);

    public string Write(string name, string text)
    {
        File.WriteAllText(this[name], text);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
