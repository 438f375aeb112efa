using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>A fit of an <see cref="UnconfoundedEstimator"/>: a cell for each outcome of each cohort, and then one for each lag.</summary>
internal sealed class UnconfoundedModel : FittedModel
{
    private const int None = EffectCell.None;

    private readonly UnconfoundedEstimator _estimator;

    public UnconfoundedModel(UnconfoundedEstimator estimator, Panel panel, (TwoArms Arms, Adjusted Fit)[] cohorts)
    {
        (_estimator, Panel, Cohorts) = (estimator, panel, cohorts);
        int[][] members = [.. cohorts.Select(cohort => cohort.Arms.Units.At(Averaged(cohort.Arms, cohort.Fit)))];
        (int Cohort, int Period, double Effect)[] cells =
        [
            .. cohorts.SelectMany((one, c) => one.Arms.Periods.Zip(one.Fit.Effects, (period, effect) => (c, period, effect.Value))),
            .. cohorts.SelectMany((one, c) => Enumerable.Range(1, one.Arms.Lags).Select(lag => (c, one.Arms.Start - lag, 0.0))),
        ];
        Layout = new EffectLayout
        {
            Cells = [.. cells.Select(cell => CellOf(cohorts[cell.Cohort].Arms, cell.Period))],
            Members = [.. cells.Select(cell => members[cell.Cohort])],
        };
        Effects = new EffectTable(Layout);
        for (int cell = 0; cell < cells.Length; cell++)
        {
            (Effects.Effects[cell], Effects.Weights[cell]) = (cells[cell].Effect, Layout.Members[cell].Length);
        }
    }

    public static Detail<string> AveragedOver => new("Whether the effect is that on the treated units or on all units.");
    public static Detail<int?> Lags =>
        new("The number of periods before treatment whose outcomes are adjusted for.") { Label = "Past outcomes adjusted for" };

    public (TwoArms Arms, Adjusted Fit)[] Cohorts { get; }

    public override bool Converged => Cohorts.All(cohort => cohort.Fit.Report.Converged);

    public override InferenceMethod DefaultInference => InferenceMethod.Analytic;

    /// <summary>The treated rows that are in the average.</summary>
    public static int[] Averaged(TwoArms arms, Adjusted fit) => Array.FindAll(arms.Rows(true), row => fit.Weights[row] != 0);

    public override IRefitter CreateRefitter(FitContext context) => new PanelRefitter(this, drawn => _estimator.Solve(drawn, context));

    public override Uncertainty Infer(InferenceMethod method, InferenceRun run)
    {
        run.RequireTwoTreated($"{_estimator.Name}'s standard error");
        if (run.Clusters.Count < 3 || Panel.UnitCount - Panel.Treated.Length < 2)
        {
            throw new DesignException(
                Codes.TooFewClusters,
                $"Standard errors need at least two controls and three {run.Clusters.Noun}s. Add some, or use {Opt.Se:none}.");
        }

        var averaged = new double[Panel.UnitCount];
        foreach ((TwoArms arms, Adjusted fit) in Cohorts)
        {
            Array.ForEach(Averaged(arms, fit), row => averaged[arms.Units[row]] = 1);
        }

        Uncertainty found = Leverage.Guard(
            run, averaged, () => method == InferenceMethod.Analytic ? _estimator.Analytic(this, run) : base.Infer(method, run));
        return (found with { Notes = [.. found.Notes, .. SmallCohortNotes(run)] }).WithBaseline(run.Aggregator, Cohorts[0].Arms.Lags);
    }

    /// <summary>The degrees of freedom of an analytic interval. Clusters of several units are often too few for the normal law.</summary>
    public static double? Freedom(InferenceRun run) => run.Clusters.Count < run.Model.Panel.UnitCount ? run.Clusters.Count - 1 : null;

    /// <summary>A unit moves the cells of each comparison that it is in, and a treated one also its cohort's share.</summary>
    public Uncertainty FromInfluences(InferenceRun run)
    {
        int[][] rowsOfUnits = [.. Cohorts.Select(cohort => RowsOfUnits(cohort.Arms))];
        bool Write(int cluster, EffectTable change)
        {
            change.Clear();
            foreach (int unit in run.Clusters.Members(cluster))
            {
                for (int c = 0, first = 0; c < Cohorts.Length; first += Cohorts[c++].Fit.Effects.Length)
                {
                    ((TwoArms arms, Adjusted fit), int row) = (Cohorts[c], rowsOfUnits[c][unit]);
                    for (int k = 0; row >= 0 && k < fit.Effects.Length; k++)
                    {
                        change.Effects[first + k] += fit.Effects[k].Influences[row];
                        change.Weights[first + k] += arms.Treated[row] && fit.Weights[row] != 0 ? 1 : 0;
                    }
                }
            }

            return true;
        }

        return ClusterSums.Analytic(run, () => Write, run.Clusters.Count / Freedom(run) ?? 1, Freedom(run));
    }

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        var diagnostics = new Diagnostics(Cohorts);
        (TwoArms first, Adjusted fit) = Cohorts[0];
        Note[] staggered = Cohorts.Length == 1 ? [] :
        [
            Note.Info(
                Codes.NeverTreatedControls,
                "Each cohort is set against the never-treated units. If units start later because of their outcomes in the meantime, " +
                "those that never start are a selected group, and the effects after event time 0 are biased."),
        ];
        string?[] given =
        [
            first.Lags > 0 ? $"the outcome in the last {(first.Lags == 1 ? "period" : $"{first.Lags} periods")} before it" : null,
            Panel.Content.Covariates.Length > 0 ? "the covariates" : null,
        ];
        return new Findings
        {
            Assumption = $"treatment is unconfounded given {string.Join(" and ", given.OfType<string>())}",
            Population = first.ForAll ? "across all units" : null,
            Convergence = Cohorts.Select(cohort => cohort.Fit.Report).Aggregate(SolverReport.ClosedForm, (all, one) => all.And(one)),
            HasCounterfactual = !first.ForAll,
            Baseline = Panel.PeriodCount == 1 ? null
                : first.Lags == 0 ? "controls with the same covariates"
                : $"controls with the same outcomes in the last {(first.Lags == 1 ? "period" : Phrase.Count(first.Lags, "period"))} " +
                  "before treatment",
            BaselinePeriods = first.Lags,
            Cohorts = [.. Cohorts.Select(cohort => new CohortFindings(cohort.Arms.Start) { Details = cohort.Fit.Details })],
            Details = new Fields().With(AveragedOver, first.ForAll ? "all units" : "treated units")
                .With(Lags, Panel.PeriodCount > 1 ? first.Lags : null).With(Cohorts.Length == 1 ? fit.Details : [])
                .With(diagnostics.Details()),
            Notes =
            [
                .. diagnostics.Notes(uncertainty.Effects[Aggregator.Att].StandardError), .. Cohorts.SelectMany(cohort => cohort.Fit.Notes),
                .. staggered,
            ],
        };
    }

    /// <summary>The effect on all units is that of no cohort, and a cross-section has no time.</summary>
    private static EffectCell CellOf(TwoArms arms, int period) => arms.Panel.PeriodCount == 1
        ? new EffectCell(None, None, None, Treated: true)
        : EffectCell.Of(arms.Start, period) with { Cohort = arms.ForAll ? None : arms.Start };

    private IEnumerable<Note> SmallCohortNotes(InferenceRun run)
    {
        int ClustersOf(TwoArms arms, Adjusted fit) => run.Clusters.OfUnit.At(arms.Units.At(Averaged(arms, fit))).Distinct().Count();
        string[] small =
            [.. Cohorts.Where(one => ClustersOf(one.Arms, one.Fit) < OwnNoise.Few).Select(one => Panel.PeriodName(one.Arms.Start))];
        if (Cohorts.Length > 1 && small.Length > 0)
        {
            yield return Note.Warning(
                Codes.SmallCohorts,
                $"Fewer than {OwnNoise.Few} treated {run.Clusters.Noun}s start in {Phrase.List(small, most: 5)}. The intervals of such a " +
                "cohort, and of event times that only such cohorts reach, tend to be too narrow.");
        }
    }

    private int[] RowsOfUnits(TwoArms arms)
    {
        int[] rows = [.. Enumerable.Repeat(-1, Panel.UnitCount)];
        foreach ((int row, int unit) in arms.Units.Index())
        {
            rows[unit] = row;
        }

        return rows;
    }
}
