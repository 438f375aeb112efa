using Ceteris.Messages;

namespace Ceteris.Simulation;

/// <summary>What could make a power curve mislead.</summary>
internal static class PowerNotes
{
    private const int FewWindows = 5;

    public static IEnumerable<Note> Of(PowerResult result)
    {
        double size = 1 - result.Analysis.Inference.Level;
        bool TooOften(PowerCurve curve) =>
            curve.FalsePositiveRate.Value > size + (2.5 * Math.Sqrt(size * (1 - size) / curve.IndependentTrials));
        (string Set, PowerCurve Curve)[] curves =
        [
            .. result.Curves.Select(entry => (entry.Set == "random" ? "random sets" : "these units", entry.Curve)),
            .. result.Designs.SelectMany((design, k) => design.Cells.Select(cell => ($"design {k + 1}", cell.Power))),
        ];
        if (curves.Where(entry => TooOften(entry.Curve)).ToArray() is [_, ..] loose)
        {
            (string set, PowerCurve worst) = loose.MaxBy(entry => entry.Curve.FalsePositiveRate.Value);
            yield return Note.Warning(
                Codes.FalsePositives,
                "With nothing planted, " +
                $"the test found an effect in {Phrase.Percent(Math.Round(worst.FalsePositiveRate.Value, 2))} of the " +
                $"experiments ({set}, {Phrase.Count(worst.Duration, "period")}), " +
                $"where it should in {Phrase.Percent(size)}. That flatters its power. Try another {Opt.Method} or {Opt.Se}, or other " +
                "units.");
        }

        if (result.TreatedUnits.Count > 0 && result.Durations.FirstOrDefault(curve => curve.IndependentTrials < FewWindows) is { } thin)
        {
            yield return Note.Warning(
                Codes.FewWindows,
                $"The history has room for only {Phrase.Count((int)thin.IndependentTrials, "separate window")} of " +
                $"{Phrase.Count(thin.Duration, "period")}, so from that duration on the results for these units are rough. " +
                "Read them beside those of random sets.");
        }

        if (result.Curves.Any(entry => entry.Curve.SmallestDetectableEffect is null))
        {
            yield return Note.Info(
                Codes.PowerNotReached,
                $"At some durations no effect that was tried has {Phrase.Percent(result.Analysis.TargetPower)} power. " +
                $"Give larger {Opt.Effects} or, if the test has too few placebos to reject at all, a lower {Opt.Level}.");
        }

        if (result.Unaffordable is [var cheapest, ..])
        {
            string needs = cheapest.Spend is { } spend ? $" The cheapest of them needs {Phrase.Rough(Math.Abs(spend))}." : "";
            yield return result.Designs.Count > 0
                ? Note.Info(
                    Codes.OverBudget,
                    $"{Opt.Budget} rules out {Phrase.Whole(result.Unaffordable.Count)} of the " +
                    $"{Phrase.Whole(result.Unaffordable.Count + result.Designs.Count)} designs.{needs}")
                : Note.Warning(
                    Codes.OverBudget,
                    $"{Opt.Budget} rules out all designs.{needs} Fewer units and shorter {Opt.Durations} need less spend, but a larger " +
                    "lift.");
        }

        if (result.Search?.Candidates.Any(set => set.HeldOutRmse is null) ?? false)
        {
            yield return Note.Info(
                Codes.CandidateNotFitted, "Some candidates could not be fitted in a held-out window, and so have no error there.");
        }
    }
}
