using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>The points that something was computed from, and those that have gained or lost their weight since.</summary>
internal sealed class SupportSet
{
    // All bits are set for a member, as a comparison of vectors sets them.
    private readonly Scratch<long> _members = new();
    private readonly Scratch<int> _entering = new(), _leaving = new();
    private int _entered, _left;

    public ReadOnlySpan<int> Entering => _entering.Span[.._entered];

    public ReadOnlySpan<int> Leaving => _leaving.Span[.._left];

    /// <summary>Makes all of so many points members, or none.</summary>
    public void Reset(int points, bool all) => _members.Take(points).Fill(all ? -1 : 0);

    public void CopyFrom(SupportSet other) => other._members.Span.CopyTo(_members.Take(other._members.Span.Length));

    /// <summary>Finds the points that enter and those that leave, and returns their number.</summary>
    [MethodImpl(Kernels.Hot)]
    public int Compare(ReadOnlySpan<double> weights)
    {
        ReadOnlySpan<long> members = _members.Span;
        Span<int> entering = _entering.Take(weights.Length), leaving = _leaving.Take(weights.Length);
        int entered = 0, left = 0, width = Vector<double>.Count;
        for (int first = 0; first < weights.Length; first += width)
        {
            if (first + width <= weights.Length
                && Vector.GreaterThan(new Vector<double>(weights[first..]), default) == new Vector<long>(members[first..]))
            {
                continue;
            }

            for (int j = first; j < Math.Min(first + width, weights.Length); j++)
            {
                // Written first and kept after, because a branch on a weight would be mispredicted.
                (entering[entered], leaving[left]) = (j, j);
                entered += (members[j] == 0) & (weights[j] > 0) ? 1 : 0;
                left += (members[j] != 0) & !(weights[j] > 0) ? 1 : 0;
            }
        }

        (_entered, _left) = (entered, left);
        return entered + left;
    }

    /// <summary>Lets those points enter and leave.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Accept()
    {
        Span<long> members = _members.Span;
        foreach (int j in Entering)
        {
            members[j] = -1;
        }

        foreach (int j in Leaving)
        {
            members[j] = 0;
        }
    }
}
