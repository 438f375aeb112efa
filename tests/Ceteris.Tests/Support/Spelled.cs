using Ceteris.Messages;

namespace Ceteris.Tests.Support;

/// <summary>The library's messages as the command line prints them.</summary>
internal static class Spelled
{
    public static string InShell(this Note note) => Spelling.Shell.Of(note.Text);

    public static string InShell(this CeterisException error) => Spelling.Shell.Of(error.Text);
}
