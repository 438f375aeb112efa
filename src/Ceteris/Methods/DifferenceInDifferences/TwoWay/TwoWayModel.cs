using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// A fit of <see cref="TwoWayFixedEffects"/>: the cells of its event study, and then one for the treatment's coefficient.
/// </summary>
internal sealed class TwoWayModel : InfluenceModel
{
    private const int None = EffectCell.None;

    private readonly TwoWayFixedEffects _options;
    private readonly Panel _fitted;
    private readonly IndicatorFit _fit;
    private readonly EventRegression? _events;
    private readonly FitContext _context;
    private readonly int _points;

    public TwoWayModel(TwoWayFixedEffects options, Panel panel, FitContext context, bool allowsStandIns = true)
        : base(options, panel)
    {
        // The decomposition lists the real cells.
        bool isPlain = !options.Decompose && panel.Content is { Rows: null, Doses: null };
        (_options, panel) = (options, _fitted = allowsStandIns && isPlain ? StandIns.For(panel) : panel);
        double[] weights = panel.RegressionWeights();
        int IsTreated(int unit, int t) =>
            (panel.Design == PanelDesign.Switching ? panel.Statuses(unit)[t] == Status.On : t >= panel.FirstTreated[unit])
                ? 0
                : Indicators.None;
        Variable? dose = panel.Content.Doses;
        Indicators treatment = dose is null ? panel.ByTreatmentPath(1, IsTreated) : Indicators.Empty(panel.UnitCount, panel.PeriodCount);
        _context = context;
        (_fit, _events) = FitBoth(treatment, weights);
        EventPoint[] points = _events?.Points ?? [];
        _points = points.Length;
        Layout = new EffectLayout
        {
            Cells =
            [
                .. points.Select(point => new EffectCell(None, None, point.Time, Treated: false)), new(None, None, None, Treated: true),
            ],
            Members = [.. RealUnits(points), Panel.Treated],
            Terms = [.. _fit.Covariates],
        };
        Effects = new EffectTable(Layout);
        double[] estimates = [.. points.Select(point => point.Estimate), _fit.Coefficient(0)];
        estimates.CopyTo(Effects.Effects, 0);
        Array.Fill(Effects.Weights, 1);
        if (panel.Content.Subgroups is not null)
        {
            // Only the mean over subgroups has more than one cell to weigh.
            double[] masses =
                [.. points.Select(point => point.Mass), weights.Where((_, cell) => panel.Content.Statuses[cell] == Status.On).Sum()];
            masses.CopyTo(Effects.Weights, 0);
        }

        _fit.Slopes().Select(_fit.Coefficient).ToArray().CopyTo(Effects.Terms, 0);
    }

    public static Detail<double?> UncorrectedStandardError => new("The clustered error without the small-sample correction.");
    public static Detail<double?> ClassicalStandardError => new("The standard error if errors are independent and of one variance.");

    public override Clustering Sources => _fitted.Clusters;

    protected override double? Freedom => _fit.Clusters - 1;

    private Func<Influence> OnCoefficients => field ??= _fit.InfluenceOn(_fit.Slopes().Prepend(0));

    private Func<Influence>? OnEvents => field ??= _points > 0 ? _events!.Influence() : null;

    /// <summary>The root mean square of how far the treated cells' doses are from their units' first.</summary>
    private double UsualChange => field > 0 ? field : field = Panel.Content.Doses is null ? 1 : Math.Sqrt(Panel.Treated
        .Select(unit => Enumerable.Range(0, Panel.PeriodCount).Select(t => Panel.Dose(unit, t)).Where(double.IsFinite).ToArray())
        .SelectMany(doses => doses.Select(dose => dose - doses[0])).Where(change => change != 0).Average(change => change * change));

    private TreatedCellWeights CellWeights => field ??= new TreatedCellWeights(_fit);

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        double estimate = Effects.Effects[^1];
        Fields details = _fit.Counts();
        if ((uncertainty.Usual ?? uncertainty) is { Method: InferenceMethod.Analytic } analytic)
        {
            details.With(UncorrectedStandardError, analytic.Effects[Aggregator.Att].StandardError / Math.Sqrt(_fit.Correction))
                .With(ClassicalStandardError, _fit.ClassicalError(0));
        }

        string? dose = Panel.Content.Doses?.Name;
        List<Note> notes =
        [
            .. _fit.Notes(), .. dose is null ? CellWeights.Notes() : [PerUnitOf(dose)], .. _events?.Notes ?? [],
            .. _events is null ? [] : _fitted.UncertainStarts(),
        ];
        if (_options.Decompose)
        {
            details.With(CellWeights.Details(estimate)).With(BaconDecomposition.Details(Panel, CellWeights, _options.UnitTrends, notes));
        }

        return new Findings
        {
            Baseline = _points > 0 ? _events!.Baseline : null,
            HasCounterfactual = dose is null,
            Population = dose is null ? null : $"in the treated units, for each unit of {dose},",
            Details = details,
            Notes = notes,
        };
    }

    public override double ResponseOf(Summary statistic) => 1 / UsualChange;

    /// <summary>Stand-ins have the sandwich of the real units, but not their leverages.</summary>
    public override RegressionBlock[] Regressions() => _fitted != Panel
        ? new TwoWayModel(_options, Panel, _context, allowsStandIns: false).Regressions()
        : [.. _points > 0 ? [_events!.Block] : Array.Empty<RegressionBlock>(), new(_fit, [0, .. _fit.Slopes()], _points)];

    protected override double[] SquaredWeights()
    {
        var implied = new double[Panel.PeriodCount];
        double Squares(int unit)
        {
            CellWeights.Of(unit, implied);
            return Kernels.Dot(implied, implied);
        }

        return [.. Enumerable.Range(0, Panel.UnitCount).Select(Squares)];
    }

    protected override Influence CreateInfluence()
    {
        (Influence coefficients, Influence? events) = (OnCoefficients(), OnEvents?.Invoke());
        return [MethodImpl(Kernels.Hot)] (unit, influence) =>
        {
            events?.Invoke(unit, influence);
            coefficients(unit, influence[_points..]);
        };
    }

    protected override PreTest? TestPreTrends(InferenceRun run) => _points > 0 ? _events!.Test(run) : null;

    private static Note PerUnitOf(string dose) => Note.Info(
        Codes.EffectPerDose,
        $"The effect is a slope, for each unit of {Phrase.Quote(dose)}. If effects differ between doses or change with time, it need not " +
        "be an average of them. intertemporal and dose-response allow for that.");

    private static DesignException Absorbed(TwoWayFixedEffects options, Panel panel)
    {
        OptionName[] more =
        [
            .. new[]
            {
                (Opt.Absorb, panel.Content.Rows is { Absorbed.Length: > 0 }), (Opt.UnitTrends, options.UnitTrends),
                (Opt.Covariates, panel.Content.Covariates.Any(covariate => covariate.IsLevel)),
            }.Where(option => option.Item2).Select(option => option.Item1),
        ];
        return new DesignException(
            Codes.TreatmentAbsorbed,
            "twfe needs units whose treatment changes while that of others does not, but here the unit and period effects" + (more is []
                ? " absorb it.\nAdd untreated units or earlier periods. Repeated cross-sections need callaway-santanna or wooldridge."
                : $", with those of {string.Join(" and ", more)}, absorb it.\nUse effects within whose levels the treatment still " +
                  "varies."));
    }

    /// <summary>The regression on the treatment and, beside it on another thread, that on the event times if there are any.</summary>
    private (IndicatorFit Pooled, EventRegression? Events) FitBoth(Indicators treatment, double[] weights)
    {
        Variable? dose = _fitted.Content.Doses;
        Func<Indicators, IndicatorFit> fitter =
            IndicatorFit.Fitter(_fitted, weights, new FitTerms(_options.UnitTrends, dose, IsReported: true));
        (IndicatorFit? pooled, EventRegression? events) = (null, null);
        void FitPooled()
        {
            pooled = fitter(treatment);
            if (!pooled.Identifies(0))
            {
                throw Absorbed(_options, _fitted);
            }

            pooled.RequireCovariates("once the treatment is allowed for");
        }

        Action[] steps = _fitted.Design == PanelDesign.Switching || dose is not null
            ? [FitPooled]
            : [FitPooled, () => events = new EventRegression(_fitted, weights, fitter, _options)];
        (_context with { Progress = null }).ForEach("regressions", steps.Length, () => step => steps[step]());
        return (pooled!, events);
    }

    /// <summary>The units behind each point. Stand-ins have no gaps, so a point has all of a cohort or none.</summary>
    private IEnumerable<int[]> RealUnits(EventPoint[] points)
    {
        if (_fitted == Panel)
        {
            return points.Select(point => point.Units);
        }

        (int[][] members, int[] cohortOf) = (Panel.CohortMembers(), _fitted.CohortIndices());
        return points.Select(point => Samples.Join([.. point.Units.Select(unit => members[cohortOf[unit]]).Distinct()]));
    }
}
