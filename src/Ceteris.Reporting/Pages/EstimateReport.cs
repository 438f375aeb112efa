using Ceteris.Checks;
using Ceteris.Messages;
using Ceteris.Reporting.Figures;
using Ceteris.Results;

namespace Ceteris.Reporting.Pages;

/// <summary>The report on one estimate, in parts that other reports can use.</summary>
internal static class EstimateReport
{
    private const int MostWeights = 12;

    public static Page Of(Estimate estimate, ReportSource source) =>
        new Page(Title(estimate), Subtitle(estimate))
            .Answer(estimate).Warnings(Warnings(estimate)).Tables(estimate)
            .Effects("The effect", estimate).Sensitivity(estimate.Sensitivity).Checks("Checks", estimate).Model(estimate, "")
            .Data(estimate.Panel.Source).Methods([estimate])
            .Reproduction(source.Of(estimate.Panel.Source), [("Seed", $"{estimate.Inference.Seed}"), .. Settings(estimate)]);

    /// <summary>The answer in a sentence, and its figures.</summary>
    public static Page Answer(this Page page, Estimate estimate)
    {
        if (CampaignText.IsCampaign(estimate))
        {
            return page.Campaign(estimate);
        }

        (Effect att, Panel panel, string level) = (estimate.Att, estimate.Panel.Source, Phrase.Percent(estimate.Inference.Level));
        string whom = estimate.Findings.Population ?? $"in {(panel.TreatedUnits is [var only] ? Wording.Unit(only) : "the treated units")}";
        string subject = whom == "" ? estimate.Panel.Outcome : $"{estimate.Panel.Outcome} {whom}";
        string change = att.Value == 0 ? $"left {subject} unchanged"
            : $"{(att.Value < 0 ? "lowered" : "raised")} {subject} by " +
              $"{Phrase.Rough(Math.Abs(att.Value))} on average" +
              (att.Percent is not { } percent ? ""
                  : panel.Content.OutcomeIsLog ? $", which is a {(percent < 0 ? "fall" : "rise")} of {Phrase.Rough(Math.Abs(percent))}%"
                  : $", which is {Phrase.Rough(Math.Abs(percent))}% of what it would have been");
        string doubt = att is not { Lower: { } lower, Upper: { } upper } ? "It has no interval, so its uncertainty is not known."
            : $"The {level} interval for the change runs from {Phrase.Rough(lower)} to {Phrase.Rough(upper)}" +
              (EstimateText.PercentRange(att) is { } range ? $" ({range})" : "") +
              (lower <= 0 && upper >= 0 ? ", so the data are also consistent with no effect." : ", which excludes zero.");
        string cause = EstimateText.PerDose(estimate) is { } dose ? $"One more unit of {dose}" : "Treatment";
        page.Lead($"{cause} is estimated to have {change}. {doubt}").Average(estimate);
        return estimate.Sensitivity is { } sensitivity ? page.Paragraph(sensitivity.Summary) : page;
    }

    private static Page Average(this Page page, Estimate estimate)
    {
        (Effect att, string level) = (estimate.Att, Phrase.Percent(estimate.Inference.Level));
        string measure = CampaignText.Measure(estimate);
        return page.Figures(
            ("Average effect", Phrase.Number(att.Value)),
            ("Standard error", att.StandardError is { } error ? Phrase.Number(error) : null),
            ($"{level} interval", att is { Lower: { } from, Upper: { } to } ? $"{Phrase.Number(from)} to {Phrase.Number(to)}" : null),
            ("p-value", att.PValue is { } p ? EstimateText.ShowProbability(p) : null),
            (measure == estimate.Panel.Outcome ? "Total effect" : $"Total effect on {measure}",
                estimate.Panel.Design == PanelDesign.Block && !CampaignText.IsCampaign(estimate)
                    ? CampaignText.WithRange(estimate.Total) : null));
    }

    public static IEnumerable<string> Warnings(Estimate estimate) =>
    [
        .. estimate.Notes.Where(note => note.Severity == NoteSeverity.Warning).Select(note => note.Text),
        .. estimate.Checks.Where(check => check.Verdict == CheckVerdict.Concern).Select(check => $"{check.Title}: {check.Text}"),
    ];

    public static Page Effects(this Page page, string heading, Estimate estimate)
    {
        Plot[] plots = PlotGroups.Effects(estimate);
        if (plots.Length + estimate.Coefficients.Count > 0)
        {
            page.Section(heading);
            (CampaignText.IsCampaign(estimate) ? page.Average(estimate) : page).Plots(plots);
        }

        if (estimate.Subgroups.Count > 1)
        {
            page.Heading("Subgroups and their differences")
                .Table("Subgroups", EffectTables.Of("subgroup", EstimateText.Subgroups(estimate)));
        }

        IEnumerable<ResultTable> tables = estimate.Details.Values.OfType<ResultTable>();
        foreach (ResultTable table in tables.Where(table => table.Declaration is { EffectTerm: not null }))
        {
            string title = table.Declaration!.Label;
            page.Heading(title).Table(title, table);
        }

        return estimate.Coefficients.Count == 0 ? page : page.Heading("Covariates")
            .Table("Covariates", EffectTables.Of("covariate", estimate.Coefficients.Select(term => (term.Name, term.Effect))));
    }

    public static Page Checks(this Page page, string heading, Estimate estimate)
    {
        if (estimate.Checks.Count > 0)
        {
            page.Section(heading)
                .Paragraph("A check can raise a concern. One that raises none does not prove that the method's assumptions hold.");
        }

        foreach (Check check in estimate.Checks)
        {
            Plot[] plots = [.. CheckFigures.Of(estimate, check)];
            page.Verdict(check).Plots(plots);
            if (plots.Length == 0 && check.Table is { } table)
            {
                page.Folded("The numbers behind this check", _ => page.Table(check.Title, table));
            }
        }

        return page;
    }

    /// <summary>The weights or the factors; <paramref name="suffix"/> ends the heading.</summary>
    public static Page Model(this Page page, Estimate estimate, string suffix)
    {
        ControlShare[] controls = [.. ControlShare.Of(estimate).Where(control => control.Weight != 0)];
        if (PlotGroups.Model(estimate) is [_, ..] plots)
        {
            string heading = plots.Any(plot => plot.Name == "balance") ? "Comparability" : controls.Length > 0 ? "Weights" : "The model";
            page.Section(heading + suffix).Plots(plots);
        }

        if (controls.Length > 0 && controls[0].Weight != controls[^1].Weight)
        {
            page.Heading(estimate.Cohorts.Count > 1 ? "The heaviest controls, averaged over cohorts" : "The heaviest controls")
                .Table("The heaviest controls", ControlShare.Table(controls), MostWeights);
        }

        if (estimate.Cohorts is [{ TimeWeights: var periods }] && periods.Any(entry => entry.Weight != periods[0].Weight))
        {
            IEnumerable<object?[]> rows = periods.Where(entry => entry.Weight != 0).OrderByDescending(entry => entry.Weight)
                .Select(object?[] (entry) => [entry.Period.Label, entry.Weight]);
            page.Heading("The heaviest periods").Table("The heaviest periods", new ResultTable(["period", "weight"], rows), MostWeights);
        }

        return page;
    }

    public static Page Data(this Page page, Panel panel) =>
        PlotGroups.Data(panel) is [_, ..] plots ? page.Section("The data").Plots(plots) : page;

    public static Page Methods(this Page page, IReadOnlyList<Estimate> estimates)
    {
        page.Section("Methods");
        foreach (string paragraph in MethodsText.Paragraphs(estimates))
        {
            page.Paragraph(paragraph);
        }

        string[] notes = [.. estimates.SelectMany(one => one.Notes).Where(note => note.Severity == NoteSeverity.Info)
            .Select(note => note.Text).Distinct()];
        if (notes.Length > 0)
        {
            page.Heading("Notes").List(notes);
        }

        return MethodsText.References(estimates) is [_, ..] works ? page.Heading("References").List(works) : page;
    }

    /// <summary>All that decides an estimate besides the data and the seed.</summary>
    public static IEnumerable<(string Name, string? Text)> Settings(Estimate estimate) =>
    [
        ("Inference", EstimateText.Describe(estimate.Inference)),
        ("Solver", !estimate.Convergence.Converged ? "not converged" : estimate.Convergence.Iterations > 0 ? "converged" : null),
        ("Options", string.Join("; ", estimate.Options.Select(option => $"{Phrase.Separate(option.Key, ' ')}: {Show(option.Value)}"))),
        .. estimate.SingleDetails().Select(entry => (entry.Label, (string?)EstimateText.ShowDetail(entry.Name, entry.Value))),
    ];

    /// <summary>A campaign's first screen speaks of totals, which are taken before any rate or logarithm.</summary>
    private static string Title(Estimate estimate) =>
        $"The effect on {(CampaignText.IsCampaign(estimate) ? CampaignText.Measure(estimate) : estimate.Panel.Outcome)}";

    /// <summary>A campaign's first screen names no method.</summary>
    private static string Subtitle(Estimate estimate) =>
        (CampaignText.IsCampaign(estimate) ? "" : $"{estimate.Title} · ") + estimate.Panel.Source.Heading(" · ");

    private static string Show(object? value) => value switch
    {
        double number => Phrase.Exact(number),
        string[][] pairs => Phrase.Count(pairs.Length, "pair"),
        System.Collections.IEnumerable items and not string => string.Join(", ", items.Cast<object?>().Select(Show)),
        _ => TextTable.Show(value),
    };
}
