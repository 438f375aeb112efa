using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.Results;

/// <summary>
/// The covariance matrix of the event study: the correlations that the inference measured, times the standard errors that it
/// reports. However those errors were adjusted, the matrix has their squares on its diagonal and stays positive semi-definite.
/// </summary>
internal static class EventCovariance
{
    // The matrix grows with the square of the event times. At this many it is 7 MB of JSON.
    private const int MostEvents = 500, DrawsAtOnce = 128;

    // What is under this share of a standard error is rounding.
    private const double RoundingShare = 1e-7;

    /// <summary>The rows that a result holds, if it has any, and a note if they are left out for their size.</summary>
    public static (IReadOnlyList<IReadOnlyList<double>>? Rows, Note[] Notes) Of(Aggregator aggregator, Uncertainty uncertainty)
    {
        int[] events = aggregator.Events;
        double[] errors = Array.ConvertAll(events, s => uncertainty.Effects[s].StandardError ?? double.NaN);
        if (uncertainty.EventCovariance is not { } measure || errors.All(double.IsNaN))
        {
            return (null, []);
        }

        if (events.Length > MostEvents)
        {
            return (null, [TooLarge(events.Length)]);
        }

        double rounding = RoundingShare * errors.Max();
        bool[] isBaseline = [.. events.Select((s, i) =>
            double.IsNaN(errors[i]) && aggregator.Summaries[s].IsLead && Math.Abs(uncertainty.Effects[s].Value) <= rounding)];
        RowMatrix covariance = Rescaled(measure(), errors);
        double Entry(int i, int j) => isBaseline[i] || isBaseline[j] ? 0 : covariance[Math.Min(i, j), Math.Max(i, j)];
        IReadOnlyList<double> Row(int i) => Enumerable.Range(0, events.Length).Select(j => Entry(i, j)).ToArray().AsReadOnly();
        return (Enumerable.Range(0, events.Length).Select(Row).ToArray().AsReadOnly(), []);
    }

    /// <summary>
    /// The upper triangle of the mean products of deviations, given by draw and statistic. One that a draw lacks is NaN and counts
    /// as zero, because taking each pair over its own draws could give a combination a negative variance.
    /// </summary>
    public static RowMatrix FromDraws(Aggregator aggregator, int draws, Func<int, int, double> deviation)
    {
        int[] events = aggregator.Events;
        (RowMatrix products, RowMatrix rows, double scale) = (new(events.Length, events.Length), new(), 1 / Math.Sqrt(draws));
        for (int first = 0; first < draws; first += DrawsAtOnce)
        {
            rows.Reshape(Math.Min(DrawsAtOnce, draws - first), events.Length);
            for (int b = 0; b < rows.Rows; b++)
            {
                for (int i = 0; i < events.Length; i++)
                {
                    double value = deviation(first + b, events[i]);
                    rows[b, i] = double.IsNaN(value) ? 0 : scale * value;
                }
            }

            Gram.AddUpper(rows, products);
        }

        return products;
    }

    /// <summary>
    /// The upper triangle with the same correlations and these standard errors. A point that never varied is uncorrelated.
    /// </summary>
    public static RowMatrix Rescaled(RowMatrix covariance, double[] errors)
    {
        static double Factor(double error, double measured) =>
            double.IsNaN(error) ? error : measured > RoundingShare * error ? error / measured : 0;
        double[] factors = [.. errors.Select((error, i) => Factor(error, Math.Sqrt(covariance[i, i])))];
        var rescaled = new RowMatrix(errors.Length, errors.Length);
        for (int i = 0; i < errors.Length; i++)
        {
            rescaled[i, i] = errors[i] * errors[i];
            for (int j = i + 1; j < errors.Length; j++)
            {
                rescaled[i, j] = factors[i] * covariance[i, j] * factors[j];
            }
        }

        return rescaled;
    }

    private static Note TooLarge(int events) => Note.Info(
        Codes.CovarianceTooLarge,
        $"The event study has {Phrase.Whole(events)} points, so the result leaves out their covariance matrix, which is kept for at " +
        $"most {MostEvents}. To get it, use longer periods with {Opt.Every}, or fewer with {Opt.From} and {Opt.To}.");
}
