using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>How the names of columns and units are matched and ordered.</summary>
internal static class Names
{
    /// <summary>Ordinal order, except that runs of digits compare as numbers.</summary>
    public static Comparer<string> NaturalOrder { get; } = Comparer<string>.Create(CompareNaturally);

    public static bool Match(string a, string b) => a.AsSpan().Trim().Equals(b.AsSpan().Trim(), StringComparison.OrdinalIgnoreCase);

    /// <summary>The index of the column that an option names.</summary>
    public static int FindColumn(IReadOnlyList<string> header, string name, string option)
    {
        int[] found = [.. Enumerable.Range(0, header.Count).Where(k => Match(header[k], name))];
        int[] exact = [.. found.Where(k => header[k].Trim() == name.Trim())];
        return (found.Length, exact.Length) switch
        {
            (1, _) => found[0],
            (_, 1) => exact[0],
            (0, _) => throw new PanelDataException(
                "unknown-column",
                $"There is no column named {Phrase.Quote(name)}. The columns are: {Phrase.List(header, most: 30)}.\n" +
                $"Name one of them with {option}.")
            { Column = name },
            _ => throw new PanelDataException(
                "duplicate-column",
                $"Columns {string.Join(" and ", found.Select(k => k + 1))} are both named {Phrase.Quote(name)}, " +
                $"so {option} could mean either. Rename one of them.")
            { Column = name },
        };
    }

    /// <summary>The indices of the units that an option names.</summary>
    public static HashSet<int> FindUnits(IReadOnlyList<string> units, IReadOnlyList<string> wanted, string option)
    {
        if (wanted.Count == 0)
        {
            return [];
        }

        var exact = new Dictionary<string, int>();
        var loose = new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        for (int i = 0; i < units.Count; i++)
        {
            exact[units[i]] = loose[units[i]] = i;
        }

        return [.. wanted.Select(name => exact.TryGetValue(name.Trim(), out int i) || loose.TryGetValue(name.Trim(), out i)
            ? i
            : throw new PanelDataException(
                "unknown-unit",
                $"{option} names {Phrase.Quote(name)}, which is not a unit of the panel. The units are: {Phrase.List(units)}.")
            { Unit = name })];
    }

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
