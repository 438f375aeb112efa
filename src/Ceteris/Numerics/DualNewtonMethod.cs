using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>Solves a <see cref="SimplexProblem"/> that has a positive ridge, by Newton's method on its dual.</summary>
/// <remarks>
/// Given a guess v at the residual, the best weights are w_j(v) = c_j max(0, θ - p_j · v - d_j) / η, with θ making them sum
/// to one. The optimum solves F(v) = Σ w_j(v) p_j - v = 0, and |F|² is the duality gap. F is piecewise linear with Jacobian
/// -(I + C / η), where C is the centred Gram matrix of the points that have weight, so Newton's method ends exactly.
/// </remarks>
internal sealed class DualNewtonMethod
{
    private const int MostSteps = 200;
    private const int MostBacktracks = 60;

    // Below this share of C's trace, a ridge on the diagonal is lost in the rounding of C.
    private const double LeastDamping = 1e-14;

    private readonly Cholesky _ofPoints = new();
    private readonly SupportSystem _ofResiduals = new();
    private readonly RowMatrix _support = new(), _transposed = new();
    private readonly Scratch<double> _guess = new(), _mismatch = new(), _direction = new(), _centre = new(), _small = new();
    private readonly Scratch<double> _scores = new(), _slopes = new(), _trial = new(), _counts = new();
    private readonly Scratch<int> _candidates = new();

    // The gap that rounding alone can leave, judged from the spread of the points in use.
    private double _rounding;

    /// <summary>The guess v: set it before <see cref="Solve"/>, which leaves the optimal residual in it.</summary>
    public Span<double> Guess => _guess.Span;

    /// <summary>
    /// Adds the ridge to a matrix with this trace, or more if that would be lost; factors it, and returns what was added.
    /// </summary>
    public static double Factor(Cholesky system, double ridge, double trace)
    {
        double damping = Math.Max(ridge, LeastDamping * trace);
        for (int i = 0; i < system.Matrix.Rows; i++)
        {
            system.Matrix[i, i] += damping;
        }

        system.Factor(tolerance: 0);
        return damping;
    }

    public void Reset(in SimplexProblem problem)
    {
        int count = problem.Points.Rows, length = problem.Points.Columns;
        _ofResiduals.Reset(problem.Scatter);
        _rounding = 0;
        _guess.Take(length).Clear();
        _mismatch.Take(length);
        _direction.Take(length);
        _centre.Take(length);
        _scores.Take(count);
        _slopes.Take(count);
        _trial.Take(count);
        _candidates.Take(count);
        if (problem.Counts.IsEmpty)
        {
            _counts.Take(count).Fill(1);
        }
        else
        {
            problem.Counts.CopyTo(_counts.Take(count));
        }
    }

    /// <summary>Guesses that all points have weight, so that v = η (C + η)⁻¹ p̄. That reads no point if their scatter is known.</summary>
    public void GuessFromAll(in SimplexProblem problem)
    {
        _ofResiduals.Update(problem, _counts.Span, near: Guess);
        TensorPrimitives.Multiply(_ofResiduals.Mean, problem.Ridge, Guess);
        _ofResiduals.Solve(Guess);
    }

    /// <summary>Iterates until the gap is within <paramref name="tolerance"/> of the objective, or rounding stops it.</summary>
    [MethodImpl(Kernels.Hot)]
    public (int Steps, double Gap, double Objective) Solve(in SimplexProblem problem, Span<double> weights, double tolerance)
    {
        Span<double> scores = _scores.Span, mismatch = _mismatch.Span;
        Kernels.DotRows(problem.Points, Guess, scores);
        if (!problem.Costs.IsEmpty)
        {
            Kernels.AddScaled(scores, 1, problem.Costs);
        }

        Project(scores, problem.Ridge, weights, out double penalty);
        double previous = double.PositiveInfinity;
        for (int steps = 0; ; steps++)
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            Kernels.CombineRows(problem.Points, weights, mismatch);
            double objective = Kernels.Dot(mismatch, mismatch) + penalty;
            objective += problem.Costs.IsEmpty ? 0 : 2 * Kernels.Dot(problem.Costs, weights);
            Kernels.AddScaled(mismatch, -1, Guess);
            double gap = Kernels.Dot(mismatch, mismatch);

            // The objective of a perfect fit falls with the number of points, but the rounding of its gap does not.
            double allowed = SimplexSolver.Tolerance * objective;
            bool stalled = gap > previous / 4 && gap <= Math.Max(1e-4 * allowed, Math.Min(allowed, _rounding));
            if (gap <= tolerance * objective || stalled || steps == MostSteps)
            {
                return (steps, gap, objective);
            }

            previous = gap;
            FindDirection(problem, weights);
            penalty = Backtrack(problem, weights, penalty);
        }
    }

    /// <summary>Solves (I + C / η) Δ = F, in the space of residuals or of supporting points, whichever is less work.</summary>
    [MethodImpl(Kernels.Hot)]
    private void FindDirection(in SimplexProblem problem, ReadOnlySpan<double> weights)
    {
        (int used, int length) = (Kernels.CountNonZero(weights), problem.Points.Columns);
        Span<double> direction = _direction.Span;
        double trace;
        if (used < length && !(2 * used > length && _ofResiduals.CanUpdate(problem, used)))
        {
            // Woodbury: with C = QᵀQ, δ (δ I + C)⁻¹ = I - Qᵀ (δ I + Q Qᵀ)⁻¹ Q.
            trace = ProductsOfSupport(problem.Points, weights, _ofPoints.Matrix);
            double damping = Factor(_ofPoints, problem.Ridge, trace);
            Span<double> small = _small.Take(_support.Rows);
            Kernels.DotRows(_support, _mismatch.Span, small);
            _ofPoints.Solve(small);
            Kernels.DotRows(_transposed, small, direction);
            Kernels.Difference(_mismatch.Span, direction, direction, scale: problem.Ridge / damping);
        }
        else
        {
            TensorPrimitives.Add(_mismatch.Span, Guess, _centre.Span);
            trace = _ofResiduals.Update(problem, weights, _centre.Span);
            TensorPrimitives.Multiply(_mismatch.Span, problem.Ridge, direction);
            _ofResiduals.Solve(direction);
        }

        _rounding = ActiveSetMethod.Rounding * ActiveSetMethod.Rounding * trace / used;
    }

    /// <summary>Fills Q, whose rows are √c_j (p_j - p̄) for the points that have weight; forms Q Qᵀ, and returns its trace.</summary>
    [MethodImpl(Kernels.Hot)]
    private double ProductsOfSupport(RowMatrix points, ReadOnlySpan<double> weights, RowMatrix products)
    {
        ReadOnlySpan<double> counts = _counts.Span;
        Span<int> members = _candidates.Span;
        Span<double> memberCounts = _trial.Span, centre = _centre.Span;
        int size = 0;
        for (int j = 0; j < weights.Length; j++)
        {
            (members[size], memberCounts[size]) = (j, counts[j]);
            size += weights[j] > 0 ? 1 : 0;
        }

        RowSums.Weighted(points.Data, points.Stride, members[..size], memberCounts[..size], centre);
        TensorPrimitives.Divide(centre, Kernels.Sum(memberCounts[..size]), centre);
        _support.Reshape(size, points.Columns);
        for (int k = 0; k < size; k++)
        {
            Kernels.Difference(points.Row(members[k]), centre, _support.Row(k), scale: Math.Sqrt(memberCounts[k]));
        }

        Kernels.Transpose(_support, _transposed);
        Gram.Upper(_transposed, products);
        double trace = 0;
        for (int k = 0; k < size; k++)
        {
            trace += products[k, k];
        }

        return trace;
    }

    /// <summary>Shortens the step until the dual objective rises enough, takes it, and returns the new ridge term.</summary>
    /// <remarks>
    /// The scores p_j · v + d_j - θ are carried from step to step, and the objective is compared by its change alone.
    /// Forming either afresh would lose to cancellation the digits that a small ridge divides by.
    /// </remarks>
    [MethodImpl(Kernels.Hot)]
    private double Backtrack(in SimplexProblem problem, Span<double> weights, double penalty)
    {
        Span<double> direction = _direction.Span, slopes = _slopes.Span, trial = _trial.Span;
        Kernels.DotRows(problem.Points, direction, slopes);
        double level = Kernels.Dot(slopes, weights);
        double rise = Kernels.Dot(direction, _mismatch.Span), curvature = Kernels.Dot(direction, direction);
        double length = 1, trialPenalty;
        for (int tries = 1; ; tries++)
        {
            ReadOnlySpan<double> scores = _scores.Span;
            for (int j = 0; j < trial.Length; j++)
            {
                trial[j] = scores[j] + (length * (slopes[j] - level));
            }

            double threshold = Project(trial, problem.Ridge, weights, out trialPenalty);
            double gain = (2 * length * rise) - (length * length * curvature) + (2 * threshold) - trialPenalty + penalty;
            if (gain >= (0.2 * length * rise) - (1e-12 * penalty) || tries == MostBacktracks)
            {
                break;
            }

            // The peak of the parabola through the objective's value and slope at zero and its value here.
            length *= Math.Clamp(length * rise / ((2 * length * rise) - gain), 0.1, 0.6);
        }

        trial.CopyTo(_scores.Span);
        Kernels.AddScaled(Guess, length, direction);
        return trialPenalty;
    }

    /// <summary>
    /// Sets the weights to the projection of -scores / η on the simplex (Michelot, 1986). Subtracts the threshold θ from the
    /// scores and returns it; <paramref name="penalty"/> is η Σ w_j² / c_j.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private double Project(Span<double> scores, double ridge, Span<double> weights, out double penalty)
    {
        ReadOnlySpan<double> counts = _counts.Span;
        double least = TensorPrimitives.Min<double>(scores);

        // No threshold lies above the one at which the best point alone would have all the weight.
        double threshold = ridge / counts[scores.IndexOf(least) is int best and >= 0 ? best : 0];
        for (double total = -1; ;)
        {
            (double newTotal, double moment) = Thresholds.SumsBelow(scores, least, threshold, counts);
            threshold = Math.Min(threshold, (ridge + moment) / newTotal);
            if (newTotal == total || !(newTotal > 0))
            {
                break;
            }

            total = newTotal;
        }

        penalty = Thresholds.Weigh(scores, least, threshold, counts, 1 / ridge, weights);
        return least + threshold;
    }
}
