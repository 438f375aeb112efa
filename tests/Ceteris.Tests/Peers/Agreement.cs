using Ceteris.Results;

namespace Ceteris.Tests.Peers;

/// <summary>How closely a result must agree with a peer's figures, relative to the largest of them.</summary>
internal static class Agreement
{
    /// <summary>Both sides compute the same formula, and the figures were kept to ten digits.</summary>
    public const double Formula = 1e-8;

    /// <summary>One side or both iterate, and stop on a small change in the fit, which bounds the effects less tightly.</summary>
    public const double Iterated = 1e-6;

    public static InferenceOptions Analytic { get; } = new() { Method = InferenceMethod.Analytic };

    public static InferenceOptions Jackknife { get; } = new() { Method = InferenceMethod.Jackknife };

    public static void Matches(this Effect effect, double estimate, double standardError, double tolerance = Formula)
    {
        Near.Equal(estimate, effect.Value, tolerance);
        Near.Equal(standardError, effect.StandardError, tolerance);
    }

    public static void Match(this IEnumerable<Effect> effects, double[] estimates, double tolerance = Formula) =>
        Near.Equal(estimates, effects.Select(effect => effect.Value), tolerance);

    public static void Match(this IEnumerable<Effect> effects, double[] estimates, double[] standardErrors, double tolerance = Formula)
    {
        Effect[] found = [.. effects];
        found.Match(estimates, tolerance);
        Near.Equal(standardErrors, found.Select(effect => effect.StandardError ?? double.NaN), tolerance);
    }

    /// <summary>The event study from the first treated period on.</summary>
    public static IEnumerable<Effect> FromStart(this Estimate estimate) =>
        estimate.EventStudy.Where(point => point.EventTime >= 0).Select(point => point.Effect);

    /// <summary>The event study, less the event time that is zero by construction.</summary>
    public static IEnumerable<Effect> EventsBut(this Estimate estimate, int baseTime) =>
        estimate.EventStudy.Where(point => point.EventTime != baseTime).Select(point => point.Effect);
}
