namespace Ceteris.Cli.Output;

/// <summary>Spells commands that a user can paste into a POSIX shell.</summary>
internal static class ShellWords
{
    public static string Quoted(string word) =>
        word.Length > 0 && word.All(letter => char.IsLetterOrDigit(letter) || "-_.,/:".Contains(letter))
            ? word
            : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
