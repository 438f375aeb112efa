using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>
/// How a unit's gaps e follow their price s while the same donors stay in use: -de/ds = C (C + η)⁻¹, with C the centred Gram matrix
/// of those donors. It never changes, so any thread may read it.
/// </summary>
internal sealed class PriceResponse
{
    // Squaring leaves only rounding in a direction below this share of a donor's sum of squares.
    private const double Negligible = 1e-14;

    private readonly int[] _used;
    private readonly double _ridge;

    /// <summary>With C = QᵀQ and UᵀU = Q Qᵀ + η, the response is ZᵀZ for Z = U⁻ᵀ Q.</summary>
    [MethodImpl(Kernels.Hot)]
    public PriceResponse(RowMatrix past, HullFit fit)
    {
        (_used, _ridge) = ([.. fit.Rows.Where((_, k) => fit.Weights[k] > 0)], fit.Problem.Ridge);
        Root = Spread(past);
        (var factor, var transposed) = (new Cholesky(), new RowMatrix());
        Kernels.Transpose(Root, transposed);
        Gram.Upper(transposed, factor.Matrix);
        for (int k = 0; k < Root.Rows; k++)
        {
            factor.Matrix[k, k] += _ridge;
        }

        factor.Factor(Negligible);
        factor.SolveLower(Root);
    }

    /// <summary>The rows Z.</summary>
    public RowMatrix Root { get; }

    /// <summary>Whether it is the response of this fit too.</summary>
    public bool Suits(HullFit fit)
    {
        int matched = 0;
        for (int k = 0; k < fit.Rows.Length; k++)
        {
            if (fit.Weights[k] > 0 && (matched == _used.Length || _used[matched++] != fit.Rows[k]))
            {
                return false;
            }
        }

        return matched == _used.Length && fit.Problem.Ridge == _ridge;
    }

    /// <summary>A matrix Q with no more rows than periods.</summary>
    private RowMatrix Spread(RowMatrix past)
    {
        // Welford's terms: each donor less the mean of those before it. Unlike distances from the mean of all, they are independent.
        var spread = new RowMatrix(_used.Length - 1, past.Columns);
        double[] mean = past.Row(_used[0]).ToArray();
        for (int k = 1; k < _used.Length; k++)
        {
            Kernels.Difference(past.Row(_used[k]), mean, spread.Row(k - 1), scale: Math.Sqrt(k / (k + 1.0)));
            Kernels.AddScaled(mean, 1 / Math.Sqrt(k * (k + 1.0)), spread.Row(k - 1));
        }

        if (spread.Rows <= spread.Columns)
        {
            return spread;
        }

        var factor = new Cholesky();
        Gram.Upper(spread, factor.Matrix);
        factor.Factor(Negligible);
        for (int t = 1; t < past.Columns; t++)
        {
            factor.Matrix.Row(t)[..t].Clear();
        }

        return factor.Matrix;
    }
}
