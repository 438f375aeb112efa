using System.Globalization;
using Ceteris.Messages;

namespace Ceteris.Sensitivity;

/// <summary>The combination of an event study's effects that a sensitivity analysis is about.</summary>
public sealed record SensitivityTarget
{
    internal const string Placeholder = "first|average|TIME|WEIGHTS";

    private readonly string _text;

    private SensitivityTarget(string text) => _text = text;

    /// <summary>The effect in the first treated period.</summary>
    public static SensitivityTarget First { get; } = new("first");

    /// <summary>The plain mean of the event study from event time 0 on.</summary>
    public static SensitivityTarget Average { get; } = new("average");

    /// <summary>What a front end gives for it: a word, an event time, or the weights.</summary>
    internal string[] Words => _text.Split(',');

    /// <summary>The effect at one event time.</summary>
    public static SensitivityTarget At(int eventTime) => Parse([Phrase.Value(eventTime)]);

    /// <summary>A weighted sum, with a weight for each effect from event time 0 on. There must be at least two.</summary>
    public static SensitivityTarget Weighted(params IEnumerable<double> weights)
    {
        string[] words = [.. weights.Select(Phrase.Exact)];
        InvalidOptionException.ThrowUnless(
            words.Length > 1, $"{Opt.Target} needs at least two weights. For one effect, give its event time.");
        return Parse(words);
    }

    /// <summary>The target as the command line takes it.</summary>
    public override string ToString() => _text;

    internal static SensitivityTarget Parse(IReadOnlyList<string> words)
    {
        string text = string.Join(',', words.Select(word => word.Trim())).ToLowerInvariant();
        double[] numbers = Array.ConvertAll(text.Split(','), Number);
        InvalidOptionException.ThrowUnless(
            text is "first" or "average" || (numbers is [var time]
                ? time >= 0 && double.IsInteger(time)
                : numbers.All(double.IsFinite) && numbers.Any(weight => weight != 0)),
            $"{Opt.Target} must be first, average, an event time from 0 on, or weights such as 0.5,0.5,0 that are not all zero, but is " +
            $"{Phrase.Quote(text)}.");
        return new(text);
    }

    /// <summary>Its weight on each of the effects at these event times, and its name in a sentence.</summary>
    internal (double[] Weights, string Name) Among(int[] times)
    {
        string span = times is [var only] ? $"event time {only}" : $"event times {times[0]} to {times[^1]}";
        if (Words.Length > 1)
        {
            InvalidOptionException.ThrowUnless(
                Words.Length == times.Length,
                $"{Opt.Target} has {Words.Length} weights, but needs one for each effect: {times.Length}, at {span}.");
            return (Array.ConvertAll(Words, Number), $"the weighted sum of the effects at {span}");
        }

        if (this == Average && times.Length > 1)
        {
            return ([.. times.Select(_ => 1.0 / times.Length)], $"the mean effect over {span}");
        }

        double wanted = this == First || this == Average ? times[0] : Number(_text);
        int place = Array.FindIndex(times, time => time == wanted);
        InvalidOptionException.ThrowUnless(
            place >= 0, $"{Opt.Target} names event time {_text}, but the effects that can be used are at {span}. Name one of those.");
        return ([.. times.Select((_, k) => k == place ? 1.0 : 0)], $"the effect at event time {times[place]}");
    }

    private static double Number(string word) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : double.NaN;
}
