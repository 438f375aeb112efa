using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.IO.Writing;

/// <summary>Methods and options as the fields of their JSON.</summary>
internal static class CatalogDocument
{
    private static readonly Traits[] OfData =
    [
        Traits.Covariates, Traits.Weights, Traits.Clusters, Traits.Subgroups, Traits.Gaps, Traits.Staggered, Traits.Switching,
        Traits.CrossSection, Traits.SingleUnit, Traits.Dose,
    ];

    public static Fields Of(MethodDescription method)
    {
        Estimator usual = method.Estimator;
        OptionDescription[] options = [.. usual.OfferedOptions()];
        return new Fields
        {
            ["name"] = method.Name,
            ["title"] = method.Title,
            ["family"] = method.Family,
            ["summary"] = method.Summary,
            ["description"] = $"It {usual.Description.Does}.",
            ["citation"] = method.Citation,
            ["needs"] = usual.NeedsSamples ? ["several-rows-in-a-cell"] : Array.Empty<string>(),
            ["allows"] = OfData.Where(trait => usual.Traits.HasFlag(trait)).Select(Phrase.Word),
            ["inference"] = usual.InferenceMethods.Select(Phrase.Word),
            ["tuning"] = options.Where(option => option is { Tunes: true, Use: not OptionUse.Hidden }).Select(option => option.Name),
            ["average"] = usual.Description.Average ?? (usual.Traits.HasFlag(Traits.ConstantEffect)
                ? "a regression's weighted sum of the effects in the treated cells"
                : "the mean effect over the treated cells"),
            ["options"] = Of(options),
            ["details"] = usual.Details.Select(Of),
            ["cohortDetails"] = usual.CohortDetails.Select(Of),
        };
    }

    /// <summary>The options that the help shows.</summary>
    public static IEnumerable<Fields> Of(IEnumerable<OptionDescription> options) =>
        options.Where(option => option.Use is not (OptionUse.Hidden or OptionUse.JsonOnly)).Select(option => new Fields
        {
            ["name"] = option.Name,
            ["flag"] = Spelling.Shell.Of(option.Reference),
            ["property"] = option.Owner is null ? null : Spelling.CSharp.Of(option.Reference),
            ["argument"] = Phrase.Separate(option.Name, '_'),
            ["type"] = Phrase.Word(option.Kind == OptionKind.Seed ? OptionKind.Integer : option.Kind),
            ["list"] = option.IsList,
            ["required"] = option.Required,
            ["default"] = option.Default,
        }.With("choices", option.Kind == OptionKind.Choice ? option.Words : null).With("minimum", option.Min).With("maximum", option.Max)
            .With("exclusiveMinimum", option.Above).With("exclusiveMaximum", option.Below).With("earlierName", option.Was)
            .With("help", option.Help));

    public static Fields Of(Detail detail) => new Fields
    {
        ["name"] = detail.Name,
        ["type"] = detail switch
        {
            Detail<bool?> => "boolean",
            Detail<int?> or Detail<IReadOnlyList<int>> => "integer",
            Detail<double?> => "number",
            Detail<string> => "text",
            Detail<Effect> => "effect",
            TableDetail => "table",
            _ => "details",
        },
        ["list"] = detail is Detail<IReadOnlyList<int>> or Detail<IReadOnlyList<IReadOnlyDictionary<string, object?>>>,
    }.With("columns", (detail as TableDetail)?.Columns).With("numbered", detail.IsNumbered ? true : null).With("help", detail.Help);
}
