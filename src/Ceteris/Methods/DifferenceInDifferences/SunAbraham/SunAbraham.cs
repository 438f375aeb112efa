using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// Sun and Abraham (2021): the two-way regression on an indicator for each cohort and event time but -1, whose coefficients
/// are averaged by their rows. The never-treated are the controls or, if there are none, the last cohort.
/// </summary>
public sealed record SunAbraham : DidEstimator
{
    /// <inheritdoc/>
    public override string Name => "sun-abraham";

    internal override Description Description => new(
        "Sun and Abraham",
        "The two-way regression with an event study for each cohort.",
        "fits an effect for each cohort and event time, and averages them by the cohorts' sizes",
        new(
            "Sun and Abraham, 2021",
            "Sun, L. and Abraham, S. (2021). Estimating dynamic treatment effects in event studies with heterogeneous treatment " +
            "effects. Journal of Econometrics, 225(2), 175–199."));

    internal override Detail[] Details => [.. DetailsOf.IndicatorFit, PreTest.F, .. base.Details];

    internal override ControlGroup Comparison => ControlGroup.Never;

    internal override FittedModel Solve(Panel panel, FitContext context) =>
        new InteractionModel(this, panel.Observed().WithoutAlwaysTreated(Name).WithLastCohortAsControls(Name));
}

/// <summary>A fit of <see cref="SunAbraham"/>. As in fixest, the cells' weights are taken as fixed.</summary>
internal sealed class InteractionModel : InfluenceModel
{
    private readonly IndicatorFit _fit;
    private readonly (int Start, int Period)[] _skipped;

    // The indicator of each cell; a baseline has none.
    private readonly int[] _indicators;

    public InteractionModel(SunAbraham options, Panel panel)
        : base(options, panel)
    {
        double[] weights = panel.RegressionWeights();
        int periods = panel.PeriodCount;
        int[][] patterns =
        [
            .. panel.Starts.Append(Panel.Never).Select((start, cohort) => Enumerable.Range(0, periods)
                .Select(t => start == Panel.Never || t == start - 1 ? Indicators.None : (cohort * periods) + t).ToArray()),
        ];
        var indicators = new Indicators(panel.Starts.Length * periods, patterns, panel.CohortIndices());
        _fit = new IndicatorFit(panel, indicators, weights);

        ILookup<bool, Cell> identified = panel.Starts
            .SelectMany(
                (start, cohort) => patterns[cohort].Select((k, t) => new Cell(start, t, k, panel.SeenIn(indicators.Units[cohort], t))))
            .Where(cell => cell.Units.Length > 0).ToLookup(cell => cell.Indicator == Indicators.None || _fit.Identifies(cell.Indicator));
        Cell[] cells = [.. identified[true]];
        (_indicators, _skipped) =
            ([.. cells.Select(cell => cell.Indicator)], [.. identified[false].Select(cell => (cell.Start, cell.Period))]);
        if (!cells.Any(cell => cell.Period >= cell.Start))
        {
            throw Samples.NothingToCompare(options.Name);
        }

        _fit.Regression.RequireIdentified(panel.Content.Covariates, "once each cohort has its own path");
        Layout = new EffectLayout
        {
            Cells = [.. cells.Select(cell => EffectCell.Of(cell.Start, cell.Period))],
            Members = [.. cells.Select(cell => cell.Units)],
            Terms = [.. panel.Content.Covariates.Select(covariate => new Term(covariate.Name))],
        };
        Effects = new EffectTable(Layout);
        _fit.Regression.Coefficients.CopyTo(Effects.Terms, 0);
        foreach ((int c, Cell cell) in cells.Index())
        {
            Effects.Effects[c] = cell.Indicator == Indicators.None ? 0 : _fit.Regression.IndicatorCoefficients[cell.Indicator];
            Effects.Weights[c] = cell.Units.Sum(unit => weights[(unit * periods) + cell.Period]);
        }
    }

    protected override double? Freedom => _fit.Clusters - 1;

    private Func<Influence> OnCoefficients => field ??= _fit.InfluenceOn(_indicators.Concat(_fit.Slopes()));

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty) => new()
    {
        Baseline = "the period before treatment",
        Details = _fit.Counts(),
        Notes = [.. Panel.SkippedCells(_skipped), .. Panel.UncertainStarts()],
    };

    protected override Influence CreateInfluence() => OnCoefficients();

    protected override PreTest TestPreTrends(InferenceRun run) =>
        _fit.Test(run, [.. _indicators.Where((_, c) => Layout.Cells[c].EventTime < -1)]);

    private sealed record Cell(int Start, int Period, int Indicator, int[] Units);
}
