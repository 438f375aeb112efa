namespace Ceteris.Panels;

/// <summary>Where the labels of a column first stand in their table, so that a front end can give back the caller's own values.</summary>
/// <param name="Column">The column's index in the table.</param>
/// <param name="Labels">Its distinct labels.</param>
/// <param name="Lines">The first line of each.</param>
internal sealed record KeyOrigins(int Column, IReadOnlyList<string> Labels, IReadOnlyList<long> Lines);
