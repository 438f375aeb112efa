namespace Ceteris.Reporting.Figures;

/// <summary>Thins what would be too much to draw.</summary>
internal static class Sample
{
    /// <summary>At most this many of the items, evenly spaced.</summary>
    public static IEnumerable<T> Evenly<T>(IReadOnlyList<T> items, int most) =>
        items.Count <= most ? items : Enumerable.Range(0, most).Select(k => items[(int)((long)k * items.Count / most)]);
}
