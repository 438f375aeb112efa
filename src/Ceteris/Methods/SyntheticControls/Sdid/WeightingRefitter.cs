using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>Algorithm 1 of Arkhangelsky et al. (2021) for each block of a plan, on the whole panel or on a draw of it.</summary>
internal sealed class WeightingRefitter : IRefitter
{
    private readonly BlockPlan _plan;
    private readonly BlockFit[] _whole;
    private readonly bool _holdWeights;
    private readonly BlockSample _sample;
    private readonly BlockWeights _weights;
    private readonly CovariateRegression? _regression;
    private readonly JointCovariates? _joint;
    private readonly double[] _outcomes, _playerCounts;
    private readonly Scratch<double> _synthetic = new(), _gaps = new(), _contrast = new();

    /// <param name="plan">The blocks.</param>
    /// <param name="whole">Their fits to the whole panel, which <see cref="FitWhole"/> fills and refits read.</param>
    /// <param name="holdWeights">Whether refits keep those weights, as the jackknife does.</param>
    /// <param name="cancellation">Stops a solver.</param>
    public WeightingRefitter(BlockPlan plan, BlockFit[] whole, bool holdWeights, CancellationToken cancellation)
    {
        (_plan, _whole, _holdWeights) = (plan, whole, holdWeights);
        _sample = new BlockSample(plan);
        _weights = new BlockWeights(plan, _sample, cancellation);
        _playerCounts = new double[plan.Layout.Units.Length];
        _outcomes = plan.Panel.Content.Outcomes;
        if (plan.Panel.Content.Covariates.Length > 0)
        {
            _outcomes = [.. _outcomes];
            _joint = plan.Estimator.CovariateMethod == CovariateMethod.Optimized ? new JointCovariates(plan, _sample, _weights) : null;
            _regression = _joint is null ? new CovariateRegression(plan) : null;
        }
    }

    public void FitWhole(EffectTable table)
    {
        var draw = new Draw(_plan.Panel.UnitCount);
        Begin(draw, table);
        foreach ((int b, Block block) in _plan.Blocks.Index())
        {
            _sample.Gather(block, draw);
            Penalties penalties = Penalties.Of(_plan, _sample, _joint is null ? _outcomes : _plan.Panel.Content.Outcomes);
            Span<double> coefficients = JointCoefficients(b, table);
            coefficients.Clear();
            SolverReport report = _joint?.Solve(penalties, null, coefficients, _outcomes) ?? _weights.Solve(_outcomes, penalties, null);
            WriteEffects(draw, table);

            var unitWeights = new double[_plan.Panel.UnitCount];
            for (int j = 0; j < _sample.Controls.Length; j++)
            {
                unitWeights[_sample.Controls[j]] = _weights.Units[j];
            }

            _whole[b] = new BlockFit
            {
                Block = block,
                Penalties = penalties,
                Outcomes = _joint is null ? _outcomes : [.. _outcomes],
                Controls = [.. _sample.Controls],
                UnitWeights = unitWeights,
                TimeWeights = [.. _weights.Periods],
                Synthetic = [.. _synthetic.Span],
                Residual = _weights.Residual(),
                Coefficients = [.. coefficients],
                Report = report,
            };
        }

        Finish(table);
    }

    /// <summary>Both ridges keep their values from the whole panel.</summary>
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
            BlockFit whole = _whole[b];
            _sample.Gather(whole.Block, draw);

            // A draw may lack a subgroup's controls as it may lack a cohort. To draw again would fail where subgroups are many and small.
            if (_sample.Treated.Count == 0 || (_sample.Controls.IsEmpty && whole.Block.ControlSubgroup >= 0 && !_holdWeights))
            {
                continue;
            }

            if (_sample.Controls.IsEmpty || (_holdWeights && !_weights.Hold(whole)))
            {
                return null;
            }

            Span<double> coefficients = JointCoefficients(b, table);
            whole.Coefficients.CopyTo(coefficients);
            if (_holdWeights)
            {
                _joint?.SolveHeld(coefficients, _outcomes);
            }
            else
            {
                converged &= (_joint?.Solve(whole.Penalties, whole, coefficients, _outcomes)
                    ?? _weights.Solve(_outcomes, whole.Penalties, whole))
                    .Converged;
            }

            WriteEffects(draw, table);
        }

        Finish(table);
        return converged;
    }

    private bool Begin(Draw draw, EffectTable table)
    {
        table.Clear();
        Array.Clear(table.UnitEffects);
        Array.Clear(_playerCounts);
        return _regression?.Adjust(draw, table.Terms, _outcomes) ?? true;
    }

    private void Finish(EffectTable table) =>
        System.Numerics.Tensors.TensorPrimitives.Divide(table.UnitEffects, _playerCounts, table.UnitEffects);

    private Span<double> JointCoefficients(int block, EffectTable table) =>
        _joint is null ? [] : table.Terms.AsSpan(block * _plan.Panel.Content.Covariates.Length, _plan.Panel.Content.Covariates.Length);

    /// <summary>Equation 7, period by period: the treated less the synthetic path, less the time-weighted mean of that gap.</summary>
    [MethodImpl(Kernels.Hot)]
    private void WriteEffects(Draw draw, EffectTable table)
    {
        Block block = _sample.Block;
        Span<double> synthetic = _synthetic.Take(block.End - block.PreFrom), gaps = _gaps.Take(synthetic.Length);
        _sample.ControlMean(_outcomes, _weights.Units, synthetic);
        for (int p = 0; p < block.Parts.Length; p++)
        {
            if (_sample.Masses[p] > 0)
            {
                _sample.TreatedMean(_outcomes, p, gaps);
                Kernels.AddScaled(gaps, -1, synthetic);
                double baseline = Kernels.Dot(_weights.Periods, gaps);
                (_, int[] periods, int first) = block.Parts[p];
                for (int k = 0; k < periods.Length; k++)
                {
                    (table.Effects[first + k], table.Masses[first + k]) = (gaps[periods[k] - block.PreFrom] - baseline, _sample.Masses[p]);
                }
            }
        }

        // A unit's sum of effects is one contrast of its gaps.
        Span<double> contrast = _contrast.Take(synthetic.Length);
        contrast.Clear();
        contrast[^block.PostPeriods..].Fill(1);
        Kernels.AddScaled(contrast[..block.PrePeriods], -block.PostPeriods, _weights.Periods);
        foreach ((int unit, _, _) in _sample.Treated)
        {
            int slot = _plan.SlotOf[draw.Roles[unit]];
            Kernels.Difference(_sample.Row(_outcomes, unit), synthetic, gaps);
            table.UnitEffects[slot] += Kernels.Dot(contrast, gaps);
            _playerCounts[slot] += block.PostPeriods;
        }
    }
}
