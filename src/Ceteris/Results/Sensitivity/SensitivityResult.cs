using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Sensitivity;

/// <summary>How far trends may depart from parallel after treatment, given how they did before (Rambachan and Roth, 2023).</summary>
public enum TrendRestriction
{
    /// <summary>No step in the bias after treatment exceeds M times the largest step before it.</summary>
    Relative,

    /// <summary>The slope of the bias changes by at most M from one period to the next. M is in the outcome's units.</summary>
    Smooth,
}

/// <summary>The test that gives the intervals of <see cref="TrendRestriction.Relative"/> (Andrews, Roth and Pakes, 2023).</summary>
public enum SensitivityTest
{
    /// <summary>A least favourable test at a tenth of the size, and then the conditional one.</summary>
    Hybrid,

    /// <summary>The conditional test alone.</summary>
    Conditional,
}

/// <summary>How an effect's interval grows as parallel trends are relaxed, and what the test before treatment could have seen.</summary>
public sealed class SensitivityResult
{
    internal SensitivityResult()
    {
    }

    /// <summary>What M bounds.</summary>
    public TrendRestriction Restriction { get; internal init; }

    /// <summary>The confidence level.</summary>
    public double Level { get; internal init; }

    /// <summary>The target's estimate, with its interval under parallel trends.</summary>
    public Effect Original { get; internal init; } = null!;

    /// <summary>The interval at each M, from the smallest up.</summary>
    public IReadOnlyList<RobustInterval> Intervals { get; internal init; } = [];

    /// <summary>The smallest M whose interval holds zero.</summary>
    public double Breakdown { get; internal init; }

    /// <summary>
    /// The estimates that were used, as they were: columns <c>eventTime</c>, <c>estimate</c>, <c>standardError</c> and the target's
    /// <c>weight</c>.
    /// </summary>
    public ResultTable EventStudy { get; internal init; } = null!;

    /// <summary>The event time that those estimates are measured from.</summary>
    public int Reference { get; internal init; }

    /// <summary>The power of the test that no lead differs from zero.</summary>
    public PreTrendPower PreTrendPower { get; internal init; } = null!;

    /// <summary>The finding in words.</summary>
    public string Summary { get; internal init; } = "";

    /// <summary>The options that give this result again, under their names in JSON.</summary>
    public IReadOnlyDictionary<string, object?> Options { get; internal init; } = new Fields().Freeze();

    /// <summary>What a reader should know.</summary>
    public IReadOnlyList<Note> Notes { get; internal init; } = [];

    /// <summary>The target in words, such as "the effect at event time 0".</summary>
    internal string Target { get; init; } = "";

    /// <summary>A readable summary, with the notes.</summary>
    public override string ToString() => string.Join(
        '\n', Notes.Select(note => Phrase.Printable(note.ToString())).Prepend(Spelling.CSharp.Of(SensitivityText.Summarize(this))));
}

/// <summary>A confidence interval that allows for any bias within a bound.</summary>
public sealed record RobustInterval
{
    internal RobustInterval(double bound, double lower, double upper) => (Bound, Lower, Upper) = (bound, lower, upper);

    /// <summary>The bound M.</summary>
    public double Bound { get; }

    /// <summary>The interval's lower end.</summary>
    public double Lower { get; }

    /// <summary>Its upper end.</summary>
    public double Upper { get; }

    /// <summary>Under <see cref="TrendRestriction.Relative"/>, the lowest effect that would remain if the estimates had no error.</summary>
    public double? IdentifiedLower { get; internal init; }

    /// <summary>The highest such effect.</summary>
    public double? IdentifiedUpper { get; internal init; }
}
