using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>Finds a block's unit and time weights: steps 2 and 3 of Algorithm 1 in Arkhangelsky et al. (2021).</summary>
internal sealed class BlockWeights(BlockPlan plan, BlockSample sample, CancellationToken cancellation)
{
    // Frank-Wolfe stops when a step gains less than the square of this many noise levels for each equation.
    private const double FrankWolfeTolerance = 1e-5;
    private const int ControlsAtOnce = 64;

    // Up to this many periods, their products cost less than the passes over the controls that they save.
    private const int FewPeriods = 64;

    private readonly ISimplexSolver _solver = plan.Estimator.Solver == WeightSolver.Exact ? new SimplexSolver() : new FrankWolfeSolver();

    // The two problems take turns in one matrix.
    private readonly RowMatrix _points = new(), _equations = new();
    private readonly Scratch<double> _units = new(), _periods = new(), _start = new(), _target = new(), _residual = new();
    private readonly Scratch<double> _centre = new();

    // A refit's unit weights measure these where that pays, and its time weights then use them up.
    private readonly ControlMoments _moments = new(sample);
    private readonly GramSimplex _onMoments = new();
    private bool _isMeasured;

    /// <summary>The weights ω of the sample's controls.</summary>
    public Span<double> Units => _units.Span;

    /// <summary>The weights λ of the pre-treatment periods.</summary>
    public Span<double> Periods => _periods.Span;

    /// <summary>What the unit weights leave of equation 4 on the whole panel. Refits start from it.</summary>
    public Span<double> Residual => _residual.Span;

    /// <summary>The controls' mean path on the whole panel. Refits take their moments about it.</summary>
    public Span<double> ControlMean => _centre.Span;

    /// <summary>Takes the weights of the fit to the whole panel, rescaled over the controls that remain; false if none has any.</summary>
    public bool Hold(BlockFit whole)
    {
        whole.TimeWeights.CopyTo(_periods.Take(whole.TimeWeights.Length));
        Span<double> weights = WeightsOf(whole, _units);
        double total = Kernels.Sum(weights);
        TensorPrimitives.Divide(weights, total, weights);
        return total > 0;
    }

    /// <summary>Equation 4: the weighted controls follow the treated mean before treatment, up to a constant.</summary>
    [MethodImpl(Kernels.Hot)]
    public SolverReport FitUnits(double[] outcomes, Penalties penalties, BlockFit? whole)
    {
        SetEven(_units);
        if (plan.Rule.Units != Weighting.Fitted)
        {
            return SolverReport.ClosedForm;
        }

        int periods = sample.Block.PrePeriods;
        ReadOnlySpan<int> controls = sample.Controls;
        Span<double> target = _target.Take(periods);
        sample.TreatedMean(outcomes, BlockSample.AllGroups, target);
        _points.Reshape(controls.Length, periods);
        _isMeasured = whole is not null && MomentsPay(whole);
        if (_isMeasured)
        {
            _moments.Measure(outcomes, whole!.ControlMean, target, _points);
        }
        else
        {
            for (int j = 0; j < controls.Length; j++)
            {
                Kernels.CentredDifference(sample.NextControl(outcomes, j), target, _points.Row(j), plan.Rule.HasIntercept);
            }
        }

        SolverReport report = Run(penalties, Units, new SimplexProblem
        {
            Points = _points,
            Ridge = penalties.Unit * penalties.Unit * periods,
            Counts = sample.Counts,
            Scatter = _isMeasured ? _moments : null,
            StartWeights = whole is null ? default : WeightsOf(whole, _start),
            StartResidual = whole?.Residual,
            Cancellation = cancellation,
        }, equations: periods);
        if (whole is null)
        {
            Kernels.CombineRows(_points, Units, _residual.Take(periods));
        }

        return report;
    }

    /// <summary>Equation 6: for the controls, the weighted periods follow the mean after treatment, up to a constant.</summary>
    [MethodImpl(Kernels.Hot)]
    public SolverReport FitPeriods(double[] outcomes, Penalties penalties, BlockFit? whole)
    {
        Block block = sample.Block;
        _periods.Take(block.PrePeriods).Fill(plan.Rule.HasIntercept ? 1.0 / block.PrePeriods : 0);
        if (plan.Rule.Periods != Weighting.Fitted)
        {
            return SolverReport.ClosedForm;
        }

        double ridge = penalties.Time * penalties.Time * sample.TotalCount;
        (bool isMeasured, _isMeasured) = (_isMeasured, false);
        if (isMeasured && _onMoments.TrySolve(_moments.Products, _moments.Lengths, ridge, whole!.TimeWeights, Periods) is { } found)
        {
            return found;
        }

        ReadOnlySpan<int> controls = sample.Controls;
        ReadOnlySpan<double> counts = sample.Counts;
        Span<double> centre = _centre.Take(block.End - block.PreFrom);
        sample.ControlMean(outcomes, SetEven(_start), centre);
        double centreAfter = Kernels.Mean(centre[^block.PostPeriods..]);

        // A control that counts c times is one equation, scaled by √c.
        _points.Reshape(block.PrePeriods, controls.Length);
        for (int first = 0; first < controls.Length; first += ControlsAtOnce)
        {
            _equations.Reshape(Math.Min(ControlsAtOnce, controls.Length - first), block.PrePeriods);
            for (int k = 0; k < _equations.Rows; k++)
            {
                ReadOnlySpan<double> row = sample.NextControl(outcomes, first + k);
                double after = Kernels.Mean(row[^block.PostPeriods..]) - centreAfter;
                Kernels.Difference(row, centre, _equations.Row(k), shift: after, scale: Math.Sqrt(counts[first + k]));
            }

            Kernels.TransposeInto(_equations, _points, first);
        }

        SolverReport report = Run(penalties, Periods, new SimplexProblem
        {
            Points = _points,
            Ridge = ridge,
            StartWeights = whole?.TimeWeights,
            Cancellation = cancellation,
        }, equations: sample.TotalCount);

        // Only a perfect fit of the unit weights earns a warning.
        return report with { PerfectFit = false };
    }

    /// <summary>With many periods, the products pay only if the unit weights are spread widely enough to need them anyway.</summary>
    private bool MomentsPay(BlockFit whole) =>
        plan.Rule.Periods == Weighting.Fitted && plan.Estimator.Solver == WeightSolver.Exact
        && sample.Controls.Length >= sample.Block.PrePeriods
        && (sample.Block.PrePeriods <= FewPeriods || 2 * Kernels.CountNonZero(whole.UnitWeights) > whole.Controls.Length);

    private SolverReport Run(Penalties penalties, Span<double> weights, in SimplexProblem problem, double equations)
    {
        (_solver as FrankWolfeSolver)?.LeastDecrease = equations * Math.Pow(FrankWolfeTolerance * penalties.NoiseLevel, 2);
        return _solver.Solve(problem, weights);
    }

    private Span<double> SetEven(Scratch<double> storage)
    {
        TensorPrimitives.Divide(sample.Counts, sample.TotalCount, storage.Take(sample.Controls.Length));
        return storage.Span;
    }

    [MethodImpl(Kernels.Hot)]
    private Span<double> WeightsOf(BlockFit whole, Scratch<double> storage)
    {
        ReadOnlySpan<int> controls = sample.Controls;
        Span<double> weights = storage.Take(controls.Length);
        for (int j = 0; j < controls.Length; j++)
        {
            weights[j] = whole.UnitWeights[controls[j]];
        }

        return weights;
    }
}
