using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Results;

/// <summary>
/// States effects as percentages. Each is a rising function of the effect that is zero at zero, and the ends of an interval go
/// through the same function, so both intervals agree about zero under any inference.
/// </summary>
/// <param name="content">The panel, which says whether its outcome is a logarithm.</param>
/// <param name="hasCounterfactual">Whether the observed outcome less the effect is the counterfactual one.</param>
internal sealed class Percentages(PanelContent content, bool hasCounterfactual)
{
    /// <summary>The effect with its percentages, if it has any.</summary>
    /// <param name="effect">The effect.</param>
    /// <param name="observed">The treated units' outcome, averaged and summed as the effect is.</param>
    /// <param name="periods">The number of periods that the effect adds up.</param>
    public Effect Of(Effect effect, Func<double> observed, int periods = 1)
    {
        Func<double, double?>? percent = content.OutcomeIsLog ? change => OfLogarithm(change / periods)
            : hasCounterfactual && !content.OutcomeMayBeLog ? OfCounterfactual(observed(), effect.Value)
            : null;
        double? Convert(double? change) =>
            change is { } given && percent?.Invoke(given) is { } found && double.IsFinite(found) ? found : null;
        return Convert(effect.Value) is { } value
            ? effect with { Percent = value, PercentLower = Convert(effect.Lower), PercentUpper = Convert(effect.Upper) }
            : effect;
    }

    public IEnumerable<Note> Notes(Effect average, IEnumerable<Effect> others)
    {
        if (content.OutcomeMayBeLog)
        {
            string name = content.OutcomeColumn;
            string ifSo = Logarithms.IsOfAnotherKind(name)
                ? $"For one, name the plain outcome and give {Opt.Log}."
                : $"If it is a natural logarithm, add {Opt.Logged}: the effect is then {Phrase.Rough(OfLogarithm(average.Value))}%.";
            yield return Note.Warning(
                Codes.OutcomeMayBeLog,
                $"The name {Phrase.Quote(name)} suggests a logarithm, so no percentage is given. {ifSo} " +
                $"If it is none, add {Opt.Logged:false}.");
        }

        if (!content.OutcomeIsLog
            && others.Prepend(average).Any(effect => effect is { Percent: not null, Upper: not null, PercentUpper: null }))
        {
            yield return Note.Info(
                Codes.PercentUnbounded, "Where an interval allows a counterfactual outcome of zero, its percentage has no upper end.");
        }
    }

    /// <summary>The percentage by which a change of the logarithm changes the outcome.</summary>
    public static double OfLogarithm(double change) => 100 * double.ExpM1(change);

    /// <summary>
    /// What was observed is known, so a larger effect means a smaller counterfactual. Where the observed mean is not positive,
    /// that would make the percentage fall with the effect, and the estimated counterfactual is held instead.
    /// </summary>
    private static Func<double, double?>? OfCounterfactual(double observed, double effect) =>
        !(observed > effect) ? null
        : observed > 0 ? change => change < observed ? 100 * change / (observed - change) : null
        : change => 100 * change / (observed - effect);
}
