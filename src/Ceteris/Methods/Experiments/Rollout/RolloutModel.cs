using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Experiments;

/// <summary>
/// Y_it = α_i + β_t + X_i'θ_t + τ_0 D_it + … + τ_L D_i,t-L + u_i'v_t + ε_it, on the periods whose lags are all in the panel.
/// D is 0 or 1, so each τ is twice the paper's, which codes it ±1.
/// </summary>
internal sealed class RolloutModel : FittedModel
{
    private readonly int _carryover, _factors;
    private readonly int? _askedFactors;
    private readonly int[] _traits, _varying;
    private readonly PanelRegression _regression;
    private readonly double[] _weights;
    private readonly double _freedom;

    /// <param name="panel">A balanced panel.</param>
    /// <param name="carryover">The last lag.</param>
    /// <param name="factors">The number of factors, or nothing to choose it.</param>
    /// <param name="whole">For a refit on a draw, the fit to the whole panel, which decides each covariate's part.</param>
    public RolloutModel(Panel panel, int carryover, int? factors, RolloutModel? whole)
    {
        (Panel, _carryover, _askedFactors) = (panel, carryover, factors);
        Variable[] covariates = panel.Content.Covariates;
        _traits = whole?._traits ?? [.. Enumerable.Range(0, covariates.Length).Where(k => IsFixed(covariates[k]))];
        _varying = [.. Enumerable.Range(0, covariates.Length).Except(_traits)];

        CrossSections sections = Sections(strict: whole is null);
        double[] outcomes = Cells(panel.Content.Outcomes);
        double[][] regressors =
            [.. Enumerable.Range(0, carryover + 1).Select(TreatmentAt), .. _varying.Select(k => Cells(covariates[k].Values))];
        (_regression, _freedom) = (new PanelRegression(Periods, regressors, sections), sections.Freedom - regressors.Length);
        _weights = whole?._weights.Length == outcomes.Length ? whole._weights : sections.EqualWeights();
        _regression.Fit(outcomes, _weights);
        RequireIdentified();
        bool fitsPerfectly = Kernels.Dot(_regression.Residuals, _regression.Residuals)
            <= PanelRegression.AbsorbedShare * Kernels.Dot(outcomes, outcomes);
        var loadings = new UnitLoadings(_regression.Residuals, Periods, sections.Directions, fitsPerfectly ? 0 : factors);
        if ((_factors = loadings.Count) > 0)
        {
            _regression.Whiten(loadings.Whiten);
        }

        // The effect at an event time is the sum of the lags up to it, and the last of these is the effect of being on.
        Layout = new EffectLayout
        {
            Cells = [.. Enumerable.Range(0, carryover + 1)
                .Select(lag => new EffectCell(EffectCell.None, EffectCell.None, lag, lag == carryover))],
            Members = [.. Enumerable.Range(0, carryover + 1).Select(int[] (lag) => [.. panel.Treated.Where(unit => Reaches(unit, lag))])],
            Terms =
            [
                .. Enumerable.Range(0, carryover + 1).Select(lag => new Term($"{Lag.Name}{lag}", IsCoefficient: false)),
                .. _varying.Select(k => new Term(covariates[k].Name)),
            ],
        };
        Effects = new EffectTable(Layout);
        Array.Fill(Effects.Weights, 1);
        Add(_regression.Coefficients, Effects);
    }

    public static Detail<Effect> Lag => new("The effect of treatment so many periods earlier.") { IsNumbered = true };

    public override InferenceMethod DefaultInference => _factors > 0 ? InferenceMethod.Bootstrap : InferenceMethod.Analytic;

    private int Periods => Panel.PeriodCount - _carryover;

    public override IRefitter CreateRefitter(FitContext context) =>
        new PanelRefitter(this, drawn => new RolloutModel(drawn, _carryover, _factors, this));

    public override Uncertainty Infer(InferenceMethod method, InferenceRun run)
    {
        run.RequireTwoTreated("rollout's standard error");
        return Leverage.Guard(run, _regression.SquaredWeights(..(_carryover + 1)), () =>
        {
            Uncertainty found = method == InferenceMethod.Analytic ? Sandwich(run) : base.Infer(method, run);

            // With several cohorts, those that adopt later are the controls, and the never-treated are only one more cohort.
            return found with { Notes = [.. found.Notes.Where(note => note.Code != Codes.FewControls || Panel.Starts.Length < 3)] };
        });
    }

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        Fields details = new Fields().With(Detail.Factors, _factors);
        for (int lag = 0; lag <= _carryover; lag++)
        {
            details.With(
                Lag with { Name = Layout.Terms[lag].Name }, uncertainty.Effects[aggregator.IndexOf(new Summary(SummaryKind.Term, lag))]);
        }

        Note[] capped = !(_askedFactors > _factors) ? [] :
        [
            Note.Warning(
                Codes.RankCapped, $"{Opt.Factors} is {_askedFactors}, but the residuals can carry only {_factors}, which were used."),
        ];
        return new Findings
        {
            Baseline = "all untreated periods",
            HasCounterfactual = _carryover == 0,
            Details = details,
            Notes = [.. capped, .. _carryover > 0 ? Panel.SkippedPeriodNotes() : []],
        };
    }

    private bool Reaches(int unit, int lag) => Panel.FirstTreated[unit] < Panel.PeriodCount - lag;

    private bool IsFixed(Variable covariate) => covariate.Values.Chunk(Panel.PeriodCount).All(unit => unit.All(value => value == unit[0]));

    private double[] Cells(double[] values) =>
        ByUnit((unit, row) => values.AsSpan(((unit + 1) * Panel.PeriodCount) - Periods, Periods).CopyTo(row));

    private double[] TreatmentAt(int lag) =>
        ByUnit((unit, row) => row[Math.Clamp(Panel.FirstTreated[unit] - (_carryover - lag), 0, Periods)..].Fill(1));

    private double[] ByUnit(Action<int, Span<double>> write)
    {
        var cells = new double[Panel.UnitCount * Periods];
        for (int unit = 0; unit < Panel.UnitCount; unit++)
        {
            write(unit, cells.AsSpan(unit * Periods, Periods));
        }

        return cells;
    }

    /// <summary>A draw may lack every unit of a category, whose trait then has nothing to explain.</summary>
    private CrossSections Sections(bool strict)
    {
        var sections = new CrossSections(Panel.UnitCount, Periods);
        foreach (Variable trait in _traits.Select(k => Panel.Content.Covariates[k]))
        {
            if (!sections.TryAddTrait([.. trait.Values.Chunk(Panel.PeriodCount).Select(unit => unit[0])]) && strict)
            {
                throw Redundant(trait);
            }
        }

        return sections;
    }

    private static DesignException Redundant(Variable covariate) => new(
        Codes.CovariateCollinear,
        $"Covariate {Phrase.Quote(covariate.Name)} adds nothing to the effects of units and periods, the treatment and the other " +
        $"covariates, which absorb it. Remove it from {Opt.Covariates}.")
    { Column = covariate.Name };

    private void RequireIdentified()
    {
        int dropped = _regression.FirstDropped;
        if (dropped > _carryover)
        {
            throw Redundant(Panel.Content.Covariates[_varying[dropped - _carryover - 1]]);
        }

        if (dropped >= 0)
        {
            throw new DesignException(
                Codes.EffectNotIdentified,
                $"rollout cannot tell the effect at lag {dropped} from the effects of units and periods" +
                $"{(_traits.Length > 0 ? ", the covariates" : "")}{(dropped > 0 ? " and the shorter lags" : "")}. It needs units that " +
                $"adopt at different times, seen before and after, from period {Panel.PeriodName(_carryover)} on.\n" +
                $"{(_carryover > 0 ? $"Lower {Opt.Carryover}, or add" : "Add")} earlier periods or units that adopt later or never.");
        }
    }

    /// <summary>Clustered by unit, with the small-sample factor and Student's t of fixest and Stata.</summary>
    private Uncertainty Sandwich(InferenceRun run)
    {
        if (_factors > 0 || _freedom < 1)
        {
            throw new DesignException(
                Codes.InferenceNotValid,
                _factors > 0
                    ? $"{Opt.Se:analytic} would take the loadings of {Phrase.Count(_factors, "factor")} as known, and be too small. " +
                      $"Use {Opt.Se:bootstrap} or jackknife, or {Opt.Factors:0}."
                    : "The model fits every cell, so nothing is left to measure the noise by. Add units or periods, or use " +
                      $"{Opt.Se:none}.");
        }

        double clusters = run.Clusters.Count, periods = Periods, cells = periods * Panel.UnitCount;
        double parameters = _regression.Coefficients.Length + periods + ((periods - 1) * _traits.Length);
        return ClusterSums.Analytic(
            run, () => ClusterInfluence, clusters / (clusters - 1) * (cells - 1) / (cells - parameters), clusters - 1);
    }

    private bool ClusterInfluence(int cluster, EffectTable table)
    {
        table.Clear();
        Array.Clear(table.Terms);
        Add(_regression.InfluenceOnSlopes(Panel.Clusters.Members(cluster), _regression.Residuals), table);
        return true;
    }

    private static void Add(double[] coefficients, EffectTable table)
    {
        Kernels.AddScaled(table.Terms, 1, coefficients);
        double total = 0;
        for (int lag = 0; lag < table.Effects.Length; lag++)
        {
            table.Effects[lag] += total += coefficients[lag];
        }
    }
}
