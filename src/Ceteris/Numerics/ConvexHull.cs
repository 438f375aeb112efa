namespace Ceteris.Numerics;

/// <summary>Tells which points lie outside the convex hull of others.</summary>
internal static class ConvexHull
{
    // Each test passes over all corners several times, so among very many points only the most remote are tested.
    private const int Budget = 2_000_000, LeastTested = 8;

    // A distance, in the corners' root mean squares, below which a point counts as inside.
    private const double Inside = 1e-6;

    /// <summary>
    /// Those of the <paramref name="candidates"/> that lie outside the hull of the <paramref name="corners"/>; both list rows.
    /// </summary>
    public static int[] Outside(RowMatrix points, int[] corners, int[] candidates)
    {
        double[] scales = [.. Enumerable.Range(0, points.Columns).Select(k => corners.Average(row => points[row, k] * points[row, k]))
            .Select(square => square > 0 ? 1 / Math.Sqrt(square) : 1)];
        var shifted = new RowMatrix(corners.Length, points.Columns);
        double[] lengths = new double[corners.Length], weights = new double[corners.Length];
        var solver = new ActiveSetMethod();
        bool IsOutside(int candidate)
        {
            for (int j = 0; j < corners.Length; j++)
            {
                for (int k = 0; k < scales.Length; k++)
                {
                    shifted[j, k] = scales[k] * (points[corners[j], k] - points[candidate, k]);
                }

                lengths[j] = Math.Sqrt(Kernels.Dot(shifted.Row(j), shifted.Row(j)));
            }

            solver.Solve(new SimplexProblem { Points = shifted }, lengths, scale: points.Columns, weights);
            return Kernels.Dot(solver.Residual, solver.Residual) > Inside * Inside;
        }

        double Remoteness(int row) => scales.Select((scale, k) => Math.Pow(scale * points[row, k], 2)).Sum();
        return [.. candidates.OrderByDescending(Remoteness).Take(Math.Max(LeastTested, Budget / corners.Length)).Where(IsOutside)];
    }
}
