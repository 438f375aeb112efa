using Ceteris.Messages;

namespace Ceteris.Inference;

/// <summary>What the tests that rank a statistic share: their reach, and the search for the effects that they accept.</summary>
internal static class TestInversion
{
    /// <summary>Of so many statistics, the observed one among them, the number of top ranks that reject; 0 if none does.</summary>
    public static int RejectingRanks(int statistics, double level) => (int)Math.Floor(((1 - level) * statistics) + 1e-9);

    /// <summary>Halves the way from an accepted effect to a rejected one, and returns the last one that was accepted.</summary>
    public static double Boundary(Func<double, bool> accepts, double accepted, double rejected, int halvings)
    {
        for (int step = 0; step < halvings; step++)
        {
            double middle = (accepted + rejected) / 2;
            (accepted, rejected) = accepts(middle) ? (middle, rejected) : (accepted, middle);
        }

        return accepted;
    }

    /// <summary>Says that a test ranks too few statistics to reject at the level asked for.</summary>
    /// <param name="cause">What there are too few of, and for which test, to start the sentence.</param>
    /// <param name="statistics">Their number, the observed one among them.</param>
    /// <param name="level">The level asked for.</param>
    public static Note Unreachable(string cause, int statistics, double level) => Note.Warning(
        Codes.LevelUnreachable,
        $"{cause} cannot reach the {Phrase.Percent(level)} level, and so gives no interval: its smallest p-value is " +
        $"1/{statistics} = {Phrase.Rough(1.0 / statistics)}. " +
        $"Use {Opt.Level.Is(Phrase.Exact(Math.Floor(100 - (100.0 / statistics)) / 100))} or lower.");
}
