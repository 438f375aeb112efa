using System.Runtime.CompilerServices;
using Ceteris.Messages;

namespace Ceteris.Results;

/// <summary>
/// An entry in the details of a result or a cohort. Declare it as a static property of the class that writes it, which names it. The
/// generator lists each class's in <c>DetailsOf</c>, for <see cref="Estimator.Details"/>. Those here are shared among families, or
/// read by plots and checks.
/// </summary>
internal abstract record Detail(string Name, string Help)
{
    public static Detail<double?> Lambda => new("The penalty that the fit used.") { Label = "Penalty" };
    public static Detail<int?> Factors => new("The number of factors that the fit used.");
    public static Detail<int?> Groups => new("The number of groups that have a unit.");
    public static TableDetail CrossValidation => new(["error"], "The error on held-out outcomes, at each setting that was tried.");
    public static TableDetail PenaltyErrors => CrossValidation with { Columns = ["lambda", "error"] };
    public static TableDetail FactorPaths => new(["period"], "The factors, in the columns factor1, factor2 and so on.");
    public static TableDetail Loadings => new(["unit", "treated"], "Each unit's loadings, in the columns factor1, factor2 and so on.");
    public static TableDetail UnitScores =>
        new(["unit", "treated", "score", "weight"], "Each unit's propensity score and weight, by cohort if there are several.");
    public static TableDetail CovariateBalance => new(
        ["variable", "treatedMean", "controlMean", "gapBefore", "gapAfter"], "Each variable's standardised gap before and after weighting.")
    { SummaryColumns = 5 };
    public static TableDetail LagBalance => new(
        ["variable", "eventTime", "gapBefore", "gapAfter"], "The switchers' standardised gaps to their sets, before and after refinement.")
    { SummaryColumns = 4 };
    public static TableDetail QuantileEffects => new(
        ["quantile", "observed", "counterfactual", "estimate", "standardError", "lower", "upper", "pValue", "bandLower", "bandUpper"],
        "The effect at each quantile, with a band that covers all at once.")
    { SummaryColumns = 7 };
    public static TableDetail DoseEffects => new(
        ["dose", "estimate", "standardError", "lower", "upper", "pValue", "bandLower", "bandUpper"],
        "The effect at each dose, with a band that covers all at once.")
    { SummaryColumns = 5 };
    public static TableDetail DoseSlopes =>
        new(DoseEffects.Columns, "The slope of the effect in the dose, at each dose, with a band that covers all at once.");
    public static Detail<Effect> AverageSlope =>
        new("The slope of the effect in the dose, averaged over the treated units' own doses.") { Label = "Average slope in the dose" };
    public static TableDetail ExitStudy =>
        new(["exitTime", "estimate", "standardError", "lower", "upper", "pValue", "units"], "The gaps by the time since treatment ended.");
    public static TableDetail Spillovers =>
        new(["unit", "estimate", "standardError", "lower", "upper", "pValue"], "The mean spillover on each exposed unit.")
        { SummaryColumns = 5, EffectTerm = "spillover" };
    public static TableDetail SpilloverPaths => new(
        ["exposed", "period", "estimate", "standardError", "lower", "upper"],
        "The spillovers by period; before treatment, the fit's gaps.");
    public static TableDetail OutcomePaths => new(
        ["outcome", "period", "estimate", "standardError", "lower", "upper"],
        "The effects on the other outcomes by period; before treatment, the fit's gaps.");
    public static Detail<double?> RandomizationPValue =>
        new("The p-value of the randomisation test of no effect at all.") { Label = "Randomisation test, p-value" };
    public static Detail<bool?> AllAssignments =>
        new("Whether the test tried every assignment, and not a sample of them.") { Label = "Every assignment tried" };
    public static Detail<IReadOnlyList<IReadOnlyDictionary<string, object?>>> Subgroups =>
        new("For subgroups that were fitted apart, each one's name as subgroup, and its own details.");
    public static Detail<string> Subgroup => new("The subgroup that an item of a list is about.");

    /// <summary>What a summary or a report calls it, where the words of its name would not be plain.</summary>
    public string Label { get => field ?? Phrase.Heading(Name); init; }

    /// <summary>Whether there are several, whose names end in 0, 1 and so on.</summary>
    public bool IsNumbered { get; init; }

    public static Detail[] If(bool applies, params Detail[] details) => applies ? details : [];
}

/// <summary>A detail of one type. Any detail can be absent, so a value type is nullable.</summary>
internal record Detail<T> : Detail
{
    public Detail(string help, [CallerMemberName] string name = "")
        : base(char.ToLowerInvariant(name[0]) + name[1..], help)
    {
    }

    public T? In(IReadOnlyDictionary<string, object?> details) => details.GetValueOrDefault(Name) is T value ? value : default;
}

/// <summary>A table, and the columns that it always has.</summary>
internal sealed record TableDetail(string[] Columns, string Help, [CallerMemberName] string Name = "") : Detail<ResultTable>(Help, Name)
{
    /// <summary>The number of leading columns that a result's summary shows; with none it leaves the table out.</summary>
    public int SummaryColumns { get; init; }

    /// <summary>Whether a result's summary shows it whole, before the other details.</summary>
    public bool IsShownWhole { get; init; }

    /// <summary>If it lists effects beside the main one, what the main table calls each. A report shows them among its results.</summary>
    public string? EffectTerm { get; init; }

    public ResultTable Of(IEnumerable<object?[]> rows) => new(Columns, rows) { Declaration = this };
}
