using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Synthetic difference-in-differences on one block design, whose special cases differ only in their <see cref="WeightRule"/>.
/// Steps and equations are those of Arkhangelsky et al. (2021). An instance serves one thread, and reuses its storage.
/// </summary>
internal sealed class BlockSolver
{
    private readonly BlockPlan _plan;
    private readonly BlockSample _sample;
    private readonly BlockWeights _weights;
    private readonly BlockEffects _effects;
    private readonly JointCovariates? _covariates;
    private readonly double[] _outcomes;
    private Penalties _penalties;

    /// <param name="plan">The blocks.</param>
    /// <param name="sample">The block and its units, gathered before each fit.</param>
    /// <param name="outcomes">The outcomes net of the covariates. A fit rewrites them if it finds the coefficients itself.</param>
    /// <param name="cancellation">Stops a solver.</param>
    public BlockSolver(BlockPlan plan, BlockSample sample, double[] outcomes, CancellationToken cancellation)
    {
        (_plan, _sample, _outcomes) = (plan, sample, outcomes);
        (_weights, _effects) = (new BlockWeights(plan, sample, cancellation), new BlockEffects(sample));
        _covariates = plan.Estimator.CovariateMethod == CovariateMethod.Optimized ? new JointCovariates(plan, sample, _weights) : null;
    }

    /// <summary>The weighted controls' path in the last fit.</summary>
    public ReadOnlySpan<double> Synthetic => _effects.Synthetic;

    /// <summary>The time weights of the last fit.</summary>
    public ReadOnlySpan<double> TimeWeights => _weights.Periods;

    /// <summary>Algorithm 1. A refit keeps the regularisation of the fit to the whole panel, and starts from its weights.</summary>
    public SolverReport Fit(BlockFit? whole, EffectTable table)
    {
        // 1. Compute the regularisation parameter ζ (equation 5).
        _penalties = whole?.Penalties ?? Penalties.Of(_plan, _sample, _covariates is null ? _outcomes : _plan.Panel.Content.Outcomes);

        // Covariates that are fitted along with the weights need ζ. The paper's other steps then see the outcomes net of them.
        SolverReport covariates = _covariates?.Solve(_penalties, whole, table, _outcomes) ?? SolverReport.ClosedForm;

        // 2. Compute the unit weights ω (equation 4).
        SolverReport units = _weights.FitUnits(_outcomes, _penalties, whole);

        // 3. Compute the time weights λ (equation 6).
        SolverReport periods = _weights.FitPeriods(_outcomes, _penalties, whole);

        // 4. Compute the estimate by the weighted difference-in-differences regression (equation 7).
        _effects.Estimate(_outcomes, _weights.Units, _weights.Periods, table);
        return covariates.And(units).And(periods);
    }

    /// <summary>Step 4 alone, as in the jackknife of Algorithm 3; false if no control with any weight is left.</summary>
    public bool FitWithWeightsOf(BlockFit whole, EffectTable table)
    {
        if (!_weights.Hold(whole))
        {
            return false;
        }

        _covariates?.SolveHeld(table, _outcomes);
        _effects.Estimate(_outcomes, _weights.Units, _weights.Periods, table);
        return true;
    }

    /// <summary>Fits a block of the whole panel, and keeps what its findings and its refits need.</summary>
    public BlockFit FitWhole(EffectTable table)
    {
        SolverReport report = Fit(whole: null, table);
        var unitWeights = new double[_plan.Panel.UnitCount];
        for (int j = 0; j < _sample.Controls.Length; j++)
        {
            unitWeights[_sample.Controls[j]] = _weights.Units[j];
        }

        return new BlockFit
        {
            Block = _sample.Block,
            Penalties = _penalties,
            Outcomes = _covariates is null ? _outcomes : [.. _outcomes],
            Controls = [.. _sample.Controls],
            UnitWeights = unitWeights,
            TimeWeights = [.. _weights.Periods],
            Synthetic = [.. _effects.Synthetic],
            Residual = [.. _weights.Residual],
            ControlMean = [.. _weights.ControlMean],
            Coefficients = _covariates is null ? [] : [.. _covariates.CoefficientsIn(table)],
            Report = report,
        };
    }
}
