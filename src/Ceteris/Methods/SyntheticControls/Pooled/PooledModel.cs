using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>The fit of <see cref="PooledSyntheticControl"/>, and its refits.</summary>
internal sealed class PooledModel : FittedModel
{
    private const long MostWeights = 50_000_000;

    private readonly PooledSyntheticControl _estimator;
    private readonly ImputedEffects _imputed;
    private readonly int _lastEventTime;

    // For each start, the period after the last that is estimated.
    private readonly Dictionary<int, int> _ends;
    private readonly PooledUnit[] _units;
    private readonly PooledWeights _weights;

    public PooledModel(PooledSyntheticControl estimator, Panel panel, FitContext context)
    {
        if ((long)panel.Treated.Length * panel.UnitCount > MostWeights)
        {
            throw new DesignException(
                Codes.TooManyWeights,
                $"{estimator.Name} weighs every donor for every treated unit, and {Phrase.Whole(panel.Treated.Length)} treated units " +
                $"among {Phrase.Whole(panel.UnitCount)} need too many weights. Use sdid, which fits each cohort once.");
        }

        (_estimator, Panel) = (estimator, panel);
        _lastEventTime = estimator.After ?? panel.Treated.Min(unit => panel.EventTimeOf(unit, panel.PeriodCount - 1));
        _ends = panel.Starts.ToDictionary(start => start, start => panel.EndOfWindow(start, _lastEventTime));
        _imputed = new ImputedEffects(panel, imputable: (unit, t) => t < _ends[panel.FirstTreated[unit]]);
        Layout = _imputed.Layout;
        Effects = new EffectTable(Layout);
        (_units, _weights) = Fit(new Draw(panel.UnitCount), estimator.Nu, Effects, context.Cancellation)!.Value;
    }

    public static Detail<double?> Nu =>
        new("The share of the objective that is the imbalance of the treated mean.") { Label = "Degree of pooling" };
    public static Detail<int?> LastEventTime => new("The last event time that has an effect.");
    public static Detail<double?> PooledImbalance =>
        new("The imbalance of the treated mean before treatment.") { Label = "Imbalance of the treated mean" };
    public static Detail<double?> UnitImbalance =>
        new("The imbalance of the single treated units before treatment.") { Label = "Imbalance of the single units" };
    public static Detail<double?> PooledImbalanceApart =>
        new("The imbalance of the treated mean if each unit is fitted alone.") { Label = "Imbalance of the mean, without pooling" };
    public static Detail<double?> UnitImbalanceApart =>
        new("The imbalance of the single units if each is fitted alone.") { Label = "Imbalance of the units, without pooling" };

    public override bool Converged => _weights.Report.Converged;

    public override InferenceMethod DefaultInference => InferenceMethod.Jackknife;

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty) => new()
    {
        Convergence = _weights.Report,
        Baseline = "the mean of each unit's gaps before treatment",
        Cohorts = [.. _units.GroupBy(unit => unit.Cohort).Select(cohort => CohortOf(cohort.Key, [.. cohort]))],
        Details = new Fields()
            .With(Nu, _weights.Nu).With(Detail.Lambda, _estimator.Lambda)
            .With(LastEventTime, aggregator.Layout.Cells.Max(cell => cell.EventTime))
            .With(PooledImbalance, _weights.Imbalances.Pooled).With(UnitImbalance, _weights.Imbalances.Separate)
            .With(PooledImbalanceApart, _weights.Apart.Pooled).With(UnitImbalanceApart, _weights.Apart.Separate)
            .With(DonorPool.UnitWeights,
                DonorPool.WeightsByUnit(Panel, _units.Select(unit => (unit.Unit, unit.Cohort.Pool.Units, unit.Weights)))),
        Notes = [.. Notes()],
    };

    /// <summary>Refits hold ν, except in the permutation test, which must treat placebos as it does the treated units.</summary>
    public override IRefitter CreateRefitter(FitContext context) =>
        new Refitter(this, context.Options.Method == InferenceMethod.Permutation ? _estimator.Nu : _weights.Nu, context.Cancellation);

    private (PooledUnit[] Units, PooledWeights Weights)? Fit(Draw draw, double? nu, EffectTable table, CancellationToken cancellation)
    {
        int StartOf(int unit) => Panel.FirstTreated[draw.TreatedAs[unit]];
        int[] present = [.. Panel.Clusters.UnitOrder.Where(unit => draw.Counts[unit] > 0)];
        List<PooledUnit> units = [];
        foreach (IGrouping<int, int> starters in present.Where(unit => StartOf(unit) != Panel.Never).GroupBy(StartOf))
        {
            // As in the authors' package, a donor is still untreated one period after the last that is estimated.
            var cohort = new PooledCohort(Panel, starters.Key, [.. present.Where(unit => StartOf(unit) > _ends[starters.Key])]);
            units.AddRange(starters.Select(unit => new PooledUnit(Panel, unit, cohort)));
        }

        if (units.Count == 0 || units.Any(unit => unit.Weights.Length == 0))
        {
            return null;
        }

        var weights = new PooledWeights([.. units], nu, _estimator.Lambda, cancellation);
        table.Clear();
        foreach (PooledUnit unit in units)
        {
            DonorFit fit = unit.Cohort.Pool.Fit(unit.Weights, Panel.Outcomes(unit.Unit), unit.Cohort.Lags, intercept: true);
            _imputed.Add(table, draw.TreatedAs[unit.Unit], fit.Gaps, draw.Shares[unit.Unit]);
        }

        ImputedEffects.Finish(table);
        return ([.. units], weights);
    }

    private CohortFindings CohortOf(PooledCohort cohort, PooledUnit[] units) => new(cohort.Lags.Length)
    {
        UnitWeights = cohort.Pool.MeanWeights(Panel, [.. units.Select(unit => unit.Weights)]),
    };

    private IEnumerable<Note> Notes()
    {
        if (_estimator.After is null && Panel.Starts.Length > 1)
        {
            yield return Note.Info(
                Codes.EventWindow,
                $"Effects run to event time {_lastEventTime}, the last that every cohort reaches. Use {Opt.After} for later ones.");
        }

        string[] brief = [.. Panel.Starts.Where(start => start < WeightingFindings.FewPrePeriods).Select(Panel.PeriodName)];
        if (brief.Length > 0)
        {
            yield return WeightingFindings.FewPrePeriodsNote($" for {(brief.Length == 1 ? "cohort" : "cohorts")} {Phrase.List(brief)}");
        }

        if (_weights.Report.PerfectFit)
        {
            yield return Note.Warning(
                Codes.PerfectFit,
                "Many weights fit some treated units equally well before treatment, which is overfitting. The most even were taken. " +
                $"A ridge, by {Opt.Lambda}, guards against it.");
        }
    }

    private sealed class Refitter(PooledModel model, double? nu, CancellationToken cancellation) : IRefitter
    {
        public bool? Refit(Draw draw, EffectTable table) => model.Fit(draw, nu, table, cancellation)?.Weights.Report.Converged;
    }
}
