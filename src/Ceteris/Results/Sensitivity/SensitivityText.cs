using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Sensitivity;

/// <summary>A <see cref="SensitivityResult"/> in words, for a terminal and for a report.</summary>
internal static class SensitivityText
{
    public const string Title = "Sensitivity to parallel trends";

    public static string Summarize(SensitivityResult result) => string.Join(
        '\n',
        $"{Title}: {Name(result.Restriction)}\n" + EstimateText.Wrapped(result.Summary),
        Intervals(result).ToString(),
        EstimateText.Facts([.. Facts(result)]),
        EstimateText.Wrapped(Power(result.PreTrendPower)));

    public static string Name(TrendRestriction restriction) =>
        restriction == TrendRestriction.Relative ? "relative magnitudes" : "smoothness";

    /// <summary>What M means, to follow "M is".</summary>
    public static string Meaning(TrendRestriction restriction) => restriction == TrendRestriction.Relative
        ? "the largest step in the bias after treatment, as a multiple of the largest before it"
        : "the largest change in the slope of the bias from one period to the next";

    public static IEnumerable<(string Name, string? Text)> Facts(SensitivityResult result) =>
    [
        ("Estimate", Phrase.Number(result.Original.Value)),
        ("With parallel trends", $"{Phrase.Number(result.Original.Lower!.Value)} to {Phrase.Number(result.Original.Upper!.Value)}"),
        ("Breakdown value", Phrase.Number(result.Breakdown)),
    ];

    /// <summary>Whether the test before treatment passed, and what it could have missed.</summary>
    public static string Power(PreTrendPower test)
    {
        static string Chance(double share) => share is > 0.99 and < 1 ? "over 99%" : Phrase.Percent(Math.Round(share, 2));
        IEnumerable<string> slopes = test.Slopes.Where(trend => trend.Slope is not null).Select(trend =>
            $" A linear trend of {Phrase.Rough(trend.Slope!.Value)} a period is detected {Phrase.Percent(trend.Power)} of the time, and " +
            $"would bias the estimate by {Phrase.Rough(Math.Abs(trend.Bias!.Value))}.");
        return $"The test that every interval before treatment holds zero {(test.Passed ? "passes" : "fails")} here. " +
            $"With parallel trends it fails {Chance(test.Size)} of the time.{string.Concat(slopes)}" +
            (test.Power is { } power ? $" The supposed trend is detected {Chance(power)} of the time." : "");
    }

    private static ResultTable Intervals(SensitivityResult result) => new(
        ["Bound M", $"{Phrase.Percent(result.Level)} lower", $"{Phrase.Percent(result.Level)} upper"],
        result.Intervals.Select(object?[] (interval) => [interval.Bound, interval.Lower, interval.Upper]));
}
