using System.Globalization;

namespace Ceteris.Panels;

/// <summary>What a text shows about the decimal mark.</summary>
internal enum MarkEvidence
{
    /// <summary>It is no number, or the same number with either mark.</summary>
    None,
    Point,
    Comma,

    /// <summary>It is a different number with each, as 1,234 is.</summary>
    Ambiguous,
}

/// <summary>Reads numbers as people write them, whatever the machine's locale.</summary>
internal static class NumberText
{
    public const char NoSymbol = '\0';

    private const int LongestNumber = 400;

    /// <summary>Reads a finite number that may have groups of digits, brackets for minus, and a percent or currency symbol.</summary>
    public static bool TryRead(ReadOnlySpan<char> text, char mark, out double value, out char symbol)
    {
        (value, symbol) = (double.NaN, NoSymbol);
        ReadOnlySpan<char> body = Undress(text, ref symbol, out bool negative);
        if (body.IsEmpty || body.Length > LongestNumber || !(char.IsAsciiDigit(body[0]) || body[0] == mark))
        {
            return false;
        }

        int end = body.IndexOfAny(mark, 'e', 'E') is var found and >= 0 ? found : body.Length;
        int split = body[..end].IndexOfAnyExceptInRange('0', '9');
        bool grouped = split >= 0;
        if ((grouped && (!IsGrouped(body[..end], split) || body.ContainsAny('e', 'E'))) || (mark != '.' && body[end..].Contains('.')))
        {
            return false;
        }

        Span<char> plain = stackalloc char[body.Length];
        int length = 0;
        for (int k = 0; k < body.Length; k++)
        {
            if (k >= end || char.IsAsciiDigit(body[k]))
            {
                plain[length++] = body[k] == mark ? '.' : body[k];
            }
        }

        const NumberStyles Style = NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        bool read = double.TryParse(plain[..length], Style, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);
        value = negative ? -value : value;
        return read;
    }

    public static bool IsNumber(ReadOnlySpan<char> text) => TryRead(text, '.', out _, out _) || TryRead(text, ',', out _, out _);

    public static MarkEvidence EvidenceOf(ReadOnlySpan<char> text) =>
        (TryRead(text, '.', out double withPoint, out _), TryRead(text, ',', out double withComma, out _)) switch
        {
            (true, true) when withPoint != withComma => MarkEvidence.Ambiguous,
            (true, false) => MarkEvidence.Point,
            (false, true) => MarkEvidence.Comma,
            _ => MarkEvidence.None,
        };

    /// <summary>The mark that the first telling text shows, if there is one.</summary>
    public static char? MarkOf(IEnumerable<string> texts) =>
        texts.Select(text => EvidenceOf(text)).FirstOrDefault(shown => shown is MarkEvidence.Point or MarkEvidence.Comma) switch
        {
            MarkEvidence.Point => '.',
            MarkEvidence.Comma => ',',
            _ => null,
        };

    /// <summary>Takes off one sign and one symbol, in whichever order they stand.</summary>
    private static ReadOnlySpan<char> Undress(ReadOnlySpan<char> text, scoped ref char symbol, out bool negative)
    {
        bool signed = negative = false;
        while (!text.IsEmpty)
        {
            if (!signed && text is ['-' or '+' or '\u2212', ..] or ['(', .., ')'])
            {
                (signed, negative) = (true, text[0] != '+');
                text = text[0] == '(' ? text[1..^1] : text[1..];
            }
            else if (symbol == NoSymbol && (IsSymbol(text[0]) || IsSymbol(text[^1])))
            {
                symbol = IsSymbol(text[0]) ? text[0] : text[^1];
                text = IsSymbol(text[0]) ? text[1..] : text[..^1];
            }
            else
            {
                break;
            }

            text = text.Trim();
        }

        return text;
    }

    private static bool IsSymbol(char letter) => letter == '%' || char.GetUnicodeCategory(letter) == UnicodeCategory.CurrencySymbol;

    /// <summary>Groups of three digits or, as in India, of two before the last.</summary>
    private static bool IsGrouped(ReadOnlySpan<char> whole, int split)
    {
        char separator = whole[split];
        if (split is 0 or > 3 || whole[0] == '0' || separator is not (',' or '.' or ' ' or '\'' or '’' or '\u00A0' or '\u202F' or '\u2009'))
        {
            return false;
        }

        ReadOnlySpan<char> rest = whole[(split + 1)..], group = [];
        foreach (Range range in rest.Split(separator))
        {
            group = rest[range];
            if (group.ContainsAnyExceptInRange('0', '9') || !(group.Length == 3 || (group.Length == 2 && separator == ',')))
            {
                return false;
            }
        }

        return group.Length == 3;
    }
}
