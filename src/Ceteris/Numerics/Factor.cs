using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>A division of some rows into levels, which are numbered from zero. A level may have no row.</summary>
/// <param name="Levels">Each row's level.</param>
/// <param name="Count">The number of levels.</param>
internal sealed record Factor(int[] Levels, int Count)
{
    /// <summary>The factor of some of the rows.</summary>
    [MethodImpl(Kernels.Hot)]
    public Factor Of(int[] rows)
    {
        int[] levels = GC.AllocateUninitializedArray<int>(rows.Length);
        for (int k = 0; k < rows.Length; k++)
        {
            levels[k] = Levels[rows[k]];
        }

        return this with { Levels = levels };
    }

    /// <summary>Whether each of its levels lies within one level of another factor.</summary>
    [MethodImpl(Kernels.Hot)]
    public bool IsNestedIn(Factor other)
    {
        var holders = new int[Count];
        for (int row = 0; row < Levels.Length; row++)
        {
            ref int holder = ref holders[Levels[row]];
            if (holder != 0 && holder != other.Levels[row] + 1)
            {
                return false;
            }

            holder = other.Levels[row] + 1;
        }

        return true;
    }

    /// <summary>How many of the rows with a positive weight each level has.</summary>
    [MethodImpl(Kernels.Hot)]
    public int[] Sizes(double[] weights)
    {
        var sizes = new int[Count];
        for (int row = 0; row < Levels.Length; row++)
        {
            sizes[Levels[row]] += weights[row] > 0 ? 1 : 0;
        }

        return sizes;
    }

    /// <summary>The number of levels that have a row with a positive weight.</summary>
    public int Used(double[] weights) => Count - Sizes(weights).AsSpan().Count(0);
}
