using System.Numerics.Tensors;
using Ceteris.Numerics;

namespace Ceteris.Experiments;

/// <summary>
/// Deals adoption dates to units so that similar units get the same spread of dates. The units are halved again and again
/// along the trait in which they differ most, and each half gets evenly spaced dates from those of the whole.
/// Every unit has the same chance of each date.
/// </summary>
internal sealed class Strata
{
    private readonly double[][] _traits;
    private readonly int _leastSize;
    private readonly RandomStream _random;

    /// <param name="traits">For each trait, a value for each unit.</param>
    /// <param name="dates">As many dates as there are units, in order.</param>
    /// <param name="leastSize">The fewest units that a split may leave on either side.</param>
    /// <param name="seed">The seed of the draw.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Strata(IEnumerable<double[]> traits, int[] dates, int leastSize, long seed, CancellationToken cancellation)
    {
        (_traits, _leastSize, _random) = ([.. traits.Select(Standardized)], leastSize, new RandomStream(seed, "rollout"));
        (DateOf, StratumOf) = (new int[dates.Length], new int[dates.Length]);
        var pending = new Stack<(int[] Units, int[] Dates)>([([.. Enumerable.Range(0, dates.Length)], dates)]);
        while (pending.TryPop(out (int[] Units, int[] Dates) group))
        {
            cancellation.ThrowIfCancellationRequested();
            if (Split(group.Units) is (int[] low, int[] high))
            {
                ILookup<bool, int> shared = Share(group.Dates, low.Length);
                pending.Push((high, [.. shared[false]]));
                pending.Push((low, [.. shared[true]]));
            }
            else
            {
                Deal(group.Units, group.Dates);
            }
        }
    }

    public int[] DateOf { get; }

    public int[] StratumOf { get; }

    public int Count { get; private set; }

    private static double[] Standardized(double[] trait)
    {
        double mean = Kernels.Mean(trait), spread = TensorPrimitives.StdDev<double>(trait);
        return [.. trait.Select(value => spread > 0 ? (value - mean) / spread : 0)];
    }

    /// <summary>Cuts between two different values, as near the middle as can be, so that equal units stay together.</summary>
    private (int[] Low, int[] High)? Split(int[] units)
    {
        // Rounding lets the first of several equally varied traits win on every machine.
        double Spread(double[] trait) => Math.Round(TensorPrimitives.StdDev<double>([.. units.Select(unit => trait[unit])]), 9);
        foreach (double[] trait in units.Length / 2 < _leastSize ? [] : _traits.OrderByDescending(Spread).ToArray())
        {
            int[] sorted = [.. units.OrderBy(unit => trait[unit])];
            int cut = Enumerable.Range(_leastSize, units.Length - (2 * _leastSize) + 1).Where(k => trait[sorted[k]] > trait[sorted[k - 1]])
                .DefaultIfEmpty().MinBy(k => Math.Abs((2 * k) - units.Length));
            if (cut > 0)
            {
                return (sorted[..cut], sorted[cut..]);
            }
        }

        return null;
    }

    /// <summary>Marks a systematic sample of the dates, from a random start.</summary>
    private ILookup<bool, int> Share(int[] dates, int count)
    {
        long start = _random.NextIndex(dates.Length);
        return dates.Index().ToLookup(date => (start + ((long)date.Index * count)) % dates.Length < count, date => date.Item);
    }

    private void Deal(int[] units, int[] dates)
    {
        Array.Sort(units);
        _random.Shuffle<int>(units, units.Length);
        foreach ((int unit, int date) in units.Zip(dates))
        {
            (DateOf[unit], StratumOf[unit]) = (date, Count);
        }

        Count++;
    }
}
