using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// Solves a <see cref="HullProblem"/> in which few of many points take weight. <see cref="SimplexSolver"/> solves it on a shortlist,
/// and one pass over all points then either finds better ones or shows that none could take weight, or tie for it. The solution and
/// its gap are therefore those of the whole problem. An instance keeps its working storage, so it serves one thread.
/// </summary>
internal sealed class ScreenedSimplex(CancellationToken cancellation)
{
    // The idle points on a shortlist. Their number doubles in each round after the first few, so that ties cannot go round in circles.
    private const int Spare = 32, EvenRounds = 8;

    // Up to this many points, the passes cost more than they save.
    private const int FewPoints = 3 * Spare;

    // Scores within this share of the lengths that enter them count as tied. It is far above the solver's own margin for ties.
    private const double Margin = 1e-10;

    private readonly SimplexSolver _solver = new();
    private readonly Shortlist _shortlist = new();
    private readonly RowMatrix _points = new();
    private readonly Scratch<int> _rows = new();
    private readonly Scratch<double> _start = new(), _weights = new(), _costs = new(), _slack = new();
    private readonly Scratch<double> _target = new(), _residual = new(), _direction = new();
    private int _count;

    private Span<int> Rows => _rows.Span[.._count];

    private Span<double> Weights => _weights.Span[.._count];

    /// <param name="allowed">The points that may take weight; at least one.</param>
    /// <param name="problem">The problem.</param>
    /// <param name="start">A fit to a nearby problem, in which all of these points and perhaps more were allowed.</param>
    [MethodImpl(Kernels.Hot)]
    public HullFit Solve(PointSubset allowed, in HullProblem problem, HullFit? start = null)
    {
        if (start is not null && start.Problem.IsSameAs(problem) && KeepsItsPoints(start, allowed))
        {
            return start;
        }

        Clearance? clearance = Begin(allowed, problem, start);
        for (int round = 0, steps = 0; ; round++, clearance = null)
        {
            SolverReport report = SolveShortlist(allowed.Cloud, problem);
            report = report with { Iterations = steps += report.Iterations };
            if (_count == allowed.Count)
            {
                return Result(problem, report, null);
            }

            double level = Aim(allowed.Cloud, problem);
            if (problem.Penalty == 0 && clearance?.Covers(_direction.Span, level) == true)
            {
                return Result(problem, report, clearance);
            }

            Span<double> slack = MeasureSlack(allowed, problem.Penalty, level);
            bool solved = NoneOutsideReaches(slack);
            if (solved && round == 0 && problem.Penalty > 0)
            {
                return Result(problem, report, null);
            }

            long spare = report.PerfectFit && !solved ? allowed.Count : (long)Spare << Math.Clamp(round - EvenRounds, 0, 31);
            Relist(allowed, slack, spare);
            if (solved)
            {
                return Result(problem, report, problem.Penalty == 0 ? ClearanceOf(allowed.Cloud, slack, level) : null);
            }
        }
    }

    private static bool KeepsItsPoints(HullFit fit, PointSubset allowed)
    {
        for (int k = 0; k < fit.Rows.Length; k++)
        {
            if (fit.Weights[k] > 0 && !allowed[fit.Rows[k]])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Lists the points of the start that are left, or else those that are best alone. Returns what vouches for the rest.
    /// </summary>
    private Clearance? Begin(PointSubset allowed, in HullProblem problem, HullFit? start)
    {
        PointCloud cloud = allowed.Cloud;
        _rows.Take(allowed.Count);
        _weights.Take(allowed.Count);
        _count = 0;
        Kernels.Difference(problem.Target, cloud.Origin, _target.Take(problem.Target.Length));
        for (int k = 0; k < start?.Rows.Length; k++)
        {
            if (allowed[start.Rows[k]])
            {
                (_rows.Span[_count], _weights.Span[_count]) = (start.Rows[k], start.Weights[k]);
                _count++;
            }
        }

        if (_count > 0)
        {
            return start!.Clearance;
        }

        if (allowed.Count <= FewPoints)
        {
            Relist(allowed, default, allowed.Count);
            return null;
        }

        // A point alone is its own residual, so it is scored as under a penalty that is larger by one.
        _residual.Take(problem.Target.Length).Clear();
        Aim(cloud, problem with { Penalty = problem.Penalty + 1 });
        Relist(allowed, MeasureSlack(allowed, problem.Penalty + 1, level: 0), Spare);
        return null;
    }

    [MethodImpl(Kernels.Hot)]
    private SolverReport SolveShortlist(PointCloud cloud, in HullProblem problem)
    {
        ReadOnlySpan<int> rows = Rows;
        _points.Reshape(rows.Length, problem.Target.Length);
        for (int k = 0; k < rows.Length; k++)
        {
            Kernels.Difference(cloud.Points.Row(rows[k]), problem.Target, _points.Row(k));
        }

        Weights.CopyTo(_start.Take(rows.Length));
        var listed = new SimplexProblem
        {
            Points = _points,
            Ridge = problem.Ridge,
            Costs = Costs(problem),
            StartWeights = _start.Span,
            Cancellation = cancellation,
        };
        SolverReport report = _solver.Solve(listed, Weights);
        Kernels.CombineRows(_points, Weights, _residual.Take(problem.Target.Length));
        return report;
    }

    [MethodImpl(Kernels.Hot)]
    private Span<double> Costs(in HullProblem problem)
    {
        Span<double> costs = _costs.Take(problem.Price is null && problem.Penalty == 0 ? 0 : _count);
        costs.Clear();
        if (problem.Price is not null)
        {
            Kernels.DotRows(_points, problem.Price, costs);
            TensorPrimitives.Subtract(costs, TensorPrimitives.Min<double>(costs), costs);
        }

        for (int k = 0; problem.Penalty > 0 && k < costs.Length; k++)
        {
            costs[k] += problem.Penalty / 2 * Kernels.Dot(_points.Row(k), _points.Row(k));
        }

        return costs;
    }

    /// <summary>
    /// Sets the direction v for which half the gradient is, up to a constant, the score a_j · v + λ |a_j|² / 2 of each centred point.
    /// Returns the level that the points in use share.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private double Aim(PointCloud cloud, in HullProblem problem)
    {
        Span<double> direction = _direction.Take(problem.Target.Length), weights = Weights;
        _residual.Span.CopyTo(direction);
        Kernels.AddScaled(direction, -problem.Penalty, _target.Span);
        if (problem.Price is not null)
        {
            Kernels.AddScaled(direction, 1, problem.Price);
        }

        // The weighted points lie at the target plus the residual.
        double level = Kernels.Dot(direction, _target.Span) + Kernels.Dot(direction, _residual.Span);
        for (int k = 0; k < weights.Length; k++)
        {
            level += weights[k] * ((problem.Penalty / 2 * cloud.Squares[Rows[k]]) + (problem.Ridge * weights[k]));
        }

        return level;
    }

    /// <summary>Each point's score less the level and less the margin for ties; infinite for one that is not allowed.</summary>
    [MethodImpl(Kernels.Hot)]
    private Span<double> MeasureSlack(PointSubset allowed, double penalty, double level)
    {
        PointCloud cloud = allowed.Cloud;
        double reach = TensorPrimitives.Norm<double>(_target.Span);
        for (int k = 0; k < _count; k++)
        {
            reach += Weights[k] * cloud.Lengths[Rows[k]];
        }

        // The margin is a share of (|a_j| + reach) × (pull + λ |a_j| / 2), multiplied out.
        double pull = ((1 + penalty) * reach) + TensorPrimitives.Norm<double>(_direction.Span);
        Span<double> slack = _slack.Take(cloud.Squares.Length);
        Kernels.DotRows(cloud.Centred, _direction.Span, slack);
        Kernels.AddScaled(slack, (1 - Margin) * penalty / 2, cloud.Squares);
        Kernels.AddScaled(slack, -Margin * (pull + (penalty / 2 * reach)), cloud.Lengths);
        Kernels.Difference(slack, allowed.Bars, slack, shift: level + (Margin * pull * reach));
        return slack;
    }

    private bool NoneOutsideReaches(Span<double> slack)
    {
        Span<double> listed = _start.Take(_count);
        for (int k = 0; k < listed.Length; k++)
        {
            (listed[k], slack[Rows[k]]) = (slack[Rows[k]], double.PositiveInfinity);
        }

        bool none = TensorPrimitives.Min<double>(slack) > 0;
        for (int k = 0; k < listed.Length; k++)
        {
            slack[Rows[k]] = listed[k];
        }

        return none;
    }

    /// <summary>Lists the points in use and the idle ones of least slack, at least as many. Their own slack becomes infinite.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Relist(PointSubset allowed, Span<double> slack, long spare)
    {
        Span<int> rows = _rows.Span;
        Span<double> weights = _weights.Span;
        (int used, double worst) = (0, double.NegativeInfinity);
        for (int k = 0; k < _count; k++)
        {
            if (weights[k] > 0)
            {
                (rows[used], weights[used], slack[rows[k]]) = (rows[k], weights[k], double.PositiveInfinity);
                used++;
            }
            else
            {
                worst = Math.Max(worst, slack[rows[k]]);
            }
        }

        spare = Math.Max(spare, used);
        if (2 * (used + spare) > allowed.Count)
        {
            ListAll(allowed, used);
            return;
        }

        // If enough idle points are listed already, no newcomer can be worse than the worst of them.
        double bound = _count - used >= spare ? Math.BitIncrement(worst) : double.PositiveInfinity;
        _count = used + _shortlist.Least(slack, bound, rows.Slice(used, (int)spare));
        weights[used.._count].Clear();
        foreach (int row in rows[used.._count])
        {
            slack[row] = double.PositiveInfinity;
        }

        Rows.Sort(Weights);
        if (_count == 0)
        {
            // No score was finite.
            ListAll(allowed, used);
        }
    }

    /// <summary>Lists every point that is allowed. The first few of the list, which are in use, keep their weights.</summary>
    private void ListAll(PointSubset allowed, int used)
    {
        Span<int> rows = _rows.Span;
        Span<double> weights = _weights.Span;
        _count = allowed.Count;
        for (int row = allowed.Bars.Length - 1, place = _count - 1; place >= 0; row--)
        {
            if (allowed[row])
            {
                weights[place] = used > 0 && rows[used - 1] == row ? weights[--used] : 0;
                rows[place--] = row;
            }
        }
    }

    private Clearance ClearanceOf(PointCloud cloud, Span<double> slack, double level)
    {
        double least = TensorPrimitives.Min<double>(slack);
        TensorPrimitives.Divide(slack, cloud.Lengths, slack);
        return new Clearance([.. _direction.Span], level, least, TensorPrimitives.Min<double>(slack));
    }

    private HullFit Result(in HullProblem problem, SolverReport report, Clearance? clearance) =>
        new(problem, Rows.ToArray(), Weights.ToArray(), _residual.Span.ToArray(), report) { Clearance = clearance };
}
