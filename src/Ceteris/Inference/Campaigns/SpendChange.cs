using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Inference;

/// <summary>
/// How much a campaign changed the spend of some treated units, from a column of spend. What they would have spent is what they
/// spent just before, moved in proportion with the controls' spend. An empty cell counts as no spend.
/// </summary>
internal sealed class SpendChange(Panel panel, double[] spend, double level)
{
    /// <summary>Whether some spend was taken to be usual, and not part of the campaign.</summary>
    public bool HasBaseline { get; private set; }

    /// <summary>The number of treated cells that have no value.</summary>
    public int Blanks => panel.Treated.Sum(unit =>
        Enumerable.Range(0, panel.PeriodCount).Count(t => panel.IsTreated(unit, t) && double.IsNaN(spend[(unit * panel.PeriodCount) + t])));

    public Effect Of(int[] units)
    {
        int start = units.Min(unit => panel.FirstTreated[unit]), length = panel.PeriodCount - start;
        int span = new History(start, length).Horizon;
        double during = units.Sum(unit => Sum([unit], panel.FirstTreated[unit], panel.PeriodCount));
        if (units.All(unit => Sum([unit], panel.FirstTreated[unit] - span, panel.FirstTreated[unit]) == 0))
        {
            return new Effect(during);
        }

        if (units.Any(unit => panel.FirstTreated[unit] != start))
        {
            throw new DesignException(
                Codes.SpendBaseline,
                "The treated units had spend before their campaigns, which start at different times, so the change in spend is not " +
                $"known. Give {Opt.Spend} as an amount, or as a column that holds only the extra spend.");
        }

        HasBaseline = true;
        int[] controls = [.. Enumerable.Range(0, panel.UnitCount).Where(unit => panel.FirstTreated[unit] == Panel.Never)];
        double Excess(int from, int periods)
        {
            double before = Sum(controls, from - span, from);
            double growth = before > 0 ? Sum(controls, from, from + periods) / before : (double)periods / span;
            return Sum(units, from, from + periods) - (growth * Sum(units, from - span, from));
        }

        // The same rule, tried on earlier spans, shows how far it errs.
        double[] errors =
            [.. Enumerable.Range(1, Math.Max(0, (start / span) - 1)).Select(k => Excess(start - (k * span), span) * length / span)];
        return errors.Length == 0 ? new Effect(Excess(start, length)) : Intervals.Symmetric(
            Excess(start, length), errors.Average(error => error * error), Intervals.CriticalValue(level, errors.Length), errors.Length);
    }

    private double Sum(int[] units, int from, int end) => units.Sum(unit =>
        new ArraySegment<double>(spend, (unit * panel.PeriodCount) + Math.Max(0, from), end - Math.Max(0, from)).Where(double.IsFinite)
            .Sum());
}
