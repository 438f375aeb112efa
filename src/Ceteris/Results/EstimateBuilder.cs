using System.Collections.ObjectModel;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Results;

/// <summary>Labels the aggregator's statistics with the panel's names, to make an <see cref="Estimate"/>.</summary>
internal sealed class EstimateBuilder(Panel panel, Aggregator aggregator, Uncertainty uncertainty, Findings findings)
{
    private const double WideGap = 1e-3;

    private readonly Percentages _percentages = new(panel.Content, findings.HasCounterfactual);
    private readonly Dictionary<int, double> _observed = [], _observedInCell = [];

    private Effect[] Effects => uncertainty.Effects;

    private (double Sum, double Weight)[] TreatedTotals =>
        field ??= [.. panel.FirstTreated.Select((start, unit) => Total(unit, start, panel.PeriodCount - 1, EffectCell.None))];

    public Estimate Build(
        string method, Description description, Traits traits, Func<Estimate, string> average, Fields options, long seed, double level)
    {
        var inference = new InferenceReport
        {
            Method = uncertainty.Method,
            Interval = uncertainty.Interval,
            Replications = uncertainty.Replications,
            Seed = seed,
            Level = level,
            Draws = uncertainty.Draws.AsReadOnly(),
            DrawsAreAssignments = uncertainty.DrawsAreAssignments,
            Source = uncertainty.Source,
        };
        Effect att = WithPercent(Aggregator.Att);
        ReadOnlyCollection<EventEffect> totals = List(SummaryKind.RunningTotal, RunningPoint);
        var sums = new TotalEffects(panel, aggregator, findings, description, traits);
        ReadOnlyCollection<SubgroupEffect> subgroups = List(SummaryKind.Subgroup, (group, s) => SubgroupOf(group, s, sums));
        Dictionary<string, SubgroupEffect> named = subgroups.ToDictionary(group => group.Name);
        IEnumerable<Note> ofPercentages =
            _percentages.Notes(att, [.. totals.Select(total => total.Effect), .. subgroups.Select(group => group.Att)]);
        (IReadOnlyList<IReadOnlyList<double>>? covariance, Note[] ofCovariance) = EventCovariance.Of(aggregator, uncertainty);
        return new Estimate(method, description, att, new PanelSummary(panel), inference, new Convergence(findings.Convergence))
        {
            Payoff = sums.Of(Aggregator.Att, att),
            WhyNoTotal = sums.Obstacle,
            EventStudy = List(SummaryKind.Event, EventPoint),
            EventStudyCovariance = covariance,
            Baseline = uncertainty.Baseline ?? findings.Baseline,
            BaselinePeriods = panel.Starts.Max(BaselineSpan),
            RunningTotal = totals,
            RunningAverage = List(SummaryKind.RunningAverage, RunningPoint),
            Cohorts = List(SummaryKind.Cohort, CohortOf),
            ByPeriod = List(SummaryKind.Period, (summary, s) => new PeriodEffect(panel.Content.Periods[summary.At], Effects[s])),
            ByUnit = List(SummaryKind.Unit, (summary, s) => new NamedEffect(panel.UnitName(summary.At), Effects[s])),
            Subgroups = subgroups,
            SubgroupDifferences = List(
                SummaryKind.Difference,
                (pair, s) => new SubgroupDifference(named[SubgroupName(pair.At)], named[SubgroupName(pair.Second)], Effects[s])),
            Coefficients = List(
                SummaryKind.Term,
                (term, s) => new NamedEffect(aggregator.Layout.Terms[term.At].Name, Effects[s]),
                term => aggregator.Layout.Terms[term.At].IsCoefficient),
            Options = options.Freeze(),
            DescribeAverage = average,
            Findings = findings,
            Details = new Fields().With(findings.Details).With(uncertainty.Details).Freeze(),
            Notes = panel.Content.Notes.Concat(findings.Notes).Concat(uncertainty.Notes).Concat(ofPercentages).Concat(ofCovariance)
                .Concat(OwnNotes()).Distinct().ToList().AsReadOnly(),
        };
    }

    private ReadOnlyCollection<T> List<T>(SummaryKind kind, Func<Summary, int, T> make, Func<Summary, bool>? wanted = null) =>
        aggregator.OfKind(kind).Where(s => wanted?.Invoke(aggregator.Summaries[s]) ?? true)
            .Select(s => make(aggregator.Summaries[s], s)).ToList().AsReadOnly();

    private string SubgroupName(int subgroup) => panel.Content.Subgroups!.Names[subgroup];

    private EventEffect EventPoint(Summary summary, int s)
    {
        double? reach = summary.Kind == SummaryKind.Event && uncertainty.BandMultipliers.Length > 0
            ? uncertainty.BandMultipliers[s - aggregator.Events[0]] * Effects[s].StandardError
            : null;
        return new EventEffect(summary.At, Effects[s])
        {
            Units = aggregator.UnitsOf(s).Count(),
            BandLower = Effects[s].Value - reach,
            BandUpper = Effects[s].Value + reach,
        };
    }

    private EventEffect RunningPoint(Summary summary, int s) =>
        new(summary.At, WithPercent(s)) { Units = aggregator.UnitsOf(aggregator.PartsOf(s).First().Average).Count() };

    private Effect WithPercent(int s) => _percentages.Of(
        Effects[s],
        () => aggregator.PartsOf(s).Sum(part => part.Coefficient * Observed(part.Average)),
        aggregator.Summaries[s].Kind == SummaryKind.RunningTotal ? aggregator.PartsOf(s).Count() : 1);

    private SubgroupEffect SubgroupOf(Summary group, int s, TotalEffects sums) => new(SubgroupName(group.Subgroup), WithPercent(s))
    {
        Payoff = sums.Of(s, Effects[s]),
        Units = aggregator.UnitsOf(s).Count(),
        EventStudy = List(SummaryKind.SubgroupEvent, EventPoint, point => point.Subgroup == group.Subgroup),
    };

    private Cohort CohortOf(Summary cohort, int s)
    {
        CohortFindings fit = findings.Cohorts.FirstOrDefault(found => (found.Start, found.Subgroup) == (cohort.At, cohort.Subgroup))
            ?? new(cohort.At);
        int delay = panel.CountsElapsed() ? aggregator.UnitsOf(s).Min(panel.DelayOf) : 0;
        ReadOnlyCollection<PathPoint> path = List(
            SummaryKind.CohortPeriod,
            (point, p) =>
                new PathPoint(panel.Content.Periods[point.Second], panel.Between(point.At, point.Second) + delay, Observed(p), Effects[p]),
            point => (point.At, point.Subgroup) == (cohort.At, cohort.Subgroup));
        double[] gaps = [.. path.Where(point => point.EventTime < -BaselineSpan(cohort.At)).Select(point => point.Gap.Value)];
        HashSet<int> cells = [.. aggregator.CellsOf(s).Select(part => part.Cell)];
        return new Cohort(panel.Content.Periods[cohort.At], Effects[s])
        {
            Subgroup = cohort.Subgroup < 0 ? null : SubgroupName(cohort.Subgroup),
            Units = aggregator.UnitsOf(s).Count(),
            Share = aggregator.CellsOf(Aggregator.Att).Where(part => cells.Contains(part.Cell)).Sum(part => part.Weight)
                / aggregator.CellsOf(Aggregator.Att).Sum(part => part.Weight),
            UnitWeights = fit.UnitWeights.AsReadOnly(),
            TimeWeights = fit.TimeWeights.AsReadOnly(),
            PreTreatmentRmse = gaps.Length > 0 ? Math.Sqrt(gaps.Average(gap => gap * gap)) : null,
            Path = path,
            Details = fit.Details.Freeze(),
        };
    }

    private int BaselineSpan(int start) =>
        panel.CountsElapsed() ? panel.Between(Math.Max(0, start - findings.BaselinePeriods), start) : findings.BaselinePeriods;

    /// <summary>The mean outcome behind an average, weighted as its effects are.</summary>
    private double Observed(int average) => _observed.TryGetValue(average, out double known)
        ? known
        : _observed[average] = aggregator.CellsOf(average).Where(part => part.Weight > 0).Sum(part => part.Weight * MeanOf(part.Cell));

    private double MeanOf(int cell) =>
        _observedInCell.TryGetValue(cell, out double known) ? known : _observedInCell[cell] = ObservedIn(cell);

    /// <summary>A cell that has no period of its own stands for its units' treated periods, or those in its window.</summary>
    private double ObservedIn(int cell)
    {
        (_, int period, int eventTime, _, _) = aggregator.Layout.Cells[cell];
        int? through = aggregator.Layout.Cells[cell].Through;
        double sum = 0, totalWeight = 0;
        foreach (int unit in aggregator.Layout.Members[cell])
        {
            int start = panel.FirstTreated[unit];
            (double own, double weight) = through is { } last
                ? Total(unit, start + Math.Max(0, eventTime), (int)Math.Min((long)start + last, panel.PeriodCount - 1), period)
                : period == EffectCell.None ? TreatedTotals[unit]
                : Total(unit, period, period, period);
            (sum, totalWeight) = (sum + own, totalWeight + weight);
        }

        return sum / totalWeight;
    }

    /// <summary>The weighted sum of a unit's outcomes in some periods, and its weight. Without a period, only treated ones count.</summary>
    private (double Sum, double Weight) Total(int unit, int first, int last, int period)
    {
        double sum = 0, total = 0;
        for (int t = first; t <= last; t++)
        {
            if (panel.IsComplete(unit, t) && (period != EffectCell.None || panel.Statuses(unit)[t] == Status.On))
            {
                double weight = panel.Content.Weights?.Values[(unit * panel.PeriodCount) + t] ?? 1;
                (sum, total) = (sum + (weight * panel.Outcomes(unit)[t]), total + weight);
            }
        }

        return (sum, total);
    }

    private IEnumerable<Note> OwnNotes()
    {
        if (panel.Content.FocusSubgroup >= 0)
        {
            yield return Note.Info(
                Codes.SubgroupHeadline, $"The average effect and the event study are those of the units in {Opt.SubgroupUnits}.");
        }

        if (!findings.Convergence.Converged)
        {
            yield return Note.Warning(
                Codes.NotConverged,
                $"The solver stopped short of the optimum, at a relative gap of {Phrase.Rough(findings.Convergence.Gap)}, " +
                (findings.Convergence.Gap > WideGap ? "so the estimate may be far from it."
                    : "so the last digits of the estimate depend on where it stopped."));
        }
    }
}
