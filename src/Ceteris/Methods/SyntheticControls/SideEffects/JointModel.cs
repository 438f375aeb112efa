using System.Collections.Concurrent;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>An effect that a fit gives beside that on the treated units, such as a spillover.</summary>
/// <param name="Gaps">Its value in each period of the panel; before treatment, the fit's error.</param>
/// <param name="Units">The units whose noise it carries, if those are not the treated ones.</param>
internal sealed record SideSeries(double[] Gaps, int[]? Units = null);

/// <summary>The side effects of one fit or refit.</summary>
internal sealed record JointFit(SideSeries[] Sides, bool Converged);

/// <summary>A side effect with its uncertainty: its mean after treatment, and its value in each period.</summary>
internal sealed record SideEffect(string Name, Effect Average, Effect[] Path);

/// <summary>
/// A fit to a block design that gives side effects too. Each gets a run of inference of its own, so that its interval is scaled to its
/// own noise and fit. Those runs make the same draws as the main one, and find their refits already done.
/// </summary>
internal abstract class JointModel(Estimator estimator, FitContext context) : FittedModel
{
    private readonly ConcurrentDictionary<string, JointFit?> _refits = [];

    /// <summary>Fills the table of the effects on the treated. It returns nothing for a degenerate draw. One serves one thread.</summary>
    protected delegate JointFit? Fitter(Draw draw, EffectTable table);

    public override bool Converged => Whole.Converged;

    public override InferenceMethod DefaultInference => InferenceMethod.Calibrated;

    public override ClusterCount? ControlCount =>
        Panel.Content.Exposed?.Count(exposed => !exposed) - Panel.Treated.Length is { } pure ? new(pure, pure) : null;

    /// <summary>The fit to the whole panel.</summary>
    protected JointFit Whole { get; init; } = null!;

    protected int Start => Panel.Starts[0];

    protected FitContext Context => context;

    /// <summary>Whether enough units stand behind the side effects for the bootstrap to measure them.</summary>
    protected virtual bool SidesHaveSpread => false;

    public sealed override IRefitter CreateRefitter(FitContext context) => new Refitter(this, CreateFitter(context));

    protected static ResultTable Averages(TableDetail table, IEnumerable<SideEffect> sides) =>
        table.Of(sides.Select(object?[] (side) =>
            [side.Name, side.Average.Value, side.Average.StandardError, side.Average.Lower, side.Average.Upper, side.Average.PValue]));

    protected ResultTable Paths(TableDetail table, IEnumerable<SideEffect> sides) => table.Of(sides.SelectMany(side =>
        side.Path.Select(object?[] (gap, t) => [side.Name, Panel.PeriodName(t), gap.Value, gap.StandardError, gap.Lower, gap.Upper])));

    protected abstract Fitter CreateFitter(FitContext context);

    /// <summary>The panel whose outcomes show a side effect's noise.</summary>
    protected virtual Panel NoisePanelOf(int side) => Panel;

    /// <summary>Measures the side effects as the main one was. Where that was chosen for the user, they are calibrated.</summary>
    protected SideEffect[] InferSides(IEnumerable<string> names, Uncertainty main)
    {
        bool wasChosen = main.Method != InferenceMethod.None && context.Options.Method == InferenceMethod.Auto;
        InferenceMethod method = wasChosen ? InferenceMethod.Calibrated : main.Method;
        return [.. names.Select((name, side) => InferSide(name, side, method))];
    }

    /// <summary>What a reader should know of the weights' past, and of side effects that lack an interval.</summary>
    protected IEnumerable<Note> CommonNotes(SideEffect[] sides, Uncertainty main)
    {
        if (Start < WeightingFindings.FewPrePeriods)
        {
            yield return WeightingFindings.FewPrePeriodsNote(where: "");
        }

        string[] bare = [.. sides.Where(side => side.Average.StandardError is null).Select(side => side.Name)];
        if (main.Method != InferenceMethod.None && bare.Length > 0)
        {
            yield return Note.Info(
                Codes.NoStandardError,
                $"The effect on {Phrase.List(bare)} has no standard error: too few units, or too little variation, stand behind it.");
        }
        else if (main.Method != InferenceMethod.None && sides.Any(side => side.Path.Any(gap => gap.StandardError is null)))
        {
            yield return Note.Info(Codes.FixedFigures, "A baseline, or an estimate that cannot vary, has no standard error.");
        }
    }

    /// <summary>A draw as text, with a character for each unit's count, and the places and roles of its placebos.</summary>
    private static string KeyOf(Draw draw) => string.Concat(
        new string(Array.ConvertAll(draw.Counts, count => (char)count)),
        string.Join(' ', draw.TreatedAs.Index().Where(unit => unit.Item != unit.Index)));

    private SideEffect InferSide(string name, int side, InferenceMethod method)
    {
        var model = new SideModel(this, side);
        var aggregator = new Aggregator(model.Layout, model.Effects, focus: -1, Aggregation.Cells, balancedThrough: null);
        Effect[] effects = [.. aggregator.Values.Select(value => new Effect(value))];
        if (method != InferenceMethod.None && (method != InferenceMethod.Bootstrap || SidesHaveSpread))
        {
            try
            {
                FitContext own = context.Within(name) with { Options = context.Options with { Method = method }, Placebos = null };
                effects = new InferenceRun(estimator, model, aggregator, own).Infer(method).Effects;
            }
            catch (DesignException)
            {
                // The main effect stands without this interval, and CommonNotes says that it is absent.
            }
        }

        return new SideEffect(name, effects[Aggregator.Att], Array.ConvertAll(aggregator.Events, s => effects[s]));
    }

    private sealed class Refitter(JointModel model, Fitter fit) : IRefitter
    {
        public bool? Refit(Draw draw, EffectTable table) => (model._refits[KeyOf(draw)] = fit(draw, table))?.Converged;
    }

    /// <summary>One side effect as a model of its own, with a cell for each period.</summary>
    private sealed class SideModel : FittedModel
    {
        private readonly JointModel _joint;
        private readonly int _side;

        public SideModel(JointModel joint, int side)
        {
            (_joint, _side, Panel) = (joint, side, joint.Panel);
            EffectCell[] cells = [.. Enumerable.Range(0, Panel.PeriodCount).Select(t => EffectCell.Of(joint.Start, t))];
            Layout = new EffectLayout { Cells = cells, Members = Array.ConvertAll(cells, _ => Panel.Treated) };
            Effects = new EffectTable(Layout);
            Write(joint.Whole, Effects);
        }

        public override InferenceMethod DefaultInference => _joint.SidesHaveSpread ? InferenceMethod.Bootstrap : InferenceMethod.Calibrated;

        public override ClusterCount? ControlCount => _joint.ControlCount;

        public override Panel NoisePanel => _joint.NoisePanelOf(_side);

        public override int[]? NoisyUnits(Draw draw) => (_joint._refits.GetValueOrDefault(KeyOf(draw)) ?? _joint.Whole).Sides[_side].Units;

        public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty) => new();

        public override IRefitter CreateRefitter(FitContext context) => new SideRefitter(this, _joint.CreateFitter(context));

        private bool? Write(JointFit? fit, EffectTable table)
        {
            fit?.Sides[_side].Gaps.CopyTo(table.Effects, 0);
            Array.Fill(table.Weights, 1);
            return fit?.Converged;
        }

        private sealed class SideRefitter(SideModel model, Fitter fit) : IRefitter
        {
            public bool? Refit(Draw draw, EffectTable table) =>
                model.Write(model._joint._refits.GetOrAdd(KeyOf(draw), _ => fit(draw, new EffectTable(model._joint.Layout))), table);
        }
    }
}
