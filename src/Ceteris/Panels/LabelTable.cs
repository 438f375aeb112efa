using System.Runtime.CompilerServices;

namespace Ceteris.Panels;

/// <summary>Numbers the distinct labels of a column in the order in which they appear.</summary>
internal sealed class LabelTable
{
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> _numbers =
        new Dictionary<string, int>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();

    private int _last = -1;

    public List<string> Labels { get; } = [];

    /// <summary>The number of a name as it looks. One that repeats the last needs no second cleaning.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int NumberOfName(ReadOnlySpan<char> name) => IsLast(name) ? _last : NumberOf(Names.Clean(name));

    /// <summary>In a sorted file a label follows the last one or repeats it, and comparing is cheaper than hashing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int NumberOf(ReadOnlySpan<char> label) =>
        _last + 1 < Labels.Count && AreSame(label, Labels[_last + 1]) ? ++_last : IsLast(label) ? _last : Find(label);

    /// <summary>Forgets the label that was just added.</summary>
    public void RemoveLast()
    {
        _numbers.Dictionary.Remove(Labels[^1]);
        Labels.RemoveAt(Labels.Count - 1);
        _last = Labels.Count - 1;
    }

    /// <summary>Labels are short, and those that follow each other mostly differ in their last character.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AreSame(ReadOnlySpan<char> label, string other)
    {
        if (label.Length != other.Length)
        {
            return false;
        }

        int k = label.Length - 1;
        while (k >= 0 && label[k] == other[k])
        {
            k--;
        }

        return k < 0;
    }

    private int Find(ReadOnlySpan<char> label)
    {
        // A label that comes after all others, by length and then by letters, is new. While all do, no index is needed.
        if (Labels.Count == 0 || (_numbers.Dictionary.Count == 0 && Follows(label, Labels[^1])))
        {
            Labels.Add(label.ToString());
            return _last = Labels.Count - 1;
        }

        for (int k = _numbers.Dictionary.Count; k < Labels.Count; k++)
        {
            _numbers.Dictionary.Add(Labels[k], k);
        }

        if (!_numbers.TryGetValue(label, out _last))
        {
            _last = Labels.Count;
            Labels.Add(label.ToString());
        }

        return _last;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsLast(ReadOnlySpan<char> label) => _last >= 0 && AreSame(label, Labels[_last]);

    private static bool Follows(ReadOnlySpan<char> label, string other) =>
        label.Length > other.Length || (label.Length == other.Length && label.SequenceCompareTo(other) > 0);
}
