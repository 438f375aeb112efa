using System.Runtime.CompilerServices;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>The least-squares model with a given number of factors, behind <c>gsc</c>, <c>ife</c> and <c>ife-regression</c>.</summary>
internal sealed class InteractiveImputer : Imputer
{
    // With cells missing the sum of squares can fall for ever, as a factor vanishes where a unit is seen and its loading grows.
    // A fit has run away at the first magnification if it is still moving, and at the second even if it has come to rest.
    private const double WhileMoving = 100, AtRest = 1e4;

    private readonly FactorPanel _data;
    private readonly CancellationToken _cancellation;
    private readonly double[] _weights;
    private BalancedFactors? _balanced;
    private AlternatingFactors? _alternating;
    private int _absorbed = -1, _runaway = -1;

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
        (double multiple, int unit) = Precision == Precision.Tuning ? (0, -1) : Magnification(sample);
        _runaway = multiple > (report.Converged ? AtRest : WhileMoving) ? unit : -1;
        return _absorbed < 0 && _runaway < 0 && double.IsFinite(Part.SumOfSquares) ? report : null;
    }

    /// <summary>
    /// The noise that the loadings bring to an imputed cell, as a multiple of one outcome's: its root mean square over those cells,
    /// and the unit that adds most to that. NaN if no cell is imputed.
    /// </summary>
    public (double Multiple, int Unit) Magnification(Sample sample)
    {
        var gaps = new double[sample.Periods];
        (double total, int cells, double largest, int unit) = (0, 0, 0, -1);
        foreach (int row in Enumerable.Range(0, sample.Rows.Count).Where(sample.IsTreated))
        {
            Gaps(sample, row, gaps);
            double weight = Kernels.Sum(_weights) / (_weights.Length - _weights.AsSpan().Count(0)), own = 0;
            for (int t = 0; t < gaps.Length; t++)
            {
                if (_weights[t] == 0 && !double.IsNaN(gaps[t]))
                {
                    (own, cells) = (own + (weight * Regression.Variance(t)), cells + 1);
                }
            }

            total += own;
            (largest, unit) = own > largest ? (own, sample.Rows[row].Unit) : (largest, unit);
        }

        return (Math.Sqrt(total / cells), unit);
    }

    /// <summary>Whether the last regression of a row, on weights of one, predicts some period as only a runaway fit would.</summary>
    public bool PredictsWildly() =>
        _alternating is not null && Enumerable.Range(0, _data.Periods).Any(t => Regression.Variance(t) > AtRest * AtRest);

    /// <summary>Sets aside the periods with too few rows for this rank.</summary>
    public bool Survey(Sample sample) => sample.Survey(needed: Part.Rank + Part.Known.Features.Length);

    /// <summary>The last fit's mean squared error on the treated units' fitted periods, each left out in turn (Xu's Algorithm 1).</summary>
    public double LeaveOneOutError(Sample sample)
    {
        Survey(sample);
        var gaps = new double[sample.Periods];
        double squares = 0, totalWeight = 0;
        foreach (int row in Enumerable.Range(0, sample.Rows.Count).Where(sample.IsTreated))
        {
            Gaps(sample, row, gaps);
            for (int t = 0; t < gaps.Length; t++)
            {
                if (_weights[t] > 0)
                {
                    double left = 1 - Regression.Leverage(t), error = left > 1e-9 ? gaps[t] / left : double.NaN;
                    (squares, totalWeight) = (squares + (_weights[t] * error * error), totalWeight + _weights[t]);
                }
            }
        }

        return squares / totalWeight;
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
        : _runaway >= 0 ? new DesignException(
            Codes.NoBestFit,
            $"With {Phrase.Count(Part.Rank, "factor")} the fit does not settle: the loadings of {_data.Panel.UnitName(_runaway)} " +
            $"keep growing, and its imputed outcomes with them. Give fewer {Opt.Factors}, or use mc.")
        { Unit = _data.Panel.UnitName(_runaway) }
        : new DesignException(Codes.NotFinite, "The factor model overflowed on outcomes or covariates of this size. Rescale them.");
}
