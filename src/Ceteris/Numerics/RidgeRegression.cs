namespace Ceteris.Numerics;

/// <summary>
/// Minimises |y - X b|² + λ |b|² for any y and λ, from one singular value decomposition X = U S Vᵀ. With λ = 0 it gives the
/// least-squares solution of least norm. It has no intercept: centre X and y for one. Any number of threads may use it.
/// </summary>
internal sealed class RidgeRegression
{
    /// <param name="x">A row for each observation, and a column for each regressor.</param>
    /// <param name="rank">The most singular values to keep, which makes it a regression on principal components.</param>
    public RidgeRegression(RowMatrix x, int rank = int.MaxValue)
    {
        if (x.Rows == 0 || x.Columns == 0)
        {
            (Squares, Left, Right) = ([], new RowMatrix(0, x.Rows), new RowMatrix(0, x.Columns));
            return;
        }

        // The vectors of the longer side follow from those of the shorter, which are the more accurate.
        RowMatrix tall = x;
        if (x.Rows < x.Columns)
        {
            Kernels.Transpose(x, tall = new RowMatrix());
        }

        var components = new PrincipalComponents();
        components.Decompose(tall.Rows, tall.Columns, (i, row) => tall.Row(i).CopyTo(row), rank);
        Squares = [.. components.Values.ToArray().Select(value => value * value)];
        RowMatrix near = components.Vectors, far = new(), wide = x;
        if (tall == x)
        {
            Kernels.Transpose(x, wide = new RowMatrix());
        }

        MatrixProduct.Multiply(near, wide, far);
        for (int k = 0; k < Rank; k++)
        {
            System.Numerics.Tensors.TensorPrimitives.Divide(far.Row(k), Math.Sqrt(Squares[k]), far.Row(k));
        }

        (Left, Right) = tall == x ? (far, near) : (near, far);
    }

    /// <summary>The squared singular values, largest first.</summary>
    public double[] Squares { get; }

    /// <summary>The columns of U, one a row.</summary>
    public RowMatrix Left { get; }

    /// <summary>The columns of V, one a row.</summary>
    public RowMatrix Right { get; }

    public int Rank => Squares.Length;

    /// <summary>The coefficients (XᵀX + λ I)⁻¹ Xᵀ y.</summary>
    public double[] Coefficients(ReadOnlySpan<double> y, double lambda) => Through(Left, Right, y, lambda);

    /// <summary>The weights X (XᵀX + λ I)⁻¹ x that the prediction at a point x gives to the observations.</summary>
    public double[] ObservationWeights(ReadOnlySpan<double> point, double lambda) => Through(Right, Left, point, lambda);

    /// <summary>
    /// For each λ, the error with which the regression of one column of X on the others predicts that column at a point.
    /// With B = (XᵀX + λ I)⁻¹ it is (B x)ₘ / Bₘₘ, so no column needs a decomposition of its own.
    /// </summary>
    public double[] ColumnErrors(ReadOnlySpan<double> point, int column, double[] lambdas)
    {
        double[] scores = new double[Rank], errors = new double[lambdas.Length];
        Kernels.DotRows(Right, point, scores);
        for (int l = 0; l < lambdas.Length; l++)
        {
            double error = point[column], diagonal = 1;
            for (int k = 0; k < Rank; k++)
            {
                double kept = Right[k, column] * Squares[k] / (Squares[k] + lambdas[l]);
                error -= kept * scores[k];
                diagonal -= kept * Right[k, column];
            }

            errors[l] = error / diagonal;
        }

        return errors;
    }

    private double[] Through(RowMatrix from, RowMatrix to, ReadOnlySpan<double> values, double lambda)
    {
        double[] scores = new double[Rank], result = new double[to.Columns];
        Kernels.DotRows(from, values, scores);
        for (int k = 0; k < Rank; k++)
        {
            scores[k] *= Math.Sqrt(Squares[k]) / (Squares[k] + lambda);
        }

        Kernels.CombineRows(to, scores, result);
        return result;
    }
}
