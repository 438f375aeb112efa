using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>The fit of <see cref="SpilloverSyntheticControl"/>, with a side effect for each exposed unit.</summary>
internal sealed class SpilloverModel : JointModel
{
    private readonly ImputedEffects _imputed;
    private readonly MutualFits _fits;
    private readonly Lazy<MutualFits> _ofPure;
    private readonly int[] _exposed;

    // The treated unit whose placebo also stands for each exposed unit.
    private readonly int _first;

    public SpilloverModel(SpilloverSyntheticControl estimator, Panel panel, int[] exposed, FitContext context)
        : base(estimator, context)
    {
        (Panel, _exposed, _imputed) = (panel, exposed, new ImputedEffects(panel));
        _first = panel.Clusters.UnitOrder.First(unit => panel.FirstTreated[unit] != Panel.Never);
        _fits = new MutualFits(panel, _ => true, larger: null, context);
        _ofPure = new(() => new MutualFits(panel, IsPure, _fits, context.Nested));
        Layout = _imputed.Layout;
        Effects = new EffectTable(Layout);
        Whole = Fit(_fits, new Draw(panel.UnitCount), Effects) ?? throw new DesignException(
            Codes.EffectNotIdentified,
            $"{estimator.Name} cannot tell the effects apart: some of the treated and exposed units are fitted only from each other, " +
            "and serve in no other unit's fit.\nAdd controls that resemble them, count fewer as exposed, or use spatial-sdid.");
    }

    public static Detail<double?> NoSpilloverPValue =>
        new("The p-value of no spillover on any exposed unit, from their own p-values by the rule of Simes (1986).")
        { Label = "Test of no spillover, p-value" };

    public static TableDetail EndOfSampleTests => new(
        ["period", "effect", "lower", "upper", "pValue", "noSpilloverPValue"],
        "The tests of Cao and Dowd, which compare each period with the fit's errors before treatment. They reject too often.");

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        SideEffect[] sides = InferSides(_exposed.Select(Panel.UnitName), uncertainty);
        bool isExact = Panel.Treated.Concat(_exposed).Any(_fits.FitsExactly);
        Note overfitted = Note.Warning(
            Codes.PerfectFit,
            "The other units fit a treated or an exposed one exactly before treatment, which is overfitting and no evidence of a good " +
            "match. Of the many weights that do so, the most even were taken.");
        return new Findings
        {
            Convergence = _fits.Report,
            Baseline = "the mean of the gaps before treatment",
            Assumption = "treatment reaches no unit but the treated and those named as exposed",
            Cohorts = [new CohortFindings(Start) { UnitWeights = ImpliedWeights() }],
            Details = new Fields().With(NoSpilloverPValue, Simes(sides)).With(Detail.Spillovers, Averages(Detail.Spillovers, sides))
                .With(Detail.SpilloverPaths, Paths(Detail.SpilloverPaths, sides)).With(EndOfSampleTests, EndOfSample()),
            Notes = [.. CommonNotes(sides, uncertainty), .. isExact ? new[] { overfitted } : []],
        };
    }

    /// <summary>All placebos are made among the same pure units, so they share one set of fits.</summary>
    protected override Fitter CreateFitter(FitContext context) => (draw, table) =>
        !Enumerable.Range(0, Panel.UnitCount).Any(unit => draw.Counts[unit] > 0 && IsPure(draw.TreatedAs[unit])) ? null
        : Fit(draw.IsPlacebo ? _ofPure.Value : new MutualFits(Panel, unit => draw.Counts[unit] > 0, _fits, context), draw, table);

    private static double? Simes(SideEffect[] sides) => sides.Any(side => side.Average.PValue is null)
        ? null
        : sides.Select(side => side.Average.PValue!.Value).Order().Select((p, rank) => p * sides.Length / (rank + 1)).Min();

    private bool IsPure(int unit) => Panel.FirstTreated[unit] == Panel.Never && !Panel.Content.Exposed![unit];

    private JointFit? Fit(MutualFits fits, Draw draw, EffectTable table)
    {
        int[] affected = Array.FindAll(fits.Units, unit => !IsPure(draw.TreatedAs[unit]));
        if (fits.Effects(affected) is not { } effects)
        {
            return null;
        }

        table.Clear();
        foreach ((int unit, double[] gaps) in affected.Zip(effects))
        {
            _imputed.Add(table, draw.TreatedAs[unit], gaps);
        }

        ImputedEffects.Finish(table);
        SideSeries SideOf(int exposed)
        {
            int place = Array.FindIndex(affected, unit => draw.TreatedAs[unit] == (draw.Counts[exposed] > 0 ? exposed : _first));
            return new SideSeries(effects[place], [affected[place]]);
        }

        return new JointFit(Array.ConvertAll(_exposed, SideOf), fits.Report.Converged);
    }

    /// <summary>The estimate is the treated mean less a sum of the pure units. Its weights add up to one, and can be negative.</summary>
    private UnitWeight[] ImpliedWeights()
    {
        double[][] contrasts = _fits.Contrasts([.. Panel.Treated, .. _exposed])![..Panel.Treated.Length];
        return
        [
            .. _fits.Units.Index().Where(unit => IsPure(unit.Item)).OrderBy(unit => unit.Item)
                .Select(unit => new UnitWeight(Panel.UnitName(unit.Item), 0 - contrasts.Average(contrast => contrast[unit.Index]))),
        ];
    }

    /// <summary>The test of Andrews (2003), which takes the estimates before treatment for the distribution of the error.</summary>
    private IEnumerable<object?[]> EndOfSample()
    {
        double[] effects = [.. Enumerable.Range(0, Panel.PeriodCount).Select(t => Effects.Effects[_imputed.CellOf(_first, t)])];
        double[] squares = Array.ConvertAll(effects, effect => effect * effect), errors = [.. effects.Take(Start).Order()];
        double[] spills = [.. effects.Select((_, t) => Whole.Sides.Sum(side => side.Gaps[t] * side.Gaps[t]))];
        double Rank(double[] statistics, int t) => statistics.Take(Start).Average(earlier => earlier >= statistics[t] ? 1.0 : 0);
        double Error(double side) => EmpiricalDistribution.Interpolate(errors, (1 + (side * Context.Options.Level)) / 2);
        return Enumerable.Range(Start, Panel.PeriodCount - Start).Select(object?[] (t) =>
            [Panel.PeriodName(t), effects[t], effects[t] - Error(1), effects[t] - Error(-1), Rank(squares, t), Rank(spills, t)]);
    }
}
