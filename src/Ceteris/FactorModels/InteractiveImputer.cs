using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>The least-squares model with a given number of factors, behind <c>gsc</c>, <c>ife</c> and <c>ife-regression</c>.</summary>
internal sealed class InteractiveImputer : Imputer
{
    private readonly FactorPanel _data;
    private readonly CancellationToken _cancellation;
    private readonly double[] _weights;
    private BalancedFactors? _balanced;
    private AlternatingFactors? _alternating;
    private int _absorbed = -1;

    public InteractiveImputer(FactorPanel data, KnownTerms known, int rank, CancellationToken cancellation)
    {
        (_data, _cancellation) = (data, cancellation);
        Part = new CommonPart(known, rank, data.Regressors);
        Regression = new LoadingRegression(Part);
        _weights = new double[data.Periods];
    }

    public CommonPart Part { get; }

    public LoadingRegression Regression { get; }

    public Precision Precision { get; init; } = Precision.Full;

    public override double[] Coefficients => Part.Coefficients;

    private CommonPart? Start { get; init; }

    public override SolverReport? Fit(Sample sample)
    {
        Regression.Reset();
        if (!Survey(sample))
        {
            return null;
        }

        if (sample.IsBalanced && _data.Regressors == 0)
        {
            return (_balanced ??= new BalancedFactors()).Fit(sample, Part) ? SolverReport.ClosedForm : null;
        }

        AlternatingFactors solver = _alternating ?? new AlternatingFactors(_data.Regressors, _cancellation);
        SolverReport report = solver.Fit(sample, Part, Start, Precision);

        // Only a refitter fits again, so only it keeps the solver's copy of the cells.
        (_alternating, _absorbed) = (Start is null ? null : solver, solver.Absorbed);
        return _absorbed < 0 && double.IsFinite(Part.SumOfSquares) ? report : null;
    }

    /// <summary>Sets aside the periods with too few rows for this rank.</summary>
    public bool Survey(Sample sample) => sample.Survey(needed: Part.Rank + Part.Known.Features.Length);

    /// <summary>The last fit's mean squared error on the treated units' fitted periods, each left out in turn (Xu's Algorithm 1).</summary>
    public double LeaveOneOutError(Sample sample)
    {
        Survey(sample);
        var gaps = new double[sample.Periods];
        double squares = 0, mass = 0;
        foreach (int row in Enumerable.Range(0, sample.Rows.Count).Where(sample.IsTreated))
        {
            Gaps(sample, row, gaps);
            for (int t = 0; t < gaps.Length; t++)
            {
                if (_weights[t] > 0)
                {
                    double left = 1 - Regression.Leverage(t), error = left > 1e-9 ? gaps[t] / left : double.NaN;
                    (squares, mass) = (squares + (_weights[t] * error * error), mass + _weights[t]);
                }
            }
        }

        return squares / mass;
    }

    public override void Gaps(Sample sample, int row, Span<double> gaps)
    {
        sample.Weigh(row, _weights);
        Gaps(sample, row, _weights, gaps);
    }

    /// <summary>The gaps when the row's loadings are fitted with these weights.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Gaps(Sample sample, int row, ReadOnlySpan<double> weights, Span<double> gaps)
    {
        Regression.Net(sample, row, gaps);
        if (!Regression.Residualize(gaps, weights))
        {
            gaps.Fill(double.NaN);
        }

        sample.Mask(row, gaps);
    }

    public override InteractiveImputer Fork() =>
        new(_data, Part.Known, Part.Rank, _cancellation) { Start = Part, Precision = Precision.Refit };

    public override Findings Describe(Sample whole) => new InteractiveFindings(this, whole).Describe();

    public override DesignException WhyUnidentified(Sample whole) => _absorbed >= 0
        ? FactorDesign.Absorbed(_data, _absorbed)
        : new DesignException("not-finite", "The factor model overflowed on outcomes or covariates of this size. Rescale them.");
}
