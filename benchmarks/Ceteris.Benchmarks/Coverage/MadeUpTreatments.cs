using Ceteris.Inference;
using Ceteris.Results;
using Ceteris.Simulation;

namespace Ceteris.Benchmarks.Coverage;

/// <summary>One method's default intervals, and the published ones, on panels in which the true effect is zero.</summary>
internal sealed class MadeUpTreatments
{
    private const int Replications = 200;

    private readonly Effect[] _defaults, _published;

    /// <param name="method">The method.</param>
    /// <param name="count">The number of panels.</param>
    /// <param name="draw">Makes one of them.</param>
    /// <param name="published">The procedure to compare with, if any.</param>
    public MadeUpTreatments(Estimator method, int count, Func<int, Panel> draw, InferenceMethod? published = null)
    {
        (var defaults, var others) = (new Effect[count], new Effect[count]);
        var context = new FitContext(new InferenceOptions { Replications = Replications });
        context.ForEach("coverage", count, () => trial =>
        {
            var fit = new TrialFit(method, draw(trial), TrialFit.ContextOf(context, trial));
            defaults[trial] = fit.Infer(InferenceMethod.Auto).Effect;
            others[trial] = published is { } kind ? fit.Infer(kind).Effect : defaults[trial];
        });
        (_defaults, _published) = (defaults, others);
    }

    /// <summary>The share of default intervals that hold zero. A result without an interval counts as a miss.</summary>
    public double Coverage => Holds(_defaults);

    public double PublishedCoverage => Holds(_published);

    /// <summary>The mean width of the default intervals over that of the published ones.</summary>
    public double RelativeWidth => Width(_defaults) / Width(_published);

    /// <summary>
    /// The share of default intervals that would lie above zero with an effect of this many true standard deviations. A constant
    /// effect moves an interval and leaves its width alone.
    /// </summary>
    public double Power(double deviations)
    {
        double effect = deviations * Math.Sqrt(_defaults.Average(found => found.Value * found.Value));
        return _defaults.Average(found => found.Lower + effect > 0 ? 1.0 : 0);
    }

    private static double Holds(Effect[] effects) => effects.Average(found => found.Lower <= 0 && found.Upper >= 0 ? 1.0 : 0);

    private static double Width(Effect[] effects) => effects.Average(found => found.Upper - found.Lower) ?? double.NaN;
}
