using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Gathers what the fits of the subgroups have to report.</summary>
internal static class SubgroupFindings
{
    /// <summary>
    /// Each part's details go into the list <c>subgroups</c>, and a single value on which all agree stays where it was too.
    /// </summary>
    public static Findings Of(Estimator estimator, IReadOnlyList<SubgroupPart> parts, Aggregator aggregator, Uncertainty uncertainty)
    {
        Findings[] own = [.. parts.Select(part => Describe(estimator, part, aggregator, uncertainty))];
        bool IsCommon(KeyValuePair<string, object?> entry) =>
            entry.Value is string or double or int or bool
                && own.All(found => Equals(found.Details.GetValueOrDefault(entry.Key), entry.Value));
        Fields DetailsOf(SubgroupPart part, Findings found) =>
            new Fields().With(Detail.Subgroup, part.Name).With(found.Details.Where(entry => entry.Key != Detail.ExitStudy.Name));
        return own[0] with
        {
            Convergence = own.Select(found => found.Convergence).Aggregate((all, report) => all.And(report)),
            Baseline = own.Select(found => found.Baseline).FirstOrDefault(baseline => baseline is not null),
            Cohorts =
            [
                .. parts.Zip(own).SelectMany(pair => pair.Second.Cohorts
                    .Select(cohort => cohort with { Start = pair.First.Periods[cohort.Start], Subgroup = pair.First.Subgroup })),
            ],
            Details = new Fields().With(own[0].Details.Where(IsCommon))
                .With(Detail.ExitStudy, ImputedEffects.ExitStudy(aggregator, uncertainty))
                .With(Detail.Subgroups, parts.Zip(own, DetailsOf).Select(details => details.Freeze()).ToList().AsReadOnly()),
            Notes = [.. Named([.. parts.Zip(own, (part, found) => (part.Name, part.Model.Panel.Content.Notes.Concat(found.Notes)))])],
        };
    }

    /// <summary>Says which subgroup each note is about, unless it is about all.</summary>
    public static IEnumerable<Note> Named(IReadOnlyList<(string Subgroup, IEnumerable<Note> Notes)> subgroups) =>
        from subgroup in subgroups
        from note in subgroup.Notes.Distinct()
        group subgroup.Subgroup by note into names
        select names.Count() == subgroups.Count ? names.Key : names.Key.About($"In subgroup {Messages.Phrase.List(names)}");

    /// <summary>Lets a part describe itself, with the intervals that its average and its terms have in the whole.</summary>
    private static Findings Describe(Estimator estimator, SubgroupPart part, Aggregator whole, Uncertainty uncertainty)
    {
        Aggregator own = (estimator with { BalancedThrough = null }).Aggregate(part.Model);
        Effect EffectOf(Summary summary, int s) => summary.Kind switch
        {
            SummaryKind.Average => uncertainty.Effects[whole.IndexOfSubgroup(part.Subgroup)],
            SummaryKind.Term => uncertainty.Effects[whole.IndexOf(summary with { At = part.FirstTerm + summary.At })],
            _ => new Effect(own.Values[s]),
        };
        return part.Model.Describe(own, new Uncertainty(uncertainty.Method, [.. own.Summaries.Select(EffectOf)]));
    }
}
