using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;
using MathNet.Numerics.Distributions;

namespace Ceteris.DifferenceInDifferences;

/// <summary>The imputation of untreated cells that the fit was not shown. Their mean gap should be zero.</summary>
internal sealed class HeldOutFit
{
    // Liu, Wang and Xu (2024) take a gap of this many residual standard deviations to be negligible.
    private const double NegligibleGap = 0.36;

    private readonly Panel _panel;
    private readonly IndicatorFit _fit;
    private readonly bool[] _tested;
    private readonly double _weight, _bound;
    private readonly RegressionInfluence _ofShown;

    public HeldOutFit(Panel panel, double[] weights, HoldOut test, bool trends)
    {
        (_panel, Test, _tested) = (panel, test.Gap, new bool[weights.Length]);
        double[] shown = [.. weights.Select((weight, cell) => test.Hidden[cell] ? 0 : weight)];
        _fit = new IndicatorFit(panel, Indicators.Empty(panel.UnitCount, panel.PeriodCount), shown, trends);
        var gradient = new double[_fit.Regression.Parameters];
        int CellsOf(int unit) => panel.PeriodCount - _fit.Regression.Effects.WeightsOf(unit).Count(0.0);
        bool IsShown(int unit) => panel.Content.FocusSubgroup < 0 || panel.SubgroupOf(unit) == panel.Content.FocusSubgroup;
        foreach (int unit in panel.Treated.Where(unit => IsShown(unit) && CellsOf(unit) > (trends ? 1 : 0)))
        {
            ReadOnlySpan<double> gaps = _fit.Regression.ResidualsOf(unit);
            for (int t = 0, cell = unit * gaps.Length; t < gaps.Length; t++, cell++)
            {
                if (_tested[cell] = test.Hidden[cell] && _fit.Predicts(unit, t))
                {
                    (Gap, _weight) = (Gap + (weights[cell] * gaps[t]), _weight + weights[cell]);
                    _fit.Regression.AddGradient(unit, t, -weights[cell], gradient);
                }
            }
        }

        Gap = _weight > 0 ? Gap / _weight : throw HoldOut.TooMuch();
        _fit.Regression.RequireIdentified(panel.Content.Covariates, "among the untreated cells that are not held out");
        _ofShown = new RegressionInfluence(_fit.Regression, [gradient], 1 / _weight);
        _bound = NegligibleGap * Math.Sqrt(_fit.ResidualVariance() * _fit.Observations / Kernels.Sum(shown));
    }

    public Detail<Effect> Test { get; }

    public double Gap { get; }

    /// <summary>Adds a unit's influence on the gap to the start of <paramref name="influence"/>.</summary>
    public void AddInfluence(int unit, Span<double> influence)
    {
        _ofShown.Add(unit, influence);
        ReadOnlySpan<double> gaps = _fit.Regression.ResidualsOf(unit);
        for (int t = 0; t < gaps.Length; t++)
        {
            influence[0] += _tested[(unit * gaps.Length) + t] ? _panel.WeightOf(unit, t) * (gaps[t] - Gap) / _weight : 0;
        }
    }

    public static Detail<double?> Bound(Detail test) => new($"The size under which {test.Name} is negligible.", $"{test.Name}Bound");

    public static Detail<double?> Equivalence(Detail test) =>
        new($"The larger p-value of the two one-sided tests that {test.Name} is not negligible.", $"{test.Name}EquivalencePValue");

    public Fields Details(Effect gap) => new Fields().With(Test, gap).With(Bound(Test), double.IsFinite(_bound) ? _bound : null).With(
        Equivalence(Test),
        gap.StandardError is > 0 and var error && double.IsFinite(_bound) ? Normal.CDF(0, 1, (Math.Abs(Gap) - _bound) / error) : null);
}
