using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>Picks the few least of many values in one pass. An instance keeps its storage, so it serves one thread.</summary>
internal sealed class Shortlist
{
    private readonly PriorityQueue<int, double> _kept = new();

    /// <summary>
    /// Writes the places of the least values below <paramref name="bound"/>, in no particular order, and returns their number.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    public int Least(ReadOnlySpan<double> values, double bound, Span<int> places)
    {
        _kept.Clear();
        for (int j = 0; j < values.Length && !places.IsEmpty; j++)
        {
            if (values[j] < bound)
            {
                bound = Keep(j, values[j], places.Length, bound);
            }
        }

        int count = 0;
        foreach ((int place, _) in _kept.UnorderedItems)
        {
            places[count++] = place;
        }

        return count;
    }

    /// <summary>Keeps a value in place of the largest if there is no room, and returns the bound that the next must beat.</summary>
    private double Keep(int place, double value, int room, double bound)
    {
        if (_kept.Count == room)
        {
            _kept.DequeueEnqueue(place, -value);
        }
        else
        {
            _kept.Enqueue(place, -value);
        }

        return _kept.Count == room && _kept.TryPeek(out _, out double largest) ? -largest : bound;
    }
}
