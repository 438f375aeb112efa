using System.Runtime.CompilerServices;
using MathNet.Numerics.Integration;

namespace Ceteris.Numerics;

/// <summary>
/// The chance that correlated normal variables all lie within a reach of zero. Genz's (1992) transformation takes the variables
/// one by one, each given those before, which leaves a smooth integral over a cube. No random number is drawn.
/// </summary>
internal sealed class NormalBox
{
    private const int LatticePoints = 4096;

    // The nodes on each side of a product rule, by the cube's dimension. A larger cube gets a lattice.
    private static readonly int[] NodesBySide = [1, 48, 32, 10];

    private readonly double[][] _loadings;
    private readonly double _reach;
    private readonly (double[] Place, double Weight)[] _points;

    /// <param name="loadings">
    /// Each variable as a combination of independent ones, up to its own: the rows of the lower Cholesky factor. Its own is zero if the
    /// others determine it.
    /// </param>
    /// <param name="reach">Half the side of the box.</param>
    public NormalBox(double[][] loadings, double reach)
    {
        (_loadings, _reach) = (loadings, reach);
        int sides = loadings.Length - 1;
        _points = sides < NodesBySide.Length && loadings.All(row => row[^1] > 0) ? ProductRule(sides) : Lattice(sides);
    }

    public CancellationToken Cancellation { get; init; }

    /// <summary>The chance, where the variables have these means.</summary>
    /// <param name="means">The means.</param>
    /// <param name="shocks">If not empty, receives the means of the independent variables within the box.</param>
    [MethodImpl(Kernels.Hot)]
    public double Chance(double[] means, Span<double> shocks = default)
    {
        Cancellation.ThrowIfCancellationRequested();
        int last = means.Length - 1;
        double[] drawn = new double[last + 1], beyond = new double[last + 1], masses = new double[last + 1];
        (double total, double[]? previous) = (0, null);
        shocks.Clear();
        foreach ((double[] place, double weight) in _points)
        {
            // Neighbours in a product rule share their first coordinates, and so the work on those.
            int shared = previous is null ? -1 : place.AsSpan().CommonPrefixLength(previous);
            double mass = weight;
            for (int k = 0; k <= last; k++)
            {
                if (k > shared)
                {
                    double centre = means[k] + Kernels.Dot(_loadings[k].AsSpan(0, k), drawn), own = _loadings[k][k];
                    (double from, double to) = own > 0 ? ((-_reach - centre) / own, (_reach - centre) / own)
                        : Math.Abs(centre) <= _reach ? (double.NegativeInfinity, double.PositiveInfinity) : (0, 0);
                    beyond[k] = NormalLaw.Tail(to);
                    masses[k] = NormalLaw.Tail(from) - beyond[k];
                    drawn[k] = k == last && !shocks.IsEmpty && masses[k] > 0
                        ? (NormalLaw.Density(from) - NormalLaw.Density(to)) / masses[k]
                        : 0;
                }

                if (k >= shared && k < last)
                {
                    drawn[k] = NormalLaw.Beyond(Math.Clamp(beyond[k] + (place[k] * masses[k]), 1e-300, 1 - 1e-16));
                }

                mass *= masses[k];
            }

            (total, previous) = (total + mass, place);
            if (!shocks.IsEmpty)
            {
                Kernels.AddScaled(shocks, mass, drawn);
            }
        }

        foreach (ref double shock in shocks)
        {
            shock /= total;
        }

        return total;
    }

    private static (double[] Place, double Weight)[] ProductRule(int sides)
    {
        var rule = new GaussLegendreRule(0, 1, NodesBySide[sides]);

        // The normal quantile is steep at the ends of a side, so the nodes are drawn towards them.
        (double Node, double Weight)[] nodes =
            [.. rule.Abscissas.Zip(rule.Weights, (x, weight) => (x * x * (3 - (2 * x)), weight * 6 * x * (1 - x)))];
        (double[] Place, double Weight)[] points = [([], 1)];
        for (int side = 0; side < sides; side++)
        {
            points = [.. points.SelectMany(_ => nodes, (double[], double) (point, next) =>
                ([.. point.Place, next.Node], point.Weight * next.Weight))];
        }

        return points;
    }

    /// <summary>Richtmyer's points, the multiples of the roots of primes, folded so that the integrand becomes periodic.</summary>
    private static (double[] Place, double Weight)[] Lattice(int sides)
    {
        static bool IsPrime(int number) => Enumerable.Range(2, (int)Math.Sqrt(number) - 1).All(factor => number % factor != 0);
        double[] steps = [.. Enumerable.Range(2, int.MaxValue - 2).Where(IsPrime).Take(sides).Select(prime => Math.Sqrt(prime))];
        return
        [
            .. Enumerable.Range(1, LatticePoints).Select(point =>
                (Array.ConvertAll(steps, step => Math.Abs((2 * (point * step % 1)) - 1)), 1.0 / LatticePoints)),
        ];
    }
}
