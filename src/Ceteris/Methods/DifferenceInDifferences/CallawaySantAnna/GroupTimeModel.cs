using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>A fit of <see cref="CallawaySantAnna"/>. A vector of influences holds the cells, and then the cohorts' sizes.</summary>
internal sealed class GroupTimeModel : InfluenceModel
{
    private static readonly Detail<Effect>[] Means = [MeanOverCohorts, MeanOverEventTimes, MeanOverPeriods];

    private readonly CallawaySantAnna _options;
    private readonly CohortSample _sample;
    private readonly Comparison[] _comparisons, _skipped;
    private readonly GroupTimeEffects _effects;

    // The gradient of each overall mean in a vector of influences.
    private readonly double[][] _overall;

    public GroupTimeModel(CallawaySantAnna options, CohortSample sample, FitContext context)
        : base(options, sample.Panel)
    {
        (_options, _sample) = (options, sample);
        ILookup<bool, Comparison> possible = sample.Comparisons().ToLookup(sample.CanMake);
        _effects = new GroupTimeEffects(options, sample, [.. possible[true]], context);
        (_comparisons, _skipped) = (_effects.Comparisons, [.. possible[false]]);
        Layout = new EffectLayout
        {
            Cells = [.. _comparisons.Select(CellOf)],
            Members =
            [
                .. _comparisons.Select(c => sample.IsPooled ? Panel.SeenIn(sample.Members[c.Cohort], c.Period) : sample.Members[c.Cohort]),
            ],
            Terms = [.. Means.Select(mean => new Term(mean.Name, IsCoefficient: false))],
            BalancesLeads = false,
        };
        if (!Layout.Cells.Any(cell => cell.Treated))
        {
            throw _effects.Refused is [var first, ..] ? first.Reason : Samples.NothingToCompare(options.Name);
        }

        Effects = new EffectTable(Layout);
        double[] sizes = [.. sample.Members.Select(units => units.Sum(unit => sample.Sizes[unit]))];
        foreach ((int c, Comparison comparison) in _comparisons.Index())
        {
            (Effects.Effects[c], Effects.Weights[c]) = (_effects.Estimates[c], sizes[comparison.Cohort]);
        }

        // Section 3.2 of the paper: cohorts by their sizes, and event times and periods equally.
        List<(Summary Summary, CellAverage Average)> averages = SummaryPlan.Averages(
            Layout.OnScaleOf(Panel), -1, Aggregation.Units, options.BalancedThrough);
        _overall =
        [
            .. new[] { SummaryKind.Average, SummaryKind.Event, SummaryKind.Period }.Select((kind, term) =>
                MeanOf([.. averages.Where(entry => entry.Summary.Kind == kind && entry.Summary.At >= 0)
                    .Select(entry => entry.Average)], term)),
        ];
    }

    public static Detail<string> SampleKind =>
        new("Whether the data were taken as a panel or as cross-sections.", "sample") { Label = "Data taken as" };
    public static Detail<Effect> MeanOverCohorts => new("The mean of the cohorts' effects, weighted by their sizes.");
    public static Detail<Effect> MeanOverEventTimes => new("The mean of the event study from event time 0 on.");
    public static Detail<Effect> MeanOverPeriods => new("The mean of the effects by calendar period.");

    protected override int Width => _comparisons.Length + _sample.Members.Length;

    protected override bool BootstrapsInfluences => true;

    private Func<Influence> OnCells => field ??= _effects.InfluenceOn([.. Enumerable.Range(0, _comparisons.Length)]);

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        Fields details = new Fields().With(SampleKind, _sample.IsPooled ? "cross-sections" : "panel");
        foreach ((int term, Detail<Effect> mean) in Means.Index().Where(entry => double.IsFinite(Effects.Terms[entry.Index])))
        {
            details.With(mean, TermOf(term, aggregator, uncertainty));
        }

        string last = _options.Anticipation == 0 ? "the period before treatment"
            : Panel.CountsElapsed() ? $"the last period before event time {-_options.Anticipation}"
            : $"event time {-1 - _options.Anticipation}";
        return new Findings
        {
            Convergence = _effects.Convergence,
            Baseline = _options.BasePeriod == BasePeriod.Universal ? last : $"{last}, but each earlier gap is from the period before it",
            Details = details,
            Notes =
            [
                .. RefusalNotes(), .. _effects.OverlapNotes(), .. Panel.SkippedCells(_skipped.Select(c => (_sample.StartOf(c), c.Period))),
                .. WeightNotes(),
                .. Panel.UncertainStarts(), .. Panel.PoolingNotes($"{Opt.Missing:drop-units}, or imputation"),
            ],
        };
    }

    protected override Influence CreateInfluence()
    {
        Influence cells = OnCells();
        return [MethodImpl(Kernels.Hot)] (unit, influence) =>
        {
            cells(unit, influence);
            influence[_comparisons.Length + _sample.CohortOfUnit[unit]] += _sample.Sizes[unit];
        };
    }

    [MethodImpl(Kernels.Hot)]
    protected override void Expand(ReadOnlySpan<double> influence, EffectTable change)
    {
        for (int c = 0; c < _comparisons.Length; c++)
        {
            (change.Effects[c], change.Weights[c]) = (influence[c], influence[_comparisons.Length + _comparisons[c].Cohort]);
        }

        for (int term = 0; term < _overall.Length; term++)
        {
            change.Terms[term] = Kernels.Dot(_overall[term], influence);
        }
    }

    protected override PreTest TestPreTrends(InferenceRun run)
    {
        int[] before = [.. Enumerable.Range(0, _comparisons.Length).Where(c => !Layout.Cells[c].Treated && !_comparisons[c].IsBaseline)];
        return new PreTest(run, [.. before.Select(c => Effects.Effects[c])], _effects.InfluenceOn(before), freedom: null);
    }

    private EffectCell CellOf(Comparison comparison)
    {
        EffectCell cell =
            EffectCell.Of(_sample.StartOf(comparison), comparison.Period) with { Delay = _sample.Timings[comparison.Cohort].Delay };
        int time = Panel.EventTimeOf(_sample.Members[comparison.Cohort][0], comparison.Period);
        return time < -_options.Before || time > _options.After ? cell with { EventTime = EffectCell.None } : cell;
    }

    /// <summary>Sets a term to the plain mean of some averages, and returns its gradient.</summary>
    private double[] MeanOf(CellAverage[] averages, int term)
    {
        var gradient = new double[Width];
        Effects.Terms[term] = averages.Length > 0 ? 0 : double.NaN;
        foreach ((int[] cells, double[] factors) in averages)
        {
            double mass = cells.Select((c, k) => factors[k] * Effects.Weights[c]).Sum();
            double mean = cells.Select((c, k) => factors[k] * Effects.Weights[c] * Effects.Effects[c]).Sum() / mass;
            Effects.Terms[term] += mean / averages.Length;
            foreach ((int c, double share) in cells.Zip(factors, (c, factor) => (c, factor / mass / averages.Length)))
            {
                gradient[c] += share * Effects.Weights[c];
                gradient[_comparisons.Length + _comparisons[c].Cohort] += share * (Effects.Effects[c] - mean);
            }
        }

        return gradient;
    }

    private IEnumerable<Note> WeightNotes() => !_sample.WeightsVary ? [] :
    [
        Note.Info(
            Codes.WeightsVary,
            "The weights change over time. " + (_sample.IsPooled
                ? "Each row has its own, and cohorts are averaged by their units' mean weights."
                : "Each comparison uses those of its earlier period, and cohorts are averaged by those of the first.")),
    ];

    private IEnumerable<Note> RefusalNotes()
    {
        foreach (IGrouping<string, (Comparison Comparison, DesignException Reason)> kind
            in _effects.Refused.GroupBy(cell => cell.Reason.Code))
        {
            IEnumerable<string> cells =
                kind.GroupBy(cell => _sample.StartOf(cell.Comparison), cell => Panel.PeriodName(cell.Comparison.Period))
                .Select(cohort => $"cohort {Panel.PeriodName(cohort.Key)} in {Phrase.List(cohort.Distinct(), most: 6)}");
            yield return Note.Warning(
                Codes.CellsNotFitted,
                $"Every average leaves out {Phrase.Count(kind.Count(), "effect")} that could not be fitted: {string.Join("; ", cells)}. " +
                kind.First().Reason.Text.Replace('\n', ' '));
        }
    }
}
