using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>The factorisation L Lᵀ of a positive definite matrix that gains and loses one row and column at a time.</summary>
internal sealed class GrowingCholesky
{
    private readonly RowMatrix _lower = new();

    public int Size { get; private set; }

    public void Reset(int capacity)
    {
        _lower.Reshape(capacity, capacity);
        Size = 0;
    }

    /// <summary>Adds a row, unless all but <paramref name="tolerance"/> of its diagonal is explained by the others.</summary>
    /// <param name="products">Its entries against the present rows; replaced by L⁻¹ times them.</param>
    /// <param name="diagonal">Its entry against itself.</param>
    /// <param name="tolerance">A share of the diagonal.</param>
    public bool TryAppend(Span<double> products, double diagonal, double tolerance)
    {
        SolveLower(products);
        double pivot = diagonal - Kernels.Dot(products[..Size], products);
        if (!(pivot > tolerance * diagonal) || Size == _lower.Rows)
        {
            return false;
        }

        products[..Size].CopyTo(_lower.Row(Size));
        _lower[Size, Size] = Math.Sqrt(pivot);
        Size++;
        return true;
    }

    /// <summary>Removes a row and its column, and restores the triangle by Givens rotations.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Remove(int index)
    {
        Size--;
        for (int i = index; i < Size; i++)
        {
            _lower.Row(i + 1)[..(i + 2)].CopyTo(_lower.Row(i));
        }

        for (int k = index; k < Size; k++)
        {
            double a = _lower[k, k], b = _lower[k, k + 1], length = Math.Sqrt((a * a) + (b * b));
            double cosine = a / length, sine = b / length;
            for (int i = k; i < Size; i++)
            {
                double x = _lower[i, k], y = _lower[i, k + 1];
                _lower[i, k] = (cosine * x) + (sine * y);
                _lower[i, k + 1] = (cosine * y) - (sine * x);
            }
        }
    }

    /// <summary>Replaces <paramref name="b"/> by L⁻¹ b.</summary>
    [MethodImpl(Kernels.Hot)]
    public void SolveLower(Span<double> b)
    {
        for (int k = 0; k < Size; k++)
        {
            Span<double> row = _lower.Row(k);
            b[k] = (b[k] - Kernels.Dot(row[..k], b)) / row[k];
        }
    }

    /// <summary>Replaces <paramref name="b"/> by L⁻ᵀ b.</summary>
    [MethodImpl(Kernels.Hot)]
    public void SolveUpper(Span<double> b)
    {
        for (int k = Size - 1; k >= 0; k--)
        {
            Span<double> row = _lower.Row(k);
            b[k] /= row[k];
            Kernels.AddScaled(b[..k], -b[k], row);
        }
    }
}
