using Ceteris.Panels;

namespace Ceteris.Inference;

/// <summary>
/// How much a campaign changed the spend of some treated units, from a column of spend. What they would have spent is what they
/// spent just before, moved in proportion with the controls' spend. An empty value beside an outcome is no spend; a gap says nothing.
/// </summary>
internal sealed class SpendChange(Panel panel, double[] spend, double level)
{
    private readonly int[] _controls = [.. Enumerable.Range(0, panel.UnitCount).Where(unit => panel.FirstTreated[unit] == Panel.Never)];

    /// <summary>Whether some spend was taken to be usual, and not part of the campaign.</summary>
    public bool HasBaseline { get; private set; }

    /// <summary>The number of empty values that count as no spend, and could change the result.</summary>
    public int Blanks => Enumerable.Range(0, spend.Length).Count(cell =>
        double.IsNaN(spend[cell]) && !double.IsNaN(panel.Content.Outcomes[cell])
            && (HasBaseline || panel.Content.Statuses[cell] == Status.On));

    public Effect Of(int[] units)
    {
        int start = units.Min(unit => panel.FirstTreated[unit]), length = panel.PeriodCount - start;
        int span = new History(start, length).Horizon;
        double Latest(int unit) => Known(unit, 0, panel.FirstTreated[unit]).TakeLast(span).Sum(t => Math.Abs(At(unit, t)));
        if (units.All(unit => Latest(unit) == 0))
        {
            return new Effect(units.Sum(unit => Known(unit, panel.FirstTreated[unit], panel.PeriodCount).Sum(t => At(unit, t))));
        }

        double change = units.All(unit => panel.FirstTreated[unit] == start) ? Excess(units, start, length, span) : double.NaN;
        if (double.IsNaN(change))
        {
            throw new DesignException(
                Codes.SpendBaseline,
                "The treated units had spend before the campaign, but they start at different times or lack the periods just before it, " +
                $"so the change in spend is not known. Give {Opt.Spend} as an amount, or as a column that holds only the extra spend.");
        }

        // The same rule, tried on earlier spans, shows how far it errs.
        HasBaseline = true;
        double[] errors =
        [
            .. Enumerable.Range(1, Math.Max(0, (start / span) - 1))
                .Select(k => Excess(units, start - (k * span), span, span) * length / span).Where(double.IsFinite),
        ];
        return errors.Length == 0 ? new Effect(change) : Intervals.Symmetric(
            change, errors.Average(error => error * error), Intervals.CriticalValue(level, errors.Length), errors.Length);
    }

    /// <summary>The spend in some periods beyond what the span before them implies; NaN if a unit has no row in that span.</summary>
    private double Excess(int[] units, int from, int periods, int span)
    {
        (int first, int end) = (from - span, from + periods);
        int[] steady = Array.FindAll(_controls, unit => Known(unit, first, end).Count() == end - first);
        double[] path = [.. Enumerable.Range(first, end - first).Select(t => steady.Sum(unit => At(unit, t)))];
        bool follows = path.Take(span).Sum() > 0;
        double Usual(int t) => follows ? path[t - first] : 1;
        return units.Sum(unit =>
        {
            double rate = Known(unit, first, from).Sum(t => At(unit, t)) / Known(unit, first, from).Sum(Usual);
            return double.IsFinite(rate) ? Known(unit, from, end).Sum(t => At(unit, t) - (rate * Usual(t))) : double.NaN;
        });
    }

    /// <summary>The periods of a stretch in which a unit has a spend or an outcome.</summary>
    private IEnumerable<int> Known(int unit, int from, int end) => Enumerable.Range(from, end - from)
        .Where(t => t >= 0 && !(double.IsNaN(spend[(unit * panel.PeriodCount) + t]) && double.IsNaN(panel.Outcomes(unit)[t])));

    private double At(int unit, int period) => spend[(unit * panel.PeriodCount) + period] is var value and not double.NaN ? value : 0;
}
