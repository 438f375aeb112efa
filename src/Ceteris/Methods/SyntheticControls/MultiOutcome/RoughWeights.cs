using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Guesses which donors have weight, as a start for the exact solver. That reads all the features to add each donor, and several
/// outcomes give many of both. Moving weight between two donors at a time needs only their products, which all refits share.
/// </summary>
internal sealed class RoughWeights
{
    /// <summary>Beyond this many units their products take too much memory.</summary>
    public const int MostUnits = 2000;

    private const int MovesPerDonor = 3, MostMoves = 600;

    private readonly RowMatrix _products = new();

    /// <param name="features">A row for each unit.</param>
    public RoughWeights(RowMatrix features)
    {
        var columns = new RowMatrix();
        Kernels.Transpose(features, columns);
        Gram.Upper(columns, _products);
        Gram.Mirror(_products);
    }

    /// <summary>Weights on the simplex that bring the donors near the treated units' mean.</summary>
    [MethodImpl(Kernels.Hot)]
    public double[] For(int[] treated, int[] donors)
    {
        (double[] weights, double[] gradient) = (new double[donors.Length], _products.Row(donors[0]).ToArray());
        weights[0] = 1;
        Array.ForEach(treated, unit => Kernels.AddScaled(gradient, -1.0 / treated.Length, _products.Row(unit)));
        for (int move = 0; move < Math.Min(MostMoves, MovesPerDonor * donors.Length); move++)
        {
            (int from, int to, double highest, double lowest) = (0, 0, double.NegativeInfinity, double.PositiveInfinity);
            for (int j = 0; j < donors.Length; j++)
            {
                double slope = gradient[donors[j]];
                (from, highest) = slope > highest && weights[j] > 0 ? (j, slope) : (from, highest);
                (to, lowest) = slope < lowest ? (j, slope) : (to, lowest);
            }

            (int giver, int taker) = (donors[from], donors[to]);
            double curvature = _products[giver, giver] + _products[taker, taker] - (2 * _products[giver, taker]);
            if (!(curvature > 0))
            {
                break;
            }

            double moved = Math.Min(weights[from], (highest - lowest) / curvature);
            (weights[from], weights[to]) = (weights[from] - moved, weights[to] + moved);
            Kernels.AddScaled(gradient, moved, _products.Row(taker));
            Kernels.AddScaled(gradient, -moved, _products.Row(giver));
        }

        return weights;
    }
}
