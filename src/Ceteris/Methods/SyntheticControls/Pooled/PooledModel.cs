using System.Numerics.Tensors;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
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

    // The donors of each start.
    private readonly Dictionary<int, UnitHulls> _hulls;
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

        // For each start, the period after the last that is estimated.
        Dictionary<int, int> ends = panel.Starts.ToDictionary(start => start, start => panel.EndOfWindow(start, _lastEventTime));
        _hulls = panel.Starts.ToDictionary(start => start, start => HullsOf(start, ends[start]));
        _imputed = new ImputedEffects(panel, imputable: (unit, t) => t < ends[panel.FirstTreated[unit]]);
        Layout = _imputed.Layout;
        Effects = new EffectTable(Layout);
        (_units, _weights) = new Refitter(this, estimator.Nu, null, context.Cancellation).Fit(new Draw(panel.UnitCount), Effects)!.Value;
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
        Cohorts = [.. _units.GroupBy(unit => unit.Cohort).Select(cohort => CohortOf(cohort.Key.Hulls, [.. cohort]))],
        Details = new Fields()
            .With(Nu, _weights.Nu).With(Detail.Lambda, _estimator.Lambda)
            .With(LastEventTime, aggregator.Layout.Cells.Max(cell => cell.EventTime))
            .With(PooledImbalance, _weights.Imbalances.Pooled).With(UnitImbalance, _weights.Imbalances.Separate)
            .With(PooledImbalanceApart, _weights.Apart.Pooled).With(UnitImbalanceApart, _weights.Apart.Separate)
            .With(DonorPool.UnitWeights,
                DonorPool.WeightsByUnit(Panel, _units.Select(unit => (unit.Unit, unit.Cohort.Hulls.UnitsOf(unit.Fit), unit.Fit.Weights)))),
        Notes = [.. Notes()],
    };

    /// <summary>Refits hold ν, except in the permutation test, which must treat placebos as it does the treated units.</summary>
    public override IRefitter CreateRefitter(FitContext context) => new Refitter(
        this, context.Options.Method == InferenceMethod.Permutation ? _estimator.Nu : _weights.Nu, _weights, context.Cancellation);

    /// <summary>As in the authors' package, a donor is still untreated one period after the last that is estimated.</summary>
    private UnitHulls HullsOf(int start, int end) => new(
        Panel,
        [.. Enumerable.Range(0, start).Reverse()],
        centre: true,
        donorsFrom: end + 1,
        new HullProblem { Ridge = PooledWeights.RidgeApart(_estimator.Lambda, Panel.Treated.Length, start) });

    private CohortFindings CohortOf(UnitHulls hulls, PooledUnit[] units)
    {
        int[] donors = hulls.Donors;
        return new(hulls.Past.Columns)
        {
            UnitWeights = DonorPool.MeanWeights(Panel, donors, [.. units.Select(unit => hulls.WeightsOn(donors, unit.Fit))]),
        };
    }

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

    private sealed class Refitter : IRefitter
    {
        private readonly PooledModel _model;
        private readonly double? _nu;
        private readonly PooledWeights? _whole;
        private readonly Dictionary<int, UnitHulls.View> _cohorts;

        public Refitter(PooledModel model, double? nu, PooledWeights? whole, CancellationToken cancellation)
        {
            var solver = new ScreenedSimplex(cancellation);
            (_model, _nu, _whole) = (model, nu, whole);
            _cohorts = model._hulls.ToDictionary(cohort => cohort.Key, cohort => new UnitHulls.View(cohort.Value, solver));
        }

        public bool? Refit(Draw draw, EffectTable table) => Fit(draw, table)?.Weights.Report.Converged;

        public (PooledUnit[] Units, PooledWeights Weights)? Fit(Draw draw, EffectTable table)
        {
            if (FitApart(draw) is not { Length: > 0 } units)
            {
                return null;
            }

            var weights = new PooledWeights(units, _nu, _model._estimator.Lambda, _whole);
            var gaps = new double[_model.Panel.PeriodCount];
            table.Clear();
            foreach (PooledUnit unit in units)
            {
                unit.Cohort.Hulls.Gaps(unit.Unit, unit.Fit, gaps);
                TensorPrimitives.Subtract(gaps, Kernels.Mean(gaps.AsSpan(0, unit.Gaps.Length)), gaps);
                _model._imputed.Add(table, draw.TreatedAs[unit.Unit], gaps, draw.Shares[unit.Unit]);
            }

            ImputedEffects.Finish(table);
            return (units, weights);
        }

        /// <summary>The draw's treated units, each fitted alone; nothing if a cohort has no donor.</summary>
        private PooledUnit[]? FitApart(Draw draw)
        {
            int[] treated = DonorSample.TreatedIn(_model.Panel, draw);
            List<PooledUnit> units = [];
            foreach (IGrouping<int, int> starters in treated.GroupBy(unit => _model.Panel.FirstTreated[draw.TreatedAs[unit]]))
            {
                UnitHulls.View cohort = _cohorts[starters.Key];
                cohort.Show(draw);
                if (cohort.Count == 0)
                {
                    return null;
                }

                double ridge = PooledWeights.RidgeApart(_model._estimator.Lambda, treated.Length, starters.Key);
                units.AddRange(starters.Select(unit => new PooledUnit(unit, cohort, cohort.Fit(unit, ridge))));
            }

            return [.. units];
        }
    }
}
