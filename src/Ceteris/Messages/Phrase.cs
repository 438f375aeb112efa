using System.Globalization;
using System.Text;

namespace Ceteris.Messages;

/// <summary>Words for counts, lists, numbers and choices, the same in every locale.</summary>
internal static class Phrase
{
    private const int LongestQuote = 60;

    /// <summary>"1 unit", "2,000 units".</summary>
    public static string Count(long count, string noun, string? plural = null) =>
        $"{Whole(count)} {(count == 1 ? noun : plural ?? noun + "s")}";

    public static string Whole(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>"a, b, c and 4 more".</summary>
    public static string List(IEnumerable<string> items, int most = 8)
    {
        string[] all = [.. items];
        return all.Length <= most ? string.Join(", ", all) : $"{string.Join(", ", all[..most])} and {Whole(all.Length - most)} more";
    }

    /// <summary>A user's text in quotes, cut if it is long.</summary>
    public static string Quote(ReadOnlySpan<char> text) => text.Length <= LongestQuote ? $"'{text}'" : $"'{text[..LongestQuote]}…'";

    /// <summary>A number for reading: four decimals, or four significant digits where that shows more.</summary>
    public static string Number(double value) => Number(value, Math.Abs(value));

    /// <summary>A number with the decimals that suit a magnitude, such as the largest in its column.</summary>
    public static string Number(double value, double magnitude) => value.ToString(
        magnitude switch
        {
            0 => "0",
            < 1e-4 or >= 1e12 => "0.000e+0",
            < 0.1 => $"F{3 - (int)Math.Floor(Math.Log10(magnitude))}",
            < 1e5 => "F4",
            _ => "F1",
        },
        CultureInfo.InvariantCulture);

    /// <summary>A number to three significant digits, for a sentence.</summary>
    public static string Rough(double value) => Math.Abs(value) is >= 1e3 and < 1e12
        ? value.ToString("N0", CultureInfo.InvariantCulture)
        : value.ToString("g3", CultureInfo.InvariantCulture);

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Exact(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    /// <summary>0.95 as "95%".</summary>
    public static string Percent(double share) => (100 * share).ToString("0.##", CultureInfo.InvariantCulture) + "%";

    /// <summary>The spelling of a choice in flags and in JSON: <c>NotYet</c> is "not-yet".</summary>
    public static string Word<TEnum>(TEnum choice)
        where TEnum : struct, Enum => Separate(choice.ToString(), '-');

    /// <summary>An option's value as a user would type it.</summary>
    public static string Value(object? value) => value switch
    {
        Enum choice => Separate(choice.ToString(), '-'),
        bool flag => flag ? "true" : "false",
        Array list => string.Join(',', list.Cast<object>().Select(Value)),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    /// <summary>The words of a name in camel case, in small letters with a mark between them.</summary>
    public static string Separate(string name, char mark)
    {
        var word = new StringBuilder();
        foreach (char letter in name)
        {
            word.Append(mark, char.IsUpper(letter) && word.Length > 0 ? 1 : 0).Append(char.ToLowerInvariant(letter));
        }

        return word.ToString();
    }

    /// <summary>A field's name as a heading: "standardError" is "Standard error". One with a capital is in words already.</summary>
    public static string Heading(string field)
    {
        if (field == "pValue" || !char.IsAsciiLetterLower(field[0]))
        {
            return field == "pValue" ? "p-value" : field;
        }

        string letters = field.TrimEnd("0123456789".ToCharArray());
        IEnumerable<string> words =
            Separate(letters, ' ').Split(' ').Select(word => word is "rmse" or "rmspe" or "mspe" or "sd" ? word.ToUpperInvariant() : word);
        string heading = $"{string.Join(' ', words)} {field[letters.Length..]}".TrimEnd()
            .Replace(" p value", " p-value", StringComparison.Ordinal);
        return char.ToUpperInvariant(heading[0]) + heading[1..];
    }

    /// <summary>Text in lines of at most this width, broken at spaces. An option counts as wide as its flag.</summary>
    public static IEnumerable<string> Wrap(string text, int width)
    {
        string? line = null;
        foreach (string word in text.Split(' '))
        {
            if (line is not null && Spelling.Shell.Of($"{line} {word}").Length > width)
            {
                yield return line;
                line = null;
            }

            line = line is null ? word : $"{line} {word}";
        }

        yield return line!;
    }

    /// <summary>Spells out control and text-direction characters, so that a user's text cannot steer a terminal.</summary>
    public static string Printable(string text, bool keepLineBreaks = false)
    {
        var safe = new StringBuilder(text.Length);
        foreach (char letter in text)
        {
            bool steers = char.IsControl(letter) || letter is (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069');
            _ = steers && !(keepLineBreaks && letter == '\n')
                ? safe.Append(CultureInfo.InvariantCulture, $"\\u{(int)letter:x4}")
                : safe.Append(letter);
        }

        return safe.ToString();
    }
}
