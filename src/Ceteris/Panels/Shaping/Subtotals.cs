using System.Numerics.Tensors;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>
/// Finds units whose figures are made of other units', as a region's are of its states'. Any subset could be the parts, so only the
/// usual layouts are tried: parts that stand next to their sum, and a block of sums that covers all other units.
/// </summary>
internal static class Subtotals
{
    /// <summary>Larger panels are of people or customers.</summary>
    private const int MostUnits = 20_000;

    /// <summary>How far rounded figures may be off, as shares of their level and of their usual step.</summary>
    private const double OfLevel = 1e-3, OfStep = 0.02;

    public static IEnumerable<Note> Notes(CellMap map, double[] outcomes)
    {
        if (map.Units.Length is < 4 or > MostUnits || map.Periods.Length < 4)
        {
            yield break;
        }

        double[][] series = [.. outcomes.Chunk(map.Periods.Length)];
        Array.ForEach(series, unit => unit.AsSpan().Replace(double.NaN, 0));
        double[] sizes = [.. series.Select(unit => unit.Sum())];
        int[] byName = [.. Enumerable.Range(0, series.Length)], byLine = [.. byName.OrderBy(unit => map.KeptUnits[unit])];
        if (sizes.All(size => size >= 0) && Sums(series, sizes, [byName, byLine]) is [_, ..] sums)
        {
            yield return Note.Warning(
                Codes.MayBeTotal,
                $"In every period, the outcomes of {Phrase.List(sums.Select(unit => Phrase.Quote(map.Units[unit])))} add up those of " +
                $"other units. A total counts its parts twice, and is no control for them: leave totals out with {Opt.Exclude} or " +
                $"{Opt.Where}.");
        }
        else if (Mean(series, sizes) is var mean and >= 0)
        {
            yield return Note.Warning(
                Codes.MayBeTotal,
                $"{Phrase.Quote(map.Units[mean])} is the mean of the other units in every period. An average holds the treated units, " +
                $"so it is no control: if it is one, leave it out with {Opt.Exclude} or {Opt.Where}.");
        }
    }

    /// <summary>Once the lowest sums are taken out, those above them stand next to their parts too.</summary>
    private static int[] Sums(double[][] series, double[] sizes, int[][] orders)
    {
        var found = new HashSet<int>();
        for (int known = -1; known < found.Count;)
        {
            known = found.Count;
            foreach (int[] order in orders.Concat(orders.Select(order => Enumerable.Reverse(order).ToArray())))
            {
                int[] rest = [.. order.Where(unit => !found.Contains(unit))];
                double[] upTo = new double[rest.Length + 1];
                for (int k = 0; k < rest.Length; k++)
                {
                    upTo[k + 1] = upTo[k] + sizes[rest[k]];
                }

                found.UnionWith(Find(series, rest, upTo));
            }
        }

        return [.. found.Order()];
    }

    /// <summary>The units that are the sum of several just after them; and the first few, if they add up to all the others.</summary>
    private static IEnumerable<int> Find(double[][] series, int[] order, double[] upTo)
    {
        bool Balances(int from, int cut, int to) => to - cut >= 2 * (cut - from)
            && Math.Abs((upTo[to] - upTo[cut]) - (upTo[cut] - upTo[from])) < OfLevel * (upTo[cut] - upTo[from])
            && order[cut..to].Count(unit => series[unit].Any(value => value != 0)) > cut - from
            && AreEqual(Sum(series, order[from..cut]), Sum(series, order[cut..to]));

        for (int k = 0; k < order.Length; k++)
        {
            int found = Array.BinarySearch(upTo, (2 * upTo[k + 1]) - upTo[k]), end = found < 0 ? ~found : found;
            if (Balances(k, k + 1, end - 1) || (end < upTo.Length && Balances(k, k + 1, end)))
            {
                yield return order[k];
            }

            foreach (int unit in Balances(0, k + 1, order.Length) ? order[..(k + 1)] : [])
            {
                yield return unit;
            }
        }
    }

    private static double[] Sum(double[][] series, IEnumerable<int> units)
    {
        var sum = new double[series[0].Length];
        foreach (int unit in units)
        {
            TensorPrimitives.Add(sum, series[unit], sum);
        }

        return sum;
    }

    /// <summary>Small counts, and figures that hardly move, can agree by chance.</summary>
    private static bool AreEqual(double[] own, double[] made)
    {
        (double level, double step) = (own.Average(Math.Abs), own.Zip(own.Skip(1), (value, next) => Math.Abs(next - value)).Average());
        bool telling = own.Distinct().Count() >= 4 && (level >= 20 || !own.All(double.IsInteger));
        return telling && own.Zip(made).All(pair => Math.Abs(pair.First - pair.Second) <= Math.Min(OfLevel * level, OfStep * step));
    }

    private static int Mean(double[][] series, double[] sizes)
    {
        double[] mean = [.. Sum(series, Enumerable.Range(0, series.Length)).Select(sum => sum / series.Length)];
        double size = sizes.Average();
        int nearest = Enumerable.Range(0, series.Length).MinBy(unit => Math.Abs(sizes[unit] - size));

        // Where all units move as one, some unit is near the middle without being made of the others.
        double Stray(int unit) => series[unit].Zip(mean, (own, all) => Math.Abs(own - all - ((sizes[unit] - size) / mean.Length))).Max();
        if (!AreEqual(series[nearest], mean))
        {
            return -1;
        }

        double least = Math.Max(10 * Stray(nearest), 1e-9 * Math.Abs(size));
        return Enumerable.Range(0, series.Length).All(unit => unit == nearest || Stray(unit) > least) ? nearest : -1;
    }
}
