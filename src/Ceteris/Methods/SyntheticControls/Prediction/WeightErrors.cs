using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Bounds what the error δ of the weights does to a prediction, for one draw z of the residuals (Cattaneo, Feng and Titiunik, 2021).
/// Their set |B δ|² ≤ 2 z′B δ is the ball |B δ - z| ≤ |z|. An instance serves one thread.
/// </summary>
/// <remarks>
/// With δ = m (x - v), where x and v lie on the simplex, the least c′δ is found through the Lagrangian: for a multiplier μ, x solves a
/// simplex problem with the linear costs μ c. Its squared distance is piecewise linear in μ², so the secant method finds the μ at which
/// it reaches the ball's edge in a few steps. Every μ gives a lower bound, whose error is of the second order.
/// </remarks>
/// <param name="donors">A row for each donor, with its outcomes in the periods that have a residual.</param>
/// <param name="reach">How far each weight may fall: m v.</param>
/// <param name="cancellation">Stops the solver.</param>
internal sealed class WeightErrors(RowMatrix donors, double[] reach, CancellationToken cancellation)
{
    // The bounds are far more precise than the quantiles of a few hundred draws of them.
    private const double Tolerance = 1e-3, Stride = 16;
    private const int MostSteps = 60;

    private readonly double _mass = Kernels.Sum(reach);
    private readonly SimplexSolver _solver = new();
    private readonly RowMatrix _points = new();
    private readonly double[] _costs = new double[reach.Length], _start = new double[reach.Length], _x = new double[reach.Length];
    private readonly double[] _residual = new double[donors.Columns];

    /// <summary>The least c′δ for each of some similar c, of which each starts from the solution of the last.</summary>
    public double[] Least(ReadOnlySpan<double> z, double[][] objectives)
    {
        Kernels.CombineRows(donors, reach, _residual);
        Kernels.AddScaled(_residual, 1, z);
        System.Numerics.Tensors.TensorPrimitives.Divide(_residual, _mass, _residual);
        Kernels.RowsLess(donors, _residual, _points);
        reach.CopyTo(_x, 0);
        (double radius, double squared) = (Kernels.Dot(z, z) / _mass / _mass, 0);
        return Array.ConvertAll(objectives, c => _mass * Least(c, radius, ref squared));
    }

    /// <param name="c">The objective.</param>
    /// <param name="radius">The squared radius of the ball, over m².</param>
    /// <param name="squared">The μ² to start from, or 0; afterwards the last one.</param>
    private double Least(double[] c, double radius, ref double squared)
    {
        double cheapest = c.Min(), origin = (Kernels.Dot(c, reach) / _mass) - cheapest;
        ReadOnlySpan<double> corner = _points.Row(Array.IndexOf(c, cheapest));
        if (origin <= 0 || Kernels.Dot(corner, corner) <= radius)
        {
            return -origin;
        }

        double floor = Math.Sqrt(radius / _residual.Length), best = -origin, below = 0, above = double.PositiveInfinity;
        (double Squared, double Excess) last = (double.NaN, double.NaN);
        squared = squared > 0 ? squared : Math.Pow(radius / (floor + (Tolerance * origin)), 2) / Stride;
        for (int step = 0; step < MostSteps; step++)
        {
            double multiplier = Math.Sqrt(squared), excess = Distance(c, cheapest, multiplier) - radius;
            double correction = excess / (2 * multiplier), value = Kernels.Dot(c, _x) - cheapest - origin;
            best = Math.Max(best, value + correction);
            if (Math.Abs(correction) <= Tolerance * (floor + Math.Abs(value)))
            {
                break;
            }

            (below, above) = excess < 0 ? (squared, above) : (below, squared);
            double secant = squared - (excess * (squared - last.Squared) / (excess - last.Excess));
            last = (squared, excess);
            squared = secant > Math.Max(below, squared / Stride / Stride) && secant < Math.Min(above, squared * Stride * Stride) ? secant
                : below > 0 && double.IsFinite(above) ? Math.Sqrt(below * above)
                : excess < 0 ? squared * (step == 0 ? 2 : Stride) : squared / (step == 0 ? 2 : Stride);
        }

        return best;
    }

    /// <summary>Solves the Lagrangian, and returns the squared distance of its solution from the ball's centre.</summary>
    private double Distance(double[] c, double cheapest, double multiplier)
    {
        for (int j = 0; j < c.Length; j++)
        {
            (_costs[j], _start[j]) = (multiplier * (c[j] - cheapest), _x[j]);
        }

        _solver.Solve(new SimplexProblem { Points = _points, Costs = _costs, StartWeights = _start, Cancellation = cancellation }, _x);
        Kernels.CombineRows(_points, _x, _residual);
        return Kernels.Dot(_residual, _residual);
    }
}
