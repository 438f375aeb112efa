namespace Ceteris.Experiments;

/// <summary>
/// A switchback's blocks, each with a fair coin, and the Horvitz-Thompson estimator that they imply. A period counts when
/// it and the carry-over before it are all on or all off, so periods that look back on the same blocks count together.
/// </summary>
internal sealed class SwitchbackBlocks
{
    private readonly Stretch[] _stretches;
    private readonly int _counted;

    /// <param name="starts">The first period of each block, counted from 0.</param>
    /// <param name="periods">The length of the experiment.</param>
    /// <param name="carryover">The number of periods that a treatment's effect outlasts it.</param>
    public SwitchbackBlocks(int[] starts, int periods, int carryover)
    {
        (Starts, _counted) = (starts, periods - carryover);
        BlockOf = [.. starts.Zip([.. starts.Skip(1), periods], (start, end) => end - start)
            .SelectMany((length, k) => Enumerable.Repeat(k, length))];
        _stretches =
        [
            .. Enumerable.Range(carryover, _counted).GroupBy(t => (First: BlockOf[t - carryover], Last: BlockOf[t]))
                .Select(run => new Stretch(run.First(), run.Count(), run.Key.First, run.Key.Last)),
        ];
    }

    public int[] Starts { get; }

    /// <summary>The block of each period.</summary>
    public int[] BlockOf { get; }

    /// <summary>The most coins that must agree for a period to count.</summary>
    public int MostCoins => _stretches.Max(stretch => stretch.Coins);

    /// <summary>The estimator's largest mean squared error over outcomes within ±1. Outcomes that are always 1 attain it.</summary>
    public double WorstCaseRisk =>
        _stretches.Select((stretch, g) => 2 * VarianceFactor(g) * stretch.Length * stretch.Length).Sum() / _counted / _counted;

    /// <summary>What each stretch of periods adds to the estimate if its blocks are all on: its total over the chance of that.</summary>
    public double[] Contributions(double[] outcomes) =>
        [.. _stretches.Select(stretch => Math.ScaleB(outcomes.Skip(stretch.Start).Take(stretch.Length).Sum(), stretch.Coins) / _counted)];

    public double Estimate(double[] contributions, ReadOnlySpan<bool> coins)
    {
        double sum = 0;
        for (int g = 0; g < _stretches.Length; g++)
        {
            sum += _stretches[g].Sign(coins) * contributions[g];
        }

        return sum;
    }

    /// <summary>An unbiased estimate of a bound on the variance. For blocks of one carry-over it is the paper's σ̂²ᵤ.</summary>
    public double ConservativeVariance(double[] contributions, bool[] coins) => Enumerable.Range(0, _stretches.Length)
        .Where(g => _stretches[g].Sign(coins) != 0)
        .Sum(g => Math.ScaleB(VarianceFactor(g) * contributions[g] * contributions[g], -_stretches[g].Coins));

    /// <summary>The number of periods that count as on (1) or as off (-1).</summary>
    public int PeriodsThatCount(bool[] coins, int sign) =>
        _stretches.Where(stretch => stretch.Sign(coins) == sign).Sum(stretch => stretch.Length);

    /// <summary>
    /// The multiple of a stretch's squared totals in the bound. Stretches that share j coins covary by at most 2^j times the
    /// product of their totals, and a product is at most the mean of the squares, here scaled by the two lengths.
    /// </summary>
    private double VarianceFactor(int g)
    {
        Stretch own = _stretches[g];
        double factor = Math.ScaleB(1, own.Coins);
        foreach (int step in (ReadOnlySpan<int>)[-1, 1])
        {
            for (int h = g + step; h >= 0 && h < _stretches.Length && own.Shared(_stretches[h]) > 0; h += step)
            {
                factor += Math.ScaleB((double)_stretches[h].Length / own.Length, own.Shared(_stretches[h]));
            }
        }

        return factor;
    }

    /// <summary>Consecutive periods whose outcomes depend on the same blocks.</summary>
    private readonly record struct Stretch(int Start, int Length, int FirstBlock, int LastBlock)
    {
        public int Coins => LastBlock - FirstBlock + 1;

        public int Shared(Stretch other) => Math.Min(LastBlock, other.LastBlock) - Math.Max(FirstBlock, other.FirstBlock) + 1;

        /// <summary>1 if its blocks are all on, -1 if they are all off, and else 0.</summary>
        public int Sign(ReadOnlySpan<bool> coins) =>
            coins.Slice(FirstBlock, Coins).Contains(!coins[FirstBlock]) ? 0 : coins[FirstBlock] ? 1 : -1;
    }
}
