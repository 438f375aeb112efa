using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>
/// The treated units that calibration finds placebos for: all of them if it can, and else those of the smallest subgroups, which
/// need placebos most. The other subgroups then stay treated in every draw.
/// </summary>
internal sealed class PlaceboReach
{
    // From this many treated clusters on, placebos would count for too little to be worth their refits.
    private const int NoPlacebosFrom = 200;

    // Placebos that take half of the controls have a third more variance than the real comparison. Far beyond that they mislead.
    private const double MostPlaceboExcess = 1.5;

    private readonly InferenceRun _run;
    private readonly Aggregator _aggregator;
    private readonly bool _isWhole;

    public PlaceboReach(InferenceRun run)
    {
        (_run, _aggregator) = (run, run.Aggregator);
        if (!run.Estimator.InferenceMethods.Contains(InferenceMethod.Placebo))
        {
            return;
        }

        int[] subgroups = [.. _aggregator.OfKind(SummaryKind.Subgroup)];
        int[] judged = run.Model.Panel.HasStrata() ? subgroups : [Aggregator.Att];
        _isWhole = run.PlaceboPool.ArePossible
            && (!CalibratedInference.HasSpread(run, Aggregator.Att) || judged.All(statistic => Serve(run.PlaceboPool, statistic)));
        if (_isWhole)
        {
            Pool = run.PlaceboPool;
            return;
        }

        int[] chosen = [];
        foreach (int subgroup in subgroups.Where(s => run.Sample.FewerBehind(s) < EffectiveSample.Many)
            .OrderBy(s => run.Sample.Behind(s).Actual))
        {
            int[] more = [.. chosen, subgroup];
            var pool = new PlaceboPool(run.Model.Panel, more.SelectMany(_aggregator.UnitsOf));
            if (pool.ArePossible && more.All(statistic => Serve(pool, statistic)))
            {
                (chosen, Pool) = (more, pool);
            }
        }
    }

    /// <summary>What the placebos are made from; nothing if there are none.</summary>
    public PlaceboPool? Pool { get; }

    /// <summary>Whether placebos replace every treated unit behind a statistic, which makes their values its errors.</summary>
    public bool Covers(int statistic) => _isWhole || (Pool is not null && _aggregator.Summaries[statistic].Kind switch
    {
        SummaryKind.Unit => Pool.IsReplaced[_aggregator.Summaries[statistic].At],
        _ => _aggregator.PartsOf(_aggregator.BasisOf(statistic))
            .All(part => _aggregator.UnitsOf(part.Average).All(unit => Pool.IsReplaced[unit])),
    });

    /// <summary>
    /// What the placebos' gaps before treatment must be multiplied by. Residuals from period effects that the treated units help to
    /// fit shrink with the controls' share of the weight, which is smaller in a placebo.
    /// </summary>
    public double LeadFactor()
    {
        if (Pool is null || !_run.Model.TestsLeads || !_run.Model.LeadsAreResiduals)
        {
            return 1;
        }

        Panel panel = _run.Model.Panel;
        double treated = _run.Sample.Units.Sum(_run.Sample.WeightOf) / Enumerable.Range(0, panel.UnitCount).Sum(_run.Sample.WeightOf);
        return 1 - treated + (treated / Pool.ShareLeft(panel.StratumOf(_run.Sample.Units[0])));
    }

    /// <summary>Whether placebos are either like a statistic's real comparison or the only measure that it has.</summary>
    private bool Serve(PlaceboPool pool, int statistic)
    {
        // A placebo uses up controls, which raises the variance of a difference of means by the excess.
        double left = pool.ShareLeft(_run.Model.Panel.StratumOf(_aggregator.UnitsOf(statistic).First()));
        (double treated, double controls) = (_run.Sample.Behind(statistic).Effective, _run.Sample.ControlsBehind(statistic).Effective);
        double excess = ((1 / treated) + (1 / Math.Max(1, left * controls))) / ((1 / treated) + (1 / controls));

        // Nothing else can measure the statistics of a tiny cohort, and the excess of those is small.
        bool isNeeded = _run.HasSmallCohort && _run.Sample.Cohorts.Any(cohort => cohort.Effective < OwnNoise.Few)
            && left * controls >= OwnNoise.Few;
        return !CalibratedInference.HasSpread(_run, statistic) || (treated < NoPlacebosFrom && (excess <= MostPlaceboExcess || isNeeded));
    }
}
