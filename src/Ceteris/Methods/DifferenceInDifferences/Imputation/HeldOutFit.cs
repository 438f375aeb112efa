using Ceteris.Inference;
using Ceteris.Numerics;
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

    public HeldOutFit(Panel panel, double[] weights, HoldOut test, bool trends)
    {
        (_panel, Test, _tested) = (panel, test.Gap, new bool[weights.Length]);
        double[] shown = [.. weights.Select((weight, cell) => test.Hidden[cell] ? 0 : weight)];
        _fit = IndicatorFit.Of(panel, Indicators.Empty(panel.UnitCount, panel.PeriodCount), shown, new FitTerms(trends));
        int CellsOf(int unit) => panel.PeriodCount - _fit.WeightsOf(unit).Count(0.0);
        bool IsShown(int unit) => panel.Content.FocusSubgroup < 0 || panel.SubgroupOf(unit) == panel.Content.FocusSubgroup;
        foreach (int unit in panel.Treated.Where(unit => IsShown(unit) && CellsOf(unit) > (trends ? 1 : 0)))
        {
            ReadOnlySpan<double> gaps = _fit.GapsOf(unit);
            for (int t = 0, cell = unit * gaps.Length; t < gaps.Length; t++, cell++)
            {
                if (_tested[cell] = test.Hidden[cell] && _fit.Predicts(unit, t))
                {
                    (Gap, _weight) = (Gap + (weights[cell] * gaps[t]), _weight + weights[cell]);
                }
            }
        }

        Gap = _weight > 0 ? Gap / _weight : throw HoldOut.TooMuch();
        _fit.RequireCovariates("among the untreated cells that are not held out");
        _bound = NegligibleGap * Math.Sqrt(_fit.ResidualVariance() * _fit.Observations / Kernels.Sum(shown));
    }

    public Detail<Effect> Test { get; }

    public double Gap { get; }

    private Func<Influence> OfShown =>
        field ??= _fit.InfluenceOnGaps((unit, t) => _tested[(unit * _panel.PeriodCount) + t] ? 0 : -1, [_weight], slopes: []);

    /// <summary>Gives the influences of units on the gap.</summary>
    public Influence CreateInfluence() => OfShown() + AddOwnGaps;

    private void AddOwnGaps(int unit, Span<double> influence)
    {
        ReadOnlySpan<double> gaps = _fit.GapsOf(unit);
        for (int t = 0; t < gaps.Length; t++)
        {
            influence[0] += _tested[(unit * gaps.Length) + t] ? _panel.WeightOf(unit, t) * (gaps[t] - Gap) / _weight : 0;
        }
    }

    public static Detail<double?> Bound(Detail test) =>
        new($"The size under which {test.Name} is negligible.", $"{test.Name}Bound") { Label = $"{test.Label}, negligible size" };

    public static Detail<double?> Equivalence(Detail test) =>
        new($"The larger p-value of the two one-sided tests that {test.Name} is not negligible.", $"{test.Name}EquivalencePValue")
        { Label = $"{test.Label}, equivalence p-value" };

    public Fields Details(Effect gap) => new Fields().With(Test, gap).With(Bound(Test), double.IsFinite(_bound) ? _bound : null).With(
        Equivalence(Test),
        gap.StandardError is > 0 and var error && double.IsFinite(_bound) ? Normal.CDF(0, 1, (Math.Abs(Gap) - _bound) / error) : null);
}
