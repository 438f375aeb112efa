using Ceteris.Numerics;

namespace Ceteris.Experiments;

/// <summary>A run of periods on which an effect is estimated, and its weight in a design's precision.</summary>
internal readonly record struct Window(int Start, int Length, double Weight = 1)
{
    /// <summary>The number of its periods in which a unit that adopts in <paramref name="period"/> is treated.</summary>
    public int TreatedFrom(int period) => Math.Clamp(Start + Length - period, 0, Length);
}

/// <summary>
/// The precision of a roll-out under unit and period effects, and the treated shares that maximise it (Xiong, Athey, Bayati
/// and Imbens, 2024). Treatment is coded ±1, and a precision is in units of N/σ², as in the paper.
/// </summary>
/// <remarks>
/// On a window of n periods the precision is |b|² - |Pω + b|², where ω is the mean treatment, P centres it, and
/// b_s = (n + 1 - 2s)/n. Since ω mixes the paths of the cohorts, the best mix is a least-squares problem on the simplex.
/// </remarks>
internal static class RolloutProgram
{
    /// <summary>The effect at each lag is estimated on the same outcomes, and so on treatments that many periods earlier.</summary>
    public static Window[] LagWindows(int periods, int carryover) =>
        [.. Enumerable.Range(0, carryover + 1).Select(lag => new Window(carryover - lag, periods - carryover))];

    /// <summary>The optimal shares for an immediate effect, which rise in a straight line.</summary>
    public static double[] Linear(int periods) => [.. Enumerable.Range(0, periods).Select(t => (t + 0.5) / periods)];

    /// <summary>The weighted sum of the windows' precisions, given the treated share in each period.</summary>
    public static double Precision(IReadOnlyList<double> fractions, params IEnumerable<Window> windows) =>
        windows.Sum(window => window.Weight * CrossPrecision(fractions, window, window));

    /// <summary>The precision of the sum of the effects at all lags; zero if the design cannot tell the lags apart.</summary>
    public static double TotalPrecision(IReadOnlyList<double> fractions, Window[] lags, CancellationToken cancellation)
    {
        var information = new Cholesky();
        information.Matrix.Reshape(lags.Length, lags.Length);
        for (int j = 0; j < lags.Length; j++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int k = j; k < lags.Length; k++)
            {
                information.Matrix[j, k] = CrossPrecision(fractions, lags[j], lags[k]);
            }
        }

        if (information.Factor() < lags.Length)
        {
            return 0;
        }

        double[] ones = [.. lags.Select(_ => 1.0)];
        information.Solve(ones);
        return 1 / ones.Sum();
    }

    /// <summary>The best treated share in each period, given those of the periods that are <paramref name="past"/>.</summary>
    public static (double[] Fractions, SolverReport Report) Solve(
        int periods, Window[] windows, IReadOnlyList<double> past, CancellationToken cancellation)
    {
        RowMatrix cohorts = CohortPoints(periods, windows, cancellation);
        double adopted = past.Count > 0 ? past[^1] : 0;
        var points = new RowMatrix(periods + 1 - past.Count, periods + 1);
        var settled = new double[periods + 1];
        for (int t = 0; t < past.Count; t++)
        {
            Kernels.AddScaled(settled, past[t] - (t > 0 ? past[t - 1] : 0), cohorts.Row(t));
        }

        for (int k = 0; k < points.Rows; k++)
        {
            settled.CopyTo(points.Row(k));
            Kernels.AddScaled(points.Row(k), 1 - adopted, cohorts.Row(past.Count + k));
        }

        var shares = new double[points.Rows];
        SolverReport report = new SimplexSolver().Solve(new SimplexProblem { Points = points, Cancellation = cancellation }, shares);
        double running = 0;
        return ([.. past, .. shares[..^1].Select(share => Math.Min(1, adopted + ((1 - adopted) * (running += share))))], report);
    }

    /// <summary>The number of units that a share stands for. The nudge keeps rounding error from deciding an exact half.</summary>
    public static int UnitsFor(double fraction, int units) => (int)Math.Floor((fraction * units) + 0.5 + 1e-6);

    /// <summary>
    /// A row for each period of adoption, and a last one for never, with the inner products of the cohorts' Pz + b over all
    /// windows. Factoring those products keeps the rows short, however many windows there are.
    /// </summary>
    private static RowMatrix CohortPoints(int periods, Window[] windows, CancellationToken cancellation)
    {
        var products = new Cholesky();
        products.Matrix.Reshape(periods + 1, periods + 1);
        foreach (Window window in windows)
        {
            cancellation.ThrowIfCancellationRequested();
            double n = window.Length;
            double[] on = [.. Enumerable.Range(0, periods + 1).Select(period => (double)window.TreatedFrom(period))];
            for (int a = 0; a <= periods; a++)
            {
                // With the paths z_a and z_b on for on[a] ≥ on[b] periods, the product depends only on the difference.
                Span<double> row = products.Matrix.Row(a);
                for (int b = a; b <= periods; b++)
                {
                    double apart = on[a] - on[b];
                    row[b] += window.Weight * (((n * n) - 1) / 3 - (2 * apart * (n - apart))) / n;
                }
            }
        }

        products.Factor();
        var points = new RowMatrix(periods + 1, periods + 1);
        foreach (int k in Enumerable.Range(0, periods + 1).Where(k => !products.IsDropped(k)))
        {
            for (int a = k; a <= periods; a++)
            {
                points[a, k] = products.Matrix[k, a];
            }
        }

        return points;
    }

    /// <summary>The covariance across units of their treatments on two windows of one length, each less its mean over time.</summary>
    private static double CrossPrecision(IReadOnlyList<double> fractions, Window first, Window second)
    {
        double within = 0, products = 0, firstMean = 0, secondMean = 0;
        for (int s = 0; s < first.Length; s++)
        {
            (double a, double b) = (fractions[first.Start + s], fractions[second.Start + s]);
            within += Math.Min(a, b) - (a * b);
            (firstMean, secondMean) = (firstMean + a, secondMean + b);
        }

        for (int t = 0; t < fractions.Count; t++)
        {
            products += (fractions[t] - (t > 0 ? fractions[t - 1] : 0)) * first.TreatedFrom(t) * second.TreatedFrom(t);
        }

        double precision = 4 * (within - ((products - (firstMean * secondMean)) / first.Length));
        return Math.Abs(precision) < 1e-12 * first.Length ? 0 : precision;
    }
}
