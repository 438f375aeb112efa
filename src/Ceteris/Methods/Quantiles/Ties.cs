using Ceteris.Messages;

namespace Ceteris.Quantiles;

/// <summary>Finds outcomes that many units share. Their ranks are not unique, and the quantile methods assume that ranks are.</summary>
internal static class Ties
{
    private const int FewestUnits = 3;
    private const double HeavyShare = 0.05;

    /// <summary>A warning if one value holds much of one of the samples; otherwise nothing.</summary>
    public static Note[] Notes(string method, IEnumerable<double[]> samples)
    {
        (double value, double share) = samples
            .SelectMany(sample => sample.CountBy(outcome => outcome).Where(tie => tie.Value >= FewestUnits)
                .Select(tie => (Value: tie.Key, Share: (double)tie.Value / sample.Length)))
            .DefaultIfEmpty().MaxBy(tie => (tie.Share, tie.Value));
        return share < HeavyShare ? [] :
        [
            Note.Warning(
                Codes.HeavyTies,
                $"{method} assumes a continuous outcome, but {Phrase.Percent(Math.Round(share, 2))} of one group's " +
                $"outcomes in one period equal {Phrase.Rough(value)}. Effects then depend on how ties are ranked, and the bootstrap " +
                "is unreliable near them."),
        ];
    }
}
