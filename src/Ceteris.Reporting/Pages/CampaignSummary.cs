using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Reporting.Pages;

/// <summary>The first screen of the report on a campaign, for a reader who knows no method.</summary>
internal static class CampaignSummary
{
    private const int MostNamed = 4;

    public static Page Campaign(this Page page, Estimate estimate)
    {
        Payoff payoff = estimate.Payoff!;
        return page.Lead($"{Verdict(estimate, payoff)} {Doubt(payoff)}{Return(estimate, payoff)}{Ranges(estimate, payoff)}").Figures(
            ($"Total effect on {CampaignText.Measure(estimate)}", CampaignText.WithRange(payoff.Total)),
            ("Lift", CampaignText.WithRange(Ratios.Lift(estimate.Att), "%")),
            (payoff.Spend?.Value < 0 ? "Change in spend" : "Spend", CampaignText.WithRange(payoff.Spend)),
            ("Return on spend", CampaignText.WithRange(payoff.Return)),
            ("Cost per outcome", CampaignText.Cost(payoff)));
    }

    /// <summary>The cells and the cool-down, if there are any.</summary>
    public static Page Tables(this Page page, Estimate estimate)
    {
        foreach ((string heading, ResultTable table) in CampaignText.Tables(estimate))
        {
            page.Heading(heading).Table(heading, table);
        }

        return page;
    }

    private static string Verdict(Estimate estimate, Payoff payoff)
    {
        string where =
            payoff.Units.Length > MostNamed ? $"the {Phrase.Whole(payoff.Units.Length)} treated units" : Phrase.List(payoff.Units);
        string percent = estimate.Att.Percent is { } lift ? $", or {Phrase.Rough(Math.Abs(lift))}%" : "";
        string what = payoff.Spend?.Value < 0 ? "the cut in spend" : "the campaign";
        Panel panel = estimate.Panel.Source;
        return $"From {panel.PeriodName(panel.Starts[0])} to {panel.Periods[^1]}, {what} " +
            $"is estimated to have {(payoff.Total.Value < 0 ? "lowered" : "raised")} {CampaignText.Measure(estimate)} in {where} by " +
            $"{Phrase.Rough(Math.Abs(payoff.Total.Value))} in all{percent}.";
    }

    private static string Doubt(Payoff payoff) => payoff.Total switch
    {
        { Lower: null, Upper: null } => "How sure that is could not be measured.",
        { Lower: > 0 } or { Upper: < 0 } => "That is more than chance would explain.",
        _ => "Chance alone could explain that, so the test does not show an effect.",
    };

    private static string Ranges(Estimate estimate, Payoff payoff) =>
        payoff.Total.Lower is null ? ""
            : $" Ranges like those below hold the truth {Phrase.Percent(estimate.Inference.Level)} of the time.";

    private static string Return(Estimate estimate, Payoff payoff) => payoff.Return is not { Lower: > 0 } gain ? ""
        : $" Each unit of spend {(payoff.Spend!.Value < 0 ? "had been bringing" : "brought")} about {Phrase.Rough(gain.Value)} of " +
          $"{CampaignText.Measure(estimate)}.";
}
