namespace Ceteris.Inference;

/// <summary>Other values of a method's penalty or rank, in order, around the one that it used.</summary>
/// <param name="Option">The option.</param>
/// <param name="Noun">Its name in a sentence.</param>
/// <param name="Values">The values.</param>
/// <param name="With">The estimator with one of them.</param>
internal sealed record Alternatives(OptionName Option, string Noun, double[] Values, Func<double, Estimator> With)
{
    public static readonly double[] Multiples = [0.25, 0.5, 1, 2, 4];

    public static Alternatives Doublings(OptionName option, int used, Func<int, Estimator> with, double first = 0.5) => new(
        option,
        $"number of {option.Name}",
        [.. Multiples.Where(multiple => multiple >= first).Select(multiple => Math.Min(10_000, Math.Ceiling(multiple * used))).Distinct()],
        count => with((int)count));

    /// <summary>A penalty of zero has no multiples.</summary>
    public static Alternatives? Penalties(Estimate estimate, Func<double, Estimator> with) =>
        estimate.Tuned<double>(Opt.Lambda) is { } used and > 0
            ? new Alternatives(Opt.Lambda, "penalty", [.. Multiples.Select(multiple => multiple * used)], with)
            : null;

    public static Alternatives? Ranks(Estimate estimate, OptionName option, string noun, int least, Func<int, Estimator> with) =>
        estimate.Tuned<int>(option) is { } used
            ? new Alternatives(option, noun, [.. Enumerable.Range(used - 2, 5).Where(rank => rank >= least)], rank => with((int)rank))
            : null;
}
