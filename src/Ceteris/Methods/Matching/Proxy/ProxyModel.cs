using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>
/// A fit of <see cref="ProxyAdjustment"/> by two-stage least squares. Both stages have the covariates and then the treatment;
/// the first adds the leads, and the second the fitted proxy.
/// </summary>
internal sealed class ProxyModel : FittedModel
{
    private const int None = EffectCell.None;

    // The rule of thumb of Staiger and Stock (1997).
    private const double WeakF = 10;

    private readonly ProxyAdjustment _options;
    private readonly Variable _proxy;
    private readonly double[] _weights, _errors;
    private readonly PanelRegression _first, _second;
    private readonly int _treatment;

    public ProxyModel(ProxyAdjustment options, Panel panel, Variable proxy)
    {
        (_options, Panel, _proxy, _treatment) = (options, panel, proxy, panel.Content.Covariates.Length);
        double[][] leads = [.. Enumerable.Range(0, Math.Min(options.Before, panel.PeriodCount) + 1).Select(Lead)];
        _weights = [.. panel.RegressionWeights().Select((w, cell) => double.IsNaN(proxy.Values[cell] + leads.Sum(z => z[cell])) ? 0 : w)];
        double[][] exogenous = [.. panel.Content.Covariates.Select(x => x.Values), leads[0]];
        _first = Regress(proxy.Values, [.. exogenous, .. leads[1..]]);
        RequireInstruments();
        _second = Regress(panel.Content.Outcomes, [.. exogenous, [.. proxy.Values.Zip(_first.Residuals, (x, residual) => x - residual)]]);
        if (_second.IsDropped(_treatment + 1))
        {
            throw new DesignException(
                Codes.ProxyNotIdentified,
                $"The leads of treatment predict nothing of {Phrase.Quote(proxy.Name)} beyond the fixed effects and the covariates. The " +
                $"proxy must move ahead of treatment, and not be among {Opt.Covariates}. Choose another, or use twfe.")
            { Column = proxy.Name };
        }

        _errors = [.. _second.Residuals];
        Kernels.AddScaled(_errors, -_second.Coefficients[^1], _first.Residuals);
        Layout = new EffectLayout
        {
            Cells = [new EffectCell(None, None, None, Treated: true)],
            Members = [panel.Treated],
            Terms = [.. panel.Content.Covariates.Append(proxy).Select(variable => new Term(variable.Name))],
        };
        Effects = new EffectTable(Layout);
        Effects.Weights[0] = 1;
        Spread(_second.Coefficients, Effects);
    }

    public static Detail<int?> ObservationCount => new("The number of observations in the regression.", "observations");
    public static Detail<double?> FirstStageF =>
        new("The clustered, effective F statistic of the leads as instruments.") { Label = "First-stage F" };
    public static TableDetail FirstStage => new(["lead", "coefficient"], "The proxy's regression on treatment and its leads.");

    public override InferenceMethod DefaultInference => InferenceMethod.Analytic;

    private int Observations => _weights.Count(weight => weight > 0);

    private int Clusters => field > 0 ? field : field = Enumerable.Range(0, _weights.Length).Where(cell => _weights[cell] > 0)
        .Select(cell => Panel.Clusters.OfUnit[cell / Panel.PeriodCount]).Distinct().Count();

    public override IRefitter CreateRefitter(FitContext context) => new PanelRefitter(this, drawn => _options.Solve(drawn, context));

    public override Uncertainty Infer(InferenceMethod method, InferenceRun run)
    {
        run.RequireTwoTreated("proxy's standard error");
        bool Write(int cluster, EffectTable change)
        {
            Spread(_second.InfluenceOnSlopes(Panel.Clusters.Members(cluster), _errors), change);
            return true;
        }

        return Leverage.Guard(run, _second.SquaredWeights(_treatment..(_treatment + 1)), () => method == InferenceMethod.Analytic
            ? ClusterSums.Analytic(run, () => Write, Correction(_second), Clusters - 1)
            : base.Infer(method, run));
    }

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        double strength = EffectiveF();
        int lost = Panel.Content.Outcomes.Count(double.IsFinite) - Observations;
        List<Note> notes =
        [
            Note.Info(
                Codes.RowsWithoutLeads,
                $"Left out {Phrase.Count(lost, "row")} with no lead of the treatment, as at the panel's end, " +
                "or with another value missing."),
        ];
        if (!(strength >= WeakF))
        {
            notes.Add(Note.Warning(
                Codes.WeakInstrument,
                $"The leads of treatment are a weak instrument for {Phrase.Quote(_proxy.Name)}: the first-stage F is " +
                $"{Phrase.Rough(strength)}, under {WeakF}. The estimate may be far off, and its interval too narrow. " +
                "Choose a proxy that moves more clearly ahead of treatment."));
        }

        return new Findings
        {
            HasCounterfactual = false,
            Details = new Fields().With(ObservationCount, Observations).With(FirstStageF, double.IsFinite(strength) ? strength : null)
                .With(FirstStage, _first.Coefficients[_treatment..].Select(object?[] (value, lead) => [lead, value])),
            Notes = notes,
        };
    }

    /// <summary>The treatment this many periods later; NaN where it is not known.</summary>
    private double[] Lead(int lead) =>
    [
        .. Panel.Content.Statuses.Select((_, cell) =>
            (cell % Panel.PeriodCount) + lead >= Panel.PeriodCount || Panel.Content.Statuses[cell + lead] == Status.Unknown ? double.NaN
            : Panel.Content.Statuses[cell + lead] == Status.On ? 1 : 0),
    ];

    private PanelRegression Regress(double[] outcomes, double[][] regressors)
    {
        if (Observations == 0)
        {
            throw new DesignException(
                Codes.NoUsableRows,
                $"No row has the outcome, {Phrase.Quote(_proxy.Name)} and {Phrase.Count(_options.Before, "lead")} of the treatment. " +
                $"Lower {Opt.Before}, or add periods.");
        }

        var regression = new PanelRegression(Panel.PeriodCount, regressors, new TwoWayEffects(Panel.UnitCount, Panel.PeriodCount));
        regression.Fit(outcomes, _weights);
        return regression;
    }

    private void RequireInstruments()
    {
        _first.RequireIdentified(Panel.Content.Covariates, "in the rows that have the leads");
        foreach (int lead in Enumerable.Range(0, _options.Before + 1).Where(lead => _first.IsDropped(_treatment + lead)))
        {
            throw new DesignException(
                Codes.TreatmentAbsorbed,
                $"proxy needs units whose treatment changes while that of others does not, at least {_options.Before + 1} periods " +
                $"after the panel begins and {Phrase.Count(_options.Before, "period")} before its last, but the fixed effects leave " +
                $"nothing of {(lead == 0 ? "the treatment" : $"lead {lead}")}.\nAdd untreated units or more periods, or lower " +
                $"{Opt.Before}.");
        }
    }

    private void Spread(ReadOnlySpan<double> coefficients, EffectTable table)
    {
        coefficients[.._treatment].CopyTo(table.Terms);
        (table.Effects[0], table.Terms[^1]) = (coefficients[_treatment], coefficients[^1]);
    }

    /// <summary>The unit effects are nested in the clusters, and are not counted.</summary>
    private double Correction(PanelRegression regression) =>
        ClusterSums.SmallSampleFactor(Clusters, Observations, regression.Coefficients.Length + regression.Effects.Rank + 1);

    /// <summary>The effective F of Montiel Olea and Pflueger (2013), π'Qπ / tr(VQ). With one lead it is the clustered t, squared.</summary>
    private double EffectiveF()
    {
        int first = _treatment + 1, leads = _options.Before;
        var inverse = new Cholesky();
        inverse.Matrix.Reshape(leads, leads);
        for (int lead = 0; lead < leads; lead++)
        {
            var column = new double[first + leads];
            column[first + lead] = 1;
            _first.ApplyInverseToSlopes(column);
            column.AsSpan(first).CopyTo(inverse.Matrix.Row(lead));
        }

        inverse.Factor();
        double Form(double[] slopes)
        {
            double[] solved = slopes[first..];
            inverse.Solve(solved);
            return Kernels.Dot(solved, slopes.AsSpan(first));
        }

        double noise = Enumerable.Range(0, Panel.Clusters.Count)
            .Sum(cluster => Form(_first.InfluenceOnSlopes(Panel.Clusters.Members(cluster), _first.Residuals)));
        return Form(_first.Coefficients) / (Correction(_first) * noise);
    }
}
