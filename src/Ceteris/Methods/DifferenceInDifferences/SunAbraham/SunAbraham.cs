using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;
using Ceteris.Sensitivity;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// Sun and Abraham (2021): the two-way regression on an indicator for each cohort and event time but -1, whose coefficients
/// are averaged by their rows. The never-treated are the controls or, if there are none, the last cohort.
/// </summary>
public sealed record SunAbraham : DidEstimator
{
    /// <inheritdoc/>
    public override string Name => "sun-abraham";

    /// <summary>
    /// Whether each unit also has a linear trend in the periods' values. A cohort's first period then fixes it, as a second baseline.
    /// </summary>
    public bool UnitTrends { get; init; }

    internal override Description Description => new(
        "Sun and Abraham",
        "The two-way regression with an event study for each cohort.",
        "fits an effect for each cohort and event time, and averages them by the cohorts' sizes",
        new(
            "Sun and Abraham, 2021",
            "Sun, L. and Abraham, S. (2021). Estimating dynamic treatment effects in event studies with heterogeneous treatment " +
            "effects. Journal of Econometrics, 225(2), 175–199."));

    internal override Detail[] Details => [.. DetailsOf.IndicatorFit, .. DetailsOf.FewClusters, PreTest.F, .. base.Details];

    internal override Traits Traits => base.Traits | Traits.Rows | Traits.TwoWayClusters;

    internal override LeadBasis BasisOfLeads(bool isBlock) => UnitTrends ? Detrended : new();

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => [.. base.InferenceMethods, .. ForFewClusters];

    internal override ControlGroup Comparison => ControlGroup.Never;

    internal override FittedModel Solve(Panel panel, FitContext context) =>
        new InteractionModel(this, panel.Observed().WithoutAlwaysTreated(Name).WithLastCohortAsControls(Name));
}

/// <summary>A fit of <see cref="SunAbraham"/>. As in fixest, the cells' weights are taken as fixed.</summary>
internal sealed class InteractionModel : InfluenceModel
{
    private readonly IndicatorFit _fit;
    private readonly bool _hasTrends;
    private readonly (int Start, int Period)[] _skipped;

    // The indicator of each cell; a baseline has none.
    private readonly int[] _indicators;

    public InteractionModel(SunAbraham options, Panel panel)
        : base(options, panel)
    {
        double[] weights = panel.RegressionWeights();
        int periods = panel.PeriodCount;
        int[][] members = panel.CohortMembers();
        int[] firsts = [.. members.Select(units => Enumerable.Range(0, periods).FirstOrDefault(t => panel.SeenIn(units, t).Length > 0))];
        bool FixesTrend(int cohort, int t) => options.UnitTrends && t == firsts[cohort] && t < panel.Starts[cohort] - 1;
        int[][] patterns =
        [
            .. panel.Starts.Append(Panel.Never).Select((start, cohort) => Enumerable.Range(0, periods)
                .Select(t => start == Panel.Never || t == start - 1 || FixesTrend(cohort, t) ? Indicators.None : (cohort * periods) + t)
                .ToArray()),
        ];
        var indicators = new Indicators(panel.Starts.Length * periods, patterns, panel.CohortIndices());
        _fit = IndicatorFit.Of(panel, indicators, weights, new FitTerms(options.UnitTrends, IsReported: true));
        _hasTrends = options.UnitTrends;

        weights = _fit is RowFit ? _fit.Design.CountedCellWeights() : weights;
        ILookup<bool, Cell> identified = panel.Starts
            .SelectMany(
                (start, cohort) => patterns[cohort].Select((k, t) => new Cell(start, t, k, panel.SeenIn(indicators.Units[cohort], t))))
            .Where(cell => cell.Units.Length > 0 && (cell.Indicator != Indicators.None || cell.Period == cell.Start - 1))
            .ToLookup(cell => cell.Indicator == Indicators.None || _fit.Identifies(cell.Indicator));
        Cell[] cells = [.. identified[true]];
        (_indicators, _skipped) =
            ([.. cells.Select(cell => cell.Indicator)], [.. identified[false].Select(cell => (cell.Start, cell.Period))]);
        if (!cells.Any(cell => cell.Period >= cell.Start))
        {
            throw _fit.NothingToCompare(options.Name);
        }

        _fit.RequireCovariates("once each cohort has its own path");
        Layout = new EffectLayout
        {
            Cells = [.. cells.Select(cell => EffectCell.Of(cell.Start, cell.Period))],
            Members = [.. cells.Select(cell => cell.Units)],
            Terms = [.. _fit.Covariates],
        };
        Effects = new EffectTable(Layout);
        _fit.Slopes().Select(_fit.Coefficient).ToArray().CopyTo(Effects.Terms, 0);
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
        Baseline = "the period before treatment" + (_hasTrends ? " and each cohort's first, which together fix the units' trends" : ""),
        Details = _fit.Counts(),
        Notes = [.. _fit.Notes(), .. Panel.SkippedCells(_skipped), .. Panel.UncertainStarts()],
    };

    public override RegressionBlock[] Regressions() => [new(_fit, [.. _indicators, .. _fit.Slopes()], Offset: 0)];

    protected override Influence CreateInfluence() => OnCoefficients();

    protected override PreTest TestPreTrends(InferenceRun run) =>
        _fit.Test(run, [.. _indicators.Where((_, c) => Layout.Cells[c].EventTime < -1)]);

    private sealed record Cell(int Start, int Period, int Indicator, int[] Units);
}
