using Ceteris.Inference;
using Ceteris.Panels;

namespace Ceteris.Simulation;

/// <summary>Runs a <see cref="PowerAnalysis"/>: it finds a set for each size and length, measures each, and ranks them.</summary>
internal sealed class ExperimentPlanner
{
    // By default the trials of all curves together hold about this many cells, so that a large panel does not take hours.
    private const double UsualWork = 2.5e7;
    private const int FewestSimulations = 10;

    private readonly Panel _panel;
    private readonly PowerAnalysis _analysis;
    private readonly PlaceboWindows _history;
    private readonly FitContext _context;
    private readonly List<Note> _notes = [];

    public ExperimentPlanner(PowerAnalysis analysis, Panel panel, FitContext context)
    {
        (_panel, _context, _history) = (panel, context, new PlaceboWindows(analysis, panel));
        double curves = (Math.Max(1, analysis.Sizes.Length) + 2) * _history.Durations.Length * analysis.CellCount;
        _analysis = analysis.OwnSimulations is not null ? analysis : analysis with
        {
            Simulations =
                (int)Math.Clamp(UsualWork / curves / _history.Panel.Content.Outcomes.Length, FewestSimulations, analysis.Simulations),
        };
    }

    public PowerResult Run()
    {
        Proposal[] proposals = _analysis.Searches ? Search() : _analysis.Sizes.Length == 0 ? Given() : [];
        double[] rough = Effects([.. proposals.Select(proposal => proposal.Trials)]);
        (Proposal Proposal, PlannedDesign Design)[] ranked = Rank(proposals, rough);
        (Proposal Proposal, PlannedDesign Design)[] affordable = [.. ranked.Where(IsAffordable)];

        // The curves are those of the first design or, if none can be afforded, of the cheapest.
        (Proposal Proposal, PlannedDesign Design)? shown =
            ranked.Length == 0 ? null : affordable.Length > 0 ? affordable[0] : ranked.MinBy(entry => Cost(entry.Design));
        int[][]? cells = shown?.Proposal.Cells;
        Func<Numerics.RandomStream, int[][]> draw = RandomLike(cells);
        PlantedTrials[] random = [.. _history.Durations.Select(length => new PlantedTrials(_analysis, _history, length, draw, _context))];
        PlantedTrials[] own = cells is null ? [] : [.. _history.Durations.Select(length => TrialsOf(cells, length, proposals))];
        double[] effects = Effects([.. own, .. random]);
        PowerCurve[] Curves(PlantedTrials[] all) => Array.ConvertAll(all, trials => PowerCurve.Weakest(trials.Curves(effects)));

        // Where a curve is interpolated, the first design takes its figures from the curves that are shown.
        PlannedDesign[] designs = [.. affordable.Select((entry, k) => k == 0 ? Design(entry.Proposal, effects) : entry.Design)];
        var result = new PowerResult
        {
            Analysis = _analysis,
            Outcome = _panel.Content.OutcomeName,
            OutcomeIsLog = _panel.Content.OutcomeIsLog,
            Units = _history.Panel.UnitCount,
            History = _history.Panel.Periods,
            PeriodsReadAs = _panel.PeriodsReadAs,
            Shaping = _panel.Content.Shaping,
            Inference = random[0].Test,
            TreatedCount = cells?.Sum(cell => cell.Length) ?? _analysis.Sizes[0],
            TreatedUnits = cells is null ? [] : _history.NamesOf(cells),
            Designs = designs,
            Unaffordable = [.. ranked.Except(affordable).Select(entry => entry.Design).OrderBy(Cost)],
            Durations = Curves(cells is null ? random : own),
            RandomSets = cells is null ? [] : Curves(random),
            Search = shown?.Proposal.Search?.Report(_analysis, _history, _context),
            Next = designs is [var first, ..] ? NextAnalysis.Of(_analysis, _panel, _history, first) : null,
        };
        PlantedTrials[] all = [.. proposals.Select(proposal => proposal.Trials).Union(own), .. random];
        result.Notes = [.. _history.Notes(), .. _notes, .. PlantedTrials.Notes(all), .. PowerNotes.Of(result)];
        return result;
    }

    private static double Cost(PlannedDesign design) => Math.Abs(design.Spend ?? double.PositiveInfinity);

    private bool IsAffordable((Proposal Proposal, PlannedDesign Design) entry) => !(Cost(entry.Design) > _analysis.Budget);

    private double[] Effects(PlantedTrials[] all) =>
        _analysis.Effects.Count > 0 ? [.. _analysis.Effects.Where(effect => effect != 0).Append(0).Distinct().Order()]
        : all.Length > 0 ? PlantedTrials.UsualEffects(all) : [];

    /// <summary>Searched designs keep the search's order. To rank them by their held-out figures would flatter the first.</summary>
    private (Proposal, PlannedDesign)[] Rank(Proposal[] proposals, double[] effects) =>
    [
        .. proposals.Select(proposal => (Proposal: proposal, Design: Design(proposal, effects))).OrderBy(entry =>
            entry.Design.Power.SmallestDetectableEffect is { } effect ? entry.Proposal.Search?.Winner.Score ?? Math.Abs(effect)
                : double.MaxValue),
    ];

    private Proposal[] Given()
    {
        IReadOnlyList<string> units = _history.Panel.Units;
        IReadOnlyList<string> named = _analysis.TreatedUnits.Count > 0 ? _analysis.TreatedUnits : [.. _panel.TreatedUnits.Intersect(units)];
        int[][] cells = _analysis.Cells.Count > 0
            ? TestCells.Find(_analysis.Cells, units)
            : [[.. Names.FindUnits(units, named, Opt.TreatedUnits).Order()]];
        InvalidOptionException.ThrowUnless(
            cells[0].Length > 0, $"Say whom the experiment would treat: {Opt.TreatedUnits:A,B}, or {Opt.TreatedCount:N}.");
        return [.. _history.Durations.Select(
            length => new Proposal(cells, new PlantedTrials(_analysis, _history, length, cells, _context)))];
    }

    private Proposal[] Search()
    {
        TreatedSets[] sizes = [.. _analysis.Sizes.Select(size => new TreatedSets(_analysis, _history, size))];
        DesignException[] refusals = [.. sizes.Select(sets => sets.Impossible).OfType<DesignException>()];
        if (refusals.Length == sizes.Length)
        {
            throw refusals[0];
        }

        _notes.AddRange(refusals.Select(refusal => Note.Info(Codes.ShareNotMet, refusal.Text.Split('\n')[0])));
        int[][][] alone = [.. _history.Panel.Clusters.UnitOrder.Select(int[][] (unit) => [[unit]])];
        sizes = Array.FindAll(sizes, sets => sets.Impossible is null);
        List<Proposal> proposals = [];
        foreach (int length in _history.Durations)
        {
            var singles = new Lazy<JudgedSet[]>(() => new SetJudge(_analysis, _history, 1, length, _context).Judge(alone));
            foreach (TreatedSets sets in sizes)
            {
                FitContext context = _context.Within($"design {proposals.Count + 1} of {sizes.Length * _history.Durations.Length}");
                var search = new SetSearch(_analysis, sets, new SetJudge(_analysis, _history, sets.Size, length, context), singles);
                int[][] cells = search.Winner.Cells;
                proposals.Add(new Proposal(cells, new PlantedTrials(_analysis, _history, length, cells, context), search));
            }
        }

        return [.. proposals];
    }

    private PlantedTrials TrialsOf(int[][] cells, int duration, Proposal[] proposals) =>
        proposals.FirstOrDefault(proposal => proposal.Trials.Duration == duration && proposal.Cells.Length == cells.Length
            && proposal.Cells.Zip(cells).All(pair => pair.First.SequenceEqual(pair.Second)))?.Trials
        ?? new PlantedTrials(_analysis, _history, duration, cells, _context);

    /// <summary>Draws sets with the sizes of these cells, or of the one size that was asked for.</summary>
    private Func<Numerics.RandomStream, int[][]> RandomLike(int[][]? cells)
    {
        if (_analysis.Cells.Count == 0)
        {
            return new TreatedSets(_analysis, _history, cells?[0].Length ?? _analysis.Sizes[0]).Draw;
        }

        var sets = new TreatedSets(_analysis, _history, cells!.Sum(cell => cell.Length));
        return random =>
        {
            int[] units = [.. _history.Panel.Clusters.UnitOrder.Intersect(sets.Draw(random)[0])];
            random.Shuffle<int>(units, units.Length);
            var left = new Queue<int>(units);
            return Array.ConvertAll(cells!, cell => cell.Select(_ => left.Dequeue()).Order().ToArray());
        };
    }

    private PlannedDesign Design(Proposal proposal, double[] effects)
    {
        PlannedCell Cell(PowerCurve power, int k)
        {
            (int[] units, int end) = (proposal.Cells[k], _history.Panel.PeriodCount);
            double? total = power.SmallestDetectableEffect is { } effect ? _history.Gain(units, end, power.Duration, effect) : null;
            double baseline = _history.Baseline(units, end, power.Duration);
            return new PlannedCell(_analysis.Cells.Keys.ElementAtOrDefault(k) ?? $"cell{k + 1}", _history.NamesOf([units]), power)
            {
                DetectableLift = _analysis.Percent ? power.SmallestDetectableEffect
                    : baseline > 0 && _history.ShareOf(units) is not null && !_panel.Content.OutcomeMayBeLog ? 100 * total / baseline
                    : null,
                DetectableTotal = total,
                Spend = total * _analysis.CostPerOutcome,
            };
        }

        return new PlannedDesign(
            [.. proposal.Trials.Curves(effects).Select(Cell)], _history.ShareOf(proposal.Cells.SelectMany(cell => cell)));
    }

    /// <summary>A set with its placebo experiments of one length, and the search that found it.</summary>
    private sealed record Proposal(int[][] Cells, PlantedTrials Trials, SetSearch? Search = null);
}
