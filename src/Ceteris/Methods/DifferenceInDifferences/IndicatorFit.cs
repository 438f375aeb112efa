using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>A regression of the outcome on unit and period effects, indicators and the covariates, with its clustered sandwich.</summary>
internal sealed class IndicatorFit
{
    private const int MostIndicators = 6000;

    private readonly Panel _panel;
    private readonly double[] _weights;
    private readonly NullSpace _open;

    // A unit's level, and its trend if it has one, each leave the period effects open in one direction.
    private readonly int _ownEffects;

    public IndicatorFit(Panel panel, Indicators indicators, double[] weights, bool trends = false)
    {
        if (indicators.Count > MostIndicators)
        {
            throw new DesignException(
                Codes.TooManyTerms,
                $"The regression may have {MostIndicators} terms, but this one has {indicators.Count}. " +
                $"Narrow the panel with {Opt.From} and {Opt.To}, or use callaway-santanna or imputation.");
        }

        (_panel, _weights, _ownEffects) = (panel, weights, trends ? 2 : 1);
        var effects = new TwoWayEffects(panel.UnitCount, panel.PeriodCount, indicators, trends ? panel.Steps() : null);
        Regression = new PanelRegression(panel.PeriodCount, [.. panel.Content.Covariates.Select(x => x.Values)], effects);
        Regression.Fit(panel.Content.Outcomes, weights);
        _open = effects.FindNullSpace();
        Observations = panel.Total(CellsOf);
        Parameters = effects.Rank + 1 + Enumerable.Range(0, Regression.Coefficients.Length).Count(k => !Regression.IsDropped(k));
    }

    public static Detail<int?> ObservationCount => new("The number of observations in the regression.", "observations");
    public static Detail<int?> ClusterCount => new("The number of clusters.", "clusters");
    public static Detail<int?> ParameterCount => new("The number of parameters that the small-sample correction counts.", "parameters");

    public PanelRegression Regression { get; }

    public int Observations { get; }

    /// <summary>The slopes and the periods. The units' effects are nested in the clusters, and are not counted.</summary>
    public int Parameters { get; }

    /// <summary>The number of clusters that have a cell in the regression.</summary>
    public int Clusters => field > 0 ? field : field = CountClusters();

    /// <summary>The small-sample factor on the sandwich.</summary>
    public double Correction => ClusterSums.SmallSampleFactor(Clusters, Observations, Parameters);

    public bool Identifies(int indicator) => _open.Identifies(_panel.PeriodCount + indicator);

    /// <summary>The counts behind the small-sample factor.</summary>
    public Fields Counts() =>
        new Fields().With(ObservationCount, Observations).With(ClusterCount, Clusters).With(ParameterCount, Parameters);

    /// <summary>The covariates' places among the coefficients.</summary>
    public IEnumerable<int> Slopes() => Enumerable.Range(Regression.IndicatorCoefficients.Length, Regression.Coefficients.Length);

    /// <summary>
    /// The influences of units on some coefficients, with the small-sample factor. <see cref="Indicators.None"/> has none.
    /// </summary>
    public Func<Influence> InfluenceOn(IEnumerable<int> coefficients)
    {
        double[][] gradients =
        [
            .. coefficients.Select(k => k == Indicators.None ? new double[Regression.Parameters] : Regression.GradientOf(k)),
        ];
        var influence = new RegressionInfluence(Regression, gradients, Math.Sqrt(Correction));

        // A stand-in's weight counts its copies, whose influences add up in their squares.
        return () => [MethodImpl(Kernels.Hot)] (unit, vector) => influence.Add(unit, vector, 1 / Math.Sqrt(_panel.CopiesOf(unit)));
    }

    /// <summary>The F test that some indicators are all zero.</summary>
    public PreTest Test(InferenceRun run, int[] indicators) =>
        new(run, [.. indicators.Select(k => Regression.IndicatorCoefficients[k])], InfluenceOn(indicators), Clusters - 1, _panel.Clusters);

    /// <summary>Whether the cells of a regression without indicators link a unit to a period, so that its fit there is defined.</summary>
    public bool Predicts(int unit, int period)
    {
        if (_open.Vectors.Length <= _ownEffects)
        {
            return true;
        }

        var gradient = new double[_panel.PeriodCount];
        Regression.Effects.AddGradient(unit, period, 1, gradient);
        return _open.Identifies(gradient);
    }

    /// <summary>The weighted sum of squared residuals.</summary>
    public double SumOfSquares() => Kernels.WeightedDot(_weights, Regression.Residuals, Regression.Residuals);

    /// <summary>A coefficient's standard error if errors were independent with equal variance, counting every fixed effect.</summary>
    public double? ClassicalError(int coefficient)
    {
        double[] solved = Regression.GradientOf(coefficient);
        Regression.ApplyInverse(solved);
        double variance = ResidualVariance() * Kernels.Dot(solved, Regression.GradientOf(coefficient));
        return double.IsFinite(variance) ? Math.Sqrt(variance) : null;
    }

    /// <summary>The sum of squares over the degrees of freedom, counting every fixed effect; NaN if none are left.</summary>
    public double ResidualVariance()
    {
        int freedom = Observations - (Parameters - 1) - _panel.Total(unit => Math.Min(_ownEffects, CellsOf(unit)));
        return freedom > 0 ? SumOfSquares() / freedom : double.NaN;
    }

    private int CellsOf(int unit) => _panel.PeriodCount - Regression.Effects.WeightsOf(unit).Count(0.0);

    [MethodImpl(Kernels.Hot)]
    private int CountClusters()
    {
        if (_panel.Content.Clusters is null)
        {
            return _panel.Total(unit => Math.Min(1, CellsOf(unit)));
        }

        var used = new bool[_panel.Clusters.Count];
        for (int i = 0; i < _panel.UnitCount; i++)
        {
            used[_panel.Clusters.OfUnit[i]] |= Kernels.Sum(Regression.Effects.WeightsOf(i)) > 0;
        }

        return used.AsSpan().Count(true);
    }
}
