using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// A fit of <see cref="ImputationDid"/>, with the conservative variance of Theorem 3 of Borusyak, Jaravel and Spiess (2024).
/// </summary>
internal sealed class ImputationModel : InfluenceModel
{
    private const int UsualLeads = 5;

    private readonly ImputationDid _options;
    private readonly double[] _weights;
    private readonly IndicatorFit _fit;
    private readonly ImputedEffects _imputed;
    private readonly HeldOutFit[] _tests;

    public ImputationModel(ImputationDid options, Panel panel)
        : base(options, panel)
    {
        (_options, _weights) = (options, panel.RegressionWeights(untreatedOnly: true));
        _fit = IndicatorFit.Of(panel, Indicators.Empty(panel.UnitCount, panel.PeriodCount), _weights, new FitTerms(options.UnitTrends));
        List<Term> terms = [.. _fit.Covariates];
        _imputed = new ImputedEffects(panel, terms, _fit.Predicts);
        Layout = _imputed.Layout;
        if (Layout.Units.Length == 0)
        {
            panel.RequireControls(options.Name);
            throw _fit.NothingToCompare(options.Name);
        }

        _fit.RequireCovariates("among the untreated cells");
        _tests =
        [
            .. HoldOut.Around(panel, Layout, options.PlaceboPeriods, options.CarryoverPeriods)
                .Select(test => new HeldOutFit(panel, _weights, test, options.UnitTrends)),
        ];
        terms.AddRange(_tests.Select(test => new Term(test.Test.Name, IsCoefficient: false)));
        Effects = new EffectTable(Layout);
        foreach (int unit in Layout.Units)
        {
            _imputed.Add(Effects, unit, _fit.GapsOf(unit));
        }

        ImputedEffects.Finish(Effects);
        double[] values = [.. _fit.Slopes().Select(_fit.Coefficient), .. _tests.Select(test => test.Gap)];
        values.CopyTo(Effects.Terms, 0);
    }

    public static Detail<int?> UntreatedCells => new("The number of cells, or of rows within them, that the model was fitted to.");
    public static Detail<double?> UntreatedSumOfSquares =>
        new("The sum of the squared residuals in the untreated cells.") { Label = "Residual sum of squares" };
    public static TableDetail PreTrends =>
        new(["eventTime", "estimate", "standardError"], "The leads that the test before treatment adds to the model.");

    public override bool LeadsAreResiduals => true;

    /// <summary>The place among the terms of the first held-out test.</summary>
    private int FirstTest => Layout.Terms.Count - _tests.Length;

    private Func<Influence> OfUntreated => field ??= _fit.InfluenceOnGaps(_imputed.CellOf, Effects.Weights, [.. _fit.Slopes()]);

    private double[] Centres => field ??= GroupMeans();

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        IEnumerable<(int, int)> SkippedOf(int unit) => Enumerable.Range(0, Panel.PeriodCount)
            .Where(t => _imputed.CellOf(unit, t) < 0 && Panel.Statuses(unit)[t] == Status.On && Panel.IsComplete(unit, t))
            .Select(t => (Panel.FirstTreated[unit], t));
        return new Findings
        {
            Baseline = "the fit to all untreated cells, so that the gaps before treatment are residuals",
            Details = new Fields().With(UntreatedCells, _fit.Observations).With(UntreatedSumOfSquares, _fit.SumOfSquares())
                .With(_tests.SelectMany((test, k) => test.Details(TermOf(FirstTest + k, aggregator, uncertainty))))
                .With(Detail.ExitStudy, ImputedEffects.ExitStudy(aggregator, uncertainty)),
            Notes =
            [
                .. _fit.Notes(), .. Panel.SkippedCells(Panel.Treated.SelectMany(SkippedOf).Distinct().Order()), .. Panel.UncertainStarts(),
            ],
        };
    }

    protected override Influence CreateInfluence()
    {
        (Influence untreated, double[] centres) = (OfUntreated(), Centres);
        Influence[] tests = Array.ConvertAll(_tests, test => test.CreateInfluence());
        return [MethodImpl(Kernels.Hot)] (unit, influence) =>
        {
            untreated(unit, influence);
            for (int k = 0; k < _tests.Length; k++)
            {
                tests[k](unit, influence[(Layout.Cells.Count + FirstTest + k)..]);
            }

            if (Panel.FirstTreated[unit] == Panel.Never)
            {
                return;
            }

            ReadOnlySpan<double> gaps = _fit.GapsOf(unit);
            for (int t = 0; t < gaps.Length; t++)
            {
                if (_imputed.CellOf(unit, t) is var cell and >= 0)
                {
                    influence[cell] += Panel.WeightOf(unit, t) * (gaps[t] - centres[cell]) / Effects.Weights[cell];
                }
            }
        };
    }

    /// <summary>Test 1 of the paper: a second regression on the untreated cells, with an indicator for each of the last periods.</summary>
    protected override PreTest? TestPreTrends(InferenceRun run)
    {
        int longest = -Layout.Cells.Where(cell => cell.EventTime != EffectCell.None).Select(cell => cell.EventTime).DefaultIfEmpty().Min();
        int most = longest - (_options.UnitTrends ? 2 : 1);
        int? asked = Panel.CommonPeriodsBefore(_options.Before);
        for (int leads = Math.Min(asked ?? UsualLeads, most); leads > 0; leads--)
        {
            int count = leads;
            IndicatorFit fit = _fit.With(Panel.ByTreatmentPath(count, (unit, t) => Lead(unit, t, count)));
            int[] all = [.. Enumerable.Range(0, leads)];
            if (all.All(fit.Identifies) && leads == (asked ?? leads))
            {
                PreTest test = fit.Test(run, all);
                double? ErrorOf(int k) => double.IsFinite(test.Errors[k]) && test.Errors[k] > DegenerateIntervals.Rounding(Panel)
                    ? test.Errors[k]
                    : null;
                test.Details.With(PreTrends, all.Select(object?[] (k) =>
                    [k - count, fit.Regression.IndicatorCoefficients[k], ErrorOf(k)]));
                return test;
            }
        }

        return asked is null or 0 ? null : throw new DesignException(
            Codes.TooManyLeads,
            $"The pre-trend test needs earlier untreated periods to compare its leads with, " +
            $"but {Phrase.Count(asked.Value, "lead")} " +
            $"would leave too few. Lower {Opt.Before}, or leave it out.");
    }

    /// <summary>
    /// The indicator of an untreated period that lies at most <paramref name="leads"/> before a start, the earliest first.
    /// </summary>
    private int Lead(int unit, int period, int leads)
    {
        int until = Panel.Design != PanelDesign.Switching
            ? Panel.FirstTreated[unit] - period
            : Panel.Statuses(unit)[period..].IndexOf(Status.On);
        return until > 0 && until <= leads ? leads - until : Indicators.None;
    }

    /// <summary>
    /// Equation 8: the effect that a gap's noise is judged from is the mean in its cohort and period, by squared weights. Where
    /// treatment switches such groups are mostly single cells, so the mean at its event time is used. Each subgroup has its own
    /// means, or the difference between their effects would count as noise.
    /// </summary>
    private double[] GroupMeans()
    {
        var places = new Dictionary<(int, int, int), int>();
        int PlaceOf((int, int, int) key) => places.TryAdd(key, places.Count) ? places.Count - 1 : places[key];
        int[] groups =
        [
            .. Layout.Cells.Select(cell => PlaceOf(Panel.Design == PanelDesign.Switching
                ? (cell.Subgroup, cell.Treated ? 1 : 0, cell.EventTime)
                : (cell.Subgroup, cell.Cohort, cell.Period))),
        ];
        double[] sums = new double[places.Count], squares = new double[places.Count];
        foreach (int unit in Layout.Units)
        {
            ReadOnlySpan<double> gaps = _fit.GapsOf(unit);
            for (int t = 0; t < gaps.Length; t++)
            {
                if (_imputed.CellOf(unit, t) is var cell and >= 0)
                {
                    double weight = Panel.WeightOf(unit, t);
                    sums[groups[cell]] += weight * weight * gaps[t];
                    squares[groups[cell]] += weight * weight;
                }
            }
        }

        return [.. groups.Select(group => sums[group] / squares[group])];
    }
}
