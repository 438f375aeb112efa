using Ceteris.IO.Writing;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Tests.Support;

/// <summary>The library's messages as the command line prints them.</summary>
internal static class Spelled
{
    public static string InShell(this Note note) => Spelling.Shell.Of(note.Text);

    public static string InShell(this CeterisException error) => Spelling.Shell.Of(error.Text);

    public static string InShell(this Fields document)
    {
        using var json = new MemoryStream();
        JsonOutput.Write(document, json, Spelling.Shell);
        return System.Text.Encoding.UTF8.GetString(json.ToArray());
    }
}
