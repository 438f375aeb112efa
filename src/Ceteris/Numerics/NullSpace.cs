namespace Ceteris.Numerics;

/// <summary>The combinations of a regression's coefficients that its data leave open.</summary>
internal sealed class NullSpace
{
    // For dummies and standardised variables the entries are of order one, so anything smaller than this is rounding.
    private const double Rounding = 1e-6;

    /// <summary>Finds one vector for each column that the factorisation dropped.</summary>
    public NullSpace(Cholesky factor)
    {
        RowMatrix upper = factor.Matrix;
        Vectors = [.. Enumerable.Range(0, upper.Rows).Where(factor.IsDropped).Select(dropped =>
        {
            var vector = new double[upper.Rows];
            vector[dropped] = 1;
            for (int k = dropped - 1; k >= 0; k--)
            {
                vector[k] = factor.IsDropped(k) ? 0 : -Kernels.Dot(upper.Row(k)[(k + 1)..], vector.AsSpan(k + 1)) / upper[k, k];
            }

            return vector;
        })];
    }

    public double[][] Vectors { get; }

    /// <summary>Whether a coefficient is the same in every solution.</summary>
    public bool Identifies(int coefficient) => Vectors.All(vector => Math.Abs(vector[coefficient]) < Rounding);

    /// <summary>Whether a combination of the coefficients is the same in every solution.</summary>
    public bool Identifies(ReadOnlySpan<double> combination)
    {
        foreach (double[] vector in Vectors)
        {
            if (!(Math.Abs(Kernels.Dot(vector, combination)) < Rounding))
            {
                return false;
            }
        }

        return true;
    }
}
