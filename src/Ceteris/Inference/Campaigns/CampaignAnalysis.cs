using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Adds to an estimate what belongs to a campaign: the return on its spend, and its cool-down.</summary>
internal static class CampaignAnalysis
{
    public static Estimate Complete(Estimator estimator, Panel panel, Estimate estimate, FitContext context)
    {
        if (panel.Campaign is not { } campaign)
        {
            return estimate;
        }

        CampaignReturns? returns = campaign.Spend is { } spend ? new(panel, spend, context.Options.Level) : null;
        List<Note> notes = [.. estimate.Notes, .. returns?.AddTo(estimate) ?? []];
        try
        {
            // The campaign's own figures come from the data up to its end, so they stay the same as later periods arrive.
            if (campaign.Whole is { } whole)
            {
                Estimate Fit(Panel part) => estimator.Conclude(estimator.Model(part, context), context);
                (Estimate alone, Estimate both) = (Fit(campaign.CoolDown(panel)), Fit(whole));
                if (new[] { alone, both }.Any(part => part.ByPeriod is [.., var last] && last.Period != whole.Periods[^1]))
                {
                    throw new DesignException(
                        Codes.NoCoolDown, $"The estimate of {estimator.Name} stops short of the last period. Let it cover all periods.");
                }

                Note[] later = [.. alone.Notes, .. both.Notes, .. both.Payoff is null ? [] : returns?.AddTo(both) ?? []];
                estimate.CoolDown = new CoolDown(whole.Content.Periods[panel.PeriodCount..], alone, both);

                // The periods that the cool-down's own fit skips are no fault of the data.
                string[] known = [Codes.UnevenPeriods, .. notes.Select(note => note.Code)];
                notes.AddRange(later.Where(note => note.Severity == NoteSeverity.Warning && !known.Contains(note.Code))
                    .DistinctBy(note => note.Code).Select(note => Note.Warning(note.Code, $"With the cool-down: {note.Text}")));
            }
        }
        catch (DesignException refusal)
        {
            notes.Add(Note.Warning(Codes.NoCoolDown, $"The periods after {Opt.End} could not be analysed. {refusal.Text.Split('\n')[0]}"));
        }

        (estimate.Notes, estimate.IsOfCampaign) = (notes.AsReadOnly(), true);
        return estimate;
    }
}
