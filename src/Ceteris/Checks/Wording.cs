using Ceteris.Messages;

namespace Ceteris.Checks;

/// <summary>Parts of the sentences that checks and captions compute from their numbers.</summary>
internal static class Wording
{
    /// <summary>"range from -3.2 to 1.5", after a plural subject.</summary>
    public static string Range(IEnumerable<double> values)
    {
        double[] known = [.. values.Where(double.IsFinite)];
        return known.Length == 0 ? "are not known"
            : (Phrase.Rough(known.Min()), Phrase.Rough(known.Max())) is var (least, most) && least == most ? $"are {least}"
            : $"range from {least} to {most}";
    }

    /// <summary>A unit's name in a sentence, where a bare code would read as a figure.</summary>
    public static string Unit(string name) => name is [>= '0' and <= '9', ..] ? $"unit {name}" : name;

    public static string WithInterval(Effect effect, Estimate estimate) =>
        Phrase.Rough(effect.Value) + (effect is { Lower: { } lower, Upper: { } upper }
        ? $" ({Phrase.Percent(estimate.Inference.Level)} interval {Phrase.Rough(lower)} to {Phrase.Rough(upper)})"
        : "");

    /// <summary>", 12% of the estimate's size"; nothing where the estimate is zero.</summary>
    public static string ShareOfEffect(double size, Estimate estimate) => Math.Abs(size / estimate.Att.Value) switch
    {
        _ when Math.Abs(estimate.Att.Value) <= Rounding(estimate) => "",
        < 2 and var share => $", {Phrase.Percent(Math.Round(share, 2))} of the estimate's size",
        var share => $", {Phrase.Rough(share)} times the estimate's size",
    };

    /// <summary>The size below which a difference in the outcome's units is only rounding.</summary>
    public static double Rounding(Estimate estimate) => Inference.DegenerateIntervals.Rounding(estimate.Panel.Source);
}
