using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>Finds weights on the unit simplex. An instance keeps its working storage, so it serves one thread.</summary>
internal interface ISimplexSolver
{
    SolverReport Solve(in SimplexProblem problem, Span<double> weights);
}

/// <summary>The exact solver behind every weighting estimator.</summary>
/// <remarks>
/// A real ridge goes to <see cref="DualNewtonMethod"/>, and a vanishing one to <see cref="ActiveSetMethod"/>. Where the latter
/// leaves a choice (a perfect fit, duplicate points) or the ridge still matters, Newton's method finishes the problem,
/// restated around the fit already found so that nothing cancels.
/// </remarks>
internal sealed class SimplexSolver : ISimplexSolver
{
    /// <summary>The relative duality gap within which a problem counts as solved.</summary>
    public const double Tolerance = 1e-10;

    // The gap is quadratic in the weights' error, so Newton's method aims far below the tolerance.
    private const double FinalTolerance = 1e-24, StageTolerance = 1e-3;

    // Ridges, as shares of a point's typical squared length.
    private const double RealRidge = 1e-6, EasyRidge = 1e-2, LeastRidge = 1e-13;
    private const double StageFactor = 0.03;
    private const double TieMargin = 50;

    // A residual below this share of the lengths that enter it is a perfect fit.
    private const double Exact = 1e-10;
    private const int Sampled = 64;

    // If this share of the points had weight in a nearby problem, to start from all of them is nearer than its residual.
    private const double NearlyAll = 0.85;

    private readonly ActiveSetMethod _activeSet = new(), _amongOthers = new();
    private readonly DualNewtonMethod _newton = new();
    private readonly RowMatrix _shifted = new();
    private readonly Scratch<double> _lengths = new(), _slack = new(), _costs = new(), _refined = new();

    public SolverReport Solve(in SimplexProblem problem, Span<double> weights)
    {
        // With a residual to start from, Newton's method needs only the order of the scale, which a sample of the points gives.
        int every = problem.StartResidual.IsEmpty ? 1 : 1 + (problem.Points.Rows / Sampled);
        double scale = MeasureLengths(problem.Points, every);
        int steps = 0;
        if (problem.Ridge >= RealRidge * scale)
        {
            SolverReport report = SolveWithRealRidge(problem, scale, weights);
            if (report.Converged)
            {
                return report;
            }

            steps = report.Iterations;
        }

        scale = every > 1 ? MeasureLengths(problem.Points, every: 1) : scale;
        steps += _activeSet.Solve(problem, _lengths.Span, scale, weights);
        return Finish(problem, scale, weights, steps);
    }

    /// <summary>Returns roughly the geometric mean of the squared lengths, which one giant point does not sway.</summary>
    [MethodImpl(Kernels.Hot)]
    private double MeasureLengths(RowMatrix points, int every)
    {
        Span<double> lengths = _lengths.Take((points.Rows + every - 1) / every);
        double longest = 0;
        for (int j = 0; j < lengths.Length; j++)
        {
            lengths[j] = Math.Sqrt(Kernels.Dot(points.Row(j * every), points.Row(j * every)));
            longest = lengths[j] > longest ? lengths[j] : longest;
        }

        long exponents = 0, counted = 0;
        foreach (double length in lengths)
        {
            if (length > 1e-12 * longest)
            {
                exponents += (BitConverter.DoubleToInt64Bits(length) >> 52) - 1023;
                counted++;
            }
        }

        return counted == 0 ? 1 : Math.ScaleB(2, (int)(2 * exponents / counted));
    }

    private SolverReport SolveWithRealRidge(in SimplexProblem problem, double scale, Span<double> weights)
    {
        _newton.Reset(problem);
        problem.StartResidual.CopyTo(_newton.Guess);
        if (problem.Scatter is not null && problem.Costs.IsEmpty
            && Kernels.CountNonZero(problem.StartWeights) > NearlyAll * weights.Length)
        {
            _newton.GuessFromAll(problem);
        }

        int steps = 0;
        for (double ridge = EasyRidge * scale; problem.StartResidual.IsEmpty && ridge > 10 * problem.Ridge; ridge *= StageFactor)
        {
            steps += _newton.Solve(problem with { Ridge = ridge }, weights, StageTolerance).Steps;
        }

        (int last, double gap, double objective) = _newton.Solve(problem, weights, FinalTolerance);
        return new SolverReport(gap <= Tolerance * objective, steps + last, gap / objective);
    }

    /// <summary>Accepts the active-set solution if it is unique and optimal with the ridge too; otherwise refines it.</summary>
    [MethodImpl(Kernels.Hot)]
    private SolverReport Finish(in SimplexProblem problem, double scale, Span<double> weights, int steps)
    {
        ReadOnlySpan<double> gradient = _activeSet.Gradient, lengths = _lengths.Span;
        Span<double> slack = _slack.Take(weights.Length);
        double level = Kernels.Dot(weights, gradient), reach = Kernels.Dot(weights, lengths);
        double misfit = Kernels.Dot(_activeSet.Residual, _activeSet.Residual);
        double penalty = 0, lowest = level, lowestWithRidge = double.PositiveInfinity;
        bool tied = false;
        for (int j = 0; j < weights.Length; j++)
        {
            double rounding = ActiveSetMethod.Rounding * ((reach * (reach + lengths[j])) + level);
            double ridgeSlope = problem.Ridge * weights[j] / problem.Count(j);
            double settled = gradient[j] + (ActiveSetMethod.Rounding * reach * lengths[j]);
            penalty += ridgeSlope * weights[j];
            lowest = Math.Min(lowest, settled);
            lowestWithRidge = Math.Min(lowestWithRidge, settled + ridgeSlope);
            slack[j] = weights[j] > 0 || gradient[j] - level <= TieMargin * rounding ? 0 : gradient[j] - level;
            tied |= weights[j] == 0 && slack[j] == 0;
        }

        // A gap cannot be measured below the rounding of the gradients, however small the objective is.
        double objective = (2 * level) - misfit + penalty;
        double floor = TieMargin * ActiveSetMethod.Rounding * (reach > 0 ? reach * reach : scale) / Tolerance;
        double yardstick = Math.Max(Math.Max(objective, floor), double.Epsilon);
        double gap = Math.Max(0, 2 * (level + penalty - lowestWithRidge)) / yardstick;
        bool perfect = Math.Sqrt(misfit) <= Exact * reach;
        if (tied && reach == 0 && problem.Ridge == 0 && gap <= Tolerance && TryShareCorner(problem, scale, weights))
        {
            return new SolverReport(true, steps, gap, perfect);
        }

        if (tied || gap > Tolerance)
        {
            Span<double> refined = _refined.Take(weights.Length);
            (int more, double remaining, double refinedObjective) = Refine(problem, scale, StageTolerance, refined);
            steps += more;
            if (remaining > Tolerance * refinedObjective)
            {
                // Where some weights vanish with the ridge, a stage that ends early can hand on the wrong support.
                (more, remaining, refinedObjective) = Refine(problem, scale, FinalTolerance, refined);
                steps += more;
            }

            double refinedGap = (remaining + (2 * (level - lowest))) / yardstick;
            bool settled = remaining <= Tolerance * refinedObjective;
            if (refinedGap <= Math.Max(gap, Tolerance) && (settled || refinedGap < gap))
            {
                refined.CopyTo(weights);
                gap = refinedGap;
            }
            else if (tied)
            {
                return new SolverReport(false, steps, gap, perfect);
            }
        }

        return new SolverReport(gap <= Tolerance, steps, gap, perfect);
    }

    /// <summary>
    /// The target is one of the points. If no mix of the other tied points reaches it, its copies share the weight. Newton's method
    /// would crawl there, because all other weights vanish with its ridge.
    /// </summary>
    private bool TryShareCorner(in SimplexProblem problem, double scale, Span<double> weights)
    {
        ReadOnlySpan<double> lengths = _lengths.Span, slack = _slack.Span;
        Span<double> otherLengths = _costs.Take(weights.Length);
        _shifted.Reshape(weights.Length, problem.Points.Columns);
        (int others, double copies) = (0, 0);
        for (int j = 0; j < weights.Length; j++)
        {
            copies += slack[j] == 0 && lengths[j] == 0 ? problem.Count(j) : 0;
            if (slack[j] == 0 && lengths[j] > 0)
            {
                problem.Points.Row(j).CopyTo(_shifted.Row(others));
                otherLengths[others++] = lengths[j];
            }
        }

        if (others > 0)
        {
            _shifted.Reshape(others, problem.Points.Columns);
            Span<double> mix = _refined.Take(others);
            var rest = new SimplexProblem { Points = _shifted, Cancellation = problem.Cancellation };
            _amongOthers.Solve(rest, otherLengths[..others], scale, mix);
            if (TensorPrimitives.Norm(_amongOthers.Residual) <= Exact * Kernels.Dot(mix, otherLengths))
            {
                return false;
            }
        }

        for (int j = 0; j < weights.Length; j++)
        {
            weights[j] = slack[j] == 0 && lengths[j] == 0 ? problem.Count(j) / copies : 0;
        }

        return true;
    }

    /// <summary>
    /// With u the residual and r_j the slack found without the ridge, the objective is, up to a constant,
    /// |Σ w_j (p_j - u)|² + 2 Σ r_j w_j + η Σ w_j² / c_j. The last two terms start inflated and shrink in stages.
    /// </summary>
    private (int Steps, double Gap, double Objective) Refine(
        in SimplexProblem problem, double scale, double stageTolerance, Span<double> weights)
    {
        Kernels.RowsLess(problem.Points, _activeSet.Residual, _shifted);
        _newton.Reset(problem with { Scatter = null });
        Span<double> costs = _costs.Take(weights.Length);
        double target = Math.Max(problem.Ridge, LeastRidge * scale), ridge = Math.Max(target, scale);
        for (int steps = 0; ;)
        {
            TensorPrimitives.Multiply(_slack.Span, ridge / target, costs);
            SimplexProblem stage = problem with { Points = _shifted, Ridge = ridge, Costs = costs };
            (int taken, double gap, double objective) = _newton.Solve(stage, weights, ridge == target ? FinalTolerance : stageTolerance);
            steps += taken;
            if (ridge == target)
            {
                return (steps, gap, objective);
            }

            double next = Math.Max(target, ridge * StageFactor);
            TensorPrimitives.Multiply(_newton.Guess, next / ridge, _newton.Guess);
            ridge = next;
        }
    }
}
