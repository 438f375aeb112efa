using System.Globalization;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.Simulation;

/// <summary>Simulates panels that resemble a real one, and in which treatment does nothing.</summary>
internal sealed class CalibratedPanels : IStudyPanels
{
    private const int LeastSize = 4;

    // Where the systematic part has more parameters than this share of the cells, it holds enough noise to reorder the methods.
    private const double MostFitted = 1.0 / 3;

    private readonly PlaceboStudy _study;
    private readonly Panel _history;
    private readonly bool[] _gaps;
    private readonly OutcomeModel _outcomes;
    private readonly AssignmentModel _assignment;
    private readonly PanelContent _frame;

    public CalibratedPanels(PlaceboStudy study, Panel panel, CancellationToken cancellation)
    {
        _study = study;
        panel = Usable(panel, study.Missing);

        // Draws count units in the order of their untreated outcomes, so neither names nor treated cells change any.
        int[] order = panel.Masked().Clusters.UnitOrder;
        panel = new Panel(panel.Content.Select(order, [.. Enumerable.Range(0, panel.PeriodCount)]));
        _gaps = [.. Enumerable.Range(0, panel.Content.Outcomes.Length)
            .Select(cell => !panel.IsComplete(cell / panel.PeriodCount, cell % panel.PeriodCount))];
        _history = panel.Masked();

        int rank = Math.Min(study.Rank, Math.Min(panel.UnitCount, panel.PeriodCount) / 2);
        _outcomes = new OutcomeModel(_history, rank, study.Without, cancellation);
        _assignment = new AssignmentModel(study, _history, _outcomes.Systematic.Loadings, cancellation);
        InvalidOptionException.ThrowUnless(
            (long)_assignment.Units * panel.PeriodCount <= int.MaxValue / 8,
            $"{Opt.Units.Is(study.Units)} would not fit in memory. Give fewer.");
        _frame = panel.Content with
        {
            StartTimes = null,
            Units = study.Units is { } count
                ? [.. Enumerable.Range(1, count).Select(i => i.ToString(CultureInfo.InvariantCulture))]
                : panel.Content.Units,
            Extras = [],
            Notes = [],
        };
        Calibration = Describe();
    }

    public int Count => _study.Simulations;

    public StudyCalibration Calibration { get; }

    public Panel Draw(int simulation)
    {
        var random = new RandomStream(_study.Seed, "study", simulation);
        int periods = _history.PeriodCount;
        int[] sources =
            [.. Enumerable.Range(0, _assignment.Units).Select(row => _study.Units is null ? row : random.NextIndex(_history.UnitCount))];
        Status[] statuses = _assignment.Draw(sources, random);
        var outcomes = new double[statuses.Length];
        foreach ((int row, int unit) in sources.Index())
        {
            Span<double> cells = outcomes.AsSpan(row * periods, periods);
            _outcomes.Draw(unit, random, cells);
            for (int t = 0; t < periods; t++)
            {
                cells[t] = _gaps[(unit * periods) + t] ? double.NaN : cells[t];
            }
        }

        return new Panel(_frame with { Outcomes = outcomes, Statuses = statuses });
    }

    public IEnumerable<Note> Notes()
    {
        foreach (Note note in _history.Notes)
        {
            yield return note;
        }

        if (Calibration.Rank < _study.Rank)
        {
            yield return Note.Info(
                Codes.RankCapped,
                $"The rank is {Calibration.Rank} and not {_study.Rank}. It cannot exceed that of the outcomes, " +
                "or half of the units or periods.");
        }

        (double units, double periods) = (_history.UnitCount, _history.PeriodCount);
        double fitted = Calibration.Rank * (units + periods - Calibration.Rank) / (units * periods);
        if (fitted > MostFitted && Calibration.Rank > 2)
        {
            yield return Note.Warning(
                Codes.RankFitsNoise,
                $"On a panel of this size, a rank of {Calibration.Rank} takes at least {Phrase.Percent(Math.Round(fitted, 2))} " +
                "of the noise for factors. That flatters the methods that fit weights or factors, against did. " +
                $"Run it with a lower {Opt.Rank} as well.");
        }

        if (_assignment.Rule != _study.Assignment)
        {
            yield return Note.Info(
                Codes.RandomAssignment,
                "No unit is treated, so the study treats units at random, which biases no method. For a harder test, " +
                $"give {Opt.Assignment:COLUMN}.");
        }

        if (_assignment.IsSeparated)
        {
            yield return Note.Info(
                Codes.AssignmentSeparated,
                "The factors set some of the marked units apart entirely, so much the same units are treated in every simulation.");
        }

        if (!_outcomes.Systematic.Converged)
        {
            yield return Note.Warning(
                Codes.CalibrationNotConverged,
                $"The systematic part had not settled in the treated and missing cells. Try a lower {Opt.Rank}.");
        }
    }

    /// <summary>Drops the units and periods of which nothing untreated is known.</summary>
    private static Panel Usable(Panel panel, MissingData missing)
    {
        panel = panel.Design == PanelDesign.Switching ? panel : panel.WithoutAlwaysTreated("study");
        panel = missing == MissingData.Error ? panel : panel.Balanced("study", missing);
        Panel whole = panel;
        bool Known(int unit, int period) => whole.Statuses(unit)[period] == Status.Off && whole.IsComplete(unit, period);
        bool[] units = [.. Enumerable.Range(0, whole.UnitCount).Select(i => Enumerable.Range(0, whole.PeriodCount).Any(t => Known(i, t)))];
        bool[] periods =
            [.. Enumerable.Range(0, whole.PeriodCount).Select(t => Enumerable.Range(0, whole.UnitCount).Any(i => Known(i, t)))];
        string[] unknown =
            [.. whole.Units.Where((_, i) => !units[i]), .. whole.Periods.Where((_, t) => !periods[t]).Select(period => period.Label)];
        panel = unknown.Length == 0 ? whole : whole.Where(i => units[i], t => periods[t], Note.Warning(
            Codes.UnseenDropped, $"Dropped the units and periods that have no untreated outcome: {Phrase.List(unknown)}."));
        return Math.Min(panel.UnitCount, panel.PeriodCount) >= LeastSize ? panel : throw new DesignException(
            Codes.PanelTooSmall,
            $"A study needs untreated outcomes for at least {LeastSize} units and {LeastSize} periods, but has them for " +
            $"{Phrase.Count(panel.UnitCount, "unit")} and {Phrase.Count(panel.PeriodCount, "period")}. Give it a larger panel.");
    }

    private StudyCalibration Describe() => new()
    {
        Outcome = _history.Content.OutcomeName,
        Units = _assignment.Units,
        Periods = _history.PeriodCount,
        Design = _assignment.Design,
        Assignment = _assignment.Rule,
        TreatedUnits = _assignment.TreatedCount,
        TreatedUnitsVary = _assignment.CountVaries,
        TreatedPeriods = _assignment.TreatedPeriods,
        Rank = _outcomes.Systematic.Factors.ColumnCount,
        OutcomeSd = _outcomes.Scale,
        AdditiveRms = _outcomes.AdditiveRms,
        InteractiveRms = _outcomes.InteractiveRms,
        NoiseSd = _outcomes.Noise.StandardDeviation,
        Autoregression = [_outcomes.Noise.First, _outcomes.Noise.Second],
        LargestPropensity = _assignment.LargestPropensity,
    };
}
