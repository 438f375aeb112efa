using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Minimises ν q_pool² / G + (1 - ν) q_sep² / I + λ Σ |w|² over every treated unit's weights. Here q_pool is the imbalance of
/// the treated mean, q_sep that of the units apart, and G and I are their squares at ν = 0.
/// </summary>
/// <remarks>
/// Up to a factor, the objective is a |Σ e_j|² + Σ (|e_j|² / T_j + η |w_j|²), where unit j has the gaps e_j in T_j periods. Given a price
/// u on the sum of the gaps, the units' problems come apart, so Newton's method solves u = a Σ e_j(u), in as many unknowns as there
/// are periods, backtracking on the dual.
/// </remarks>
internal sealed class PooledWeights
{
    // The gap is quadratic in the weights' error, so the method aims far below the solver's tolerance.
    private const double FinalGap = 1e-20;
    private const int MostSteps = 300, MostHalvings = 40;

    // A ν near 1 is approached in stages. At 1 many weights tie; the last stage takes the best separate fits among them.
    private static readonly double[] Stages = [0.9, 0.99, 0.999, 1 - 1e-4, 1 - 1e-5, 1 - 1e-6];

    private readonly PooledUnit[] _units;
    private readonly double[] _sum;
    private readonly double _a, _ridge;

    // The solution of the first stage. Only the fit to the whole panel keeps it.
    private readonly double[]? _firstPrice;
    private readonly Dictionary<int, (HullFit Fit, PriceResponse? Response)> _firstStates = [];

    /// <param name="units">The units, each fitted alone under the ridge <see cref="RidgeApart"/>, with those of a cohort together.</param>
    /// <param name="nu">The degree of pooling, if it is given.</param>
    /// <param name="lambda">The ridge.</param>
    /// <param name="whole">For a refit, the solution on the whole panel.</param>
    public PooledWeights(PooledUnit[] units, double? nu, double lambda, PooledWeights? whole)
    {
        (_units, _sum) = (units, new double[units.Max(unit => unit.Gaps.Length)]);
        Total();
        Apart = Imbalances;

        // Where the separate fits are exact, or their gaps cancel, pooling has nothing to improve.
        double reach = units.Average(unit => unit.DonorSquares() / unit.Gaps.Length);
        bool exact = Apart.Pooled <= 1e-10 * Math.Max(Math.Sqrt(reach), Apart.Separate);
        Nu = nu ?? (exact ? 0 : Math.Min(1, Math.Sqrt(Kernels.Dot(_sum, _sum)) / units.Sum(unit => Math.Sqrt(unit.Squares))));
        if (exact || (Nu == 0 && lambda == 0))
        {
            return;
        }

        double[] price = StartFrom(whole);
        double squares = Kernels.Dot(_sum, _sum), last = 0;
        foreach (double share in Stages.Where(stage => stage < Nu).Append(Math.Min(Nu, Stages[^1])).Distinct())
        {
            double factor = units.Length * Apart.Separate * Apart.Separate / (1 - share);
            (_a, _ridge) = (factor * share / squares, factor * lambda);
            price = Pool(Array.ConvertAll(price, u => last > 0 ? u * factor / last : u));
            if (whole is null && last == 0)
            {
                _firstPrice = price;
                _firstStates = units.ToDictionary(unit => unit.Unit, unit => unit.State);
            }

            last = factor;
        }

        Report = lambda > 0 ? Report : units.Aggregate(Report, (all, unit) => all.And(unit.Even()));
    }

    public double Nu { get; }

    public SolverReport Report { get; private set; }

    /// <summary>The root mean square gap of the treated mean, and that of the units apart.</summary>
    public (double Pooled, double Separate) Imbalances => (
        Math.Sqrt(Kernels.Dot(_sum, _sum) / _sum.Length) / _units.Length,
        Math.Sqrt(_units.Average(unit => unit.Squares / unit.Gaps.Length)));

    /// <summary>The imbalances at ν = 0.</summary>
    public (double Pooled, double Separate) Apart { get; }

    /// <summary>The ridge on the squared weights, beside the sum of squared gaps, when each of so many units is fitted alone.</summary>
    public static double RidgeApart(double lambda, int units, int periods) => lambda * units * periods;

    /// <summary>
    /// If the units are those of the whole panel less a few, puts them where they stood there and returns its price. At that price,
    /// only a unit that has lost a donor needs solving.
    /// </summary>
    private double[] StartFrom(PooledWeights? whole)
    {
        bool Stood(PooledUnit unit) =>
            unit.Cohort.IsWithinPanel && whole._firstStates.GetValueOrDefault(unit.Unit).Fit?.Residual.Length == unit.Gaps.Length;
        if (whole?._firstPrice is null || !Array.TrueForAll(_units, Stood))
        {
            return new double[_sum.Length];
        }

        Array.ForEach(_units, unit => unit.State = whole._firstStates[unit.Unit]);
        return whole._firstPrice[.._sum.Length];
    }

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
        factor.Matrix.Reset(_sum.Length, _sum.Length);
        foreach (IGrouping<int, PooledUnit> cohort in _units.GroupBy(unit => unit.Gaps.Length))
        {
            var response = new RowMatrix(cohort.Key, cohort.Key);
            foreach (PooledUnit unit in cohort)
            {
                Gram.AddUpper(unit.Response, response);
            }

            for (int t = 0; t < cohort.Key; t++)
            {
                Kernels.AddScaled(factor.Matrix.Row(t)[t..cohort.Key], cohort.Key, response.Row(t)[t..]);
            }
        }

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
        (int periods, double[]? own) = (0, null);
        foreach (PooledUnit unit in _units)
        {
            if (unit.Gaps.Length != periods)
            {
                periods = unit.Gaps.Length;
                own = price.AsSpan().ContainsAnyExcept(0) ? Array.ConvertAll(price[..periods], u => periods * u) : null;
            }

            unit.Solve(own, periods * _ridge);
        }

        return Total();
    }

    /// <summary>Adds up the units' gaps and reports, and returns their own part of the objective.</summary>
    private double Total()
    {
        Array.Clear(_sum);
        Report = SolverReport.ClosedForm;
        double own = 0;
        foreach (PooledUnit unit in _units)
        {
            Report = Report.And(unit.Fit.Report);
            Kernels.AddScaled(_sum.AsSpan(0, unit.Gaps.Length), 1, unit.Gaps);
            own += (unit.Squares / unit.Gaps.Length) + (_ridge * Kernels.Dot(unit.Fit.Weights, unit.Fit.Weights));
        }

        return own;
    }
}
