using Ceteris.Cli.Commands;
using Ceteris.Cli.Worker;
using Ceteris.IO.Writing;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Tests.Docs;

/// <summary>The page of one method.</summary>
internal static class MethodPage
{
    /// <summary>The hand-written pages, and the methods that each explains.</summary>
    private static readonly (string Page, string Methods)[] Guides =
    [
        ("sdid", "sdid sc did difp sc-ridge difp-ridge"),
        ("synthetic-control", "synth augmented-sc pooled-sc penalized-sc elastic-net-sc robust-sc"),
        ("spillovers", "spatial-sdid spillover-sc"),
        ("several-outcomes", "multi-outcome-sc"),
        ("sequential-sdid", "sequential-sdid"),
        ("did", "twfe callaway-santanna sun-abraham imputation did-m wooldridge"),
        ("stacked", "stacked local-projections"),
        ("triple-differences", "triple-differences"),
        ("doses", "intertemporal dose-response"),
        ("factor-models", "gsc ife ife-regression mc trop grouped-fe"),
        ("matching", "lagged-regression matching ipw blocking aipw dml residual-balancing"),
        ("switching", "panel-match balancing-statistic"),
        ("proxy", "proxy"),
        ("quantiles", "cic qdid copula deconvolution distributional-sc"),
        ("switchbacks", "switchback dynamic"),
        ("randomised-rollouts", "rollout"),
    ];

    private static readonly (Traits Trait, string Words)[] Abilities =
    [
        (Traits.Staggered, "Units that start at different times"),
        (Traits.Switching, "Treatment that switches off"),
        (Traits.Dose, "Treatment that is an amount"),
        (Traits.Gaps, "Gaps in the panel, without dropping units or periods"),
        (Traits.CrossSection, "A single cross-section"),
        (Traits.SingleUnit, "A single unit"),
        (Traits.Covariates, "Covariates"),
        (Traits.Weights, "Weights"),
        (Traits.Clusters, "Clusters"),
        (Traits.Subgroups, "Subgroups"),
    ];

    public static string Write(MethodDescription method, Verb verb, CommandPages commands)
    {
        Estimator usual = method.Estimator;
        OptionDescription[] options = [.. commands.Own(verb)];
        string function = Dialect.Function(verb.Path);
        return Markdown.Page(
        [
            $"# {method.Name}: {method.Title}",
            Markdown.Prose($"{method.Summary} It {usual.Description.Does}. The estimate is {CatalogDocument.Of(method)["average"]}."),
            $"[Its guide](../../{Guide(method.Name)}.md) says when to use it, what it assumes and how to read its output. " +
            "[The index](../README.md) lists the other methods.",
            Markdown.Table(
                ["From", "Call"],
                [
                    ["The shell", $"`{verb.Example}`"],
                    ["Python", $"`ceteris.{function}(data, ...)`"],
                    ["R", $"`ceteris::{function}(data, ...)`"],
                    ["C#", $"`{Construction(usual)}.Fit(panel)`, in the namespace `{usual.GetType().Namespace}`"],
                ]),
            Markdown.Section("## Data", Needs(usual, options), Markdown.Table(
                ["The data may have", ""],
                Abilities.Select(string[] (ability) => [ability.Words, usual.Traits.HasFlag(ability.Trait) ? "Yes" : "No"]))),
            Markdown.Section(
                "## Inference",
                "`--se auto`, the default, chooses among these by the design, and the result names its choice. " +
                "`--se none` gives the estimate alone.",
                Markdown.Table(
                    ["`--se`", "How it measures uncertainty"],
                    usual.InferenceMethods.Select(string[] (kind) => [$"`{Phrase.Word(kind)}`", OptionTables.Meaning(kind)]))),
            Markdown.Section("## Options", OptionTables.Of(options), commands.SharedBy(verb, "../options.md")),
            Markdown.Section(
                "## Details", "These are in `details`, beside [the usual fields](../results.md#estimate), where they apply.",
                Details(usual.Details)),
            Markdown.Section("## Details of each cohort", Details(usual.CohortDetails)),
            Markdown.Section("## Source", method.Citation ?? ""),
        ]);
    }

    private static string Guide(string method) => Guides.SingleOrDefault(guide => guide.Methods.Split(' ').Contains(method)).Page
        ?? throw new InvalidOperationException($"No page explains {method}. Write one, and name it in {nameof(MethodPage)}.");

    /// <summary>Two methods may share a class, and differ in a property that is true or false.</summary>
    private static string Construction(Estimator usual)
    {
        Type type = usual.GetType();
        object plain = Activator.CreateInstance(type);
        string[] set =
        [
            .. from property in type.GetProperties()
               where property.CanWrite && property.GetValue(usual) is true && property.GetValue(plain) is false
               select $"{property.Name} = true",
            .. from option in usual.Options() where option.Required select $"{option.Reference.Member} = ...",
        ];
        return $"new {type.Name}{(set.Length > 0 ? $" {{ {string.Join(", ", set)} }}" : "()")}";
    }

    private static string Needs(Estimator usual, OptionDescription[] options)
    {
        string rows = usual.NeedsSamples ? "It needs many rows for each unit and period."
            : usual.Traits.HasFlag(Traits.CrossSection) ? "It needs a row for each unit and period, or just one for each unit."
            : "It needs a row for each unit and period.";
        string[] required = [.. options.Where(option => option.Required).Select(option => Spelling.Shell.Of(option.Reference))];
        return $"{rows}{(required.Length > 0 ? $" You must give {Markdown.Code(required)}." : "")} " +
            "`ceteris inspect` says whether it fits your file.";
    }

    private static string Details(Detail[] details) => Markdown.Table(
        ["Field", "In the summary", "Type", "Meaning"],
        details.Select(string[] (detail) =>
        {
            Fields described = CatalogDocument.Of(detail);
            bool isList = (bool)described["list"];
            return
            [
                detail.IsNumbered ? $"`{detail.Name}0`, `{detail.Name}1`, …" : $"`{detail.Name}`",
                isList || detail is TableDetail ? "" : detail.Label,
                $"{(isList ? "list of " : "")}{described["type"]}".Replace("of integer", "of integers"),
                Markdown.Prose(detail.Help) + (detail is TableDetail table ? $" Columns: {Markdown.Code(table.Columns)}." : ""),
            ];
        }));
}
