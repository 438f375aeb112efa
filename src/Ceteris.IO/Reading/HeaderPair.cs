namespace Ceteris.IO.Reading;

/// <summary>Two rows of a header. A name on the upper one spans the columns to its right that leave it empty or repeat it.</summary>
internal sealed class HeaderPair
{
    private readonly string[] _groups, _parts;
    private readonly HashSet<string> _spanning, _repeated;

    public HeaderPair(string[] upper, string[] lower)
    {
        int width = Math.Max(upper.Length, lower.Length);
        string[] Padded(string[] row) => [.. row, .. Enumerable.Repeat("", width - row.Length)];
        (_groups, _parts, _spanning) = (Padded(upper), Padded(lower), []);
        for (int k = 1; k < width; k++)
        {
            if (_groups[k - 1].Length > 0 && (_groups[k].Length == 0 || _groups[k] == _groups[k - 1])
                && _parts[k].Length > 0 && _parts[k - 1].Length > 0 && _parts[k] != _parts[k - 1])
            {
                _spanning.Add(_groups[k] = _groups[k - 1]);
            }
        }

        _repeated = [.. _parts.Where(part => part.Length > 0).CountBy(part => part).Where(part => part.Value > 1).Select(part => part.Key)];
    }

    public bool HasSpan => _spanning.Count > 0;

    /// <summary>Whether the lower row repeats names, each time under another of the upper row.</summary>
    public bool TellsRepeatsApart =>
        Pairs.Where(pair => _repeated.Contains(pair.Part)).ToArray() is [_, ..] repeats
        && repeats.All(pair => pair.Group.Length > 0) && repeats.Distinct().Count() == repeats.Length;

    public bool HasYearsOverParts => HasSpan && Pairs.Where(IsPartOfYear).DistinctBy(pair => pair.Group).Count() > 1;

    private IEnumerable<(string Group, string Part)> Pairs => _groups.Zip(_parts);

    /// <summary>The lower row's names, each with its group where it needs one.</summary>
    public string[] UnderGroups() =>
        [.. Pairs.Select(pair => Either(pair) ?? (_repeated.Contains(pair.Part) || IsPartOfYear(pair) ? Both(pair) : pair.Part))];

    /// <summary>The upper row's names, with those that span several columns divided by the lower row's.</summary>
    public string[] OverParts() =>
    [
        .. Pairs.Select(pair => Either(pair) ?? (
            HasSpan && IsPartOfYear(pair) ? Both(pair)
            : !_spanning.Contains(pair.Group) ? pair.Group
            : _spanning.Count > 1 || _repeated.Contains(pair.Part) ? Both(pair)
            : pair.Part)),
    ];

    private static string? Either((string Group, string Part) pair) =>
        pair.Group.Length == 0 ? pair.Part : pair.Part.Length == 0 || pair.Part == pair.Group ? pair.Group : null;

    private static string Both((string Group, string Part) pair) => $"{pair.Group} {pair.Part}";

    private static bool IsPartOfYear((string Group, string Part) pair) =>
        HasYear(pair.Group) && pair.Part.Length > 0 && !HasYear(pair.Part);

    private static bool HasYear(string name) => name.Count(char.IsAsciiDigit) >= 4;
}
