namespace Ceteris.Results;

/// <summary>
/// Intervals for ratios and differences of effects, from the ends of their own intervals, so that they serve any inference. It is the
/// recovery of variances of Zou and Donner (2008) and Donner and Zou (2012), for errors that are taken to be independent.
/// </summary>
internal static class Ratios
{
    /// <summary>
    /// Fieller's interval, which holds zero just when the numerator's does. It has no ends if the denominator's holds zero.
    /// </summary>
    public static Effect Of(Effect numerator, Effect denominator)
    {
        double size = Math.Abs(denominator.Value), top = Math.Sign(denominator.Value) * numerator.Value;
        double doubt = denominator.Upper - denominator.Value ?? 0, room = (size * size) - (doubt * doubt);
        double? End(double? end, int side) => end - numerator.Value is { } reach && room > 0
            ? ((top * size) + (side * Math.Sqrt((top * top * doubt * doubt) + (reach * reach * room)))) / room
            : null;
        (double? lower, double? upper) = denominator.Value > 0 ? (numerator.Lower, numerator.Upper) : (numerator.Upper, numerator.Lower);
        return new Effect(top / size) { Lower = End(lower, -1), Upper = End(upper, 1) };
    }

    /// <summary>One over a ratio. Where that may be zero, this is the part of the interval on the estimate's side, with one end.</summary>
    public static Effect Inverse(Effect ratio)
    {
        double? Inverted(double? end) => end * ratio.Value > 0 ? 1 / end : null;
        return new Effect(1 / ratio.Value) { Lower = Inverted(ratio.Upper), Upper = Inverted(ratio.Lower) };
    }

    /// <summary>Shared controls make two effects err alike, which narrows their difference, so this errs on the wide side.</summary>
    public static Effect? Difference(Effect? first, Effect? second)
    {
        if (first is null || second is null)
        {
            return null;
        }

        static double? Joined(double? one, double? other) => one is { } a && other is { } b ? double.Hypot(a, b) : null;
        double value = first.Value - second.Value;
        return new Effect(value)
        {
            Lower = value - Joined(first.Value - first.Lower, second.Upper - second.Value),
            Upper = value + Joined(first.Upper - first.Value, second.Value - second.Lower),
        };
    }

    /// <summary>An effect's percentage, as an effect.</summary>
    public static Effect? Lift(Effect effect) =>
        effect.Percent is { } percent ? new Effect(percent) { Lower = effect.PercentLower, Upper = effect.PercentUpper } : null;
}
