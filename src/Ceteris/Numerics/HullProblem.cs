using System.Numerics.Tensors;

namespace Ceteris.Numerics;

/// <summary>
/// With p_j a point less the target, minimise |Σ w_j p_j|² + Σ w_j (λ |p_j|² + 2 s · p_j) + η Σ w_j² over weights that are
/// non-negative and sum to one. Its arrays must not change while a fit refers to them.
/// </summary>
internal readonly record struct HullProblem(double[] Target)
{
    /// <summary>The λ of Abadie and L'Hour (2021), which charges each point for its own squared distance.</summary>
    public double Penalty { get; init; }

    /// <summary>The price s of the residual; by default zero.</summary>
    public double[]? Price { get; init; }

    /// <summary>The ridge η. Where it leaves several optima, the one of least norm is taken.</summary>
    public double Ridge { get; init; }

    public bool IsSameAs(in HullProblem other) => Penalty == other.Penalty && Ridge == other.Ridge
        && Target.AsSpan().SequenceEqual(other.Target) && Price.AsSpan().SequenceEqual(other.Price);
}

/// <summary>The solution of a <see cref="HullProblem"/>. It never changes, so any thread may start from it.</summary>
/// <param name="Problem">The problem.</param>
/// <param name="Rows">The points that have weight and those that come nearest to having any, in rising order.</param>
/// <param name="Weights">Their weights.</param>
/// <param name="Residual">The weighted points less the target.</param>
/// <param name="Report">How the solver ended.</param>
internal sealed record HullFit(HullProblem Problem, int[] Rows, double[] Weights, double[] Residual, SolverReport Report)
{
    /// <summary>How far the points outside <see cref="Rows"/> are from taking weight, if that is known.</summary>
    public Clearance? Clearance { get; init; }

    /// <summary>The number of points that have weight.</summary>
    public int Used => Kernels.CountNonZero(Weights);

    /// <summary>
    /// Whether it is small enough to keep for each of many targets. A perfect fit or a large ridge spreads the weight over most points,
    /// and then the loss of almost any point changes it.
    /// </summary>
    public bool IsSparse => Rows.Length <= 128 + (4 * Residual.Length);

    /// <summary>The weights of all points of a cloud.</summary>
    public double[] AllWeights(int points)
    {
        var weights = new double[points];
        for (int k = 0; k < Rows.Length; k++)
        {
            weights[Rows[k]] = Weights[k];
        }

        return weights;
    }
}

/// <summary>
/// Without a penalty, a point a_j takes weight only if its score a_j · v falls to the level of those in use. As v moves by Δ, the
/// score moves by at most |a_j| |Δ|, so one pass over the idle points vouches for them in all problems nearby.
/// </summary>
/// <param name="Direction">The v of that pass.</param>
/// <param name="Level">Its level.</param>
/// <param name="Slack">The least by which a score exceeded the level.</param>
/// <param name="Radius">The least of those excesses over |a_j|.</param>
internal sealed record Clearance(double[] Direction, double Level, double Slack, double Radius)
{
    // The rest of each excess is kept against rounding.
    private const double Usable = 0.9;

    public bool Covers(ReadOnlySpan<double> direction, double level) =>
        Slack > 0 && (Math.Max(0, level - Level) / Slack) + (TensorPrimitives.Distance(direction, Direction) / Radius) < Usable;
}
