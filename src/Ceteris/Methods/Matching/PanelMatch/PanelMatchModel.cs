using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>
/// A fit of <see cref="PanelMatch"/>: a cell for each event time. Each is Σ A_i / Σ B_i over units, where A_i is a unit's
/// signed and weighted changes in all the sets that it is in, and B_i its number of switches.
/// </summary>
internal sealed class PanelMatchModel : FittedModel
{
    private const int None = EffectCell.None;
    private const double MostChanged = 0.05, MostInflation = 1.5;

    private readonly PanelMatch _options;
    private readonly Histories _histories;
    private readonly MatchedSet[] _sets;
    private readonly SolverReport _report;
    private readonly Totals[] _cells;

    public PanelMatchModel(PanelMatch options, Panel panel, Histories histories, MatchedSet[] sets, SolverReport report)
    {
        (_options, Panel, _histories, _sets, _report) = (options, panel, histories, sets, report);
        _cells =
        [
            .. Enumerable.Range(-options.Before, options.Before + options.After + 1).Select(time => TotalsAt(time))
                .Where(cell => Kernels.Sum(cell.Switches) > 0),
        ];
        Layout = new EffectLayout
        {
            Cells = [.. _cells.Select(cell => new EffectCell(None, None, cell.Time, cell.Time >= 0))],
            Members = [.. _cells.Select(cell => Array.FindAll(panel.Treated, unit => cell.Switches[unit] > 0))],
        };
        Effects = new EffectTable(Layout);
        Fill(new Draw(panel.UnitCount), Effects);
    }

    public static Detail<int?> SwitchCount => new("The number of switches into treatment that have a matched set.", "switches");
    public static Detail<double?> MeanSetSize =>
        new("The mean number of controls with a switcher's history, before refinement.") { Label = "Mean size of a matched set" };
    public static TableDetail SwitchSets =>
        new(["unit", "period", "set", "candidates", "controls"], "Each switch, and the number and size of its set.");
    public static TableDetail SetWeights => new(["set", "control", "weight"], "The controls in each set, with their weights.");

    public override bool Converged => _report.Converged;

    public override InferenceMethod DefaultInference => InferenceMethod.Analytic;

    private int Switches => _sets.Sum(set => set.Switchers.Length);

    public override IRefitter CreateRefitter(FitContext context) => new PanelRefitter(this, drawn => _options.Solve(drawn, context));

    public override Uncertainty Infer(InferenceMethod method, InferenceRun run)
    {
        run.RequireTwoTreated("panel-match's standard error");
        InvalidOptionException.ThrowUnless(
            !_options.Conditional || method == InferenceMethod.Analytic,
            $"{Opt.Conditional} needs {Opt.Se:analytic}, and would do nothing here.");
        double[] squares = [.. _cells[^1].Switches.Select(count => count * count)];
        return Leverage.Guard(run, squares, () => method == InferenceMethod.Analytic ? Analytic(run) : Bootstrap(run))
            .WithBaseline(run.Aggregator, 1);
    }

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        var balance = new SetBalance(_options, Panel, _sets);
        return new Findings
        {
            Convergence = _report,
            HasCounterfactual = false,
            Baseline = "the period before the switch",
            BaselinePeriods = 1,
            Details = new Fields().With(SwitchCount, Switches)
                .With(MeanSetSize, _sets.Sum(set => (double)set.Candidates * set.Switchers.Length) / Switches)
                .With(Detail.LagBalance, balance.Table(_histories.Sets)).With(SwitchSets, SwitchTable()).With(SetWeights, WeightTable()),
            Notes = [.. _histories.Notes(), .. balance.Notes(), .. OwnNotes(), .. TrendNotes(uncertainty.Method)],
        };
    }

    /// <summary>Before the switch, a set uses those of its units that have the outcome.</summary>
    private Totals TotalsAt(int time, double[]? trend = null)
    {
        var totals = new Totals(time, new double[Panel.UnitCount], new double[Panel.UnitCount]);
        foreach (MatchedSet set in _sets)
        {
            double shared = trend is null ? 0 : trend[set.Period + time] - trend[set.Period - 1];
            double Change(int unit) => Panel.Outcomes(unit)[set.Period + time] - Panel.Outcomes(unit)[set.Period - 1] - shared;
            int[] switchers = Array.FindAll(set.Switchers, unit => !double.IsNaN(Change(unit)));
            double mass = set.Weights.Where((_, k) => !double.IsNaN(Change(set.Controls[k]))).Sum();
            foreach (int unit in mass > 0 ? switchers : [])
            {
                totals.Changes[unit] += Change(unit);
                totals.Switches[unit]++;
            }

            for (int k = 0; mass > 0 && k < set.Controls.Length; k++)
            {
                double change = Change(set.Controls[k]);
                totals.Changes[set.Controls[k]] -= double.IsNaN(change) ? 0 : switchers.Length * set.Weights[k] / mass * change;
            }
        }

        return totals;
    }

    private bool? Fill(Draw draw, EffectTable table)
    {
        foreach ((int c, Totals cell) in _cells.Index())
        {
            table.Weights[c] = Kernels.Dot(draw.Counts, cell.Switches);
            table.Effects[c] = table.Weights[c] > 0 ? Kernels.Dot(draw.Counts, cell.Changes) / table.Weights[c] : 0;
        }

        return true;
    }

    /// <summary>The paper's unconditional variance is that of A_i - estimate × B_i, and its conditional one that of A_i.</summary>
    private Uncertainty Analytic(InferenceRun run)
    {
        int clusters = run.Clusters.Count;
        int weighted = _sets.SelectMany(set => set.Switchers.Concat(set.Controls.Where((_, k) => set.Weights[k] > 0)))
            .Select(unit => run.Clusters.OfUnit[unit]).Distinct().Count();
        bool Write(int cluster, EffectTable change)
        {
            change.Clear();
            foreach ((int c, Totals cell) in _cells.Index())
            {
                change.Effects[c] = _options.Conditional ? -Effects.Effects[c] / clusters : 0;
                foreach (int unit in run.Clusters.Members(cluster))
                {
                    double expected = _options.Conditional ? 0 : Effects.Effects[c] * cell.Switches[unit];
                    change.Effects[c] += (cell.Changes[unit] - expected) / Effects.Weights[c];
                }
            }

            return true;
        }

        return ClusterSums.Analytic(run, () => Write, (_options.Conditional ? weighted : clusters) / (clusters - 1.0));
    }

    /// <summary>The weighted bootstrap of Otsu and Rai (2017): units are redrawn with their totals, and nothing is matched again.</summary>
    private Uncertainty Bootstrap(InferenceRun run)
    {
        var scheme = new BootstrapScheme(run.Clusters, run.Options.Replications);
        DrawSet draws = Resampler.Collect(run, "bootstrap", scheme.Count, () => Resampler.Refitting(Panel, scheme.Fill, Fill));
        return DrawIntervals.From(
            run, InferenceMethod.Bootstrap, draws with { Notes = [.. draws.Notes, .. run.FewClusterNotes()] }, OwnNoise.Of(run));
    }

    private ResultTable SwitchTable() => SwitchSets.Of(
        _sets.SelectMany((set, number) => set.Switchers.Select(object?[] (unit) =>
            [Panel.UnitName(unit), Panel.PeriodName(set.Period), number + 1, set.Candidates, set.Controls.Length])));

    private ResultTable WeightTable() => SetWeights.Of(
        _sets.SelectMany(
            (set, number) => set.Controls.Zip(set.Weights, object?[] (unit, weight) => [number + 1, Panel.UnitName(unit), weight])));

    /// <summary>A change that all units share cancels from the estimate, but not from the paper's variance.</summary>
    private IEnumerable<Note> TrendNotes(InferenceMethod method)
    {
        if (method == InferenceMethod.None)
        {
            yield break;
        }

        double[] means =
        [
            .. Enumerable.Range(0, Panel.PeriodCount).Select(t => Enumerable.Range(0, Panel.UnitCount)
                .Select(unit => Panel.Outcomes(unit)[t]).Where(double.IsFinite).DefaultIfEmpty().Average()),
        ];
        double Spread(IEnumerable<Totals> leads)
        {
            var deviations = new double[Panel.UnitCount];
            foreach (Totals lead in leads)
            {
                Kernels.AddScaled(deviations, 1, lead.Changes);
                Kernels.AddScaled(deviations, -Kernels.Sum(lead.Changes) / Kernels.Sum(lead.Switches), lead.Switches);
            }

            return Math.Sqrt(Kernels.Dot(deviations, deviations));
        }

        Totals[] after = Array.FindAll(_cells, cell => cell.Time >= 0);
        if (Spread(after) / Spread(after.Select(cell => TotalsAt(cell.Time, means))) is var ratio and > MostInflation)
        {
            yield return Note.Warning(
                Codes.SharedTrend,
                $"The standard errors count the trend that all units share as noise, which makes them about {Phrase.Rough(ratio)} times " +
                "too large. Subtract each period's mean from the outcome, which cancels from every comparison.");
        }
    }

    private IEnumerable<Note> OwnNotes()
    {
        bool Has(int unit, int period, Status status) => Panel.Statuses(unit).Slice(period, _options.After + 1).Contains(status);
        double reverted = (double)_sets.Sum(set => set.Switchers.Count(unit => Has(unit, set.Period, Status.Off))) / Switches;
        double joined =
            _sets.Sum(set => set.Switchers.Length * set.Weights.Where((_, k) => Has(set.Controls[k], set.Period, Status.On)).Sum())
            / Switches;
        if (reverted + joined > MostChanged)
        {
            yield return Note.Warning(
                Codes.TreatmentChangesLater,
                $"By event time {_options.After}, {Phrase.Percent(Math.Round(reverted, 2))} of the switches have been undone and " +
                $"{Phrase.Percent(Math.Round(joined, 2))} of the controls' weight has been treated. The effect is that of the switch, " +
                $"whatever came after it. {Opt.HoldTreatment} leaves such units out.");
        }

        double kept = _sets.Sum(set => (double)set.Controls.Length * set.Switchers.Length) / Switches;
        if (_options.Refinement is not (Refinement.None or Refinement.ScoreWeight)
            && kept >= 2 * (_options.Matches ?? PanelMatch.UsualMatches))
        {
            yield return Note.Info(
                Codes.HeavyTies, $"Many distances are tied. All tied controls are kept, so a switch has {Phrase.Rough(kept)} on average.");
        }

        if (_options.Refinement == Refinement.None && Panel.Content.Covariates.Length > 0)
        {
            yield return Note.Warning(
                Codes.CovariatesNotAdjusted, $"With {Opt.Refinement:none}, the covariates only enter the table of balance.");
        }
    }

    private sealed record Totals(int Time, double[] Changes, double[] Switches);
}
