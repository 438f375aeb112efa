using System.Globalization;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace Ceteris.Tests.Experiments;

/// <summary>The logs of simulated experiments.</summary>
internal static class Logs
{
    public static Normal Noise(int seed) => new(new MersenneTwister(seed, threadSafe: false));

    public static string[] Names(int count) => [.. Enumerable.Range(1, count).Select(k => k.ToString(CultureInfo.InvariantCulture))];

    public static Panel Of(int units, int periods, Func<int, int, bool> treated, Func<int, int, double> outcome)
    {
        (var outcomes, var on) = (new double[units, periods], new bool[units, periods]);
        for (int cell = 0; cell < units * periods; cell++)
        {
            (int i, int t) = Math.DivRem(cell, periods);
            (on[i, t], outcomes[i, t]) = (treated(i, t), outcome(i, t));
        }

        return Panel.FromArrays(Names(units), Names(periods), outcomes, on);
    }

    /// <summary>Every way in which some coins can fall.</summary>
    public static IEnumerable<bool[]> Flips(int coins) =>
        Enumerable.Range(0, 1 << coins).Select(bits => Enumerable.Range(0, coins).Select(k => ((bits >> k) & 1) == 1).ToArray());

    public static bool Covers(this Effect effect, double truth) => effect.Lower <= truth && truth <= effect.Upper;

    /// <summary>Asserts that a share of trials lies within three binomial standard errors of its due.</summary>
    public static void AssertRate(double due, IReadOnlyCollection<bool> trials, bool mayBeHigher = false)
    {
        double slack = 3 * Math.Sqrt(due * (1 - due) / trials.Count);
        Assert.InRange(trials.Average(hit => hit ? 1.0 : 0), due - slack, mayBeHigher ? 1 : due + slack);
    }
}
