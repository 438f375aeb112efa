using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Quantiles;

/// <summary>The fit of a <see cref="DistributionalSyntheticControl"/> to one treated unit.</summary>
internal sealed class DistributionalModel : FittedModel
{
    private const int FewRows = 30, FewestPlacebos = 99;

    private readonly DistributionalSyntheticControl _method;
    private readonly int _target, _start;
    private readonly int[] _donors;
    private readonly QuantileFunctions _functions;
    private readonly DonorWeights _weights;
    private readonly QuantileTerms _terms;

    public DistributionalModel(DistributionalSyntheticControl method, Panel panel, FitContext context)
    {
        (Panel, _method, _target, _start) = (panel, method, panel.Treated[0], panel.Starts[0]);
        _donors = Others(_target);
        _functions = new QuantileFunctions(panel.Content.Samples!, panel.PeriodCount);
        EffectCell[] cells = [.. Enumerable.Range(0, panel.PeriodCount).Select(period => EffectCell.Of(_start, period))];
        _terms = new QuantileTerms(method.Probabilities, cells[_start..].Select(cell => panel.EventTimeOf(_target, cell.Period)));
        Layout = new EffectLayout { Cells = cells, Members = [.. cells.Select(_ => panel.Treated)], Terms = _terms.Terms };
        Effects = new EffectTable(Layout);
        _weights = Fit(_functions, Effects, NewSolver(context));
    }

    public static Detail<double?> PlaceboPValue =>
        new("The rank of the treated unit's ratio of distances among the placebos', as a share.") { Label = "Placebo test, p-value" };
    public static TableDetail Placebos =>
        new(["unit", "treated", "distanceBefore", "distanceAfter", "ratio"], "Each unit's distance from its fit by all the others.");
    public static TableDetail Gaps => new(
        ["period", "squaredDistance", "leastSquaredDistance"],
        "The distance under the mean weights, and under the period's own.", "distances");
    public static TableDetail WeightsByPeriod => new(["period", "unit", "weight"], "The weights that fit each period before treatment.");

    public override bool Converged => _weights.Report.Converged;

    public override bool ComparesClusters => false;

    public override IRefitter CreateRefitter(FitContext context) => new PanelRefitter(this, drawn => _method.Solve(drawn, context));

    /// <summary>Redraws the rows within each cell and refits the weights. The placebo test comes with it.</summary>
    public override Uncertainty Infer(InferenceMethod method, InferenceRun run)
    {
        int[] order = Panel.Clusters.UnitOrder;
        DrawSet draws = Resampler.Collect(run, "bootstrap", run.Options.Replications, () =>
        {
            DonorSolver solver = NewSolver(run.Context);
            return (_, random, table) => Fit(_functions.Resample(order, random), table, solver).Report.Converged;
        });
        Note scope = Note.Info(
            Codes.RowsResampled,
            "The intervals show the sampling noise of the rows within each unit and period, and no shock to a whole unit. " +
            "The placebo test allows for both.");
        Uncertainty found = DrawIntervals.From(run, method, draws with { Notes = [.. draws.Notes, scope] });
        (Fields test, double pValue, bool first) = PlaceboTest(run.Context);
        double size = 1 - run.Options.Level;
        Note[] conflict = first || pValue <= size || !(found.Effects[Aggregator.Att].PValue <= size) ? [] :
        [
            Note.Warning(
                Codes.PlaceboDisagrees,
                "The interval leaves out zero, but controls depart as far from their own fits: the placebo p-value is " +
                $"{Phrase.Rough(pValue)}. Shocks to whole units may explain the estimate, so report that test."),
        ];
        string source = $"{Phrase.Whole(found.Replications)} bootstrap draws of the rows in each cell";
        return _terms.WithBand(run, found with { Source = source, Details = test, Notes = [.. found.Notes, .. conflict] }, draws);
    }

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty) => new()
    {
        Convergence = _weights.Report,
        Baseline = "the weighted mean of the controls, with no intercept",
        Cohorts =
        [
            new CohortFindings(_start)
            {
                UnitWeights = [.. _donors.Zip(_weights.Mean, (unit, weight) => new UnitWeight(Panel.UnitName(unit), weight))],
            },
        ],
        Details = _terms.Describe(Quantiles(_functions, _weights.Mean), aggregator, uncertainty)
            .With(Gaps, Distances())
            .With(WeightsByPeriod, _weights.ByPeriod.SelectMany((weights, period) =>
                _donors.Zip(weights, object?[] (unit, weight) => [Panel.PeriodName(period), Panel.UnitName(unit), weight]))),
        Notes = [.. Doubts()],
    };

    private ResultTable Distances() => Gaps.Of(Layout.Cells.Select(object?[] (cell) =>
    [
        Panel.PeriodName(cell.Period),
        _functions.Distance(_target, _donors, _weights.Mean, cell.Period),
        cell.Treated ? null : _functions.Distance(_target, _donors, _weights.ByPeriod[cell.Period], cell.Period),
    ]));

    private int[] Others(int unit) => [.. Enumerable.Range(0, Panel.UnitCount).Where(other => other != unit)];

    private DonorSolver NewSolver(FitContext context) => new(_start, _method.NegativeWeights, context.Cancellation);

    private DonorWeights Fit(QuantileFunctions functions, EffectTable table, DonorSolver solver)
    {
        DonorWeights weights = solver.Solve(functions, _target, _donors);
        for (int period = 0; period < Panel.PeriodCount; period++)
        {
            double own = functions.Mean(_target, period);
            table.Effects[period] = _donors.Zip(weights.Mean, (donor, weight) => weight * (own - functions.Mean(donor, period))).Sum();
            table.Weights[period] = 1;
        }

        _terms.Fill(Quantiles(functions, weights.Mean), table);
        return weights;
    }

    private IEnumerable<CellQuantiles> Quantiles(QuantileFunctions functions, double[] weights) =>
        Layout.Cells.Where(cell => cell.Treated).Select(cell => new CellQuantiles(
            Panel.EventTimeOf(_target, cell.Period),
            Mass: 1,
            probability => functions.Quantile(_target, cell.Period, probability),
            probability => _donors.Zip(weights, (donor, weight) => weight * functions.Quantile(donor, cell.Period, probability)).Sum()));

    /// <summary>
    /// Fits each unit from all the others, and ranks the ratios of the root mean squared distance after the start to that before.
    /// The treated unit stays among the others' donors, which makes the test exact if it was picked at random. It stays exact on
    /// a random sample of the controls, which keeps its cost from growing with the square of their number.
    /// </summary>
    private (Fields Details, double PValue, bool RanksFirst) PlaceboTest(FitContext context)
    {
        int[] controls = [.. Panel.Clusters.UnitOrder.Where(unit => unit != _target)];
        new RandomStream(context.Options.Seed, "placebo").Shuffle<int>(controls, controls.Length);
        int[] units = [_target, .. controls.Take(Math.Max(FewestPlacebos, context.Options.Replications)).Order()];
        var fits = new Placebo[units.Length];
        context.ForEach("placebo", fits.Length, () =>
        {
            DonorSolver solver = NewSolver(context);
            return k => fits[k] = FitPlacebo(units[k], solver);
        });
        double rank = fits.Count(fit => fit.Ratio >= fits[0].Ratio);
        Fields details = new Fields()
            .With(PlaceboPValue, rank / fits.Length)
            .With(Placebos,
                fits.OrderByDescending(fit => fit.Ratio)
                    .Select(object?[] (fit) => [Panel.UnitName(fit.Unit), fit.Unit == _target, fit.Before, fit.After, fit.Ratio]));
        return (details, rank / fits.Length, rank == 1);
    }

    private Placebo FitPlacebo(int unit, DonorSolver solver)
    {
        int[] donors = Others(unit);
        double[] weights = solver.Solve(_functions, unit, donors).Mean;
        double[] distances = [.. Layout.Cells.Select(cell => _functions.Distance(unit, donors, weights, cell.Period))];
        return new Placebo(unit, Math.Sqrt(distances[.._start].Average()), Math.Sqrt(distances[_start..].Average()));
    }

    private IEnumerable<Note> Doubts()
    {
        if (Panel.Content.Samples!.Count(sample => sample.Length < FewRows) is var thin and > 0)
        {
            yield return Note.Warning(
                Codes.FewRows,
                $"{Phrase.Count(thin, "cell has", "cells have")} fewer than {FewRows} rows, too few to show a distribution.");
        }

        if (Ties.Notes(_method.Name, Panel.Content.Samples!.Skip(_target * Panel.PeriodCount).Take(Panel.PeriodCount)) is [var ties])
        {
            yield return ties;
        }
    }

    private readonly record struct Placebo(int Unit, double Before, double After)
    {
        public double Ratio => After == 0 ? 0 : After / Before;
    }
}
