using System.Runtime.InteropServices;
using Ceteris.Inference;
using Ceteris.Numerics;

namespace Ceteris.Matching;

/// <summary>
/// The distinct points among some rows. Matches are kept between points, so that they take no more room where discrete
/// variables tie thousands of units with thousands of others.
/// </summary>
internal sealed class PointSet
{
    private const int SearchesAtOnce = 64;

    // With this many variables the tree prunes little, and this many pairs times variables can take a minute.
    private const int ManyVariables = 8;
    private const double MuchWork = 3e11;

    private readonly RowMatrix _points;

    public PointSet(RowMatrix coordinates, int[] rows)
    {
        var numbers = new Dictionary<int, int>(EqualityComparer<int>.Create(
            (a, b) => coordinates.Row(a).SequenceEqual(coordinates.Row(b)), row => HashOf(coordinates.Row(row))));
        Rows = rows;
        PointOf = Array.ConvertAll(rows, row => numbers.TryAdd(row, numbers.Count) ? numbers.Count - 1 : numbers[row]);
        (_points, Counts) = (new RowMatrix(numbers.Count, coordinates.Columns), new int[numbers.Count]);
        foreach ((int row, int point) in rows.Zip(PointOf))
        {
            coordinates.Row(row).CopyTo(_points.Row(point));
            Counts[point]++;
        }
    }

    public int[] Rows { get; }

    /// <summary>The point of each of <see cref="Rows"/>.</summary>
    public int[] PointOf { get; }

    /// <summary>The number of rows at each point.</summary>
    public int[] Counts { get; }

    private NeighborTree Tree => field ??= new NeighborTree(_points, Counts);

    /// <summary>A warning if matching the panel's treated units on this many variables may take minutes.</summary>
    public static Note? LongSearch(string method, Panel panel, double variables, string otherwise) =>
        variables < ManyVariables || variables * panel.Treated.Length * panel.UnitCount < MuchWork ? null : Note.Warning(
            Codes.LongRun,
            $"With this many variables {method} may compare most pairs of units, which can take minutes. {otherwise} is faster.");

    /// <summary>The total of a value over the rows at each point.</summary>
    public double[] Sums(double[] values)
    {
        var sums = new double[Counts.Length];
        for (int k = 0; k < Rows.Length; k++)
        {
            sums[PointOf[k]] += values[Rows[k]];
        }

        return sums;
    }

    /// <summary>
    /// For each point of <paramref name="queries"/> that is wanted, the points here that hold its nearest rows, with ties.
    /// </summary>
    public int[][] Nearest(PointSet queries, int rows, FitContext context, Func<int, bool>? wanted = null)
    {
        NeighborTree tree = Tree;
        int[] order = [.. Enumerable.Range(0, queries.Counts.Length).Where(wanted ?? (_ => true))];
        Array.Sort(Array.ConvertAll(order, point => tree.PlaceOf(queries._points.Row(point))), order);
        int[][] found = [.. queries.Counts.Select(_ => Array.Empty<int>())];
        context.ForEach("matching", (order.Length + SearchesAtOnce - 1) / SearchesAtOnce, () =>
        {
            var search = new NeighborTree.Search(tree, rows);
            return batch =>
            {
                foreach (int point in order.AsSpan((batch * SearchesAtOnce)..Math.Min(order.Length, (batch + 1) * SearchesAtOnce)))
                {
                    context.Cancellation.ThrowIfCancellationRequested();
                    found[point] = search.Nearest(queries._points.Row(point));
                }
            };
        });
        return found;
    }

    private static int HashOf(ReadOnlySpan<double> point)
    {
        var hash = default(HashCode);
        hash.AddBytes(MemoryMarshal.AsBytes(point));
        return hash.ToHashCode();
    }
}
