namespace Ceteris.Experiments;

/// <summary>
/// Tests that each row of a log had a coin of its own. If so, assignments less their probabilities are martingale differences,
/// and their products have mean zero. The bounds are passed by chance a few times in a million.
/// </summary>
/// <param name="coins">The assignments, unit by unit.</param>
/// <param name="chances">Their probabilities.</param>
/// <param name="periods">The length of a unit's row.</param>
internal sealed class CoinDependence(bool[] coins, double[] chances, int periods)
{
    private const double Deviations = 5;

    // The variance of a fair coin. Counting at least this much keeps one coincidence of rare treatments within the bounds.
    private const double Fair = 0.25;

    /// <summary>Whether a unit's assignment foretells its next, as when it is held for a block of periods.</summary>
    public bool OverTime()
    {
        double products = 0, variance = 0;
        for (int cell = 0; cell < coins.Length; cell++)
        {
            double before = cell % periods == 0 ? 0 : Surprise(cell - 1);
            products += before * Surprise(cell);
            variance += before * before * Variance(cell);
        }

        return Math.Abs(products) > Bound(variance, Fair);
    }

    /// <summary>Whether the units of a period agree too often. Fixing the number treated makes them differ, which does no harm.</summary>
    public bool AcrossUnits()
    {
        double products = 0, variance = 0, largest = Fair;
        for (int t = 0; t < periods; t++)
        {
            double sum = 0, spread = 0;
            for (int cell = t; cell < coins.Length; cell += periods)
            {
                (products, variance) = (products + (sum * Surprise(cell)), variance + (spread * Variance(cell)));
                (sum, spread) = (sum + Surprise(cell), spread + Variance(cell));
            }

            largest = Math.Max(largest, spread);
        }

        return products > Bound(variance, largest);
    }

    /// <summary>The tail bound of Laurent and Massart (2000) for a quadratic form, given its variance and its largest scale.</summary>
    private static double Bound(double variance, double scale) =>
        (Deviations * Math.Sqrt(variance)) + (Deviations * Deviations / 2 * scale);

    private double Surprise(int cell) => (coins[cell] ? 1 : 0) - chances[cell];

    private double Variance(int cell) => chances[cell] * (1 - chances[cell]);
}
