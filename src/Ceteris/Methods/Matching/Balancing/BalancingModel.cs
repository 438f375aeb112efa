using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>
/// A fit of <see cref="BalancingStatistic"/>. The weights have the least norm among those that sum to zero over each unit and
/// over each stratum's period, balance the covariates, and are not negative on a treated cell. By duality they are the
/// residuals of the treatment in a regression that leaves out the treated cells whose residuals are negative.
/// </summary>
internal sealed class BalancingModel : FittedModel
{
    private const int None = EffectCell.None, MostSteps = 100, FewUnits = 20;
    private const double Rounding = 1e-9;

    private readonly BalancingStatistic _options;
    private readonly int[][] _strata;
    private readonly int[] _units;
    private readonly double[] _treatment, _influences;
    private readonly PanelRegression _regression;
    private readonly SolverReport _report;
    private double[] _weights = [];

    /// <summary>Takes the strata in which the treatment varies.</summary>
    public BalancingModel(BalancingStatistic options, Panel panel, int[][] strata, CancellationToken cancellation)
    {
        (_options, Panel, _strata, _units) = (options, panel, strata, [.. strata.SelectMany(units => units)]);
        int periods = panel.PeriodCount;
        int[] cells = [.. _units.SelectMany(unit => Enumerable.Range(unit * periods, periods))];
        _treatment = Array.ConvertAll(cells, cell => panel.Content.Statuses[cell] == Status.On ? 1.0 : 0);
        int next = 0;
        int[][] places = [.. strata.Select(units => Array.ConvertAll(units, _ => next++))];
        _regression = new PanelRegression(
            periods, [.. panel.Content.Covariates.Select(x => x.Values.At(cells))], new StratifiedEffects(places, periods));
        _report = FindWeights(cancellation);

        double[] residuals = panel.Content.Outcomes.At(cells);
        _regression.Residualize(residuals, residuals);
        double squares = Kernels.Dot(_weights, _weights), effect = Kernels.Dot(_weights, residuals) / squares;
        Kernels.AddScaled(residuals, -effect, _weights);
        _influences = new double[panel.UnitCount];
        foreach ((int place, int size) in strata.SelectMany(units => units.Select(_ => units.Length)).Index())
        {
            // A stratum's period effects take one of its units' degrees of freedom.
            double score = Kernels.Dot(_weights.AsSpan(place * periods, periods), residuals.AsSpan(place * periods));
            _influences[_units[place]] = Prediction.InflationFor(size, 1) * score / squares;
        }

        Layout = new EffectLayout
        {
            Cells = [new EffectCell(None, None, None, Treated: true)],
            Members = [Array.FindAll(_units, unit => panel.FirstTreated[unit] != Panel.Never)],
        };
        Effects = new EffectTable(Layout);
        (Effects.Effects[0], Effects.Weights[0]) = (effect, 1);
    }

    public static Detail<int?> Strata => new("The number of strata whose units have weight.");
    public static Detail<int?> UnitsWithWeight => new("The number of units that have weight.");
    public static Detail<int?> TreatedCells => new("The number of treated cells.");
    public static Detail<int?> TreatedCellsWithWeight => new("The number of treated cells that the estimate averages over.");
    public static TableDetail StratumShares =>
        new(["units", "treatedShare", "weight"], "Each stratum's units, its share of treated cells, and its weight.");

    public override bool Converged => _report.Converged;

    public override InferenceMethod DefaultInference => InferenceMethod.Analytic;

    public override IRefitter CreateRefitter(FitContext context) => new PanelRefitter(this, drawn => _options.Solve(drawn, context));

    public override Uncertainty Infer(InferenceMethod method, InferenceRun run)
    {
        int clusters = _units.Select(unit => run.Clusters.OfUnit[unit]).Distinct().Count();
        if (clusters < 3)
        {
            throw new DesignException(
                Codes.TooFewClusters,
                $"Standard errors need at least three {run.Clusters.Noun}s that share their statistic with another, but there are " +
                $"{clusters}. Use a coarser statistic, or {Opt.Se:none}.");
        }

        bool Write(int cluster, EffectTable change)
        {
            change.Effects[0] = run.Clusters.Members(cluster).ToArray().Sum(unit => _influences[unit]);
            return true;
        }

        var squares = new double[Panel.UnitCount];
        foreach ((int cell, double weight) in _weights.Index())
        {
            squares[_units[cell / Panel.PeriodCount]] += weight * weight;
        }

        return Leverage.Guard(run, squares, () =>
        {
            Uncertainty found = method == InferenceMethod.Analytic
                ? ClusterSums.Analytic(run, () => Write, freedom: clusters - 1)
                : base.Infer(method, run);

            // Its comparisons need no never-treated unit.
            return found with { Notes = [.. found.Notes.Where(note => note.Code != Codes.FewControls)] };
        });
    }

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        int treated = Panel.Content.Statuses.AsSpan().Count(Status.On);
        int weighted = _weights.Where((w, cell) => w * _treatment[cell] > Rounding).Count();
        List<Note> notes = [];
        if (_units.Length < Panel.UnitCount)
        {
            notes.Add(Note.Info(
                Codes.UnitsWithoutContrast,
                $"{Phrase.Count(Panel.UnitCount - _units.Length, "unit has", "units have")} no weight, as the treatment changes alike " +
                "in all units with the same statistic."));
        }

        if (_units.Length < FewUnits)
        {
            notes.Add(Note.Warning(Codes.FewUnits, $"Only {_units.Length} units have weight, so the intervals tend to be too narrow."));
        }

        return new Findings
        {
            Convergence = _report,
            HasCounterfactual = false,
            Details = new Fields().With(Strata, _strata.Length).With(UnitsWithWeight, _units.Length).With(TreatedCells, treated)
                .With(TreatedCellsWithWeight, weighted)
                .With(StratumShares, Shares()),
            Notes = notes,
        };
    }

    /// <summary>Newton's method on the dual, whose every step is a regression.</summary>
    private SolverReport FindWeights(CancellationToken cancellation)
    {
        double[] used = [.. _treatment.Select(_ => 1.0)];
        for (int steps = 1; ; steps++)
        {
            cancellation.ThrowIfCancellationRequested();
            _regression.Fit(_treatment, used);
            double[] residuals = _regression.Residuals;
            _weights = [.. residuals.Zip(used, (residual, weight) => residual * weight)];
            RequireIdentified(firstStep: steps == 1);
            double Breach(int cell) => _treatment[cell] * Math.Max(0, used[cell] > 0 ? -residuals[cell] : residuals[cell]);
            double gap = Enumerable.Range(0, used.Length).Max(Breach);
            if (gap <= Rounding || steps == MostSteps)
            {
                return new SolverReport(gap <= Rounding, steps - 1, gap);
            }

            used = [.. used.Select((weight, cell) => Breach(cell) > Rounding ? 1 - weight : weight)];
        }
    }

    private void RequireIdentified(bool firstStep)
    {
        Variable[] covariates = Panel.Content.Covariates;
        foreach ((int k, Variable covariate) in covariates.Index().Where(one => firstStep && _regression.IsDropped(one.Index)))
        {
            throw new DesignException(
                _regression.IsAbsorbed(k) ? Codes.CovariateAbsorbed : Codes.CovariateCollinear,
                $"Covariate {Phrase.Quote(covariate.Name)} " + (_regression.IsAbsorbed(k)
                    ? "varies only by unit, or by period within a stratum, so the fixed effects absorb it."
                    : "repeats a combination of those before it.") + $" Remove it from {Opt.Covariates}.")
            { Column = covariate.Name };
        }

        if (Kernels.Dot(_weights, _weights) < Rounding)
        {
            throw new DesignException(
                Codes.NoOverlap,
                "No weights remove the fixed effects and balance the covariates without a negative weight on some treated cell. " +
                "Use fewer covariates, or a coarser statistic.");
        }
    }

    private IEnumerable<object?[]> Shares()
    {
        (int first, double total) = (0, Kernels.Dot(_weights, _treatment));
        foreach (int[] units in _strata)
        {
            Range cells = first..(first += units.Length * Panel.PeriodCount);
            yield return
                [units.Length, _treatment[cells].Average(), Kernels.Dot(_weights.AsSpan(cells), _treatment.AsSpan(cells)) / total];
        }
    }
}
