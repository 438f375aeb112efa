using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// The leading eigenvalues and eigenvectors of a positive semi-definite matrix, by way of three diagonals. The eigenvalues come
/// first, and then only the vectors that are wanted. An instance serves one thread.
/// </summary>
internal sealed class SymmetricEigen
{
    // Below this size, rotating all vectors along with the QR steps is as quick.
    private const int LeastForTwisting = 16;

    private readonly Tridiagonal _reduced = new();
    private readonly TridiagonalQr _qr = new();
    private readonly TwistedVectors _twisted = new();
    private readonly RowMatrix _columns = new();
    private readonly Scratch<double> _values = new();
    private readonly Scratch<int> _order = new();

    /// <summary>The eigenvalues that were kept, the largest first.</summary>
    public ReadOnlySpan<double> Values => _values.Span;

    /// <summary>Their eigenvectors, one a row.</summary>
    public RowMatrix Vectors { get; } = new();

    /// <summary>Keeps at most <paramref name="most"/> eigenvalues, all above <paramref name="floor"/>. Both triangles are read.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Decompose(RowMatrix matrix, int most, double floor = double.NegativeInfinity)
    {
        _reduced.Reduce(matrix);
        if (matrix.Rows < LeastForTwisting || !_twisted.TryFind(_reduced, Keep(_qr.Values(_reduced), most, floor), _columns))
        {
            int kept = Keep(_qr.ValuesAndVectors(_reduced), most, floor).Length;
            Vectors.Reshape(kept, matrix.Rows);
            for (int i = 0; i < kept; i++)
            {
                _qr.Vectors.Row(_order.Span[^(i + 1)]).CopyTo(Vectors.Row(i));
            }

            Kernels.Transpose(Vectors, _columns);
        }

        _reduced.Restore(_columns);
        Kernels.Transpose(_columns, Vectors);
        foreach (ref double value in _values.Span)
        {
            value *= _reduced.Scale;
        }
    }

    /// <summary>Sorts the eigenvalues of the three diagonals, and returns the leading ones.</summary>
    [MethodImpl(Kernels.Hot)]
    private Span<double> Keep(Span<double> all, int most, double floor)
    {
        int kept = 0;
        Span<int> order = _order.Take(all.Length);
        for (int i = 0; i < all.Length; i++)
        {
            order[i] = i;
            kept += _reduced.Scale * all[i] > floor && kept < most ? 1 : 0;
        }

        all.Sort(order);
        Span<double> values = _values.Take(kept);
        all[^kept..].CopyTo(values);
        values.Reverse();
        return values;
    }
}
