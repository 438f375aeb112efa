using Ceteris.Messages;

namespace Ceteris.Results;

/// <summary>Totals and returns in words and tables, for a terminal and for a report.</summary>
internal static class CampaignText
{
    /// <summary>Whether the user described a campaign, so that its total and its return come first.</summary>
    public static bool IsCampaign(Estimate estimate) =>
        estimate.Total is not null && (estimate.IsOfCampaign || estimate.Panel.Source.Content.Subgroups is { AreCells: true });

    /// <summary>What a total is of: the outcome's column, before any rate or logarithm.</summary>
    public static string Measure(Estimate estimate) => estimate.Panel.Source.Content switch
    {
        { OutcomeIsLog: true } content when content.OutcomeName == content.OutcomeColumn => $"exp({content.OutcomeName})",
        var content => content.OutcomeColumn,
    };

    public static (string Name, string? Text)[] Facts(Estimate estimate)
    {
        if (estimate.Payoff is not { } payoff || !(estimate.Panel.Design == PanelDesign.Block || IsCampaign(estimate)))
        {
            return [];
        }

        string measure = Phrase.Printable(Measure(estimate)), level = $"{Phrase.Percent(estimate.Inference.Level)} interval ";
        string unit = measure == Phrase.Printable(estimate.Panel.Outcome) ? "" : $" in {measure}";
        return
        [
            ("Total effect", WithRange(payoff.Total, $"{unit} over {Phrase.Count(payoff.Cells, "treated cell")}", level)),
            (payoff.Spend?.Value < 0 ? "Change in spend" : "Spend", WithRange(payoff.Spend, "", level)),
            ("Return on spend", WithRange(payoff.Return, $" {measure} for each unit spent", level)),
            ("Cost per outcome", Cost(payoff, level)),
        ];
    }

    /// <summary>
    /// "0.93 (0.21 to 1.66)", with <paramref name="unit"/> after the value and <paramref name="level"/> before the range.
    /// </summary>
    public static string? WithRange(Effect? effect, string unit = "", string level = "") => effect is null ? null
        : Phrase.Rough(effect.Value) + unit + (Range(effect, unit == "%" ? unit : "") is { } range ? $" ({level}{range})" : "");

    public static string? Range(Effect effect, string unit = "") => (effect.Lower, effect.Upper) switch
    {
        ({ } lower, { } upper) => $"{Phrase.Rough(lower)}{unit} to {Phrase.Rough(upper)}{unit}",
        ({ } lower, null) => $"{Phrase.Rough(lower)}{unit} or more",
        (null, { } upper) => $"{Phrase.Rough(upper)}{unit} or less",
        _ => null,
    };

    /// <summary>A cost means little where nothing was gained, so it is then put in words.</summary>
    public static string? Cost(Payoff payoff, string level = "") => payoff.Return switch
    {
        { Value: <= 0, Upper: > 0 and var best } => $"no gain was seen; at best {Phrase.Rough(1 / best)}",
        { Value: > 0, Lower: <= 0 } when payoff.Cost is { Lower: { } least } cost =>
            $"{Phrase.Rough(cost.Value)} ({level}{Phrase.Rough(least)} or more, with no upper limit)",
        _ => WithRange(payoff.Cost, "", level),
    };

    /// <summary>The cells and their differences, and the campaign beside its cool-down. Each table has its heading.</summary>
    public static IEnumerable<(string Heading, ResultTable Table)> Tables(Estimate estimate)
    {
        string level = $"{Phrase.Percent(estimate.Inference.Level)} intervals";
        if (IsCampaign(estimate) && estimate.Subgroups.Count > 1)
        {
            yield return ($"Each cell, with {level}", Table("Cell", Cells(estimate)));
        }

        if (estimate.CoolDown is { } after)
        {
            yield return (
                $"The cool-down, {after.Periods[0]} to {after.Periods[^1]}, with {level}; each row is a fit of its own",
                Table("Span", [Row("Campaign", estimate), Row("Cool-down", after.Alone), Row("Both", after.WithCampaign)]));
            if (after.WithCampaign.Subgroups.Count > 1 && IsCampaign(estimate))
            {
                yield return ("Each cell, over the campaign and the cool-down", Table("Cell", Cells(after.WithCampaign)));
            }
        }
    }

    /// <summary>A row for each method's campaign and, after those, for the same with the cool-down; nothing without a campaign.</summary>
    public static ResultTable? ByMethod(IReadOnlyList<Estimate> estimates) => !estimates.Any(IsCampaign) ? null : Table(
        "Method",
        [
            .. estimates.Select(estimate => Row(estimate.Method, estimate)),
            .. estimates.Where(estimate => estimate.CoolDown is not null)
                .Select(estimate => Row($"{estimate.Method}, with the cool-down", estimate.CoolDown!.WithCampaign)),
        ]);

    private static IEnumerable<string?[]> Cells(Estimate estimate) =>
    [
        .. estimate.Subgroups.Select(group => Row(group.Name, group.Att, group.Payoff)),
        .. estimate.SubgroupDifferences.Select(string?[] (pair) =>
            [$"{pair.First} less {pair.Second}", null, null, WithRange(pair.Lift, "%"), WithRange(pair.ReturnOnSpend)]),
    ];

    private static string?[] Row(string name, Estimate estimate) => Row(name, estimate.Att, estimate.Payoff);

    private static string?[] Row(string name, Effect average, Payoff? payoff) =>
        [name, payoff is null ? WithRange(average)
            : null, WithRange(payoff?.Total), WithRange(Ratios.Lift(average), "%"), WithRange(payoff?.Return)];

    private static ResultTable Table(string first, IEnumerable<string?[]> rows)
    {
        string[] headings = [first, "Average effect", "Total effect", "Lift", "Return on spend"];
        int[] filled = [.. Enumerable.Range(0, headings.Length).Where(k => rows.Any(row => row[k] is not null))];
        return new ResultTable(
            [.. filled.Select(k => headings[k])], rows.Select(row => Array.ConvertAll(filled, object? (k) => row[k] ?? "")));
    }
}
