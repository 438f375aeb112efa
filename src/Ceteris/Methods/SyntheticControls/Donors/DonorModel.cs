using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>A <see cref="DonorEstimator"/>'s fit, its placebos, and its treated series.</summary>
internal sealed class DonorModel : FittedModel
{
    private readonly DonorEstimator _estimator;
    private readonly ImputedEffects _imputed;
    private readonly DonorSample _sample;
    private readonly DonorProblem _problem;
    private readonly DonorFit[] _fits;

    public DonorModel(DonorEstimator estimator, Panel panel, FitContext context)
    {
        (_estimator, Panel, _imputed) = (estimator, panel, new ImputedEffects(panel));
        Layout = _imputed.Layout;
        Effects = new EffectTable(Layout);
        var whole = new Draw(panel.UnitCount);
        _sample = new DonorSample(estimator, panel, whole);
        _problem = estimator.Tune(_sample, context);
        _fits = Fit(_sample, _problem, whole, Effects);
    }

    public static Detail<double?> Uncorrected => new("The estimate without the correction for imbalance.", "estimateBeforeCorrection");
    public static Detail<double?> Intercept => new("The constant that is added to the weighted donors.");

    public override bool Converged => _fits.All(fit => fit.Report.Converged);

    public override InferenceMethod DefaultInference =>
        new PlaceboPool(Panel, Panel.Treated).ArePossible || !_estimator.InferenceMethods.Contains(InferenceMethod.TTest)
            ? _estimator.UsualInference
            : InferenceMethod.TTest;

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        Findings own = _problem.Describe(_fits);
        UnitWeight[] weights = DonorPool.MeanWeights(Panel, _sample.Pool.Units, [.. _fits.Select(fit => fit.Weights)]);
        return own with
        {
            Convergence = _fits.Aggregate(own.Convergence, (all, fit) => all.And(fit.Report)),
            Baseline = _estimator.HasIntercept
                ? "the mean of the gaps before treatment"
                : "zero: the synthetic control matches the treated level",
            Cohorts = [new CohortFindings(_sample.Start) { UnitWeights = weights }],
            Notes = [.. own.Notes, .. Notes()],
        };
    }

    /// <summary>The permutation test is exact only if placebos are tuned as the treated units were. Other refits hold the tuning.</summary>
    public override IRefitter CreateRefitter(FitContext context) =>
        context.Options.Method == InferenceMethod.Permutation ? new Refitter(this, _estimator, context)
        : _problem.CreateDrawFit(context.Cancellation) is { } fit ? new DrawRefitter(_imputed, fit)
        : new Refitter(this, _problem.Tuned, context);

    public override TreatedSeries CreateSeries(FitContext context)
    {
        SeriesFit FitOn(int[] periods)
        {
            TargetFit fit = _problem.FitOn(periods);
            return effect =>
            {
                var mean = new double[Panel.PeriodCount];
                bool converged = true;
                foreach (double[] target in _sample.Targets)
                {
                    DonorFit found = fit([.. target.Select((outcome, t) => t < _sample.Start ? outcome : outcome - effect)]);
                    Kernels.AddScaled(mean, 1.0 / _sample.Targets.Length, found.Gaps);
                    converged &= found.Report.Converged;
                }

                return new SeriesGaps(mean, converged);
            };
        }

        var flattered = Note.Info(
            Codes.TuningHeld,
            "The tuning was chosen to suit the treated past and is held, so the conformal test can reject somewhat too often. " +
            "Tuning values that you give beforehand avoid that.");
        return new TreatedSeries(_sample.Before, [.. Enumerable.Range(_sample.Start, Panel.PeriodCount - _sample.Start)], FitOn)
        {
            Notes = context.Options.Method == InferenceMethod.Conformal && _problem.Tuned != _estimator ? [flattered] : [],
        };
    }

    private DonorFit[] Fit(DonorSample sample, DonorProblem problem, Draw draw, EffectTable table)
    {
        DonorFit[] fits = [.. sample.Targets.Select(problem.FitOn(sample.Before).Invoke)];
        table.Clear();
        var gaps = new double[Panel.PeriodCount];
        foreach ((int k, int unit) in sample.Treated.Index())
        {
            // A unit's gaps are those of its target, plus its own departure from that target.
            int target = _estimator.FitsEachUnit ? k : 0;
            Kernels.Difference(Panel.Outcomes(unit), sample.Targets[target], gaps);
            double level = _estimator.HasIntercept ? Kernels.Mean(gaps.AsSpan(..sample.Start)) : 0;
            Kernels.Difference(Panel.Outcomes(unit), sample.Targets[target], gaps, shift: level);
            Kernels.AddScaled(gaps, 1, fits[target].Gaps);
            _imputed.Add(table, draw.TreatedAs[unit], gaps);
        }

        ImputedEffects.Finish(table);
        return fits;
    }

    private IEnumerable<Note> Notes()
    {
        if (_sample.Start < WeightingFindings.FewPrePeriods)
        {
            yield return WeightingFindings.FewPrePeriodsNote(where: "");
        }

        double largest = _fits.Max(fit => fit.Gaps.Max(Math.Abs));
        if (largest > 0 && _fits.All(fit => fit.Gaps.Take(_sample.Start).All(gap => !(Math.Abs(gap) > 1e-8 * largest))))
        {
            yield return Note.Warning(
                Codes.PerfectFit,
                "The donors fit the periods before treatment exactly, which is overfitting and no evidence of a good match.");
        }
    }

    private sealed class DrawRefitter(ImputedEffects imputed, DrawFit fit) : IRefitter
    {
        public bool? Refit(Draw draw, EffectTable table)
        {
            table.Clear();
            bool? converged = fit(draw, (unit, gaps) => imputed.Add(table, draw.TreatedAs[unit], gaps));
            ImputedEffects.Finish(table);
            return converged;
        }
    }

    private sealed class Refitter(DonorModel model, DonorEstimator estimator, FitContext context) : IRefitter
    {
        public bool? Refit(Draw draw, EffectTable table)
        {
            var sample = new DonorSample(estimator, model.Panel, draw);
            try
            {
                return sample.Pool.Count == 0
                    ? null
                    : model.Fit(sample, estimator.Tune(sample, context), draw, table).All(fit => fit.Report.Converged);
            }
            catch (DesignException)
            {
                return null;
            }
        }
    }
}
