using System.CommandLine.Parsing;
using System.Text;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Cli.Output;

/// <summary>Spells commands that a user can paste into a POSIX shell.</summary>
internal static class ShellWords
{
    /// <summary>An option and its value. A value that starts with a dash is joined to it, or it would be taken for an option.</summary>
    public static string Option(string name, string value) => $"{name}{(value is ['-', _, ..] ? '=' : ' ')}{Quoted(value)}";

    /// <summary>A file as an argument.</summary>
    public static string File(string path) => Quoted(path is ['-', _, ..] ? "./" + path : path);

    /// <summary>An option with a value as a result records it.</summary>
    public static IEnumerable<string> Recorded(OptionDescription option, object? value)
    {
        string flag = Spelling.Shell.Of(option.Reference);
        string[] items = value is Array list ? [.. list.Cast<object>().Select(Phrase.Value)] : [Phrase.Value(value)];
        return value is true ? [flag]
            : option is { IsList: true, Repeats: false } ? [Option(flag, Names.Join(items))]
            : items.Select(item => Option(flag, item));
    }

    /// <summary>The command line that was parsed into these tokens.</summary>
    public static string Command(IReadOnlyList<Token> tokens)
    {
        List<string> words = ["ceteris"];
        for (int k = 0; k < tokens.Count; k++)
        {
            bool hasValue = tokens[k].Type == TokenType.Option && tokens.ElementAtOrDefault(k + 1)?.Type == TokenType.Argument;
            words.Add(hasValue ? Option(tokens[k].Value, tokens[++k].Value) : Quoted(tokens[k].Value));
        }

        return string.Join(' ', words);
    }

    private static string Quoted(string word)
    {
        if (word.Length > 0 && word.All(letter => char.IsLetterOrDigit(letter) || "-_.,/:=".Contains(letter)))
        {
            return word;
        }

        // A tab or a line break cannot be shown as it is. Every shell has printf, while not all have $'\t'.
        return Phrase.Printable(word) == word
            ? $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'"
            : $"\"$(printf '{string.Concat(word.Select((letter, k) => ForPrintf(letter, isFirst: k == 0)))}')\"";
    }

    private static string ForPrintf(char letter, bool isFirst) => letter switch
    {
        '\t' => @"\t",
        '\n' => @"\n",
        '\r' => @"\r",
        '%' => "%%",
        _ when letter is '\\' or '\'' or '!' || (isFirst && letter == '-') || Phrase.Printable($"{letter}").Length > 1 =>
            string.Concat(Encoding.UTF8.GetBytes([letter]).Select(code => $"\\{Convert.ToString(code, 8).PadLeft(3, '0')}")),
        _ => $"{letter}",
    };
}
