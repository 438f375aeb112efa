namespace Ceteris.Panels;

/// <summary>Lays numbers that go round, as years of two digits and days without a year do, on a line.</summary>
internal static class Cycle
{
    /// <summary>
    /// Where to cut the cycle so that the values lie closest together: in the middle of their widest gap. Their last then lies in the
    /// round that begins at <paramref name="origin"/>. Of equal gaps, the one across the cycle's own end is taken.
    /// </summary>
    public static int Start(IEnumerable<int> values, int length, int origin = 0)
    {
        int[] places = [.. values.Select(value => value % length).Distinct().Order()];
        if (places.Length == 0)
        {
            return origin;
        }

        (int last, int gap) = places.Zip(places.Skip(1).Append(places[0] + length), (place, next) => (Place: place, Gap: next - place))
            .Reverse().MaxBy(step => step.Gap);
        return Unroll(last, length, origin) + (gap / 2) - length + 1;
    }

    /// <summary>A value's place in the round that begins at <paramref name="start"/>.</summary>
    public static int Unroll(int value, int length, int start) => start + ((((value - start) % length) + length) % length);
}
