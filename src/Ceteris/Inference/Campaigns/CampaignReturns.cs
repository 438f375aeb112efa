using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Sets the totals of an estimate against what was spent, for all treated units and for each subgroup.</summary>
/// <param name="panel">The panel up to the campaign's end, before the method dropped anything.</param>
/// <param name="spending">The spend.</param>
/// <param name="level">The confidence level.</param>
internal sealed class CampaignReturns(Panel panel, Spending spending, double level)
{
    private readonly SpendChange? _column = panel.Content.Spend is { } column ? new(panel, column.Values, level) : null;

    /// <summary>Gives the estimate its returns, and says what a reader should know of them.</summary>
    public Note[] AddTo(Estimate estimate)
    {
        Payoff whole = estimate.Payoff ?? throw new DesignException(
            Codes.NoTotalEffect, $"{Opt.Spend} needs the total effect. {estimate.WhyNoTotal}");
        foreach (SubgroupEffect group in estimate.Subgroups.Where(group => group.Payoff is not null))
        {
            group.Payoff = group.Payoff! with
            {
                Spend = spending.OfSubgroups.TryGetValue(group.Name, out double amount) ? new Effect(amount) : FromColumn(group.Payoff),
            };
        }

        // A cut in one cell and a rise in another add up to an amount that says nothing of either.
        SubgroupEffect[] within = [.. estimate.Subgroups.Where(group => group.Payoff?.Units.All(whole.Units.Contains) ?? false)];
        bool opposed = within.Any(group => group.Spend?.Value > 0) && within.Any(group => group.Spend?.Value < 0);
        double? given = spending.OfSubgroups.Count > 0 ? within.Sum(group => group.Spend!.Value) : spending.Amount;
        estimate.Payoff = whole with { Spend = opposed ? null : given is { } sum ? new Effect(sum) : FromColumn(whole) };
        if (estimate.Spend?.Value == 0)
        {
            throw new DesignException(
                Codes.NoSpend,
                $"The spend of the treated units did not change with the campaign. Check {Opt.Spend}, and who is treated when.")
            { Column = spending.Column };
        }

        return [.. Notes(estimate, opposed)];
    }

    private Effect? FromColumn(Payoff payoff) => _column?.Of([.. Names.FindUnits(panel.Units, payoff.Units, Opt.Spend)]);

    private IEnumerable<Note> Notes(Estimate estimate, bool opposed)
    {
        Payoff[] all = [.. estimate.Subgroups.Select(group => group.Payoff).Prepend(estimate.Payoff).OfType<Payoff>()];
        if (opposed || (spending.Amount is not null && estimate.Subgroups.Count > 1))
        {
            yield return Note.Info(Codes.ReturnsByCell, opposed
                ? "Spend rose in some cells and fell in others, so each cell has its return and there is none for all together."
                : $"One amount gives one return. For a return in each cell, give {Opt.Spend} a column, or amounts by name, such as " +
                  $"{estimate.Subgroups[0].Name}=3000,{estimate.Subgroups[1].Name}=2000.");
        }

        if (_column is { HasBaseline: true })
        {
            yield return Note.Info(
                Codes.SpendBaseline,
                $"The treated units had spend before the campaign, so only its change counts: {Phrase.Quote(spending.Column)} less what " +
                "they spent just before, moved in proportion with the controls' spend.");
        }

        if (_column?.Blanks is > 0 and int blanks)
        {
            yield return Note.Warning(
                Codes.SpendMissing,
                $"Column {Phrase.Quote(spending.Column)} is empty in {Phrase.Count(blanks, "row")}, which count as no spend.");
        }

        if (Uncounted(estimate) is var lacking and > 0)
        {
            yield return Note.Warning(
                Codes.TotalIncomplete,
                $"The total effect lacks {Phrase.Count(lacking, "treated cell")} that had no outcome or were dropped. If the spend " +
                "covers those too, the return is understated.");
        }

        if (all.Any(payoff => payoff.Spend is { Lower: <= 0, Upper: >= 0 } or { Value: 0 }))
        {
            yield return Note.Warning(
                Codes.NoSpend,
                "A change in spend is no larger than its usual swings, so its return has no interval. If it is known, give it to " +
                $"{Opt.Spend}.");
        }

        if (all.Any(payoff => payoff.Return is { Lower: <= 0, Upper: >= 0 }))
        {
            yield return Note.Info(
                Codes.CostUnbounded, "Where the effect may be zero, the cost of one more unit of the outcome has no limit.");
        }
    }

    private int Uncounted(Estimate estimate)
    {
        int focus = panel.Content.FocusSubgroup, later = Math.Max(0, estimate.Panel.Periods - panel.PeriodCount);
        HashSet<string> counted = [.. estimate.Payoff!.Units], kept = [.. estimate.Panel.Source.Units];

        // A unit that the method kept but does not count is not treated by its lights, as an ineligible one is not.
        return panel.Treated.Where(unit => focus < 0 || panel.SubgroupOf(unit) == focus)
            .Where(unit => counted.Contains(panel.UnitName(unit)) || !kept.Contains(panel.UnitName(unit)))
            .Sum(unit => panel.PeriodCount + later - panel.FirstTreated[unit]) - estimate.Payoff.Cells;
    }
}
