using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>The fit of <see cref="SpatialSyntheticDid"/>, whose side effect is the mean spillover onto the exposed units.</summary>
internal sealed class SpatialModel : JointModel
{
    private readonly BlockPlan _plan;
    private readonly NeighborGraph _graph;
    private readonly ImputedEffects _imputed;
    private readonly BlockFit _sdid;
    private readonly double[] _exposures;

    public SpatialModel(SpatialSyntheticDid estimator, Panel panel, NeighborGraph graph, FitContext context)
        : base(estimator, context)
    {
        (Panel, _graph, _plan, _imputed) = (panel, graph, new BlockPlan(estimator.Weigher, panel), new ImputedEffects(panel));
        Layout = _imputed.Layout;
        Effects = new EffectTable(Layout);
        var solver = new SpatialSolver(_plan, graph, _imputed, context.Cancellation);
        Whole = solver.Fit(new Draw(panel.UnitCount), Effects)!;
        (_sdid, _exposures) = (solver.Whole!, solver.Exposures);
    }

    public static Detail<Effect> Spillover =>
        new("The mean effect on the exposed units, which are untreated and have a treated neighbour.");
    public static Detail<Effect> SpilloverSlope =>
        new("The spillover onto a unit whose neighbours are all treated.") { Label = "Spillover if all neighbours are treated" };
    public static Detail<int?> ExposedUnits => new("The number of exposed units.");
    public static Detail<double?> MeanExposure =>
        new("The mean, over the exposed units, of the treated share of their neighbours.") { Label = "Mean share of neighbours treated" };
    public static TableDetail Exposures => new(["unit", "treated", "exposure"], "Each unit that has a treated neighbour, and their share.");

    public override InferenceMethod DefaultInference => InferenceMethod.Bootstrap;

    protected override bool SidesHaveSpread => Exposed.Length >= OwnNoise.Few;

    private int[] Exposed => Whole.Sides[0].Units!;

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        SideEffect[] sides = InferSides(["the exposed units"], uncertainty);
        (Effect mean, double exposure) = (sides[0].Average, Exposed.Average(unit => _exposures[unit]));
        Effect slope = mean with
        {
            Value = mean.Value / exposure,
            StandardError = mean.StandardError / exposure,
            Lower = mean.Lower / exposure,
            Upper = mean.Upper / exposure,
        };
        return new Findings
        {
            Convergence = _sdid.Report,
            Baseline = "the time-weighted mean of the gaps before treatment",
            Assumption = "treatment reaches no further than a unit's neighbours, and does so in proportion to their treated share",
            Cohorts = [Weights()],
            Details = new Fields().With(Spillover, mean).With(SpilloverSlope, slope).With(ExposedUnits, Exposed.Length)
                .With(MeanExposure, exposure).With(Detail.SpilloverPaths, Paths(Detail.SpilloverPaths, sides))
                .With(Exposures, _exposures.Index().Where(unit => unit.Item > 0).Select(object?[] (unit) =>
                    [Panel.UnitName(unit.Index), Panel.FirstTreated[unit.Index] != Panel.Never, unit.Item])),
            Notes = [.. CommonNotes(sides, uncertainty)],
        };
    }

    protected override Fitter CreateFitter(FitContext context) =>
        new SpatialSolver(_plan, _graph, _imputed, context.Cancellation) { Whole = _sdid }.Fit;

    private CohortFindings Weights() => new(Start)
    {
        UnitWeights = [.. _sdid.Controls.Select(unit => new UnitWeight(Panel.UnitName(unit), _sdid.UnitWeights[unit]))],
        TimeWeights = [.. _sdid.TimeWeights.Select((weight, t) => new TimeWeight(Panel.Content.Periods[t], weight))],
        Details = new Fields().With(WeightingFindings.NoiseLevel, _sdid.Penalties.NoiseLevel)
            .With(WeightingFindings.UnitRidge, _sdid.Penalties.Unit),
    };
}
