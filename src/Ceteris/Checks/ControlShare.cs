using Ceteris.Results;

namespace Ceteris.Checks;

/// <summary>A control's <see cref="UnitWeight"/>s, averaged over the cohorts by their shares.</summary>
internal sealed record ControlShare(string Unit, double Weight, double? Difference, double? Influence)
{
    /// <summary>Every control, the heaviest first; none for a method without weights.</summary>
    public static ControlShare[] Of(Estimate estimate) =>
    [
        .. estimate.Cohorts.SelectMany(cohort => cohort.UnitWeights.Select(entry => (cohort.Share, Entry: entry)))
            .GroupBy(part => part.Entry.Unit).Select(parts => Average(parts.Key, [.. parts]))
            .OrderByDescending(control => Math.Abs(control.Weight)),
    ];

    public static ResultTable Table(IEnumerable<ControlShare> controls) => new(
        ["unit", "weight", "difference", "influence"],
        controls.Select(object?[] (control) => [control.Unit, control.Weight, control.Difference, control.Influence]));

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
