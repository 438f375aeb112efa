using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Sensitivity;

/// <summary>An event study's estimates and their covariance, from any source.</summary>
public sealed class EventStudyEstimates
{
    internal const int MostPoints = 500;

    // A table that was printed to six digits is symmetric and positive semi-definite to about this share.
    private const double Rounding = 1e-4;

    /// <summary>Takes estimates that are all measured from one untreated period.</summary>
    /// <param name="eventTimes">
    /// Their event times, in any order; 0 is the first treated period. Leave the reference period out, or give it zeros throughout.
    /// </param>
    /// <param name="estimates">The estimates.</param>
    /// <param name="covariance">Their covariance matrix, by rows.</param>
    /// <exception cref="PanelDataException">The sizes differ, an event time repeats, or the matrix is no covariance.</exception>
    public EventStudyEstimates(IEnumerable<int> eventTimes, IEnumerable<double> estimates, IEnumerable<IEnumerable<double>> covariance)
    {
        (int[] times, double[] values, double[][] rows) = ([.. eventTimes], [.. estimates], [.. covariance.Select(row => row.ToArray())]);
        RequireShape(times, values, rows);
        int[] order = [.. Enumerable.Range(0, times.Length).OrderBy(k => times[k])];
        (Times, Values) = (Array.ConvertAll(order, k => times[k]), Array.ConvertAll(order, k => values[k]));
        Covariance = Array.ConvertAll(order, i => Array.ConvertAll(order, j => rows[i][j]));
        RequireCovariance();
    }

    internal int[] Times { get; }

    internal double[] Values { get; }

    /// <summary>A point without a standard error has NaN.</summary>
    internal double[][] Covariance { get; }

    /// <summary>What a result says of its estimates; nothing for a plain table.</summary>
    internal EventStudyOrigin? Origin { get; init; }

    /// <summary>The notes of reading it, and the warnings of the result that it comes from.</summary>
    internal IReadOnlyList<Note> Notes { get; init; } = [];

    internal static EventStudyEstimates Of(Estimate estimate)
    {
        estimate.LeadBasis.Require();
        (IReadOnlyList<EventEffect> points, Panel panel) = (estimate.EventStudy, estimate.Panel.Source);
        return new(
            points.Select(point => point.EventTime),
            points.Select(point => point.Effect.Value),
            estimate.EventStudyCovariance ?? throw NoCovariance(points.Count, estimate.Inference.Method))
        {
            Origin = new(estimate.LeadBasis, estimate.Inference.Method, estimate.Inference.Level, [.. points.Select(point => point.Effect)])
            {
                Clusters = (panel.Clusters.Count, panel.Clusters.TreatedCount),
                UnevenWithin = panel.UnevenWithin,
            },
        };
    }

    internal static DesignException NoCovariance(int points, InferenceMethod inference) => new(
        Codes.NoEventCovariance,
        "A sensitivity analysis needs the covariance of an event study, but " + (points == 0
            ? "this result has no event study, as when treatment switches off or comes in doses.\nUse intertemporal, which has one."
            : points > MostPoints
            ? $"that is kept for at most {MostPoints} points, and this one has {Phrase.Whole(points)}.\n" +
              $"Use longer periods with {Opt.Every}, or fewer with {Opt.From} and {Opt.To}."
            : $"{Opt.Se.Is(inference)} gives none.\nUse {Opt.Se:calibrated}, analytic or bootstrap, with enough units for an interval."));

    /// <summary>The eigenvalues of the correlations of the points that vary, the largest first.</summary>
    internal static double[] Spectrum(double[][] covariance)
    {
        int[] varying = [.. Enumerable.Range(0, covariance.Length).Where(k => covariance[k][k] > 0)];
        if (varying.Length < 2)
        {
            return [.. varying.Select(_ => 1.0)];
        }

        (var correlation, var eigen) = (new RowMatrix(varying.Length, varying.Length), new SymmetricEigen());
        foreach ((int row, int i) in varying.Index())
        {
            foreach ((int column, int j) in varying.Index())
            {
                correlation[row, column] = covariance[i][j] / Math.Sqrt(covariance[i][i]) / Math.Sqrt(covariance[j][j]);
            }
        }

        eigen.Decompose(correlation, varying.Length);
        return eigen.Values.ToArray();
    }

    private static void Require(bool holds, Func<string> message)
    {
        if (!holds)
        {
            throw new PanelDataException(Codes.MalformedEventStudy, message());
        }
    }

    private static void RequireShape(int[] times, double[] values, double[][] rows)
    {
        Require(
            times.Length is > 0 and <= MostPoints,
            () => $"An event study needs from 1 to {MostPoints} estimates, but this one has {Phrase.Whole(times.Length)}.");
        Require(
            values.Length == times.Length && rows.Length == times.Length && rows.All(row => row.Length == times.Length),
            () => $"With {Phrase.Count(times.Length, "event time")} there must be as many estimates, and as many rows and columns of " +
                $"their covariance, but there are {values.Length}, {rows.Length} and " +
                $"{rows.Select(row => row.Length).FirstOrDefault(length => length != times.Length, times.Length)}. " +
                "If you removed a row, remove its column too.");
        Require(
            times.Distinct().Count() == times.Length,
            () => $"Event time {times.CountBy(time => time).MaxBy(entry => entry.Value).Key} comes more than once. Give one event study.");
    }

    private void RequireCovariance()
    {
        for (int i = 0; i < Times.Length; i++)
        {
            double variance = Covariance[i][i];
            Require(
                double.IsNaN(variance) || (double.IsFinite(Values[i]) && double.IsFinite(variance) && variance >= 0),
                () => $"Event time {Times[i]} needs a finite estimate and a variance that is not negative, but has " +
                    $"{Phrase.Exact(Values[i])} and {Phrase.Exact(variance)}. Check that the columns of the covariance follow its rows.");
            for (int j = 0; j < i && !double.IsNaN(variance); j++)
            {
                (double below, double above) = (Covariance[i][j], Covariance[j][i]);
                double most = Math.Sqrt(variance) * Math.Sqrt(Covariance[j][j]);
                Require(
                    double.IsNaN(most) || (Math.Abs(below - above) <= Rounding * most && Math.Abs(below) <= (1 + Rounding) * most),
                    () => $"The covariance of event times {Times[j]} and {Times[i]} must be the same on both sides of the diagonal, and " +
                        $"at most {Phrase.Rough(most)} in size, but is {Phrase.Exact(above)} and {Phrase.Exact(below)}. Give the whole " +
                        "matrix, with its columns in the order of its rows.");
                Covariance[i][j] = Covariance[j][i] = (below + above) / 2;
            }
        }

        Require(
            Spectrum(Covariance).All(value => value >= -Rounding),
            () => "The matrix is no covariance: it gives some combination of the estimates a negative variance. Write it with more " +
                "digits or, if it is clustered in two ways, set its negative eigenvalues to zero.");
    }
}

/// <summary>What a result says of its event study.</summary>
/// <param name="Basis">What the leads are measured from.</param>
/// <param name="Inference">How the uncertainty was measured.</param>
/// <param name="Level">The level of its intervals.</param>
/// <param name="Effects">The points with their intervals, in order of event time.</param>
internal sealed record EventStudyOrigin(LeadBasis Basis, InferenceMethod Inference, double Level, Effect[] Effects)
{
    public (int All, int Treated) Clusters { get; init; }

    /// <summary>What shows that the steps from one event time through another differ in length, if they do.</summary>
    public required Func<int, int, string?> UnevenWithin { get; init; }
}
