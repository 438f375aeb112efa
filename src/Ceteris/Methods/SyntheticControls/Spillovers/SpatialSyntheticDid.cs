using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Spatial synthetic difference-in-differences (Serenini and Masek, 2024). Treatment may spill over to each unit in proportion to the
/// treated share of its <see cref="Estimator.Neighbors"/>. The estimate is the direct effect, and the spillover is among the details.
/// </summary>
public sealed record SpatialSyntheticDid : Estimator
{
    /// <summary>
    /// The ridge penalty on the unit weights, in standard deviations of the controls' changes before treatment. Larger values spread the
    /// weights more evenly. By default it is the fourth root of the number of treated cells.
    /// </summary>
    [Option(Min = 0, Max = 1e12, Tunes = true)]
    public double? UnitPenalty { get; init; }

    /// <summary>What to do about gaps in the panel. Whatever is dropped is listed in a warning.</summary>
    public MissingData Missing { get; init; }

    /// <inheritdoc/>
    public override string Name => "spatial-sdid";

    internal override Description Description => new(
        "Spatial synthetic difference-in-differences",
        "SDID where treatment spills over to neighbours: the direct effect, and the spillover.",
        "weighs the controls that have no treated neighbour, and separates the direct effect from a spillover that grows with the " +
        "treated share of a unit's neighbours",
        new("Serenini and Masek, 2024", "Serenini, R. and Masek, F. (2024). Spatial synthetic difference-in-differences. Working paper."))
    {
        Average = "the mean direct effect on the treated units, without what spills over to them or from them",
        Example = $"{Opt.Neighbors:pairs.csv}",
    };

    internal override Detail[] Details => [.. DetailsOf.SpatialModel, Detail.SpilloverPaths];

    internal override Detail[] CohortDetails => [WeightingFindings.NoiseLevel, WeightingFindings.UnitRidge];

    internal override Traits Traits => Traits.ElapsedTime;

    internal override NeighborUse NeighborUse => NeighborUse.Fit;

    internal override ControlGroup Comparison => ControlGroup.Never;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        [InferenceMethod.Calibrated, InferenceMethod.Bootstrap, InferenceMethod.Placebo];

    /// <summary>The estimator that finds the weights.</summary>
    internal SyntheticDid Weigher => new() { UnitPenalty = UnitPenalty };

    internal override void ValidateOptions() => InvalidOptionException.ThrowUnless(
        Neighbors is not null, $"{Name} needs {Opt.Neighbors}, a table with a row for each pair of neighbouring units.");

    internal override Alternatives? AlternativesTo(Estimate estimate) =>
        Weigher.AlternativesTo(estimate) is { } penalties ? penalties with { With = penalty => this with { UnitPenalty = penalty } } : null;

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        Panel block = AllowForDropped(panel.AsBlockWithSpillovers(Name, Missing), panel);
        var graph = new NeighborGraph(Neighbors!.Within(block.Units, panel.TreatedUnits), block);
        return new SpatialModel(this, block.WithExposed(Name, graph.Exposed(block)), graph, context);
    }

    /// <summary>
    /// A dropped unit is still a neighbour. If it is treated from another period than the block, no one exposure describes the units next
    /// to it, and they are dropped too.
    /// </summary>
    private Panel AllowForDropped(Panel block, Panel whole)
    {
        if (block.UnitCount == whole.UnitCount)
        {
            return block;
        }

        (var graph, HashSet<string> kept) = (new NeighborGraph(Neighbors!, whole), [.. block.Units]);
        int start = Array.IndexOf(whole.Times, block.Times[block.Starts[0]]);
        int[] dropped =
            [.. Enumerable.Range(0, whole.UnitCount).Where(unit => !kept.Contains(whole.UnitName(unit)) && graph.Degree(unit) > 0)];
        bool StartsApart(int unit) => whole.FirstTreated[unit] != Panel.Never
            && (whole.FirstTreated[unit] < start || whole.Statuses(unit)[start..].Contains(Status.Off));
        HashSet<string> reached = [.. dropped.Where(StartsApart).SelectMany(unit => graph.Of(unit).ToArray()).Select(whole.UnitName)];
        bool IsUnknown(int unit) => whole.FirstTreated[unit] == Panel.Never && !whole.Statuses(unit)[start..].Contains(Status.Off);
        string[] unknown = [.. dropped.Where(IsUnknown).Select(whole.UnitName)];
        Panel rest = block.Without(
            unit => reached.Contains(block.UnitName(unit)), Codes.NeighborsDropped, "next to a dropped unit that starts at another time");
        return unknown.Length == 0 ? rest : rest.Noting(Note.Warning(
            Codes.NeighborsLeftOut,
            $"The treatment of {Phrase.List(unknown)} is unknown from {whole.PeriodName(start)} on. As neighbours they are assumed to be " +
            "untreated. If one is treated, exclude its neighbours."));
    }
}
