using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using MathNet.Numerics.Statistics;

namespace Ceteris.Simulation;

/// <summary>Makes up treatments in a panel's untreated data, which stay as they are, so that the true effect is zero.</summary>
internal sealed class RealPanels : IStudyPanels
{
    private const int LeastBefore = 2, LeastClusters = 3, LeastUsualPeriods = 3, MostUsualCount = 10;

    // The windows end after these shares of the periods.
    private static readonly double[] Cuts = [1, 0.9, 0.8, 0.7];

    private readonly PlaceboStudy _study;
    private readonly Panel _history;
    private readonly int[] _pool, _ends;

    // For each treated cluster, the number of periods for which it is treated.
    private readonly int[] _durations;
    private readonly List<Note> _notes = [];

    public RealPanels(PlaceboStudy study, Panel panel)
    {
        _study = study;
        _history = Untreated(panel, study.Missing);
        _pool = Pool();
        _durations = Durations(panel, TreatedCount(panel));
        IEnumerable<int> ends = Cuts.Select(cut => (int)Math.Round(cut * _history.PeriodCount)).Distinct();
        _ends = [.. ends.Where(end => end - _durations.Max() >= LeastBefore)];
        if (_ends.Length == 0)
        {
            throw new DesignException(
                Codes.HistoryTooShort,
                $"A made-up treatment of {Phrase.Count(_durations.Max(), "period")} needs {LeastBefore} more before it, but the " +
                $"untreated data have {Phrase.Count(_history.PeriodCount, "period")}. Give fewer {Opt.TreatedPeriods}.");
        }

        Count = IsExhaustive ? _pool.Length * _ends.Length : study.Simulations;
        Calibration = new StudyCalibration
        {
            Outcome = _history.Content.OutcomeName,
            Units = _history.UnitCount,
            Periods = _history.PeriodCount,
            Design = _durations.Distinct().Count() > 1 ? PanelDesign.Staggered : PanelDesign.Block,
            TreatedUnits = _durations.Length,
            TreatedPeriods = _durations.Max(),
            OutcomeSd = OutcomeSd(),
            Noun = _history.Clusters.Noun,
            WindowEnds = [.. _ends.Select(end => _history.PeriodName(end - 1))],
        };
    }

    public int Count { get; }

    public StudyCalibration Calibration { get; }

    /// <summary>Whether each cluster of the pool is treated once in each window, which are then all the panels that there are.</summary>
    private bool IsExhaustive => _durations.Length == 1 && (long)_pool.Length * _ends.Length <= _study.Simulations;

    public Panel Draw(int simulation)
    {
        int[] chosen = IsExhaustive ? [_pool[simulation / _ends.Length]] : [.. _pool];
        new RandomStream(_study.Seed, "real", simulation).Shuffle<int>(chosen, _durations.Length);
        int end = _ends[simulation % _ends.Length];
        int[] starts = [.. Enumerable.Repeat(Panel.Never, _history.UnitCount)];
        foreach ((int cluster, int duration) in chosen.Zip(_durations))
        {
            foreach (int unit in _history.Clusters.Members(cluster))
            {
                starts[unit] = end - duration;
            }
        }

        PanelContent content = _history.Content.Select([.. Enumerable.Range(0, _history.UnitCount)], [.. Enumerable.Range(0, end)]);
        return new Panel(content with { Statuses = PanelContent.StatusesFrom(starts, end), Notes = [] });
    }

    public IEnumerable<Note> Notes() =>
    [
        .. _history.Notes, .. _notes,
        Note.Info(
            Codes.TrialsOverlap,
            (IsExhaustive ? $"Each {_history.Clusters.Noun} of the pool is treated once in each window. " : "") +
            "All made-up treatments share the same data, so other data of this kind would move the results by more than their " +
            "Monte Carlo errors."),
    ];

    /// <summary>The never-treated units, or all units before any is treated: whichever has more cells.</summary>
    private static Panel Untreated(Panel panel, MissingData missing)
    {
        panel = panel.Treated.Length == 0 ? panel : Larger(panel.WithoutAlwaysTreated("study"));
        panel = missing == MissingData.Error ? panel : panel.Balanced("study", missing);
        panel = panel.Masked();
        return panel.Clusters.Count >= LeastClusters ? panel : throw new DesignException(
            Codes.PanelTooSmall,
            $"A study on real data needs at least {LeastClusters} untreated {panel.Clusters.Noun}s, but there are " +
            $"{panel.Clusters.Count}. Give it a larger panel.");

        static Panel Larger(Panel panel)
        {
            (int never, int before) = (panel.UnitCount - panel.Treated.Length, panel.Starts.FirstOrDefault(panel.PeriodCount));
            return (long)never * panel.PeriodCount >= (long)panel.UnitCount * before
                ? panel.Where(unit: unit => panel.FirstTreated[unit] == Panel.Never, note: Note.Info(
                    Codes.NeverTreatedUsed, $"The study uses the {Phrase.Count(never, "unit")} that are never treated."))
                : panel.Where(period: t => t < before, note: Note.Info(
                    Codes.HistoryEnds,
                    $"The study uses all units up to {panel.PeriodName(before - 1)}, the last period before any is treated."));
        }
    }

    /// <summary>A cluster's noise is its mean squared change in the first half of the periods, beyond their mean change.</summary>
    private int[] Pool()
    {
        int[] clusters = _history.Clusters.DrawOrder;
        if (_study.Pool == UnitPool.Any)
        {
            return clusters;
        }

        int[] periods = [.. Enumerable.Range(1, Math.Max(1, (_history.PeriodCount / 2) - 1))];
        double Change(int unit, int t) => _history.Outcomes(unit)[t] - _history.Outcomes(unit)[t - 1];
        double[] common = Array.ConvertAll(
            periods, t => _history.Clusters.UnitOrder.Select(unit => Change(unit, t)).Where(double.IsFinite).DefaultIfEmpty().Average());
        double Noise(int cluster) => _history.Clusters.Members(cluster).ToArray()
            .SelectMany(unit => periods.Select(t => Math.Pow(Change(unit, t) - common[t - 1], 2)))
            .Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();

        int[] ranked = [.. clusters.Select(cluster => (cluster, Noise: Noise(cluster))).Where(entry => entry.Noise >= 0)
            .OrderBy(entry => entry.Noise).Select(entry => entry.cluster)];
        int third = ranked.Length / 3;
        return third == 0
            ? throw new DesignException(
                Codes.PanelTooSmall,
                $"{Opt.Pool.Is(_study.Pool)} ranks {_history.Clusters.Noun}s by their changes from one period to the next, but " +
                $"fewer than three are seen twice running in the first half of the periods. Use {Opt.Pool:any}.")
            : _study.Pool == UnitPool.Calm ? ranked[..third] : ranked[^third..];
    }

    /// <summary>By default as many as the panel treats, or its share of them where that would leave too few controls.</summary>
    private int TreatedCount(Panel panel)
    {
        Clustering clusters = _history.Clusters;
        int most = Math.Min(_pool.Length, clusters.Count - 1), own = panel.Clusters.TreatedCount;
        if (_study.TreatedCount is { } given)
        {
            return given <= most ? given : throw new DesignException(
                Codes.TooManyTreated,
                $"{Opt.TreatedCount} is {given}, but at most {most} of the {Phrase.Count(clusters.Count, $"untreated {clusters.Noun}")} " +
                $"can be treated under {Opt.Pool.Is(_study.Pool)}. Give fewer.");
        }

        int usual = own == 0 ? Math.Min(MostUsualCount, clusters.Count / 5)
            : 3 * own <= clusters.Count ? own
            : Math.Min((int)((long)own * clusters.Count / panel.Clusters.Count), clusters.Count / 2);
        usual = Math.Clamp(usual, 1, most);
        if (own > usual)
        {
            _notes.Add(Note.Info(
                Codes.FewerTreated,
                $"The panel treats {Phrase.Count(own, clusters.Noun)}, but its untreated data have room for {Phrase.Whole(usual)}."));
        }

        return usual;
    }

    /// <summary>By default the panel's own lengths of treatment, evenly sampled, if the untreated data are long enough for them.</summary>
    private int[] Durations(Panel panel, int count)
    {
        int[] own = [.. panel.Treated.Select(unit => panel.PeriodCount - panel.FirstTreated[unit])
            .Where(duration => panel.PeriodCount - duration >= LeastBefore).Order()];
        if (_study.TreatedPeriods is null && own.Length > 0 && _history.PeriodCount == panel.PeriodCount)
        {
            return [.. Enumerable.Range(0, count).Select(k => own[(int)((k + 0.5) * own.Length / count)])];
        }

        int usual = Math.Min(Math.Max(LeastUsualPeriods, _history.PeriodCount / 6), Math.Max(1, _history.PeriodCount - LeastBefore));
        return [.. Enumerable.Repeat(_study.TreatedPeriods ?? Math.Min(usual, own.LastOrDefault(usual)), count)];
    }

    private double OutcomeSd() =>
        Statistics.PopulationStandardDeviation(_history.Content.Outcomes.Where(double.IsFinite).Order()) is var sd and > 0
            ? sd
            : throw new DesignException(Codes.ConstantOutcome, "The untreated outcomes are all the same, so there is nothing to study.");
}
