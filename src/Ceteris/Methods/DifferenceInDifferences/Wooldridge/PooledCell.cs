using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// A cohort and period that has terms of its own in <see cref="Wooldridge"/>'s model. They free it from the shared coefficients,
/// so it is fitted apart, and its mean prediction is its mean outcome.
/// </summary>
internal sealed class PooledCell
{
    /// <param name="rows">The rows.</param>
    /// <param name="group">The cohort and period.</param>
    /// <param name="centre">The cohort's mean regressors, at which its coefficient is read.</param>
    /// <param name="loss">The family.</param>
    /// <param name="shared">The fit to the rows that have no terms of their own.</param>
    /// <param name="cancellation">Stops the work.</param>
    [MethodImpl(Kernels.Hot)]
    public PooledCell(PooledRows rows, CohortPeriod group, double[] centre, GlmLoss loss, Glm shared, CancellationToken cancellation)
    {
        Glm own = rows.Fit(loss, [group], shared: false, cancellation);
        (Group, Coefficients, Rank, Report) = (group, own.Coefficients, own.Rank, own.Report);
        double[] regressors = new double[rows.Width], slopes = new double[rows.Width];
        double gaps = 0;
        foreach (int unit in group.Units)
        {
            rows.Read(unit, group.Period, regressors);
            double weight = rows.Panel.WeightOf(unit, group.Period),
                index = rows.IndexOf(group.Cohort, group.Period, regressors, shared.Coefficients) + rows.OffsetOf(unit, group.Period);
            Weight += weight;
            gaps += weight * (rows.Panel.Outcomes(unit)[group.Period] - Glm.Mean(loss, index));
            Kernels.AddScaled(slopes, weight * Glm.Slope(loss, index), regressors);
        }

        Effect = gaps / Weight;
        EffectGradient = rows.Spread(group, [.. slopes.Select(slope => -slope / Weight)]);
        CoefficientGradient = rows.Spread(group, [.. centre.Select(value => -value)]);
        IsIdentified = shared.NullSpace.Identifies(rows.Spread(group, rows.MeanOf([group])));
        bool finite = !own.HasSeparation && own.NullSpace.Identifies(centre) && shared.NullSpace.Identifies(CoefficientGradient);
        Coefficient = finite ? Kernels.Dot(centre, Coefficients) + Kernels.Dot(CoefficientGradient, shared.Coefficients) : double.NaN;
        CoefficientResponse = [.. centre];
        own.ApplyInverse(CoefficientResponse);
    }

    public CohortPeriod Group { get; }

    public double Weight { get; }

    /// <summary>The mean outcome less the mean prediction without the cell's terms.</summary>
    public double Effect { get; }

    /// <summary>Whether the shared coefficients can predict the cell at all.</summary>
    public bool IsIdentified { get; }

    /// <summary>The effect on the index at the cohort's mean covariates; NaN if it is infinite or undefined.</summary>
    public double Coefficient { get; }

    /// <summary>The coefficients of the cell's own fit.</summary>
    public double[] Coefficients { get; }

    public int Rank { get; }

    public SolverReport Report { get; }

    /// <summary>The gradient of the <see cref="Effect"/> in the shared coefficients.</summary>
    public double[] EffectGradient { get; }

    /// <summary>The gradient of the <see cref="Coefficient"/> in the shared coefficients.</summary>
    public double[] CoefficientGradient { get; }

    /// <summary>The response of the <see cref="Coefficient"/> to a score in the cell's own fit.</summary>
    public double[] CoefficientResponse { get; }
}
