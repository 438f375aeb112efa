using System.Numerics.Tensors;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>
/// The multipliers of a calibrated band. A band takes the standard errors as known, so each point is widened by the degrees of
/// freedom of its own interval.
/// </summary>
internal static class CalibratedBands
{
    private const double MostPlaceboLevel = 0.999;

    /// <summary>Errors that are centred by cohort have allowed for nothing yet, so they take Student's quantile in full.</summary>
    public static double[] FromSpread(InferenceRun run, Uncertainty spread, double[] freedoms, double[] quantiles) =>
        run.Model.CentresByCohort
            ? [.. spread.BandMultipliers.Zip(freedoms, (normal, freedom) => Bands.Student(normal, freedom))]
            : Widened(run, spread.BandMultipliers, quantiles);

    public static double[] FromPlacebos(InferenceRun run, ScaledPlacebos?[] placebos, int draws, double[] quantiles)
    {
        var largest = new double[draws];
        foreach (ScaledPlacebos point in run.Aggregator.Events.Select(s => placebos[s]).OfType<ScaledPlacebos>())
        {
            TensorPrimitives.MaxMagnitudeNumber<double>(largest, point.Standardized, largest);
        }

        // The scale is estimated from the periods before treatment. A band lies further out than an interval, where that error
        // of estimation matters more, as it does in Student's distribution.
        double past = Math.Max(CalibratedInference.LeastFreedom, run.Scales.Shares.Groups.Average(group => group.History.Periods) - 1);
        double normal = Intervals.CriticalValue(run.Options.Level), usual = Bands.Student(normal, past, MostPlaceboLevel);
        double critical = Bands.Critical(run, Array.ConvertAll(largest, Math.Abs));
        double raised = Math.Max(critical, Bands.Student(critical, past, MostPlaceboLevel) * normal / usual);
        return Widened(run, Array.ConvertAll(quantiles, _ => raised), quantiles);
    }

    private static double[] Widened(InferenceRun run, double[] multipliers, double[] quantiles)
    {
        double normal = Intervals.CriticalValue(run.Options.Level);
        return [.. multipliers.Zip(quantiles, (multiplier, quantile) => multiplier * quantile / normal)];
    }
}
