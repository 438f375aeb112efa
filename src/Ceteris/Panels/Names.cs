using System.Buffers;
using System.Text.RegularExpressions;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>How the names of columns and units are matched and ordered.</summary>
internal static partial class Names
{
    private const string Spaces = "\t\u00A0\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200A\u202F\u205F\u3000";
    private const string Hyphens = "\u2010\u2011", Unseen = "\u00AD\u200B\u200E\u200F\u2060\uFEFF";

    private static readonly SearchValues<char> Lookalikes = SearchValues.Create(Spaces + Hyphens + Unseen);

    /// <summary>Ordinal order, except that runs of digits compare as numbers.</summary>
    public static Comparer<string> NaturalOrder { get; } = Comparer<string>.Create(CompareNaturally);

    public static bool Match(string a, string b) => Clean(a).Trim().Equals(Clean(b).Trim(), StringComparison.OrdinalIgnoreCase);

    public static bool Has(IReadOnlyList<string> header, string name) => header.Any(column => Match(column, name));

    /// <summary>A name as it looks: with plain spaces and hyphens, with accents on their letters, and without what does not show.</summary>
    public static ReadOnlySpan<char> Clean(ReadOnlySpan<char> name) =>
        name.ContainsAnyExceptInRange(' ', '~') ? Accents.Compose(name.ContainsAny(Lookalikes) ? Plain(name) : name) : name;

    /// <summary>The words of a name such as week_ending or FiscalYear.</summary>
    public static IEnumerable<string> Words(string name) => WordPattern().Matches(name).Select(match => match.Value);

    /// <summary>The names of a list with commas between them. One that holds a comma is in double quotes.</summary>
    public static IEnumerable<string> Split(string text)
    {
        bool quoted = false;
        for (int at = 0, start = 0; at <= text.Length; at++)
        {
            quoted ^= at < text.Length && text[at] == '"';
            if (at == text.Length || (text[at] == ',' && !quoted))
            {
                string item = text[start..at].Trim();
                start = at + 1;
                if (item.Length > 0)
                {
                    yield return item is ['"', .. var inner, '"'] ? inner.Replace("\"\"", "\"", StringComparison.Ordinal) : item;
                }
            }
        }
    }

    /// <summary>The list that <see cref="Split"/> reads as these names.</summary>
    public static string Join(IEnumerable<string> names) => string.Join(',', names.Select(name =>
        name.AsSpan().ContainsAny(',', '"') ? $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : name));

    /// <summary>The index of the column that an option names.</summary>
    public static int FindColumn(IReadOnlyList<string> header, string name, OptionName option) => FindColumn(header, name, $"{option}");

    /// <summary>The same, where it is not known which option named it and a message must say so in words.</summary>
    public static int FindColumn(IReadOnlyList<string> header, string name, string option)
    {
        int[] found = [.. Enumerable.Range(0, header.Count).Where(k => Match(header[k], name))];
        int[] exact = [.. found.Where(k => header[k].Trim() == name.Trim())];
        return (found.Length, exact.Length) switch
        {
            (1, _) => found[0],
            (_, 1) => exact[0],
            (0, _) => throw new PanelDataException(
                Codes.UnknownColumn,
                $"There is no column named {Phrase.Quote(name)}. The columns are: {Phrase.List(header, most: 30)}.\n" +
                $"Name one of them with {option}.")
            { Column = name },
            _ => throw new PanelDataException(
                Codes.DuplicateColumn,
                $"Columns {string.Join(" and ", found.Select(k => k + 1))} are both named {Phrase.Quote(name)}, " +
                $"so {option} could mean either. Rename one of them.")
            { Column = name },
        };
    }

    /// <summary>The indices of the units that an option names.</summary>
    public static HashSet<int> FindUnits(IReadOnlyList<string> units, IReadOnlyList<string> wanted, OptionName option)
    {
        if (wanted.Count == 0)
        {
            return [];
        }

        Func<string, int> find = UnitFinder(units);
        return [.. wanted.Select(name => Clean(name).Trim().ToString()).Select(name => find(name) is var unit and >= 0
            ? unit
            : throw new PanelDataException(
                Codes.UnknownUnit,
                $"{option} names {Phrase.Quote(name)}, which is not a unit of the panel. The units are: {Phrase.List(units)}.")
            { Unit = name })];
    }

    /// <summary>
    /// Gives the index of the unit with a name, or -1. Letter case matters only between units that differ in nothing else.
    /// </summary>
    public static Func<string, int> UnitFinder(IReadOnlyList<string> units)
    {
        var exact = new Dictionary<string, int>();
        var loose = new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        for (int i = 0; i < units.Count; i++)
        {
            exact[units[i]] = loose[units[i]] = i;
        }

        return given => Clean(given).Trim().ToString() is var name && exact.TryGetValue(name, out int unit)
            ? unit
            : loose.GetValueOrDefault(name, -1);
    }

    private static string Plain(ReadOnlySpan<char> name) => string.Concat(name.ToArray().Where(letter => !Unseen.Contains(letter))
        .Select(letter => Spaces.Contains(letter) ? ' ' : Hyphens.Contains(letter) ? '-' : letter)).Trim();

    [GeneratedRegex(@"\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})")]
    private static partial Regex WordPattern();

    private static int CompareNaturally(string a, string b)
    {
        ReadOnlySpan<char> x = a, y = b;
        while (!x.IsEmpty && !y.IsEmpty)
        {
            int order;
            if (char.IsAsciiDigit(x[0]) && char.IsAsciiDigit(y[0]))
            {
                ReadOnlySpan<char> left = TakeNumber(ref x), right = TakeNumber(ref y);
                order = left.Length != right.Length ? left.Length - right.Length : left.SequenceCompareTo(right);
            }
            else
            {
                order = x[0] - y[0];
                x = x[1..];
                y = y[1..];
            }

            if (order != 0)
            {
                return order;
            }
        }

        return x.Length != y.Length ? x.Length - y.Length : string.CompareOrdinal(a, b);
    }

    private static ReadOnlySpan<char> TakeNumber(scoped ref ReadOnlySpan<char> text)
    {
        int end = text.IndexOfAnyExceptInRange('0', '9') is var other and >= 0 ? other : text.Length;
        ReadOnlySpan<char> digits = text[..end].TrimStart('0');
        text = text[end..];
        return digits;
    }
}
