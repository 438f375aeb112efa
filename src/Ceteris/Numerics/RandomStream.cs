using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// A stream of random numbers (xoshiro256++, by Blackman and Vigna) that depends on a seed, a purpose and an index alone,
/// so that work can run on any thread in any order. <see cref="Random"/> does not promise the same numbers in every .NET.
/// </summary>
internal sealed class RandomStream
{
    private const ulong Golden = 0x9E3779B97F4A7C15;

    private readonly ulong _key;
    private ulong _a, _b, _c, _d;
    private double _spare;

    /// <param name="seed">The user's seed.</param>
    /// <param name="purpose">A fixed word that keeps this stream apart from others with the same seed.</param>
    /// <param name="index">The draw, unit or simulation that the stream serves.</param>
    public RandomStream(long seed, string purpose, long index = 0)
    {
        _key = Mix((ulong)seed + Golden);
        foreach (char letter in purpose)
        {
            _key = Mix(_key + letter);
        }

        Restart(index);
    }

    /// <summary>Goes to the start of the stream with this index.</summary>
    public void Restart(long index)
    {
        _a = Mix(_key ^ Mix((ulong)index + Golden));
        _b = Mix(_a + Golden);
        _c = Mix(_b + Golden);
        _d = Mix(_c + Golden);
        _spare = double.NaN;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong NextBits()
    {
        ulong result = BitOperations.RotateLeft(_a + _d, 23) + _a, shifted = _b << 17;
        _c ^= _a;
        _d ^= _b;
        _b ^= _c;
        _a ^= _d;
        _c ^= shifted;
        _d = BitOperations.RotateLeft(_d, 45);
        return result;
    }

    /// <summary>A whole number from 0 up to but not including <paramref name="count"/>.</summary>
    public int NextIndex(int count) => (int)Math.BigMul(NextBits(), (ulong)count, out _);

    /// <summary>A number in [0, 1).</summary>
    public double NextUniform() => (NextBits() >> 11) * (1.0 / (1UL << 53));

    /// <summary>A standard normal number, by Marsaglia's polar method.</summary>
    public double NextNormal()
    {
        if (!double.IsNaN(_spare))
        {
            (double spare, _spare) = (_spare, double.NaN);
            return spare;
        }

        double x, y, radius;
        do
        {
            (x, y) = ((2 * NextUniform()) - 1, (2 * NextUniform()) - 1);
            radius = (x * x) + (y * y);
        }
        while (radius >= 1 || radius == 0);

        double scale = Math.Sqrt(-2 * Math.Log(radius) / radius);
        _spare = y * scale;
        return x * scale;
    }

    /// <summary>Fills a stationary series of standard normal numbers, each with this correlation to the one before.</summary>
    public void FillAutoregressive(Span<double> series, double correlation)
    {
        double fresh = Math.Sqrt(1 - (correlation * correlation));
        for (int t = 0; t < series.Length; t++)
        {
            series[t] = t == 0 ? NextNormal() : (correlation * series[t - 1]) + (fresh * NextNormal());
        }
    }

    /// <summary>Moves a random sample of <paramref name="count"/> items to the front, in random order.</summary>
    public void Shuffle<T>(Span<T> items, int count)
    {
        for (int i = 0; i < count; i++)
        {
            int j = i + NextIndex(items.Length - i);
            (items[i], items[j]) = (items[j], items[i]);
        }
    }

    // The finaliser of SplitMix64.
    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
