using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>One treated unit's part of the pooled problem: its weights, and the gaps e that they leave before its start.</summary>
/// <param name="unit">The unit.</param>
/// <param name="cohort">Its donors, with their past outcomes less their own means, latest first.</param>
/// <param name="fit">Its fit alone.</param>
internal sealed class PooledUnit(int unit, UnitHulls.View cohort, HullFit fit)
{
    private PriceResponse? _response;

    public int Unit => unit;

    public UnitHulls.View Cohort => cohort;

    public HullFit Fit { get; private set; } = fit;

    /// <summary>The weighted donors less the unit, latest first, so that cohorts line up in event time.</summary>
    public double[] Gaps => Fit.Residual;

    public double Squares => Kernels.Dot(Gaps, Gaps);

    /// <summary>The rows Z for which ZᵀZ is -de/ds at the present weights.</summary>
    public RowMatrix Response => (_response = _response?.Suits(Fit) == true ? _response : new PriceResponse(cohort.Hulls.Past, Fit)).Root;

    /// <summary>What a refit needs in order to start where this unit stands.</summary>
    public (HullFit Fit, PriceResponse? Response) State
    {
        get => (Fit, _response);
        set => (Fit, _response) = value;
    }

    /// <summary>The weighted mean of the donors' own sums of squares, which the rounding of the gaps is relative to.</summary>
    public double DonorSquares()
    {
        double sum = 0;
        for (int k = 0; k < Fit.Rows.Length; k++)
        {
            ReadOnlySpan<double> past = cohort.Hulls.Past.Row(Fit.Rows[k]);
            sum += Fit.Weights[k] > 0 ? Fit.Weights[k] * Kernels.Dot(past, past) : 0;
        }

        return sum;
    }

    /// <summary>Minimises |e|² + 2 s · e + η |w|², in which the price s is a linear cost on each donor.</summary>
    public void Solve(double[]? price, double ridge) => Fit = cohort.Solve(Fit.Problem with { Price = price, Ridge = ridge }, Fit);

    /// <summary>
    /// Where the donors in use span the whole past, many weights leave the same gaps, and a price leaves the choice among them
    /// to rounding. This takes the most even.
    /// </summary>
    public SolverReport Even()
    {
        if (cohort.Count <= Gaps.Length || Fit.Used < Gaps.Length)
        {
            return SolverReport.ClosedForm;
        }

        HullFit even = cohort.Solve(new HullProblem([.. Fit.Problem.Target.Zip(Gaps, (outcome, gap) => outcome + gap)]), Fit);
        Fit = Fit with { Rows = even.Rows, Weights = even.Weights, Clearance = null };
        return even.Report with { PerfectFit = true };
    }
}
