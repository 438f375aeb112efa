using Ceteris.Results;

namespace Ceteris.Checks;

/// <summary>A control's <see cref="UnitWeight"/>s, averaged over the cohorts by their shares.</summary>
internal sealed record ControlShare(string Unit, double Weight, double? Difference, double? Influence)
{
    /// <summary>Every control, the heaviest first; none for a method without weights.</summary>
    public static ControlShare[] Of(Estimate estimate) =>
    [
        .. estimate.Cohorts.SelectMany(cohort => cohort.UnitWeights.Select(entry => (cohort.Share, Entry: entry))).Concat(Scored(estimate))
            .GroupBy(part => part.Entry.Unit).Select(parts => Average(parts.Key, [.. parts]))
            .OrderByDescending(control => Math.Abs(control.Weight)),
    ];

    public static ResultTable Table(IEnumerable<ControlShare> controls) => new(
        ["unit", "weight", "difference", "influence"],
        controls.Select(object?[] (control) => [control.Unit, control.Weight, control.Difference, control.Influence]));

    /// <summary>A method that also serves results without cohorts lists its weights in one table, with the propensity scores.</summary>
    private static IEnumerable<(double Share, UnitWeight Entry)> Scored(Estimate estimate)
    {
        if (estimate.Get(Detail.UnitScores) is not { } table)
        {
            return [];
        }

        Dictionary<string, double> shares =
            estimate.Cohorts.DistinctBy(cohort => cohort.Start).ToDictionary(c => c.Start.Label, c => c.Share);
        string[]? cohorts = table.Columns.Contains("cohort") ? table.Texts("cohort") : null;
        (string[] units, double[] weights) = (table.Texts("unit"), table.Numbers("weight"));
        return table.Numbers("treated").Index().Where(row => row.Item == 0).Select(row =>
            (cohorts is null ? 1 : shares[cohorts[row.Index]], new UnitWeight(units[row.Index], weights[row.Index])));
    }

    /// <summary>Differences are averaged as they enter the estimate, so that their weighted mean is still the estimate.</summary>
    private static ControlShare Average(string unit, (double Share, UnitWeight Entry)[] parts)
    {
        double weight = parts.Sum(part => part.Share * part.Entry.Weight);
        double Part((double Share, UnitWeight Entry) part) => part.Share * (weight > 0 ? part.Entry.Weight : 1);
        return new ControlShare(
            unit,
            weight,
            parts.All(part => part.Entry.Difference is not null)
                ? parts.Sum(part => Part(part) * part.Entry.Difference) / parts.Sum(Part)
                : null,
            parts.All(part => part.Entry.Influence is not null) ? parts.Sum(part => part.Share * part.Entry.Influence) : null);
    }
}
