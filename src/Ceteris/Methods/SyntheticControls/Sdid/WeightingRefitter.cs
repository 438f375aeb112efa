using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>Runs a <see cref="BlockSolver"/> on each block of a plan, on the whole panel or on a draw of it.</summary>
internal sealed class WeightingRefitter : IRefitter
{
    private readonly BlockPlan _plan;
    private readonly BlockFit[] _whole;
    private readonly bool _holdWeights;
    private readonly BlockSample _sample;
    private readonly BlockSolver _solver;
    private readonly CovariateRegression? _regression;
    private readonly double[] _outcomes, _treatedCells;

    /// <param name="plan">The blocks.</param>
    /// <param name="whole">Their fits to the whole panel, which <see cref="FitWhole"/> fills and refits read.</param>
    /// <param name="holdWeights">Whether refits keep those weights, as the jackknife does.</param>
    /// <param name="cancellation">Stops a solver.</param>
    public WeightingRefitter(BlockPlan plan, BlockFit[] whole, bool holdWeights, CancellationToken cancellation)
    {
        (_plan, _whole, _holdWeights) = (plan, whole, holdWeights);
        bool hasCovariates = plan.Panel.Content.Covariates.Length > 0;
        _outcomes = hasCovariates ? [.. plan.Panel.Content.Outcomes] : plan.Panel.Content.Outcomes;
        _regression = hasCovariates && plan.Estimator.CovariateMethod != CovariateMethod.Optimized ? new CovariateRegression(plan) : null;
        _sample = new BlockSample(plan);
        _solver = new BlockSolver(plan, _sample, _outcomes, cancellation);
        _treatedCells = new double[plan.Layout.Units.Length];
    }

    public void FitWhole(EffectTable table)
    {
        var draw = new Draw(_plan.Panel.UnitCount);
        Begin(draw, table);
        for (int b = 0; b < _whole.Length; b++)
        {
            _sample.Gather(b, draw);
            _whole[b] = _solver.FitWhole(table);
            CountTreatedCells();
        }

        AverageUnits(table);
    }

    [MethodImpl(Kernels.Hot)]
    public bool? Refit(Draw draw, EffectTable table)
    {
        if (!Begin(draw, table))
        {
            return null;
        }

        bool converged = true;
        for (int b = 0; b < _whole.Length; b++)
        {
            _sample.Gather(b, draw);

            // A draw may lack a subgroup's controls as it may lack a cohort. To draw again would fail where subgroups are many and small.
            if (_sample.Treated.Count == 0 || (_sample.Controls.IsEmpty && _sample.Block.ControlSubgroup >= 0 && !_holdWeights))
            {
                continue;
            }

            if (_sample.Controls.IsEmpty || (_holdWeights && !_solver.FitWithWeightsOf(_whole[b], table)))
            {
                return null;
            }

            converged &= _holdWeights || _solver.Fit(_whole[b], table).Converged;
            CountTreatedCells();
        }

        AverageUnits(table);
        return converged;
    }

    /// <summary>Clears the table and takes the covariates out; false if the draw can tell none of their coefficients.</summary>
    private bool Begin(Draw draw, EffectTable table)
    {
        table.Clear();
        Array.Clear(table.UnitEffects);
        Array.Clear(_treatedCells);
        return _regression?.Adjust(draw, table.Terms, _outcomes) ?? true;
    }

    private void CountTreatedCells()
    {
        foreach (TreatedUnit treated in _sample.Treated)
        {
            _treatedCells[treated.Slot] += _sample.Block.PostPeriods;
        }
    }

    private void AverageUnits(EffectTable table) =>
        System.Numerics.Tensors.TensorPrimitives.Divide(table.UnitEffects, _treatedCells, table.UnitEffects);
}
