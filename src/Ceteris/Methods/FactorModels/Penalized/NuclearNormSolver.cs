using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>What a solver is asked for. A smaller form of a problem takes the goal of the whole.</summary>
/// <param name="Threshold">The penalty θ.</param>
/// <param name="Scale">The size of the outcomes, of which the tolerance is a share.</param>
/// <param name="Stiffness">The ρ of <see cref="Splitting"/>, by whose step every method measures its progress.</param>
/// <param name="Precision">When to end.</param>
internal readonly record struct PenalizedGoal(double Threshold, double Scale, double Stiffness, Precision Precision)
{
    /// <summary>Whether the fit is for tuning. It then ends far from the optimum, at a point that depends on the method.</summary>
    public bool IsRough => Precision.Tolerance > Precision.Refit.Tolerance;
}

/// <summary>
/// Minimises ½ Σ w (Y - L - α - β - X b)² + θ ‖√π L‖*. It first makes the problem smaller, by <see cref="HeavyPeriods"/> and
/// <see cref="PooledLines"/>. <see cref="MissingCells"/> then solves it if the weights are even, and <see cref="Splitting"/> if not.
/// </summary>
/// <remarks>
/// π holds the <see cref="DenseCells.LineWeights"/>, so that a unit of weight three counts in the norm as three copies would.
/// Without it, L would take what sets the heavy units apart, and the period effects would follow the controls unweighted.
/// </remarks>
internal sealed class NuclearNormSolver(DenseCells cells, CancellationToken cancellation)
{
    // Residuals under this share of the outcomes' size are rounding.
    private const double Rounding = 1e-14;

    private const double StiffnessFactor = 3;

    private readonly AdditivePart _exact = new(cells);
    private HeavyPeriods? _heavy;
    private PooledLines? _pooled;
    private MissingCells? _missing;
    private Splitting? _splitting;

    // The weighted norm of the residuals without a low-rank part.
    private double _size;

    public DenseCells Cells => cells;

    public CancellationToken Cancellation => cancellation;

    /// <summary>L: the start of the next <see cref="Solve"/>, and the result of the last.</summary>
    public RowMatrix LowRank { get; } = new(cells.Lines, cells.Periods);

    /// <summary>Likewise a subgradient of the nuclear norm at L, which at the optimum is the weighted residuals over θ π.</summary>
    public RowMatrix Subgradient { get; } = new(cells.Lines, cells.Periods);

    /// <summary>The residuals at L = 0, in every cell.</summary>
    public double[] Net { get; } = new double[cells.Weights.Length];

    /// <summary>The outcomes less the whole fit, in every cell.</summary>
    public double[] Residuals { get; } = new double[cells.Weights.Length];

    public double[] Coefficients => _exact.Coefficients;

    public int Rank { get; private set; }

    public double NuclearNorm { get; private set; }

    /// <summary>Storage for the solvers of problems with as many regressors.</summary>
    public static SizedStorage<NuclearNormSolver> Storage(int regressors, CancellationToken cancellation) =>
        new((lines, periods) => new NuclearNormSolver(new DenseCells(lines, periods, regressors), cancellation));

    /// <summary>What the fixed effects leave of a regressor.</summary>
    public double[] Swept(int regressor) => _exact.Swept(regressor);

    /// <summary>
    /// Takes in the cells as they now stand, and finds the residuals at L = 0. Returns the first regressor that is absorbed, or -1.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    public int Prepare()
    {
        _exact.Weigh(cells.Weights);
        cells.Outcomes.CopyTo(Net, 0);
        _exact.Residualize(Net);
        Net.CopyTo(Residuals, 0);
        _size = Math.Sqrt(WeightedSquares(Net));
        _size = _size > Rounding * Math.Sqrt(WeightedSquares(cells.Outcomes)) ? _size : 0;
        return _exact.FirstDropped;
    }

    /// <summary>The least θ that leaves L = 0.</summary>
    public double LargestThreshold() => _size > 0 ? SpectralNormOfWeighted(Net) : 0;

    public SolverReport Solve(double threshold, Precision precision)
    {
        SolverReport report = SolverReport.ClosedForm;
        if (LeavesNoLowRank(threshold))
        {
            LowRank.Clear();
            Subgradient.Clear();
            (Rank, NuclearNorm) = (0, 0);
        }
        else
        {
            // The splitting is quickest with a stiffness ρ between the curvatures of the squares and of the norm.
            double typicalWeight = Kernels.Sum(cells.Weights) / cells.Fitted, scale = _size / Math.Sqrt(typicalWeight);
            double stiffness = StiffnessFactor * Math.Sqrt(typicalWeight * threshold / scale);
            stiffness *= precision == Precision.Refit ? Softening(threshold / scale) : 1;
            report = SolveOnHeavyPeriods(new PenalizedGoal(threshold, scale, stiffness, precision));
        }

        FitAdditivePart();
        return report;
    }

    /// <summary>Records the singular values from before they were lowered by an amount to give L.</summary>
    public void Record(ReadOnlySpan<double> singularValues, double amount) =>
        (Rank, NuclearNorm) = (singularValues.Length, Kernels.Sum(singularValues) - (singularValues.Length * amount));

    /// <summary>Finds the residuals and the coefficients for L as it stands.</summary>
    [MethodImpl(Kernels.Hot)]
    public void FitAdditivePart()
    {
        for (int line = 0; line < cells.Lines; line++)
        {
            Kernels.Difference(cells.Line(cells.Outcomes, line), LowRank.Row(line), cells.Line(Residuals, line));
        }

        _exact.Residualize(Residuals);
    }

    public double Objective(double threshold) => (WeightedSquares(Residuals) / 2) + (threshold * NuclearNorm);

    /// <summary>
    /// A bound on the objective's distance from its minimum, as a share of it. The weighted residuals, scaled down to a
    /// spectral norm of θ, are a point of the dual problem.
    /// </summary>
    public double DualityGap(double threshold)
    {
        if (_size == 0)
        {
            return 0;
        }

        double squares = WeightedSquares(Residuals), share = Math.Min(1, threshold / SpectralNormOfWeighted(Residuals));
        double overlap = Enumerable.Range(0, cells.Lines)
            .Sum(line => Kernels.WeightedDot(cells.Line(cells.Weights, line), cells.Line(Residuals, line), LowRank.Row(line)));
        double dual = (share * (squares + overlap)) - (share * share * squares / 2);
        return Math.Max(0, 1 - (dual / Objective(threshold)));
    }

    /// <summary>The light periods do matter a little, so the splitting always has the last word.</summary>
    private SolverReport SolveOnHeavyPeriods(PenalizedGoal goal)
    {
        if (goal.IsRough || (_heavy ??= new HeavyPeriods(this)).Reduce(goal) is not { } smaller)
        {
            return SolveOnPooledLines(goal);
        }

        Precision tighter = goal.Precision with { Tolerance = goal.Precision.Tolerance / 2 };
        SolverReport report = smaller.SolveOnPooledLines(goal with { Precision = tighter });
        _heavy.Expand(smaller, goal.Threshold);
        return Split(goal, report.Iterations);
    }

    private SolverReport SolveOnPooledLines(PenalizedGoal goal)
    {
        List<List<int>> alike = cells.LinesWeighedAlike();
        if ((_pooled ??= new PooledLines(this)).Reduce(alike, goal.IsRough) is not { } smaller)
        {
            return SolveAsItStands(goal, alike);
        }

        SolverReport report = smaller.SolveAsItStands(goal, smaller.Cells.LinesWeighedAlike());
        _pooled.Expand(smaller);
        (Rank, NuclearNorm) = (smaller.Rank, smaller.NuclearNorm);
        return Confirmed(report, goal);
    }

    private SolverReport SolveAsItStands(PenalizedGoal goal, List<List<int>> alike) =>
        (goal.IsRough ? null : (_missing ??= new MissingCells(this)).TrySolve(goal, alike)) switch
        {
            { Converged: true } report => Confirmed(report, goal),
            var report => Split(goal, report?.Iterations ?? 0),
        };

    /// <summary>The fit that is reported has passed the splitting's own test, on all the cells, however it was found.</summary>
    private SolverReport Confirmed(SolverReport report, PenalizedGoal goal) =>
        report.Converged && goal.Precision == Precision.Full ? Split(goal, report.Iterations) : report;

    private SolverReport Split(PenalizedGoal goal, int stepsTaken) => (_splitting ??= new Splitting(this)).Solve(goal, stepsTaken);

    /// <summary>
    /// Where the periods' weights span decades, the light ones converge last, and a softer splitting halves the steps of a refit. This
    /// is the fourth root of the weights' geometric mean over their mean, with none counted below the least curvature of the norm.
    /// </summary>
    private double Softening(double leastCurvature)
    {
        var weights = new double[cells.Periods];
        double perCopy = 1 / Kernels.Sum(cells.Counts);
        for (int line = 0; line < cells.Lines; line++)
        {
            Kernels.AddScaled(weights, perCopy, cells.Line(cells.Weights, line));
        }

        TensorPrimitives.Max<double>(weights, leastCurvature, weights);
        return Math.Pow(Math.Exp(weights.Average(Math.Log)) / weights.Average(), 0.25);
    }

    /// <summary>A quick test, by a bound on <see cref="LargestThreshold"/>.</summary>
    private bool LeavesNoLowRank(double threshold)
    {
        for (int line = 0; line < cells.Lines; line++)
        {
            if (threshold < _size * Math.Sqrt(TensorPrimitives.Max<double>(cells.Line(cells.Weights, line)) / cells.LineWeights[line]))
            {
                return false;
            }
        }

        return true;
    }

    private double SpectralNormOfWeighted(double[] values)
    {
        void Write(int line, Span<double> row)
        {
            TensorPrimitives.Multiply(cells.Line(values, line), cells.Line(cells.Weights, line), row);
            TensorPrimitives.Divide(row, Math.Sqrt(cells.LineWeights[line]), row);
        }

        var components = new PrincipalComponents();
        components.Decompose(cells.Lines, cells.Periods, Write, most: 1);
        return components.Values.IsEmpty ? 0 : components.Values[0];
    }

    private double WeightedSquares(double[] values) => FusedKernels.TripleDot(cells.Weights, values, values);
}
