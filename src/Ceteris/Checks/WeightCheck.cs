using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Checks;

/// <summary>Asks whether a few controls carry the counterfactual, and which have most influence.</summary>
internal static class WeightCheck
{
    private const double FewestEffective = 3;
    private const int MostRows = 10, MostNamed = 3;

    public static Check Run(Estimate estimate)
    {
        ControlShare[] controls = [.. ControlShare.Of(estimate).Where(control => control.Weight != 0)];
        if (controls.Length == 0)
        {
            return Check.NotRun(CheckKind.Weights, $"{estimate.Method} reports no weights on controls.");
        }

        // Free weights that are all small would otherwise pass for many.
        double total = Math.Min(1, controls.Sum(control => Math.Abs(control.Weight)));
        double effective = total * total / controls.Sum(control => control.Weight * control.Weight);
        ControlShare[] influential = [.. controls.OrderByDescending(control => Math.Abs(control.Influence ?? 0)).Take(MostRows)];
        string spread = controls[0].Weight == controls[^1].Weight && controls.Length > 1
            ? $"All {Phrase.Whole(controls.Length)} controls weigh the same."
            : $"The effective number of controls is {Phrase.Rough(effective)}, and " +
              $"{Wording.Unit(controls[0].Unit)} has the most weight, {Phrase.Rough(controls[0].Weight)}.";
        string pulls = influential[0].Influence is null || controls.Length == 1
            ? ""
            : " The controls with most influence on the estimate are " +
            Phrase.List(influential.Take(MostNamed).Select(one => $"{Wording.Unit(one.Unit)} ({Phrase.Rough(one.Influence ?? 0)})")) + ".";
        bool few = effective < FewestEffective - 1e-9;
        return new Check(
            CheckKind.Weights, few, spread + pulls + (few ? " With fewer than three, a shock to one control passes for an effect." : ""))
        {
            Details = new Fields
            {
                ["effectiveControls"] = effective,
                ["controlsWithWeight"] = controls.Length,
                ["largestWeight"] = controls[0].Weight,
            }.Freeze(),
            Table = ControlShare.Table(influential),
        };
    }
}
