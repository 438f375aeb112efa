using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.FactorModels;

/// <summary>A factor model on a block design as a <see cref="TreatedSeries"/>. The controls stay in every fit, in all periods.</summary>
internal static class FactorSeries
{
    public static TreatedSeries Of(FactorModel model, Imputer origin)
    {
        // A later cohort that has no effect of its own still serves as a control, and these fits would hide its periods too.
        if (model.Panel.Starts is [_, var later, ..])
        {
            throw new DesignException(
                Codes.NotABlock,
                $"A test over periods needs the treated units to start together, but some start in {model.Panel.PeriodName(later)}. " +
                $"End the panel before that with {Opt.To}, or use another {Opt.Se}.");
        }

        int[] periods = [.. model.Layout.Cells.Select(cell => cell.Period).Distinct().Order()];
        int start = model.Layout.Cells[0].Cohort;
        double[] weights = model.Panel.UnitWeights("A test over periods");
        return new TreatedSeries(
            [.. periods.Where(t => t < start)], [.. periods.Where(t => t >= start)],
            fitted => FitOn(model, origin.Fork(), fitted, start, weights))
        {
            Notes = origin is not TropImputer { Setting.TimeDecay: > 0 } ? [] :
            [
                Note.Info(
                    Codes.TimeWeightsUnused, "This inference must treat all periods alike, so its refits do without trop's time weights."),
            ],
        };
    }

    private static SeriesFit FitOn(FactorModel model, Imputer imputer, int[] periods, int start, double[] weights)
    {
        Panel panel = model.Panel;
        var outcomes = new RowMatrix(panel.UnitCount, panel.PeriodCount);
        var sample = Sample.Whole(model.Whole.Data);
        (sample.Simulated, sample.TreatedSeenIn) = (outcomes, [.. Enumerable.Range(0, panel.PeriodCount).Select(periods.Contains)]);
        for (int unit = 0; unit < panel.UnitCount; unit++)
        {
            panel.Outcomes(unit).CopyTo(outcomes.Row(unit));
        }

        double total = model.Layout.Units.Sum(unit => weights[unit]);
        bool isFitted = false;
        return effect =>
        {
            foreach (int unit in panel.Treated)
            {
                System.Numerics.Tensors.TensorPrimitives.Subtract(panel.Outcomes(unit)[start..], effect, outcomes.Row(unit)[start..]);
            }

            SolverReport report = (isFitted ? imputer.FitChangedTreated(sample) : imputer.Fit(sample)) ?? throw Unidentified();
            isFitted = true;
            double[] mean = new double[panel.PeriodCount], gaps = new double[panel.PeriodCount];
            foreach (int unit in model.Layout.Units)
            {
                imputer.Gaps(sample, unit, gaps);
                Kernels.AddScaled(mean, weights[unit] / total, gaps);
            }

            return periods.Any(t => double.IsNaN(mean[t])) ? throw Unidentified() : new SeriesGaps(mean, report.Converged);
        };
    }

    private static DesignException Unidentified() => new(
        Codes.TooFewPrePeriods,
        "The periods that this test fits on do not determine the treated units' part of the model. " +
        $"Fit a smaller model, raise {Opt.Folds} for the t-test, or use another {Opt.Se}.");
}
