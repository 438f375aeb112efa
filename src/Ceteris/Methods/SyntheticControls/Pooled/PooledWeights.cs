using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Minimises ν q_pool² / G + (1 - ν) q_sep² / I + λ Σ |w|² over every treated unit's weights. Here q_pool is the imbalance of
/// the treated mean, q_sep that of the units apart, and G and I are their squares at ν = 0.
/// </summary>
/// <remarks>
/// The objective is a |Σ e_j|² + Σ (b_j |e_j|² + λ |w_j|²). Given a price u on the sum of the gaps, the units' problems come
/// apart, so Newton's method solves u = a Σ e_j(u), in as many unknowns as there are periods, backtracking on the dual.
/// </remarks>
internal sealed class PooledWeights
{
    // The gap is quadratic in the weights' error, so the method aims far below the solver's tolerance.
    private const double FinalGap = 1e-20;
    private const int MostSteps = 300, MostHalvings = 40;

    // A ν near 1 is approached in stages. At 1 many weights tie; the last stage takes the best separate fits among them.
    private static readonly double[] Stages = [0.9, 0.99, 0.999, 1 - 1e-4, 1 - 1e-5, 1 - 1e-6];

    private readonly PooledUnit[] _units;
    private readonly double _lambda;
    private readonly PooledUnit.Workspace _work;
    private readonly double[] _sum;
    private readonly double _a, _separate = 1;

    public PooledWeights(PooledUnit[] units, double? nu, double lambda, CancellationToken cancellation)
    {
        (_units, _lambda, _work) = (units, lambda, new PooledUnit.Workspace(cancellation));
        _sum = new double[units.Max(unit => unit.Gaps.Length)];
        SolveUnits(new double[_sum.Length]);
        Apart = Imbalances;

        // Where the separate fits are exact, or their gaps cancel, pooling has nothing to improve.
        double reach = units.Average(unit => Kernels.Dot(unit.Cohort.Past.Row(0), unit.Cohort.Past.Row(0)) / unit.Gaps.Length);
        bool exact = Apart.Pooled <= 1e-10 * Math.Max(Math.Sqrt(reach), Apart.Separate);
        Nu = nu ?? (exact ? 0 : Math.Min(1, Math.Sqrt(Kernels.Dot(_sum, _sum)) / units.Sum(unit => Math.Sqrt(unit.Squares))));
        if (!exact && (Nu > 0 || lambda > 0))
        {
            double[] price = new double[_sum.Length];
            double squares = Kernels.Dot(_sum, _sum);
            foreach (double share in Stages.Where(stage => stage < Nu).Append(Math.Min(Nu, Stages[^1])).Distinct())
            {
                (_a, _separate) = (share / squares, (1 - share) / (Apart.Separate * Apart.Separate));
                price = Pool(price);
            }

            Report = lambda > 0 ? Report : units.Aggregate(Report, (all, unit) => all.And(unit.Even(_work)));
        }
    }

    public double Nu { get; }

    public SolverReport Report { get; private set; }

    /// <summary>The root mean square gap of the treated mean, and that of the units apart.</summary>
    public (double Pooled, double Separate) Imbalances => (
        Math.Sqrt(Kernels.Dot(_sum, _sum) / _sum.Length) / _units.Length,
        Math.Sqrt(_units.Average(unit => unit.Squares / unit.Gaps.Length)));

    /// <summary>The imbalances at ν = 0.</summary>
    public (double Pooled, double Separate) Apart { get; }

    /// <summary>Solves the problem, starting from a price, and returns the price at its solution.</summary>
    private double[] Pool(double[] price)
    {
        double[] trial = new double[_sum.Length], excess = new double[_sum.Length];
        double own = SolveUnits(price), gap = 0;
        int steps = 0;
        for (double previous = double.PositiveInfinity; _a > 0; steps++, previous = gap)
        {
            _sum.CopyTo(excess, 0);
            Kernels.AddScaled(excess, -1 / _a, price);
            gap = _a * Kernels.Dot(excess, excess) / (own + (_a * Kernels.Dot(_sum, _sum)));
            if (gap <= FinalGap || (gap <= SimplexSolver.Tolerance && gap > previous / 2) || steps == MostSteps)
            {
                break;
            }

            double[] step = NewtonStep(excess);
            double start = Dual(own, price), slope = 2 * Kernels.Dot(step, excess);
            for (int halvings = 0; halvings < MostHalvings; halvings++)
            {
                double length = Math.ScaleB(1, -halvings);
                price.CopyTo(trial, 0);
                Kernels.AddScaled(trial, length, step);
                own = SolveUnits(trial);
                if (Dual(own, trial) >= start + (0.1 * length * slope) - (1e-13 * Math.Abs(start)))
                {
                    break;
                }
            }

            (price, trial) = (trial, price);
        }

        Report = Report.And(new SolverReport(gap <= SimplexSolver.Tolerance, steps, gap));
        return price;
    }

    private double Dual(double own, double[] price) => own + (2 * Kernels.Dot(price, _sum)) - (Kernels.Dot(price, price) / _a);

    private double[] NewtonStep(double[] excess)
    {
        var factor = new Cholesky();
        factor.Matrix.Reshape(_sum.Length, _sum.Length);
        factor.Matrix.Clear();
        Array.ForEach(_units, unit => unit.AddResponse(Share(unit), _lambda, factor.Matrix));
        for (int t = 0; t < _sum.Length; t++)
        {
            factor.Matrix[t, t] += 1 / _a;
        }

        double[] step = [.. excess];
        factor.Factor(tolerance: 0);
        factor.Solve(step);
        return step;
    }

    /// <summary>Solves each unit at a price, and returns the units' own part of the objective.</summary>
    private double SolveUnits(double[] price)
    {
        Array.Clear(_sum);
        Report = SolverReport.ClosedForm;
        double own = 0;
        foreach (PooledUnit unit in _units)
        {
            Report = Report.And(unit.Solve(Share(unit), price, _lambda, _work));
            Kernels.AddScaled(_sum.AsSpan(0, unit.Gaps.Length), 1, unit.Gaps);
            own += (Share(unit) * unit.Squares) + (_lambda * Kernels.Dot(unit.Weights, unit.Weights));
        }

        return own;
    }

    /// <summary>The b_j of a unit.</summary>
    private double Share(PooledUnit unit) => _separate / _units.Length / unit.Gaps.Length;
}
