using Ceteris.Panels;

namespace Ceteris.Results;

/// <summary>Sums average effects over their treated cells, in the units of the outcome's column before any rate or logarithm.</summary>
internal sealed class TotalEffects(Panel panel, Aggregator aggregator, Findings findings, Description description, Traits traits)
{
    // How closely an average's weights must be those of a plain mean.
    private const double Rounding = 1e-9;

    private PanelContent Content => panel.Content;

    /// <summary>Whether an effect applies to each cell in proportion to something, so that it need not be a plain mean.</summary>
    private bool IsRelative => Content.OutcomeIsLog || Content.Divisors is not null;

    /// <summary>A regression weighs treated cells alike only in a complete block with no further effects.</summary>
    private bool CoefficientIsMean => traits.HasFlag(Traits.AveragesBlocks) && panel.Design == PanelDesign.Block
        && Content.Rows is not { Absorbed.Length: > 0 } && panel.HasEveryCell();

    /// <summary>Why the headline effect has no total, as sentences; nothing if it has one.</summary>
    public string? Obstacle => field ??= this switch
    {
        _ when panel.PeriodCount == 1 || Content.Doses is not null || panel.Design == PanelDesign.Switching =>
            $"That needs units over time, and a treatment that is on or off and stays on until {Opt.End}.",
        _ when Content.OutcomeMayBeLog => $"The outcome may be a logarithm. Say whether it is with {Opt.Logged} or {Opt.Logged:false}.",
        _ when Content.OutcomesAreMeans =>
            $"Each unit and period holds a mean of several rows, and means do not add up to one. Fold the rows with {Opt.Collapse:sum}.",
        _ when Content.Weights is not null && !IsRelative =>
            $"A weighted mean does not add up to one. Leave out {Opt.Weights}, or analyse a rate with {Opt.Per}.",
        _ when !findings.HasCounterfactual || findings.Population is not null || description.Average is not null
            || (traits.HasFlag(Traits.ConstantEffect) && !CoefficientIsMean) || !IsPlainMean(Aggregator.Att) =>
            "This estimate is not the mean effect over all treated cells. Use a method such as sdid, with its default average.",
        _ => null,
    };

    /// <summary>The total of an average, given its effect; nothing if it has none.</summary>
    public Payoff? Of(int average, Effect effect)
    {
        if (Obstacle is not null || (average != Aggregator.Att && !IsPlainMean(average)))
        {
            return null;
        }

        int[] units = [.. aggregator.UnitsOf(average)];
        (double basis, int cells) = (0, 0);
        foreach (int unit in units)
        {
            for (int t = panel.FirstTreated[unit]; t < panel.PeriodCount; t++)
            {
                if (Counts(unit, t))
                {
                    int cell = (unit * panel.PeriodCount) + t;
                    basis += Content.OutcomeIsLog ? Content.Amount(cell) : Content.Divisors?.Values[cell] ?? 1;
                    cells++;
                }
            }
        }

        // What was observed is known, and without treatment it would have been smaller by the factor exp(-effect).
        double? Total(double? change) =>
            change is { } given && basis * (Content.OutcomeIsLog ? -double.ExpM1(-given) : given) is var sum && double.IsFinite(sum)
                ? sum : null;
        return Total(effect.Value) is not { } total ? null : new Payoff(
            new Effect(total)
            {
                StandardError = effect.StandardError * (Content.OutcomeIsLog ? basis - total : basis),
                Lower = Total(effect.Lower),
                Upper = Total(effect.Upper),
                PValue = effect.PValue,
            },
            Array.ConvertAll(units, panel.UnitName),
            cells);
    }

    /// <summary>Whether an average covers all treated cells of its units and, unless the user weighted them, counts them alike.</summary>
    private bool IsPlainMean(int average)
    {
        (double Weight, int Count)[] parts =
        [
            .. aggregator.CellsOf(average).Where(part => part.Weight > 0).Select(part => (part.Weight,
                aggregator.Layout.Members[part.Cell].Sum(unit => CountTreated(unit, aggregator.Layout.Cells[part.Cell].Period)))),
        ];
        double all = aggregator.UnitsOf(average).Sum(unit => CountTreated(unit, EffectCell.None));
        return all > 0 && parts.Sum(part => part.Count) == all
            && (Content.Weights is not null || parts.All(part => Math.Abs(part.Weight - (part.Count / all)) < Rounding));
    }

    /// <summary>The number of a unit's complete, treated cells in one period, or in all.</summary>
    private int CountTreated(int unit, int period)
    {
        (int first, int last) = period == EffectCell.None ? (panel.FirstTreated[unit], panel.PeriodCount - 1) : (period, period);
        int count = 0;
        for (int t = first; t <= last; t++)
        {
            count += Counts(unit, t) ? 1 : 0;
        }

        return count;
    }

    private bool Counts(int unit, int period) => panel.IsTreated(unit, period) && panel.IsComplete(unit, period);
}
