using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Other values of a method's penalty or rank, in order, around the one that it used.</summary>
/// <param name="Setting">Its name in a table.</param>
/// <param name="Noun">Its name in a sentence.</param>
/// <param name="Values">The values.</param>
/// <param name="With">The estimator with one of them.</param>
internal sealed record Alternatives(string Setting, string Noun, double[] Values, Func<double, Estimator> With)
{
    public static readonly double[] Multiples = [0.25, 0.5, 1, 2, 4];

    public bool Counts { get; init; }

    /// <summary>The detail that says which rank a fit used, which may be lower than the one asked for.</summary>
    public Detail<int?>? Used { get; init; }

    public static Alternatives Doublings(OptionName option, int used, Func<int, Estimator> with, double first = 0.5) => new(
        option.Name,
        $"number of {option.Name}",
        [.. Multiples.Where(multiple => multiple >= first).Select(multiple => Math.Min(10_000, Math.Ceiling(multiple * used))).Distinct()],
        count => with((int)count))
    { Counts = true };

    /// <summary>A penalty of zero has no multiples.</summary>
    public static Alternatives? Penalties(Estimate estimate, Func<double, Estimator> with) =>
        estimate.Tuned(Detail.Lambda) is { } used and > 0
            ? new Alternatives(Detail.Lambda.Name, "penalty", [.. Multiples.Select(multiple => multiple * used)], with)
            : null;

    public static Alternatives? Ranks(Estimate estimate, Detail<int?> detail, string noun, int least, Func<int, Estimator> with) =>
        estimate.Tuned(detail) is { } used
            ? new Alternatives(detail.Name, noun, [.. Enumerable.Range(used - 2, 5).Where(rank => rank >= least)], rank => with((int)rank))
            { Counts = true, Used = detail }
            : null;
}
