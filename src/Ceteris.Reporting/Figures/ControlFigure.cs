using Ceteris.Checks;
using Ceteris.Messages;
using Ceteris.Reporting.Drawing;
using Ceteris.Results;

namespace Ceteris.Reporting.Figures;

/// <summary>Each control's difference, sized by its weight: the bottom of Figure 1 in Arkhangelsky et al. (2021).</summary>
internal static class ControlFigure
{
    private const int MostRows = 42, MostDots = 1500, MostLabels = 6;

    public static Plot? Of(Estimate estimate)
    {
        ControlShare[] controls = ControlShare.Of(estimate);

        // The first few of many propensity weights show nothing that the plot of overlap does not.
        if (controls.Length == 0 || (controls.Length > MostRows && estimate.Get(Detail.UnitScores) is not null))
        {
            return null;
        }

        string heaviest = controls[0].Weight == controls[^1].Weight
            ? $"All {Phrase.Count(controls.Length, "control")} weigh the same."
            : $"The heaviest is {Wording.Unit(controls[0].Unit)}, at {Phrase.Rough(controls[0].Weight)}; " +
              $"{Phrase.Whole(controls.Count(control => control.Weight != 0))} of {Phrase.Count(controls.Length, "control")} have weight.";
        if (controls.Any(control => control.Difference is null))
        {
            return new Plot("controls", "The controls' weights", heaviest, ControlShare.Table(controls), chart => Weights(chart, controls));
        }

        return new Plot(
            "controls",
            "What each control says",
            "Each mark is the effect that one control alone would give, and its area follows the control's weight. " + heaviest +
            (controls.Length > MostDots ? $" An even sample of {Phrase.Whole(MostDots)} is drawn, which includes the heaviest." : ""),
            ControlShare.Table(controls),
            chart => Differences(chart, estimate, controls));
    }

    private static void Weights(Chart chart, ControlShare[] controls)
    {
        ControlShare[] shown = [.. controls.Where(control => control.Weight != 0).Take(MostRows)];
        chart.Rows([.. shown.Select(control => control.Unit)]).Titles("Weight").Upright(0, Pen.Guide);
        foreach ((int k, ControlShare control) in shown.Index())
        {
            chart.Box(0, control.Weight, -k - 0.3, -k + 0.3, Pen.Estimate);
        }
    }

    /// <summary>A few controls get a row each. Many are spread out by their weights, and the heaviest are named.</summary>
    private static void Differences(Chart chart, Estimate estimate, ControlShare[] controls)
    {
        bool listed = controls.Length <= MostRows, even = controls[0].Weight == controls[^1].Weight;
        ControlShare[] shown = [.. controls.Take(100).Concat(Sample.Evenly(controls[Math.Min(100, controls.Length)..], MostDots - 100))];
        if (listed)
        {
            chart.Rows([.. shown.Select(control => control.Unit)]);
        }
        else if (even)
        {
            shown = [.. shown.OrderBy(control => control.Difference)];
        }
        else
        {
            chart.Labels(shown.Take(MostLabels).Select(control => (control.Difference!.Value, control.Weight, control.Unit)));
        }

        double largest = even ? 3 : listed ? 9 : 6;
        (double X, double Y, double Radius)[] marks =
        [
            .. shown.Select((control, k) => (
                control.Difference!.Value,
                listed ? -k : even ? (k + 1.0) / shown.Length : control.Weight,
                control.Weight == 0 ? 0 : Math.Max(1.5, largest * Math.Sqrt(Math.Abs(control.Weight / controls[0].Weight))))),
        ];
        chart.Titles("Effect against this control", listed ? null : even ? "Share of controls with less" : "Weight").Upright(0, Pen.Guide)
            .Dots(marks.Where(mark => mark.Radius > 0), Pen.Estimate.Faded(listed ? 0.85 : 0.5), "Has weight")
            .Dots(marks.Where(mark => mark.Radius == 0).Select(mark => (mark.X, mark.Y, 3.5)), listed ? Pen.Guide : Pen.Crowd, "No weight",
                KeyShape.Cross)
            .Upright(estimate.Att.Value, Pen.Treated, "Average effect");
    }
}
