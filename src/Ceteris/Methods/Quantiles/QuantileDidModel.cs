using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Quantiles;

/// <summary>The fit of a <see cref="QuantileDidEstimator"/>: one comparison of two groups for each cohort and treated period.</summary>
internal sealed class QuantileDidModel : FittedModel
{
    private const int FewestBeyond = 5;

    private readonly QuantileDidEstimator _method;
    private readonly QuantileTerms _terms;
    private readonly TwoGroups[] _groups;
    private readonly Contrast[] _contrasts;
    private readonly Note[] _doubts;
    private readonly int[] _eventTimes;

    public QuantileDidModel(QuantileDidEstimator method, Panel panel, FitContext context)
    {
        (_method, Panel) = (method, panel);
        RequireEarlierPeriod();
        EffectCell[] cells =
            [.. panel.Starts.SelectMany(
                start => Enumerable.Range(start, panel.PeriodCount - start).Select(period => EffectCell.Of(start, period)))];
        _groups = [.. Gather(cells, Enumerable.Range(0, panel.UnitCount))];
        if (Array.Find(_groups, groups => groups.IsEmpty) is { } empty)
        {
            throw empty.Emptiness();
        }

        _doubts = [.. _groups.SelectMany(groups => method.Check(groups).Concat(Ties.Notes(method.Name, groups.Samples)))];
        _contrasts = new Contrast[cells.Length];
        context.ForEach("comparisons", cells.Length, () => k => _contrasts[k] = method.Compare(_groups[k], context.Cancellation));

        Dictionary<int, int[]> cohorts = panel.Treated.GroupBy(unit => panel.FirstTreated[unit])
            .ToDictionary(units => units.Key, units => units.ToArray());
        int[] MembersOf(TwoGroups groups) => method.FollowsUnits(panel) ? groups.Treated.Units
            : Array.FindAll(cohorts[groups.Baseline + 1], unit => !double.IsNaN(panel.Outcomes(unit)[groups.Period]));
        _eventTimes = [.. cells.Select(cell => panel.EventTimeOf(cohorts[cell.Cohort][0], cell.Period))];
        _terms = new QuantileTerms(method.Probabilities, _eventTimes);
        Layout = new EffectLayout { Cells = cells, Members = [.. _groups.Select(MembersOf)], Terms = _terms.Terms };
        Effects = new EffectTable(Layout);
        Fill(_groups, _contrasts, Effects);
    }

    public static TableDetail Comparisons => new(
        ["start", "period", "treated", "controls"],
        "Each comparison's sizes, and what the method found in it. deconvolution adds maxFrequency, modulusAtMaxFrequency and, with an " +
        "instrument, loadingRatio and firstStageF.");

    public override bool Converged => _contrasts.All(contrast => contrast.Convergence.Converged);

    public override IRefitter CreateRefitter(FitContext context) => new Refitter(this, context.Cancellation);

    public override Uncertainty Infer(InferenceMethod method, InferenceRun run) =>
        _terms.WithBand(run, Resampler.Bootstrap(run, out DrawSet draws), draws);

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty) => new()
    {
        Convergence = _contrasts.Aggregate(SolverReport.ClosedForm, (report, contrast) => report.And(contrast.Convergence)),
        Baseline = "the last period before each cohort's start",
        Details = _terms.Describe(Quantiles(_groups, _contrasts), aggregator, uncertainty).With(
            Comparisons with { Columns = [.. Comparisons.Columns, .. _contrasts[0].Columns.Keys] },
            _groups.Zip(_contrasts, object?[] (groups, contrast) =>
            [
                Panel.PeriodName(groups.Baseline + 1), Panel.PeriodName(groups.Period), groups.Treated.After.Length,
                groups.Controls.After.Length, .. contrast.Columns.Values,
            ])),
        Notes =
        [
            .. GapNotes().Concat(TailNotes()).Concat(_doubts).Concat(_contrasts.SelectMany(contrast => contrast.Notes))
                .OrderBy(note => note.Severity != NoteSeverity.Warning).DistinctBy(note => note.Code),
        ],
    };

    private IEnumerable<CellQuantiles> Quantiles(TwoGroups[] groups, Contrast?[] contrasts) =>
        groups.Zip(contrasts, _eventTimes).Where(cell => cell.Second is not null).Select(cell =>
            new CellQuantiles(cell.Third, cell.First.Treated.After.Length, cell.Second!.Observed, cell.Second.Counterfactual));

    private void RequireEarlierPeriod()
    {
        if (_method.NeedsEarlierPeriod && Panel.Starts[0] < 2)
        {
            throw new DesignException(
                Codes.OnePrePeriod,
                $"{_method.Name} needs two periods before treatment, but the units that start in {Panel.PeriodName(1)} have one. " +
                $"Use {Opt.TwoPeriods}, or add an earlier period.")
            { Period = Panel.PeriodName(1) };
        }
    }

    private IEnumerable<TwoGroups> Gather(IEnumerable<EffectCell> cells, IEnumerable<int> units)
    {
        ILookup<int, int> byStart = units.ToLookup(unit => Panel.FirstTreated[unit]);
        int[] controls = [.. byStart[Panel.Never]];
        return cells.Select(cell => new TwoGroups(_method, Panel, [.. byStart[cell.Cohort]], controls, cell.Cohort, cell.Period));
    }

    private void Fill(TwoGroups[] groups, Contrast?[] contrasts, EffectTable table)
    {
        for (int k = 0; k < groups.Length; k++)
        {
            (table.Effects[k], table.Weights[k]) = contrasts[k] is { } contrast
                ? (contrast.MeanEffect, groups[k].Treated.After.Length)
                : (0, 0);
        }

        _terms.Fill(Quantiles(groups, contrasts), table);
    }

    private IEnumerable<Note> GapNotes()
    {
        Dictionary<int, int> sizes = Panel.FirstTreated.CountBy(start => start).ToDictionary();
        int Eligible(TwoGroups groups) => sizes[Panel.Never] + sizes[groups.Baseline + 1];
        int Seen(TwoGroups groups) => Math.Min(groups.Units.Length, groups.Treated.After.Length + groups.Controls.After.Length);
        if (_groups.Max(groups => Eligible(groups) - Seen(groups)) is var most and > 0)
        {
            yield return _method.FollowsUnits(Panel)
                ? Note.Warning(
                    Codes.IncompleteUnits, $"Each comparison leaves out the units that lack a value for it: up to {Phrase.Whole(most)}.")
                : Note.Info(
                    Codes.CrossSections, "Not every unit is seen in every period, so each period counts as a random sample of its group.");
        }
    }

    /// <summary>A quantile with next to no outcomes beyond it is biased towards the middle, and the bootstrap misses its spread.</summary>
    private IEnumerable<Note> TailNotes()
    {
        int smallest = _groups.SelectMany(groups => groups.Samples).Min(sample => sample.Length);
        double[] thin = Array.FindAll(_method.Probabilities, p => Math.Round(smallest * Math.Min(p, 1 - p), 9) < FewestBeyond);
        if (thin.Length > 0)
        {
            yield return Note.Warning(
                Codes.ThinTails,
                $"The smallest group has {Phrase.Count(smallest, "outcome")} in a period, so fewer than {FewestBeyond} lie beyond " +
                $"{(thin.Length == 1 ? "quantile" : "quantiles")} {Phrase.List(thin.Select(Phrase.Exact))}. Effects and intervals there " +
                $"are unreliable: ask for {Opt.Quantiles} nearer the middle, or add units.");
        }
    }

    private sealed class Refitter(QuantileDidModel model, CancellationToken cancellation) : IRefitter
    {
        public bool? Refit(Draw draw, EffectTable table)
        {
            IEnumerable<int> units = draw.Counts.SelectMany((count, unit) => Enumerable.Repeat(unit, (int)count));
            TwoGroups[] groups = [.. model.Gather(model.Layout.Cells, units)];
            try
            {
                Contrast?[] contrasts = [.. groups.Select(pair => pair.IsEmpty ? null : model._method.Compare(pair, cancellation))];
                model.Fill(groups, contrasts, table);
                return contrasts.All(contrast => contrast is null or { Convergence.Converged: true });
            }
            catch (DesignException)
            {
                return null;
            }
        }
    }
}
