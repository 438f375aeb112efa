using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Checks;

/// <summary>Fits again without each control that has weight. For a method without weights, each never-treated unit has some.</summary>
internal static class LeaveOneOutCheck
{
    public static Check Run(CheckRun run)
    {
        Panel panel = run.Panel;
        Dictionary<string, double> weights = ControlShare.Of(run.Estimate).ToDictionary(control => control.Unit, control => control.Weight);
        double Weight(int unit) => weights.Count == 0 ? 1 : Math.Abs(weights.GetValueOrDefault(panel.UnitName(unit)));
        int[] controls = [.. panel.Clusters.UnitOrder.Where(unit => panel.FirstTreated[unit] == Panel.Never && Weight(unit) > 0)
            .OrderByDescending(Weight)];
        if (controls.Length > run.MostRefits && Weight(controls[0]) == Weight(controls[^1]))
        {
            return Check.NotRun(
                CheckKind.LeaveOneOut,
                $"None of the {Phrase.Whole(controls.Length)} controls has more weight than another, and they are " +
                "too many to leave out one by " +
                $"one. Raise {Opt.Replications} to allow more refits.");
        }

        InferenceMethod[] like = [InferenceMethod.Bootstrap, InferenceMethod.Placebo];
        int count = Math.Min(controls.Length, run.MostRefits);
        DrawSet refits = run.Refit("leave-one-out", like, count, (index, _, draw) =>
        {
            Array.Fill(draw.Counts, 1);
            draw.Counts[controls[index]] = 0;
        });
        (string Unit, double Effect)[] found =
            [.. refits.Kept(controls).Zip(refits.Values, (unit, values) => (panel.UnitName(unit), values[Aggregator.Att] + run.Debiasing))];
        if (found.Length == 0)
        {
            return Check.NotRun(CheckKind.LeaveOneOut, "There is no never-treated unit without which the method can still be fitted.");
        }

        double att = run.Estimate.Att.Value;
        (string unit, double furthest) = found.MaxBy(row => Math.Abs(row.Effect - att));
        (bool concern, string reading) = run.Stability(found.Select(row => row.Effect));
        string which = found.Length == 1 ? Wording.Unit(unit)
            : count < controls.Length
                ? $"each of the {Phrase.Whole(found.Length)} heaviest of {Phrase.Whole(controls.Length)} controls in turn"
            : $"each of {Phrase.Whole(found.Length)} controls in turn";
        return new Check(
            CheckKind.LeaveOneOut,
            concern,
            $"Without {which}, the estimates {Wording.Range(found.Select(row => row.Effect))}; " +
            $"{Wording.Unit(unit)} matters most. {reading}" +
            (found.Length < count ? $" {Phrase.Count(count - found.Length, "refit")} failed." : ""))
        {
            Details = new Fields { ["largestChange"] = furthest - att, ["unit"] = unit }.Freeze(),
            Table = new ResultTable(
                ["unit", "estimate", "change"], found.Select(object?[] (row) => [row.Unit, row.Effect, row.Effect - att])),
        };
    }
}
