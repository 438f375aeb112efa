using Ceteris.Messages;

namespace Ceteris;

/// <summary>An estimated quantity and its uncertainty. Where a part is <see langword="null"/>, a note on the result says why.</summary>
public sealed record Effect
{
    internal Effect(double value) => Value = value;

    /// <summary>The point estimate.</summary>
    public double Value { get; internal init; }

    /// <summary>Its standard error.</summary>
    public double? StandardError { get; internal init; }

    /// <summary>The lower end of its confidence interval.</summary>
    public double? Lower { get; internal init; }

    /// <summary>The upper end of its confidence interval.</summary>
    public double? Upper { get; internal init; }

    /// <summary>The p-value of no effect, from the procedure that gave the interval.</summary>
    public double? PValue { get; internal init; }

    /// <summary>
    /// The effect as a percentage of the mean counterfactual outcome where that is positive or, if the outcome is a logarithm,
    /// 100 (exp(effect) - 1). The average effect, subgroups and running totals and averages have one.
    /// </summary>
    public double? Percent { get; internal init; }

    /// <summary>The percentage that <see cref="Lower"/> stands for.</summary>
    public double? PercentLower { get; internal init; }

    /// <summary>The percentage that <see cref="Upper"/> stands for.</summary>
    public double? PercentUpper { get; internal init; }

    /// <summary>The estimate, with its interval if it has one.</summary>
    public override string ToString() => Phrase.Number(Value) +
        (Lower is { } lower && Upper is { } upper ? $" [{Phrase.Number(lower)}, {Phrase.Number(upper)}]" : "");
}
