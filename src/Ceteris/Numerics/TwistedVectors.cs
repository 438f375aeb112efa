using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// The eigenvectors of three diagonals for known eigenvalues, from twisted factorisations (Parlett and Dhillon, 1997), with an
/// eigenvalue in each lane. Close eigenvalues can give poor vectors, so each is checked, and then all are made orthogonal.
/// </summary>
internal sealed class TwistedVectors
{
    private const double LeastPivot = 1e-30, Negligible = 1e-100;

    // A vector's residual may be this share of the largest eigenvalue.
    private const double Residual = 5e-14;

    // A correction squares the vectors' products with each other. From the first of these it is safe, and from the second the last.
    private const double Correctable = 1e-4, NearlyOrthogonal = 1e-8;

    private readonly RowMatrix _down = new(), _up = new(), _state = new(), _products = new(), _before = new();

    /// <summary>Writes a column for each of the values, which fall. False if they are too close to tell their vectors apart.</summary>
    public bool TryFind(Tridiagonal matrix, ReadOnlySpan<double> values, RowMatrix columns)
    {
        columns.Reshape(matrix.Diagonal.Length, values.Length);
        if (values.IsEmpty)
        {
            return true;
        }

        _state.Reset((int)Held.Squares + 1, values.Length);
        values.CopyTo(Row(Held.Value));
        FactorDownwards(matrix, columns);
        FactorUpwards(matrix, columns);
        SolveFromTwists(columns);
        return TryNormalize(columns) && TryOrthogonalize(columns);
    }

    /// <summary>Leaves the pivots in the columns.</summary>
    [MethodImpl(Kernels.Hot)]
    private void FactorDownwards(Tridiagonal matrix, RowMatrix pivots)
    {
        _down.Reshape(pivots.Rows, pivots.Columns);
        ref double value = ref Row(Held.Value)[0];
        ref double carry = ref Row(Held.Carry)[0];
        for (int i = 0; i < pivots.Rows; i++)
        {
            Vector<double> diagonal = new(matrix.Diagonal[i]), beside = new(matrix.Beside[i]);
            ref double pivotRow = ref pivots[i, 0];
            ref double down = ref _down[i, 0];
            for (nuint j = 0, end = (nuint)pivots.Columns; j < end; j += (nuint)Vector<double>.Count)
            {
                Vector<double> pivot = diagonal - Vector.LoadUnsafe(ref value, j) + Vector.LoadUnsafe(ref carry, j);
                Vector<double> ratio = -beside / AwayFromZero(pivot);
                pivot.StoreUnsafe(ref pivotRow, j);
                ratio.StoreUnsafe(ref down, j);
                (ratio * beside).StoreUnsafe(ref carry, j);
            }
        }
    }

    /// <summary>Finds each vector's twist too: the row at which the two factorisations meet with the least pivot.</summary>
    [MethodImpl(Kernels.Hot)]
    private void FactorUpwards(Tridiagonal matrix, RowMatrix pivots)
    {
        _up.Reshape(pivots.Rows, pivots.Columns);
        Row(Held.Carry).Clear();
        Row(Held.Least).Fill(double.PositiveInfinity);
        ref double value = ref Row(Held.Value)[0];
        ref double carry = ref Row(Held.Carry)[0];
        ref double least = ref Row(Held.Least)[0];
        ref double twist = ref Row(Held.Twist)[0];
        for (int i = pivots.Rows - 1; i >= 0; i--)
        {
            Vector<double> diagonal = new(matrix.Diagonal[i]), beside = new(i > 0 ? matrix.Beside[i - 1] : 0), here = new((double)i);
            ref double pivotRow = ref pivots[i, 0];
            ref double up = ref _up[i, 0];
            for (nuint j = 0, end = (nuint)pivots.Columns; j < end; j += (nuint)Vector<double>.Count)
            {
                Vector<double> below = Vector.LoadUnsafe(ref carry, j), best = Vector.LoadUnsafe(ref least, j);
                Vector<double> ratio = -beside / AwayFromZero(diagonal - Vector.LoadUnsafe(ref value, j) + below);
                Vector<double> met = Vector.Abs(Vector.LoadUnsafe(ref pivotRow, j) + below);
                Vector<long> isLess = Vector.LessThan(met, best);
                Vector.ConditionalSelect(isLess, met, best).StoreUnsafe(ref least, j);
                Vector.ConditionalSelect(isLess, here, Vector.LoadUnsafe(ref twist, j)).StoreUnsafe(ref twist, j);
                ratio.StoreUnsafe(ref up, j);
                (ratio * beside).StoreUnsafe(ref carry, j);
            }
        }
    }

    /// <summary>A vector is one at its twist, and each other element is a multiple of its neighbour on the side of the twist.</summary>
    [MethodImpl(Kernels.Hot)]
    private void SolveFromTwists(RowMatrix columns)
    {
        ref double carry = ref Row(Held.Carry)[0];
        ref double twist = ref Row(Held.Twist)[0];
        ref double squares = ref Row(Held.Squares)[0];
        nuint end = (nuint)columns.Columns;
        for (int i = columns.Rows - 1; i >= 0; i--)
        {
            var here = new Vector<double>((double)i);
            ref double row = ref columns[i, 0];
            ref double down = ref _down[i, 0];
            for (nuint j = 0; j < end; j += (nuint)Vector<double>.Count)
            {
                Vector<double> element = Flushed(Vector.LoadUnsafe(ref down, j) * Vector.LoadUnsafe(ref carry, j));
                element = Vector.ConditionalSelect(Vector.Equals(Vector.LoadUnsafe(ref twist, j), here), Vector<double>.One, element);
                element.StoreUnsafe(ref carry, j);
                element.StoreUnsafe(ref row, j);
            }
        }

        for (int i = 0; i < columns.Rows; i++)
        {
            var here = new Vector<double>((double)i);
            ref double row = ref columns[i, 0];
            ref double up = ref _up[i, 0];
            for (nuint j = 0; j < end; j += (nuint)Vector<double>.Count)
            {
                Vector<double> element = Flushed(Vector.LoadUnsafe(ref up, j) * Vector.LoadUnsafe(ref carry, j));
                Vector<long> isPast = Vector.LessThan(Vector.LoadUnsafe(ref twist, j), here);
                element = Vector.ConditionalSelect(isPast, element, Vector.LoadUnsafe(ref row, j));
                element.StoreUnsafe(ref carry, j);
                element.StoreUnsafe(ref row, j);
                Vector.MultiplyAddEstimate(element, element, Vector.LoadUnsafe(ref squares, j)).StoreUnsafe(ref squares, j);
            }
        }
    }

    /// <summary>A vector's residual is its least pivot over its length.</summary>
    [MethodImpl(Kernels.Hot)]
    private bool TryNormalize(RowMatrix columns)
    {
        Span<double> scales = Row(Held.Squares);
        for (int j = 0; j < scales.Length; j++)
        {
            scales[j] = 1 / Math.Sqrt(scales[j]);
            if (!(scales[j] > 0 && Row(Held.Least)[j] * scales[j] <= Residual * Row(Held.Value)[0]))
            {
                return false;
            }
        }

        for (int i = 0; i < columns.Rows; i++)
        {
            System.Numerics.Tensors.TensorPrimitives.Multiply(columns.Row(i), scales, columns.Row(i));
        }

        return true;
    }

    /// <summary>Steps of Z (3 I - ZᵀZ) / 2, which lead to the nearest orthonormal columns.</summary>
    [MethodImpl(Kernels.Hot)]
    private bool TryOrthogonalize(RowMatrix columns)
    {
        for (double overlap = 1; overlap > NearlyOrthogonal;)
        {
            Gram.Upper(columns, _products);
            double squares = 0;
            for (int i = 0; i < _products.Rows; i++)
            {
                Span<double> rest = _products.Row(i)[i..];
                rest[0] -= 1;
                squares += Kernels.Dot(rest, rest);
                System.Numerics.Tensors.TensorPrimitives.Multiply(rest, -0.5, rest);
                rest[0] += 1;
            }

            if (!((overlap = Math.Sqrt(squares)) <= Correctable))
            {
                return false;
            }

            Gram.Mirror(_products);
            _before.CopyFrom(columns);
            MatrixProduct.Multiply(_before, _products, columns);
        }

        return true;
    }

    private Span<double> Row(Held what) => _state.Row((int)what);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> AwayFromZero(Vector<double> pivot) =>
        Vector.ConditionalSelect(Vector.LessThan(Vector.Abs(pivot), new Vector<double>(LeastPivot)), new Vector<double>(LeastPivot), pivot);

    /// <summary>Some processors are a hundred times slower on numbers that underflow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Flushed(Vector<double> element) =>
        Vector.ConditionalSelect(Vector.LessThan(Vector.Abs(element), new Vector<double>(Negligible)), Vector<double>.Zero, element);

    /// <summary>What is held for each vector.</summary>
    private enum Held
    {
        Value,
        Carry,
        Least,
        Twist,
        Squares,
    }
}
