using Ceteris.Numerics;
using Ceteris.Panels;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Ceteris.Matching;

/// <summary>How the distance between two units is measured.</summary>
public enum DistanceMetric
{
    /// <summary>Each variable counts by the inverse of its variance.</summary>
    Diagonal,

    /// <summary>The variables count by the inverse of their covariance matrix.</summary>
    Mahalanobis,
}

/// <summary>Turns variables into coordinates whose Euclidean distance is a <see cref="DistanceMetric"/>.</summary>
internal static class Distances
{
    // A direction with under this share of the largest variance has none, as in a pseudo-inverse.
    private const double Flat = 1.5e-8;

    /// <summary>
    /// The coordinates of all rows, by the covariance of the first <paramref name="reference"/>. They lie along its principal
    /// axes, which changes no distance, and lets a tree cut correlated variables where they vary.
    /// </summary>
    public static RowMatrix Coordinates(Variable[] variables, int rows, int reference, DistanceMetric metric)
    {
        var standard = new Features(reference, [.. variables.Select(x => x with { Values = x.Values[..reference] })]);
        int[] varying = [.. Enumerable.Range(0, variables.Length).Where(k => standard.Scales[k] > 0)];
        RowMatrix axes = Axes(standard, varying, metric), coordinates = new(rows, axes.Rows);
        var point = new double[varying.Length];
        for (int row = 0; row < rows && axes.Rows > 0; row++)
        {
            for (int j = 0; j < point.Length; j++)
            {
                point[j] = (variables[varying[j]].Values[row] - standard.Means[varying[j]]) / standard.Scales[varying[j]];
            }

            Kernels.DotRows(axes, point, coordinates.Row(row));
        }

        return coordinates;
    }

    private static RowMatrix Axes(Features standard, int[] varying, DistanceMetric metric)
    {
        if (varying.Length == 0)
        {
            return new RowMatrix(0, 0);
        }

        var moments = new RowMatrix();
        standard.ToDesign().Moments([.. Enumerable.Repeat(1.0 / (standard.Rows - 1), standard.Rows)], moments);
        Evd<double> eigen = CreateMatrix.Dense(varying.Length, varying.Length, (i, j) => moments[varying[i] + 1, varying[j] + 1])
            .Evd(Symmetricity.Symmetric);
        double[] variances = [.. eigen.EigenValues.Select(value => value.Real)];
        double floor = metric == DistanceMetric.Diagonal ? double.NegativeInfinity : Flat * variances.Max();
        int[] kept = [.. Enumerable.Range(0, varying.Length).Where(k => variances[k] > floor)];
        var axes = new RowMatrix(kept.Length, varying.Length);
        foreach ((int row, int k) in kept.Index())
        {
            double scale = metric == DistanceMetric.Diagonal ? 1 : 1 / Math.Sqrt(variances[k]);
            Kernels.AddScaled(axes.Row(row), scale, eigen.EigenVectors.Column(k).ToArray());
        }

        return axes;
    }
}
