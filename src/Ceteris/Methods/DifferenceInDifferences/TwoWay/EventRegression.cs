using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.DifferenceInDifferences;

/// <summary>An event time of a regression. The baseline has the indicator <see cref="Indicators.None"/>.</summary>
internal sealed record EventPoint(int Time, int Indicator, double Estimate, int[] Units, double Mass);

/// <summary>
/// The two-way regression on an indicator for each event time but a cohort's last before treatment, with the ends pooled if asked.
/// </summary>
internal sealed class EventRegression
{
    private readonly Panel _panel;
    private readonly int _first, _last;
    private readonly int? _secondBase;
    private readonly List<Note> _notes = [];
    private readonly IndicatorFit _fit;

    /// <param name="panel">The panel.</param>
    /// <param name="allWeights">The cells' weights.</param>
    /// <param name="fitter">Fits a regression under those weights.</param>
    /// <param name="options">The options.</param>
    public EventRegression(Panel panel, double[] allWeights, Func<Indicators, IndicatorFit> fitter, TwoWayFixedEffects options)
    {
        double[] weights = allWeights;
        (_panel, _first, _last) = (panel, -options.Before ?? int.MinValue, options.After ?? int.MaxValue);
        (int[] starts, int[] cohortOfUnit) = Cohorts(ref weights);
        int[] periods = [.. Enumerable.Range(0, panel.PeriodCount)];
        int[][] timesOf = [.. starts.Select(start => periods.Select(t => TimeOf(start, t)).ToArray())];
        int[] times = [.. timesOf.SelectMany(own => own).Distinct().Order()];

        // The units' trends absorb a line in event time, so unless an end is pooled a second point must be held at zero.
        bool poolsNothing = starts.All(start => periods.All(t => TimeOf(start, t) == panel.Between(0, t) - start));
        _secondBase = options.UnitTrends && poolsNothing && times is [< -1 and var earliest, ..] ? earliest : null;
        int[] PatternOf(int[] own)
        {
            int reference = own.LastOrDefault(time => time < 0, -1);
            return [.. own.Select(time => time == reference || time == _secondBase ? Indicators.None : Array.BinarySearch(times, time))];
        }

        int[][] patterns = [.. timesOf.Select(PatternOf), [.. periods.Select(_ => Indicators.None)]];
        HashSet<int> used = [.. patterns.SelectMany(pattern => pattern)];
        var indicators = new Indicators(times.Length, patterns, cohortOfUnit);
        _fit = weights == allWeights
            ? fitter(indicators)
            : IndicatorFit.Of(panel, indicators, weights, new FitTerms(options.UnitTrends, IsReported: true));

        bool hasEveryCell = panel.HasEveryCell();
        int[] UnitsAt(int time) => Samples.Join([.. starts.Index().Select(cohort =>
            periods.Where(t => TimeOf(cohort.Item, t) == time).ToArray() is [_, ..] at
                ? hasEveryCell ? indicators.Units[cohort.Index] : panel.SeenIn(indicators.Units[cohort.Index], at)
                : [])]);
        double[] masses = MassesAt(times, timesOf, indicators.Units, weights);
        EventPoint PointAt(int time, int k) =>
            new(time, used.Contains(k) ? k : Indicators.None, _fit.Regression.IndicatorCoefficients[k], UnitsAt(time), masses[k]);
        EventPoint[] seen = [.. times.Select(PointAt).Where(point => point.Units.Length > 0)];
        bool identified = seen.All(point => point.Indicator == Indicators.None || _fit.Identifies(point.Indicator)) && !_fit.DroppedNumbers;
        Points = identified ? seen : [];
        if (!identified)
        {
            _notes.Add(Note.Warning(
                Codes.NoEventStudy,
                "There is no event study: the event times cannot be told from the other effects or the covariates, as when no unit " +
                $"stays untreated. Pool the ends with {Opt.Before} and {Opt.After}."));
        }
        else if (starts.Length > 1)
        {
            _notes.Add(Note.Info(
                Codes.EventStudyMixesCohorts,
                "If effects differ between cohorts, each event time's coefficient picks up those of other event times, before " +
                "treatment too. sun-abraham does not."));
        }
    }

    /// <summary>The event study; empty if the data cannot identify it.</summary>
    public EventPoint[] Points { get; }

    public IReadOnlyList<Note> Notes => _notes;

    public string Baseline => "the period before treatment" +
        (_secondBase is { } time ? $" and event time {time}, which together fix the units' trends" : "") +
        (_first == int.MinValue ? "" : $"; event time {_first} pools all earlier ones") +
        (_last == int.MaxValue ? "" : $"; event time {_last} pools all later ones");

    public RegressionBlock Block => new(_fit, [.. Points.Select(point => point.Indicator)], Offset: 0);

    public Func<Influence> Influence() => _fit.InfluenceOn(Points.Select(point => point.Indicator));

    public PreTest Test(InferenceRun run) =>
        _fit.Test(run, [.. Points.Where(point => point is { Time: < 0, Indicator: not Indicators.None }).Select(point => point.Indicator)]);

    /// <summary>The weight of the cells at each event time.</summary>
    private double[] MassesAt(int[] times, int[][] timesOfCohort, int[][] unitsOfCohort, double[] weights)
    {
        double[] masses = new double[times.Length], ofCohort = new double[_panel.PeriodCount];
        foreach ((int[] own, int[] units) in timesOfCohort.Zip(unitsOfCohort))
        {
            Array.Clear(ofCohort);
            Array.ForEach(units, unit => Kernels.AddScaled(ofCohort, 1, weights.AsSpan(unit * ofCohort.Length, ofCohort.Length)));
            foreach ((int time, double mass) in own.Zip(ofCohort))
            {
                masses[Array.BinarySearch(times, time)] += mass;
            }
        }

        return masses;
    }

    private int TimeOf(int start, int period) => Math.Clamp(_panel.Between(0, period) - start, _first, _last);

    /// <summary>
    /// The starts, counted from the first period, and each unit's place among them. A unit whose event times are
    /// unknown loses its weight.
    /// </summary>
    private (int[] Starts, int[] CohortOfUnit) Cohorts(ref double[] weights)
    {
        if (_panel.Starts[0] > 0 && !_panel.CountsElapsed())
        {
            return (_panel.Starts, _panel.CohortIndices());
        }

        int?[] startOfUnit =
        [
            .. _panel.FirstTreated.Select((start, i) => start switch
            {
                0 => EarlyStart(i),
                Panel.Never => null,
                _ => (int?)-_panel.EventTimeOf(i, 0),
            }),
        ];
        int[] unknown = [.. _panel.Treated.Where(unit => startOfUnit[unit] is null)];
        if (unknown.Length > 0)
        {
            weights = [.. weights];
            foreach (int unit in unknown)
            {
                Array.Clear(weights, unit * _panel.PeriodCount, _panel.PeriodCount);
            }

            _notes.Add(Note.Info(
                Codes.EventTimesUnknown,
                $"The event study leaves out {Phrase.Count(unknown.Length, "unit")} treated from the first period. To keep them, " +
                $"give their starts with {Opt.FirstTreated}, on evenly spaced numbers as periods."));
        }

        int[] starts = [.. startOfUnit.OfType<int>().Distinct().Order()];
        return (starts, [.. startOfUnit.Select(start => start is { } known ? Array.BinarySearch(starts, known) : starts.Length)]);
    }

    /// <summary>The start of a unit that is treated from the first period, counted back in the panel's step if it has one.</summary>
    private int? EarlyStart(int unit)
    {
        if (_panel.CountsElapsed())
        {
            return _panel.Content.StartTimes is not null && _panel.Times[0] - _panel.StartTime(unit) is var since and < 1e6
                ? -(int)since
                : null;
        }

        Period[] periods = _panel.Content.Periods;
        double step = periods[1].Value - periods[0].Value, start = _panel.Content.GivenStarts?[unit] ?? double.NaN;
        bool even = periods.Zip(periods.Skip(1)).All(pair => Math.Abs(pair.Second.Value - pair.First.Value - step) < 1e-9 * step);
        double back = Math.Floor(((periods[0].Value - start) / step) + 1e-9);
        return back is >= 0 and < 1e6 && (even || start == periods[0].Value) ? -(int)back : null;
    }
}
