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

    /// <summary>The estimate, with its interval if it has one.</summary>
    public override string ToString() => Phrase.Number(Value) +
        (Lower is { } lower && Upper is { } upper ? $" [{Phrase.Number(lower)}, {Phrase.Number(upper)}]" : "");
}
