namespace Ceteris.Numerics;

/// <summary>Dummy variables of which a cell has at most one, held as a pattern over periods that many units share.</summary>
internal sealed class Indicators
{
    /// <summary>The entry of a period in which no indicator is on.</summary>
    public const int None = -1;

    /// <param name="count">The number of indicators.</param>
    /// <param name="patterns">For each pattern and period, the indicator that is on.</param>
    /// <param name="patternOfUnit">Each unit's pattern.</param>
    public Indicators(int count, int[][] patterns, int[] patternOfUnit)
    {
        (Count, Patterns, PatternOfUnit) = (count, patterns, patternOfUnit);
        var sizes = new int[patterns.Length];
        foreach (int pattern in patternOfUnit)
        {
            sizes[pattern]++;
        }

        Units = [.. sizes.Select(size => new int[size])];
        for (int unit = patternOfUnit.Length - 1; unit >= 0; unit--)
        {
            Units[patternOfUnit[unit]][--sizes[patternOfUnit[unit]]] = unit;
        }
    }

    public int Count { get; }

    public int[][] Patterns { get; }

    public int[] PatternOfUnit { get; }

    /// <summary>The units of each pattern.</summary>
    public int[][] Units { get; }

    public static Indicators Empty(int units, int periods) => new(0, [[.. Enumerable.Repeat(None, periods)]], new int[units]);

    public int[] Of(int unit) => Patterns[PatternOfUnit[unit]];
}
