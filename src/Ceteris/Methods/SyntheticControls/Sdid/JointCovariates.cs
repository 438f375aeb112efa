using System.Numerics.Tensors;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Minimises the sum of a block's two weight objectives over the weights and the covariates' coefficients, by exact steps in
/// each. A secant step speeds the alternation up, and is taken back if it raises the objective.
/// </summary>
internal sealed class JointCovariates(BlockPlan plan, BlockSample sample, BlockWeights weights)
{
    private const int MostRounds = 2000;

    // The gain of a step is quadratic in the coefficients' error, so this leaves about eight digits of them.
    private const double Tolerance = 1e-17;

    private readonly Variable[] _covariates = plan.Panel.Content.Covariates;
    private readonly LeastSquares _step = new(plan.Panel.Content.Covariates.Length);
    private readonly RowMatrix _residuals = new(), _rows = new(), _history = new(3, plan.Panel.Content.Covariates.Length);
    private readonly Scratch<double> _path = new();

    private Span<double> LastStep => _history.Row(0);

    private Span<double> LastTarget => _history.Row(1);

    private Span<double> Target => _history.Row(2);

    /// <summary>The coefficients of the sample's block among a table's terms.</summary>
    public Span<double> CoefficientsIn(EffectTable table) => table.Terms.AsSpan(sample.BlockIndex * _covariates.Length, _covariates.Length);

    /// <summary>Finds the coefficients, from those of the whole panel or from zero, and writes the outcomes net of them.</summary>
    public SolverReport Solve(Penalties penalties, BlockFit? whole, EffectTable table, double[] net)
    {
        Span<double> coefficients = CoefficientsIn(table);
        coefficients.Clear();
        whole?.Coefficients.CopyTo(coefficients);
        double previous = double.PositiveInfinity;
        bool extrapolated = false, hasHistory = false;
        for (int round = 1; ; round++)
        {
            plan.Panel.NetOfCovariates(coefficients, net);
            weights.FitUnits(net, penalties, whole);
            weights.FitPeriods(net, penalties, whole);
            (double misfit, double gain) = FitStep(net);
            double objective = misfit + Ridges(penalties);
            if (extrapolated && objective > previous * (1 + 1e-13))
            {
                LastTarget.CopyTo(coefficients);
                extrapolated = hasHistory = false;
                continue;
            }

            if (gain <= Tolerance * objective || round >= MostRounds || !(objective > 0))
            {
                double gap = objective > 0 ? gain / objective : 0;
                return new SolverReport(gap <= SimplexSolver.Tolerance, round, gap);
            }

            previous = objective;
            TensorPrimitives.Add(coefficients, _step.Coefficients, Target);
            double stretch = hasHistory ? SecantStretch() : 0;
            for (int k = 0; k < coefficients.Length; k++)
            {
                coefficients[k] = Target[k] + (stretch * (Target[k] - LastTarget[k]));
            }

            (extrapolated, hasHistory) = (stretch != 0, true);
            Target.CopyTo(LastTarget);
            _step.Coefficients.CopyTo(LastStep);
        }
    }

    /// <summary>The best coefficients for the weights as they stand.</summary>
    public void SolveHeld(EffectTable table, double[] net)
    {
        FitStep(plan.Panel.Content.Outcomes);
        _step.Coefficients.CopyTo(CoefficientsIn(table));
        plan.Panel.NetOfCovariates(_step.Coefficients, net);
    }

    /// <summary>Regresses the outcomes' residuals on the covariates'. Returns their sum of squares, and how much of it goes.</summary>
    private (double Misfit, double Gain) FitStep(double[] outcomes)
    {
        int count = _covariates.Length;
        _residuals.Reshape(count + 1, sample.Block.PrePeriods + (plan.Rule.HasIntercept ? sample.Controls.Length : 0));
        for (int k = 0; k <= count; k++)
        {
            Residuals(k < count ? _covariates[k].Values : outcomes, _residuals.Row(k));
        }

        Kernels.Transpose(_residuals, _rows);
        _step.Clear();
        for (int row = 0; row < _rows.Rows; row++)
        {
            _step.Add(_rows.Row(row), _rows[row, count]);
        }

        _step.Solve();
        double gain = 0;
        for (int row = 0; row < _rows.Rows; row++)
        {
            gain += Math.Pow(Kernels.Dot(_step.Coefficients, _rows.Row(row)), 2);
        }

        return (Kernels.Dot(_residuals.Row(count), _residuals.Row(count)), gain);
    }

    /// <summary>What the weights leave of a variable in equations 4 and 6, scaled so that the squares add up to two means.</summary>
    private void Residuals(double[] values, Span<double> residuals)
    {
        Block block = sample.Block;
        Span<double> byPeriod = residuals[..block.PrePeriods], byControl = residuals[block.PrePeriods..],
            target = _path.Take(block.PrePeriods);
        sample.TreatedMean(values, BlockSample.AllGroups, target);
        sample.ControlMean(values, weights.Units, byPeriod);
        Kernels.AddScaled(target, -1, byPeriod);
        TensorPrimitives.Subtract(target, plan.Rule.HasIntercept ? Kernels.Mean(target) : 0, byPeriod);
        TensorPrimitives.Divide(byPeriod, Math.Sqrt(block.PrePeriods), byPeriod);

        for (int j = 0; j < byControl.Length; j++)
        {
            ReadOnlySpan<double> row = sample.Row(values, sample.Controls[j]);
            byControl[j] = Kernels.Mean(row[^block.PostPeriods..]) - Kernels.Dot(weights.Periods, row);
        }

        double mean = Kernels.Dot(byControl, sample.Counts) / sample.TotalCount;
        for (int j = 0; j < byControl.Length; j++)
        {
            byControl[j] = (byControl[j] - mean) * Math.Sqrt(sample.Counts[j] / sample.TotalCount);
        }
    }

    private double Ridges(Penalties penalties)
    {
        double units = 0;
        for (int j = 0; j < weights.Units.Length; j++)
        {
            units += weights.Units[j] * weights.Units[j] / sample.Counts[j];
        }

        return (penalties.Unit * penalties.Unit * units)
            + (penalties.Time * penalties.Time * Kernels.Dot(weights.Periods, weights.Periods));
    }

    /// <summary>How far past the last target the steps would vanish, with each coefficient on its covariate's scale.</summary>
    private double SecantStretch()
    {
        double along = 0, length = 0;
        for (int k = 0; k < _covariates.Length; k++)
        {
            double change = _step.Coefficients[k] - LastStep[k];
            along -= _step.SumOfSquares(k) * change * _step.Coefficients[k];
            length += _step.SumOfSquares(k) * change * change;
        }

        return length > 0 ? Math.Clamp(along / length, 0, 100) : 0;
    }
}
