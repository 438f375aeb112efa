namespace Ceteris.Numerics;

/// <summary>
/// A regression's hat matrix, cluster by cluster. With Q an orthonormal basis of the weighted regressors, a cluster's rows of Q are
/// held as their singular directions. Adjusted residuals and bootstrap draws then cost nothing that grows with the rows.
/// </summary>
internal sealed class ClusterLeverage
{
    private const double NoLeverage = 1e-13;

    private readonly Cholesky _normal;
    private readonly int[] _kept;

    /// <param name="columns">The regressors, without any effects that are nested in the clusters; overwritten.</param>
    /// <param name="residuals">The regression's residuals.</param>
    /// <param name="weights">The rows' weights.</param>
    /// <param name="rowsOfCluster">The rows of each cluster.</param>
    /// <param name="cancellation">Stops the work.</param>
    public ClusterLeverage(double[][] columns, double[] residuals, double[] weights, int[][] rowsOfCluster, CancellationToken cancellation)
    {
        _normal = Cholesky.OfProducts(columns, weights);
        _kept = [.. Enumerable.Range(0, columns.Length).Where(k => !_normal.IsDropped(k))];
        (var basis, var eigen, var row) = (new RowMatrix(), new SymmetricEigen(), new double[columns.Length]);
        Clusters = new Directions[rowsOfCluster.Length];
        foreach ((int cluster, int[] rows) in rowsOfCluster.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            basis.Reshape(rows.Length, Rank);
            var score = new double[Rank];
            foreach ((int k, int r) in rows.Index())
            {
                double root = Math.Sqrt(weights[r]);
                for (int j = 0; j < row.Length; j++)
                {
                    row[j] = root * columns[j][r];
                }

                Coordinates(row, basis.Row(k));
                Kernels.AddScaled(score, root * residuals[r], basis.Row(k));
            }

            Clusters[cluster] = Decompose(basis, score, eigen);
        }
    }

    public int Rank => _kept.Length;

    public Directions[] Clusters { get; }

    /// <summary>Writes a combination of the coefficients, which it overwrites, as one of the coefficients on the basis.</summary>
    public void Coordinates(Span<double> combination, Span<double> coordinates)
    {
        _normal.SolveLower(combination);
        for (int k = 0; k < _kept.Length; k++)
        {
            coordinates[k] = combination[_kept[k]];
        }
    }

    /// <summary>QQᵀ and QᵀQ have the same eigenvalues, so the smaller is decomposed.</summary>
    private static Directions Decompose(RowMatrix basis, double[] score, SymmetricEigen eigen)
    {
        (RowMatrix products, RowMatrix vectors, bool isShort) = (new(), new(), basis.Rows < basis.Columns);
        if (basis.Rows == 0)
        {
            return new Directions([], new RowMatrix(0, basis.Columns), [], score);
        }

        if (isShort)
        {
            Kernels.Transpose(basis, vectors);
        }

        Gram.Upper(isShort ? vectors : basis, products);
        Gram.Mirror(products);
        eigen.Decompose(products, products.Rows, NoLeverage);
        double[] leverages = [.. eigen.Values];
        vectors = new RowMatrix(leverages.Length, basis.Columns);
        for (int j = 0; j < leverages.Length; j++)
        {
            if (isShort)
            {
                Kernels.CombineRows(basis, eigen.Vectors.Row(j), vectors.Row(j));
            }
            else
            {
                Kernels.AddScaled(vectors.Row(j), Math.Sqrt(leverages[j]), eigen.Vectors.Row(j));
            }
        }

        return new Directions(leverages, vectors, [.. leverages.Select((value, j) => Kernels.Dot(vectors.Row(j), score) / value)], score);
    }

    /// <summary>One cluster's part of the hat matrix.</summary>
    /// <param name="Leverages">The eigenvalues of its block.</param>
    /// <param name="Vectors">Qᵀ times each eigenvector, one a row.</param>
    /// <param name="Residuals">The product of each eigenvector with the cluster's weighted residuals.</param>
    /// <param name="Score">Qᵀ times those residuals.</param>
    internal sealed record Directions(double[] Leverages, RowMatrix Vectors, double[] Residuals, double[] Score);
}
