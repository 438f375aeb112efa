using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>A factor model's fit, and the kinds of inference that it offers. Resampling holds its tuning.</summary>
internal sealed class FactorModel : FittedModel
{
    private readonly FactorEstimator _estimator;
    private readonly Tuning _tuning;
    private readonly SolverReport _report;
    private ControlErrors? _controlErrors;

    public FactorModel(FactorEstimator estimator, Sample whole, Tuning tuning)
    {
        (_estimator, _tuning, Whole) = (estimator, tuning, whole);
        whole.Survey(needed: 1);
        Plan = new EffectPlan(estimator, whole);
        (Panel, Layout) = (whole.Data.Panel, Plan.Layout);
        Effects = new EffectTable(Plan.Layout);
        _report = new FactorRefitter(Plan, whole, Imputer, Imputer).Fit(Effects) ?? throw Imputer.WhyUnidentified(whole);
        whole.Survey(needed: 1);
        RequireEveryFigure();
    }

    public static Detail<double?> ResidualSumOfSquares => new("The sum of the squared residuals in the cells that were fitted.");

    /// <summary>The fit to the whole panel.</summary>
    public Imputer Imputer => _tuning.Imputer;

    public Sample Whole { get; }

    public EffectPlan Plan { get; }

    public override bool Converged => _report.Converged;

    public override bool FitsLoadings => Imputer is InteractiveImputer && Plan.Imputed is not null;

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        Findings own = Imputer.Describe(Whole);
        var details = new Fields().With(_tuning.Details).With(own.Details)
            .With(Detail.ExitStudy, ImputedEffects.ExitStudy(aggregator, uncertainty));
        foreach ((int index, Term term) in Layout.Terms.Index().Where(entry => !entry.Item.IsCoefficient))
        {
            details[term.Name] = uncertainty.Effects[aggregator.IndexOf(new Summary(SummaryKind.Term, index))];
        }

        return own with
        {
            Convergence = _report,
            Baseline = Plan.Imputed is null
                ? null
                : "zero: each gap is from the model's prediction, and the gaps before treatment are fitted ones",
            Details = details,
            Notes = [.. FactorDesign.Notes(Whole), .. _tuning.Notes, .. own.Notes],
        };
    }

    public override IRefitter CreateRefitter(FitContext context)
    {
        // Tuning flatters the past of a single treated unit most, so its placebos must be flattered alike.
        bool retunes = context.Options.Method == InferenceMethod.Permutation
            || (context.Options.Method == InferenceMethod.Calibrated && Panel.Clusters.TreatedCount == 1);
        return new FactorRefitter(Plan, new Sample(Whole.Data), (retunes ? _tuning.ForTests : Imputer).Fork(), Imputer);
    }

    public override TreatedSeries CreateSeries(FitContext context) => FactorSeries.Of(this, _tuning.ForTests);

    public override Func<Resampler.Attempt> PrepareSimulation(InferenceRun run) =>
        new ParametricBootstrap(this, (InteractiveImputer)Imputer, run).Prepare();

    public override double OwnVariance(IReadOnlyList<(int Cell, double Weight)> cells) =>
        FitsLoadings && Panel.Design != PanelDesign.Switching
            ? (_controlErrors ??= new ControlErrors(this)).Variance(cells)
            : double.NaN;

    private void RequireEveryFigure()
    {
        if (Array.FindIndex(Effects.UnitEffects, double.IsNaN) is var place and >= 0)
        {
            string unit = Panel.UnitName(Layout.Units[place]);
            throw new DesignException(
                Codes.TooFewUntreatedPeriods,
                $"{_estimator.Name} predicts each treated unit from its untreated periods, but those of {unit} do not determine its " +
                $"part of the model. Fit a smaller model, or leave the unit out with {Opt.Exclude} or {Opt.MinUntreated}.")
            { Unit = unit };
        }

        if (Layout.Terms.Where((term, k) => !term.IsCoefficient && double.IsNaN(Effects.Terms[k])).Any())
        {
            throw HoldOut.TooMuch();
        }
    }
}
