namespace Ceteris.Experiments;

/// <summary>
/// The randomisation points of least worst-case risk (Bojinov, Simchi-Levi and Zhao, 2023). Their objective is a sum over
/// the blocks between points, so the best way to cover the first n periods extends a best way to cover fewer.
/// </summary>
internal static class SwitchbackPoints
{
    /// <summary>The first period of each block, counted from 0. There are at least two blocks.</summary>
    public static int[] Optimal(int periods, int carryover, CancellationToken cancellation)
    {
        // Halving an inner block lowers its cost once it is longer than one and a half carry-overs.
        int longestInner = (3 * carryover / 2) + 2;
        var cost = new long[periods];
        var lastStart = new int[periods];
        int finalStart = 1;
        for (int covered = 1; covered < periods; covered++)
        {
            cancellation.ThrowIfCancellationRequested();
            cost[covered] = OuterCost(covered);
            for (int start = Math.Max(1, covered - longestInner); start < covered; start++)
            {
                long candidate = cost[start] + InnerCost(covered - start, carryover);
                if (candidate < cost[covered])
                {
                    (cost[covered], lastStart[covered]) = (candidate, start);
                }
            }

            if (cost[covered] + OuterCost(periods - covered) < cost[finalStart] + OuterCost(periods - finalStart))
            {
                finalStart = covered;
            }
        }

        List<int> starts = [finalStart];
        while (starts[^1] > 0)
        {
            starts.Add(lastStart[starts[^1]]);
        }

        starts.Reverse();
        return [.. starts];
    }

    /// <summary>A quarter of what the first or the last block adds to the objective.</summary>
    private static long OuterCost(long length) => length * length;

    private static long InnerCost(long length, long carryover) =>
        OuterCost(length + carryover) + OuterCost(Math.Max(carryover - length, 0));
}
