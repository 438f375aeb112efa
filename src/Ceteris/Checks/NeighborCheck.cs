using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Checks;

/// <summary>Asks how much of the counterfactual comes from the treated units' neighbours, and estimates the effect without them.</summary>
internal static class NeighborCheck
{
    public static Check Run(CheckRun run, Neighbors neighbors)
    {
        Panel panel = run.Panel;
        var graph = new NeighborGraph(neighbors, panel);
        int[] exposed = graph.Exposed(panel);
        Dictionary<string, double> weights = ControlShare.Of(run.Estimate).ToDictionary(control => control.Unit, control => control.Weight);
        double Weight(int unit) => weights.GetValueOrDefault(panel.UnitName(unit));
        bool Serves(int unit) => weights.Count == 0 ? run.Estimator.Comparison == ControlGroup.NotYet : Weight(unit) != 0;
        string later = LaterTreated(panel, graph, Serves);
        if (exposed.Length == 0)
        {
            return new Check(CheckKind.Neighbors, later.Length > 0, $"No never-treated unit is next to a treated one.{later}")
            { Details = new Fields { ["neighbors"] = 0 }.Freeze() };
        }

        double? carried = weights.Count == 0 ? null : exposed.Sum(Weight);
        string share = $"{Phrase.Count(exposed.Length, "control is", "controls are")} next to a treated unit" +
            (carried is { } weight ? $", with {Phrase.Percent(Math.Round(weight, 3))} of the weight." : ".");
        (Effect? without, bool concern, string reading) = Without(run, [.. exposed]);
        return new Check(CheckKind.Neighbors, concern || later.Length > 0, $"{share} {reading}{later}")
        {
            Details = new Fields { ["neighbors"] = exposed.Length }.With("weight", carried).With("effect", without)
                .With("change", without?.Value - run.Estimate.Att.Value).Freeze(),
            Table = new ResultTable(
                ["unit", "weight"],
                exposed.OrderByDescending(unit => Math.Abs(Weight(unit)))
                    .Select(object?[] (unit) => [panel.UnitName(unit), carried is null ? null : Weight(unit)])),
        };
    }

    /// <summary>The whole analysis is done again, tuning and interval included, as if the user had excluded the neighbours.</summary>
    private static (Effect? Effect, bool Concern, string Reading) Without(CheckRun run, HashSet<int> exposed)
    {
        try
        {
            Panel rest = run.Panel.Where(unit => !exposed.Contains(unit));
            Effect effect = run.Estimator.Conclude(run.Estimator.Model(rest, run.Context), run.Context).Att;
            (bool concern, _) = run.Stability([effect.Value]);
            return (effect, concern,
                $"Without {(exposed.Count == 1 ? "it" : "them")} the estimate is {Wording.WithInterval(effect, run.Estimate)}. That is " +
                $"{(concern ? "more" : "no more")} than {run.Allowance.Name} away" +
                (concern ? ", so the treatment may have reached them. spatial-sdid allows for that." : "."));
        }
        catch (DesignException refusal)
        {
            return (null, true, $"The method cannot do without them: {refusal.Text.Split('\n')[0]}");
        }
    }

    /// <summary>A unit that is a control until its own start cannot be left out without changing whom the estimate is about.</summary>
    private static string LaterTreated(Panel panel, NeighborGraph graph, Func<int, bool> serves) =>
        panel.Treated.Count(unit => serves(unit)
            && graph.Of(unit).ToArray().Any(other => panel.FirstTreated[other] < panel.FirstTreated[unit])) is var count and > 0
            ? $" {Phrase.Count(count, "unit serves", "units serve")} as a control while next to a treated unit, and is treated later. " +
              "This check cannot leave those out."
            : "";
}
