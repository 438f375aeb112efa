using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>
/// Intervals that allow for how few, how noisy and how well fitted the treated units are. They blend two measures of a statistic's
/// variance: placebos on the treated units' own scale, and the spread between clusters. See docs/calibrated-interval.md.
/// </summary>
internal sealed class CalibratedInference
{
    public const double LeastFreedom = 4;

    // The spread of n treated clusters counts as n - 1 against this for the placebos.
    private const double PlaceboWeight = 12;

    // Under this effective number, one cluster is all but alone, and there is no spread to measure.
    private const double FewestForSpread = 1.5;
    private const double NotablyWider = 2, MostMissed = 0.1;
    private const int MostLeftOut = 500, MostCellsRefitted = 20_000_000;

    // These notes are about the faults that calibration mends.
    private static readonly string[] Mended =
    [
        Codes.FewTreatedUnits, Codes.SmallSample, Codes.FewControls, Codes.FewEffectiveUnits, Codes.SingleUnitFigures, Codes.FewUnitFigures,
        Codes.SmallCohorts, Codes.NoStandardError, Codes.UnitEffectsAlone, Codes.FixedSparseWeights, Codes.SmallSubgroups,
    ];

    private readonly InferenceRun _run;
    private readonly Uncertainty? _spread;

    // The placebos, if they cover the average effect.
    private readonly DrawSet? _draws;
    private readonly ScaledPlacebos?[] _placebos;

    // The statistics that are zero in every placebo, as a baseline is.
    private readonly HashSet<int> _fixed = [];
    private readonly bool _judgesOwnNoise, _isMisfitted;

    private CalibratedInference(InferenceRun run, PlaceboReach reach)
    {
        _run = run;
        _placebos = new ScaledPlacebos?[Aggregator.Count];
        if (reach.Pool is { } pool)
        {
            (DrawSet draws, SetScale[] scales) = run.Context.Placebos?.Value
                ?? run.Scales.Collect(new PlaceboScheme(pool, run.Options.Replications, run.Estimator));
            run.Context.Placebos?.Value = (draws, scales);
            _draws = reach.Covers(Aggregator.Att) ? draws : null;
            double rounding = DegenerateIntervals.Rounding(run.Model.Panel);
            foreach ((int s, ScaledPlacebos scaled) in Scale(draws, scales, reach))
            {
                _placebos[s] = scaled.RootMeanSquare > rounding && !IsCoefficient(s) ? scaled : null;
                if (scaled.RootMeanSquare <= rounding)
                {
                    _fixed.Add(s);
                }
            }
        }

        _spread = SpreadMethod(run) is { } method ? Published(method, mayFail: _draws is not null) : null;
        _judgesOwnNoise = _placebos.Contains(null) && run.Model.OwnVariance([.. Aggregator.CellsOf(Aggregator.Att)]) > 0;
        _isMisfitted = _draws is null && UnsafeInference.Misfit(run, _spread!) is not null;
    }

    private Aggregator Aggregator => _run.Aggregator;

    private EffectiveSample Sample => _run.Sample;

    /// <summary>Whether the average effect gets placebos.</summary>
    public static bool HasPlacebos(InferenceRun run) => new PlaceboReach(run).Covers(Aggregator.Att);

    /// <summary>Whether the spread between clusters can measure a statistic.</summary>
    public static bool HasSpread(InferenceRun run, int statistic) =>
        SpreadMethod(run) is not null && run.Sample.FewerBehind(statistic) >= FewestForSpread;

    /// <summary>The spread of n clusters falls short by (n - 1) / n, so with its weight of n - 1 it is multiplied by n.</summary>
    public static double Blend(double ofPlacebos, double spread, double clusters) =>
        ((PlaceboWeight * ofPlacebos) + (clusters * spread)) / (PlaceboWeight + clusters - 1);

    public static Uncertainty Run(InferenceRun run)
    {
        var reach = new PlaceboReach(run);
        return reach.Covers(Aggregator.Att) || HasSpread(run, Aggregator.Att)
            ? new CalibratedInference(run, reach).Result()
            : throw NothingToMeasure(run);
    }

    /// <summary>
    /// Errors that are centred by cohort miss one cluster's noise in each. Refits see it, in how the cohorts differ. They cost too
    /// much on a large panel, unless much would be missed.
    /// </summary>
    private static InferenceMethod? SpreadMethod(InferenceRun run)
    {
        bool missesMuch = run.HasSmallCohort && run.Sample.Cohorts.Length > MostMissed * run.Sample.Treated.Effective;
        bool isCheap = (long)run.Clusters.Count * run.Model.Panel.Content.Outcomes.Length <= MostCellsRefitted;
        return run.Model.DefaultInference switch
        {
            _ when run.HasSmallCohort && run.Clusters.Count <= MostLeftOut && (isCheap || missesMuch) => InferenceMethod.Jackknife,
            _ when missesMuch => InferenceMethod.Bootstrap,
            var usual and (InferenceMethod.Bootstrap or InferenceMethod.Jackknife or InferenceMethod.Analytic) => usual,
            _ => null,
        };
    }

    private static DesignException NothingToMeasure(InferenceRun run)
    {
        string noun = run.Clusters.Noun;
        string needs = SpreadMethod(run) is null ? $"more never-treated {noun}s than treated ones"
            : run.Estimator.InferenceMethods.Contains(InferenceMethod.Placebo)
                ? $"more never-treated {noun}s than treated ones, or else two {noun}s on each side"
            : $"two {noun}s on each side";
        return new DesignException(
            run.Sample.TreatedClusters == 1 ? Codes.OneTreatedUnit : Codes.TooFewClusters,
            $"An interval needs {needs}, but the estimate compares {SampleNotes.Treated(run)} with {SampleNotes.Controls(run)}.\n" +
            $"Add {noun}s, or use {Opt.Se:none}.");
    }

    private IEnumerable<(int Statistic, ScaledPlacebos Placebos)> Scale(DrawSet draws, SetScale[] scales, PlaceboReach reach)
    {
        int[] statistics = [.. Enumerable.Range(0, Aggregator.Count).Where(reach.Covers)];
        (var scaled, double leadFactor, SetScale own) = (new ScaledPlacebos[statistics.Length], reach.LeadFactor(), _run.Scales.Own);
        _run.Context.ForEach("calibration", statistics.Length, () => k =>
        {
            (int s, double factor) = (statistics[k], Aggregator.Summaries[statistics[k]].IsLead ? leadFactor : 1);
            scaled[k] = new ScaledPlacebos(_run.Scales.Of(s), Array.ConvertAll(draws.Values, row => factor * row[s]), scales, own);
        });
        return statistics.Zip(scaled);
    }

    private bool IsCoefficient(int statistic) =>
        Aggregator.Summaries[statistic] is { Kind: SummaryKind.Term, At: var term } && Aggregator.Layout.Terms[term].IsCoefficient;

    /// <summary>A published procedure. Beside placebos it counts for less, so it gets half of the draws.</summary>
    private Uncertainty? Published(InferenceMethod method, bool mayFail)
    {
        int replications = _draws is null ? _run.Options.Replications : Math.Max(2, _run.Options.Replications / 2);
        InferenceOptions options = _run.Options with { Method = method, Interval = null, Replications = replications };
        try
        {
            return _run.Model.Infer(method, _run.With(options));
        }
        catch (DesignException refusal)
            when (mayFail && refusal.Code is not (Codes.UnusablePrediction or Codes.TooManyLeads or Codes.UnevenPeriods))
        {
            return null;
        }
    }

    private Uncertainty Result()
    {
        (double Variance, double Freedom)[] measures = [.. Enumerable.Range(0, Aggregator.Count).Select(Measure)];
        Dictionary<double, double> criticals = measures.Select(measure => measure.Freedom).Distinct()
            .ToDictionary(freedom => freedom, freedom => Intervals.CriticalValue(_run.Options.Level, freedom));
        bool percentiles = _run.Options.Interval == IntervalMethod.Percentile && _draws is not null;
        Effect EffectOf((double Variance, double Freedom) measure, int s) =>
            IsCoefficient(s) && _spread is not null ? _spread.Effects[s]
            : percentiles && _placebos[s] is { } placebos ? Percentile(Aggregator.Values[s], measure.Variance, placebos)
            : Intervals.Symmetric(Aggregator.Values[s], measure.Variance, criticals[measure.Freedom], measure.Freedom);
        Effect[] effects = [.. measures.Select(EffectOf)];

        double[] freedoms = [.. Aggregator.Events.Select(s => measures[s].Freedom)], quantiles = [.. freedoms.Select(df => criticals[df])];
        var found = new Uncertainty(InferenceMethod.Calibrated, effects)
        {
            Interval = percentiles ? IntervalMethod.Percentile : IntervalMethod.Normal,
            Replications = _draws?.Values.Length ?? _spread!.Replications,
            Draws = _placebos[Aggregator.Att]?.WithVariance(measures[Aggregator.Att].Variance) ?? _spread?.Draws ?? [],
            BandMultipliers = _draws is null
                ? CalibratedBands.FromSpread(_run, _spread!, freedoms, quantiles)
                : CalibratedBands.FromPlacebos(_run, _placebos, _draws.Values.Length, quantiles),
            EventCovariance = _draws is null ? _spread!.EventCovariance : BlendedCovariance,
            Source = _draws is null ? $"the spread between {_run.Clusters.Noun}s, with a correction for their number" : null,
            Baseline = _spread?.Baseline,
            Details = _spread?.Details ?? [],
            Usual = SpreadMethod(_run) is { } method && method != _run.Model.DefaultInference
                ? Published(_run.Model.DefaultInference, mayFail: true)
                : _spread,
            Notes = [.. Notes(effects)],
        };
        return _draws is not null && _run.Model.TestsLeads ? PlaceboPreTest.Replace(found, _run, _placebos) : found;
    }

    private (double Variance, double Freedom) Measure(int statistic)
    {
        ClusterCount treated = Sample.Behind(statistic);
        double spread = _spread?.Effects[statistic].StandardError is { } error ? error * error : double.NaN;
        if (_placebos[statistic] is not { } placebos)
        {
            bool joinsPlacebos = Aggregator.Summaries[statistic].Kind == SummaryKind.Difference
                && Aggregator.PartsOf(statistic).Any(part => _placebos[part.Average] is not null);
            return joinsPlacebos ? FromParts(statistic) : FromSpreadAlone(statistic, treated, spread);
        }

        double variance = treated.Actual > 1 && spread >= 0 ? Blend(placebos.Variance, spread, treated.Effective) : placebos.Variance;
        return (Math.Max(variance, placebos.LeastVariance), Freedom(statistic, placebos));
    }

    /// <summary>The covariances of the placebos and of the spread, blended as <see cref="Measure"/> blends their variances.</summary>
    private RowMatrix BlendedCovariance()
    {
        double Spread(int s) => _spread?.Effects[s].StandardError is { } error ? error * error : 0;
        double OfPlacebos(int s) => PlaceboWeight * _placebos[s]?.Variance ?? 0;
        double OfSpread(int s) => _placebos[s] is null || Sample.Behind(s).Actual > 1 ? Sample.Behind(s).Effective * Spread(s) : 0;
        double[] Errors(Func<int, double> variance) => Array.ConvertAll(Aggregator.Events, s => Math.Sqrt(variance(s)));

        RowMatrix ofPlacebos = EventCovariance.FromDraws(Aggregator, _draws!.Values.Length, (b, s) => _placebos[s]?.Standardized[b] ?? 0);
        RowMatrix blend = EventCovariance.Rescaled(ofPlacebos, Errors(OfPlacebos));
        if (_spread?.EventCovariance is { } ofSpread)
        {
            Kernels.AddScaled(blend.Data, 1, EventCovariance.Rescaled(ofSpread(), Errors(OfSpread)).Data);
        }

        return blend;
    }

    private double Freedom(int statistic, ScaledPlacebos placebos)
    {
        // However many placebo sets there are, they hold no more than the never-treated clusters are worth under their weights.
        int controls = _run.Clusters.Count - _run.Clusters.TreatedCount;
        controls = _run.Model.Panel.HasStrata() ? Math.Min(controls, Sample.ControlsBehind(statistic).Actual) : controls;
        double freedom = Math.Min(
            placebos.Freedom(Math.Min(controls, Sample.ControlsBehind(statistic).Effective)),
            Math.Max(1, Math.Min(controls, placebos.Count) - 1));

        // What lies beyond all placebos is known only as well as the treated units' own past measures it. Each cluster has its
        // own noise, but they have one misfit between them.
        double own = _run.Scales.Shares.Groups.Average(group =>
            placebos.LeastVariance > placebos.Variance ? group.History.Spans : Sample.Behind(statistic).Effective * group.History.Freedom);

        // The error of a unit's own loadings rests on that past wherever it lies.
        double share = _run.Model.FitsLoadings ? 1 : placebos.Extrapolated;
        return own < freedom && share > 0 ? 1 / (((1 - share) / freedom) + (share / own)) : freedom;
    }

    /// <summary>A difference between subgroups that were measured in different ways, with the degrees of freedom of Welch (1947).</summary>
    private (double Variance, double Freedom) FromParts(int statistic)
    {
        (double Variance, double Freedom)[] parts = [.. Aggregator.PartsOf(statistic).Select(part => Measure(part.Average))];
        double variance = parts.Sum(part => part.Variance);
        return (variance, variance > 0 ? variance * variance / parts.Sum(part => part.Variance * part.Variance / part.Freedom) : 1);
    }

    private (double Variance, double Freedom) FromSpreadAlone(int statistic, ClusterCount treated, double spread)
    {
        // A statistic of a few among the treated clusters has its noise from the controls already, where the model can tell it.
        bool fromControls = treated.Actual < Math.Min(OwnNoise.Few, Sample.TreatedClusters) && _judgesOwnNoise;
        double count = fromControls ? OwnNoise.Few : treated.Effective;
        if (Math.Min(count, Sample.ControlsBehind(statistic).Effective) < FewestForSpread)
        {
            return (_fixed.Contains(statistic) ? 0 : double.NaN, 1);
        }

        (double inflation, double freedom) = Sample.SmallSampleCorrection(count, statistic);
        double least = _isMisfitted ? _run.Scales.Of(statistic).Misfit(_run.Scales.Own) : 0;
        return (Math.Max(inflation * spread, least), Math.Max(1, freedom));
    }

    private Effect Percentile(double value, double variance, ScaledPlacebos placebos) => Intervals.Percentile(
        value,
        variance,
        [.. placebos.WithVariance(variance).Where(double.IsFinite).Select(error => value - error).Order()],
        _run.Options.Level);

    private IEnumerable<Note> Notes(Effect[] effects)
    {
        IEnumerable<Note> ofDraws = _draws is not null
            ? [.. _draws.Notes, .. Resampler.FewPlacebos(_run, _draws), .. DrawIntervals.Unreachable(_run, effects, _draws.Values.Length)]
            : Sample.Fewer < EffectiveSample.Many ? [Note.Info(Codes.PlaceboImpossible, NoPlacebos())] : [];
        IEnumerable<Note> ofSpread = _spread?.Notes.Where(note => !Mended.Contains(note.Code)) ?? [];
        return [.. ofDraws, .. ofSpread, .. Widening(), .. OwnNoise.MissingNotes(_run, effects)];
    }

    /// <summary>Says why the intervals are much wider than others on this panel would be.</summary>
    private IEnumerable<Note> Widening()
    {
        string? reason = _isMisfitted ? UnsafeInference.Misfit(_run, _spread!)
            : _placebos[Aggregator.Att] is { } placebos
                && Math.Sqrt(Math.Max(placebos.Variance, placebos.LeastVariance)) / placebos.RootMeanSquare is var ratio and > NotablyWider
                ? $"Before treatment, the treated {_run.Clusters.Noun}s are noisier than the controls, or less well fitted. Their error " +
                  $"is put at {Phrase.Rough(ratio)} times that of a typical placebo."
            : null;
        return reason is null ? [] : [Note.Info(Codes.IntervalWidened, $"{reason} The intervals allow for that.")];
    }

    private string NoPlacebos() =>
        (_run.Estimator.InferenceMethods.Contains(InferenceMethod.Placebo)
            ? $"There are too few never-treated {_run.Clusters.Noun}s for placebos"
            : $"{_run.Estimator.Name} has no placebos") +
        $", so the intervals are those of {Opt.Se.Is(_spread!.Method)}, widened because they compare only " +
        $"{SampleNotes.Treated(_run)} with {SampleNotes.Controls(_run)}.";
}
