using System.Collections;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Finds the names of units that are one unit spelled in two ways, or two units spelled in one.</summary>
internal static class UnitSpellings
{
    /// <summary>
    /// Two such names that each have a row in the same period are two units, as generated ids can be, and get a warning. Any others
    /// are most likely one unit typed in two ways, and are refused.
    /// </summary>
    public static Note? Check(RowKeys keys, int[] units)
    {
        (int First, int Second)[] twins = [.. Twins(keys.UnitLabels, units)];
        if (twins.Length == 0)
        {
            return null;
        }

        Dictionary<int, BitArray> periods = twins.SelectMany(pair => new[] { pair.First, pair.Second }).Distinct()
            .ToDictionary(unit => unit, _ => new BitArray(keys.PeriodLabels.Count));
        for (int row = 0; row < keys.Places.Count; row++)
        {
            periods.GetValueOrDefault(keys.Places[row].Unit)?.Set(keys.Places[row].Period, true);
        }

        string Name(int unit) => Phrase.Quote(keys.UnitLabels[unit]);
        foreach ((int first, int second) in twins)
        {
            if (keys.Folds || !new BitArray(periods[first]).And(periods[second]).HasAnySet())
            {
                throw new PanelDataException(
                    Codes.UnitSpelledTwice,
                    $"Units {Name(first)} ({keys.LineNoun} {keys.FirstLineOfUnit(first)}) and {Name(second)} ({keys.LineNoun} " +
                    $"{keys.FirstLineOfUnit(second)}) differ only in {Difference(keys.UnitLabels[first], keys.UnitLabels[second])}. " +
                    "Spell them alike if they are one unit, or rename one.")
                { Unit = keys.UnitLabels[second], Line = keys.FirstLineOfUnit(second) };
            }
        }

        return Note.Warning(
            Codes.UnitsDifferByCase,
            "These names differ only in letter case, spaces or the like, and count as different units because they share a period: " +
            $"{Phrase.List(twins.Select(pair => $"{Name(pair.First)} and {Name(pair.Second)}"), most: 3)}.");
    }

    /// <summary>A spreadsheet saves a long code as it shows it, 1.23457E+15, which makes one unit of all that start alike.</summary>
    public static Note? CheckRounded(RowKeys keys, int[] units) =>
        units.Select(unit => keys.UnitLabels[unit]).FirstOrDefault(IsRounded) is not { } name ? null : Note.Warning(
            Codes.UnitsRounded,
            $"The unit {Phrase.Quote(name)} looks like a long code that a spreadsheet has rounded, so several units may have become " +
            "one. Use the original export, or open its column as text.");

    private static bool IsRounded(string name) =>
        name is [>= '1' and <= '9', '.' or ',', _, .., 'E', '+', >= '1' and <= '9', _] and { Length: <= 11 } && NumberText.IsNumber(name);

    private static string Difference(string one, string other) =>
        one.EndsWith('.') != other.EndsWith('.') ? "a full stop"
        : IsFullWidth(one) || IsFullWidth(other) ? "the width of their letters"
        : "letter case or spaces";

    /// <summary>East Asian keyboards have a wide twin of each ASCII character.</summary>
    private static bool IsFullWidth(string name) => name.AsSpan().ContainsAnyInRange('！', '～');

    private static string Plain(string name)
    {
        if (name.Contains("  ", StringComparison.Ordinal))
        {
            name = string.Join(' ', name.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        }

        if (IsFullWidth(name))
        {
            name = string.Concat(name.Select(letter => letter is >= '！' and <= '～' ? (char)(letter - '！' + '!') : letter));
        }

        return name is [.., var last, '.'] && char.IsLetter(last) ? name[..^1] : name;
    }

    private static IEnumerable<(int First, int Second)> Twins(List<string> labels, int[] units)
    {
        var seen = new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        foreach (int unit in units)
        {
            string name = Plain(labels[unit]);
            if (name.AsSpan().ContainsAnyExceptInRange('0', '9') && !seen.TryAdd(name, unit))
            {
                yield return (seen[name], unit);
            }
        }
    }
}
