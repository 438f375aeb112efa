namespace Ceteris.Reporting.Figures;

/// <summary>The convex hull of points in a plane, by the monotone chain.</summary>
internal static class ConvexHull
{
    /// <summary>The corners, anticlockwise.</summary>
    public static (double X, double Y)[] Of(IEnumerable<(double X, double Y)> points)
    {
        (double X, double Y)[] sorted = [.. points.Distinct().Order()];
        return sorted.Length < 3 ? sorted : [.. Chain(sorted), .. Chain(Enumerable.Reverse(sorted))];
    }

    public static bool Contains((double X, double Y)[] hull, (double X, double Y) point) =>
        hull.Length >= 3 && hull.Index().All(corner => Turn(corner.Item, hull[(corner.Index + 1) % hull.Length], point) >= 0);

    /// <summary>One side of the hull, without its last corner, with which the other side begins.</summary>
    private static List<(double X, double Y)> Chain(IEnumerable<(double X, double Y)> sorted)
    {
        var chain = new List<(double X, double Y)>();
        foreach ((double X, double Y) point in sorted)
        {
            while (chain.Count >= 2 && Turn(chain[^2], chain[^1], point) <= 0)
            {
                chain.RemoveAt(chain.Count - 1);
            }

            chain.Add(point);
        }

        return chain[..^1];
    }

    private static double Turn((double X, double Y) from, (double X, double Y) via, (double X, double Y) to) =>
        ((via.X - from.X) * (to.Y - from.Y)) - ((via.Y - from.Y) * (to.X - from.X));
}
