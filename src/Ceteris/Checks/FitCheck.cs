using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Checks;

/// <summary>Sets the gaps before treatment against the size of the effect.</summary>
internal static class FitCheck
{
    private const double MostShare = 0.25;

    public static Check Run(Estimate estimate)
    {
        EventEffect[] before =
            [.. estimate.EventStudy.Where(point => point.EventTime < -estimate.BaselinePeriods && double.IsFinite(point.Effect.Value))];
        if (before.Length < 2)
        {
            return Check.NotRun(CheckKind.Fit, "The result has fewer than two gaps before treatment.");
        }

        double rmse = RootMeanSquare(before.Select(point => (point.Effect.Value, point.Units)));
        EventEffect widest = before.MaxBy(point => Math.Abs(point.Effect.Value))!;
        bool overfitted = estimate.Notes.Any(note => note.Code == Codes.PerfectFit);
        bool poor = rmse > (MostShare * Math.Abs(estimate.Att.Value)) + Wording.Rounding(estimate);
        string reading = overfitted ? "The controls can fit those periods exactly, so a close fit is no evidence of a good match."
            : poor ? "That is over a quarter, so errors of fit could make up much of the estimate."
            : "That is no more than a quarter.";
        return new Check(
            CheckKind.Fit,
            overfitted || poor,
            $"Over {Phrase.Count(before.Length, "period")} before treatment, the root mean square gap is {Phrase.Rough(rmse)}" +
            $"{Wording.ShareOfEffect(rmse, estimate)}. {reading}")
        {
            Details = new Fields { ["rmse"] = rmse, ["largestGap"] = widest.Effect.Value, ["largestGapAt"] = widest.EventTime }.Freeze(),
            Table = new ResultTable(
                ["eventTime", "gap", "units"], before.Select(object?[] (point) => [point.EventTime, point.Effect.Value, point.Units])),
        };
    }

    /// <summary>Each gap counts by the treated units behind it, so that the far ends of a roll-out do not dominate.</summary>
    public static double RootMeanSquare(IEnumerable<(double Gap, int Units)> gaps)
    {
        (double Gap, int Units)[] known = [.. gaps.Where(point => double.IsFinite(point.Gap))];
        return Math.Sqrt(known.Sum(point => point.Units * point.Gap * point.Gap) / known.Sum(point => (double)point.Units));
    }
}
