using Ceteris.Numerics;

namespace Ceteris.Sensitivity;

/// <summary>
/// The estimates β of an <see cref="EventRun"/> with their covariance. Periods are numbered from -<see cref="Leads"/> to
/// <see cref="Effects"/>, with the reference at 0, where β is zero.
/// </summary>
internal sealed class EventPath
{
    /// <param name="study">The given estimates.</param>
    /// <param name="run">Which of them to use, and how.</param>
    /// <param name="factors">What each given standard error is multiplied by.</param>
    public EventPath(EventStudyEstimates study, EventRun run, double[] factors)
    {
        double Between(RunPoint first, RunPoint second)
        {
            double sum = 0;
            foreach ((int i, int signOfFirst) in first.Parts)
            {
                foreach ((int j, int signOfSecond) in second.Parts)
                {
                    sum += signOfFirst * signOfSecond * factors[i] * factors[j] * study.Covariance[i][j];
                }
            }

            return sum;
        }

        (Leads, Times) = (run.Leads, Array.ConvertAll(run.Points, point => point.Time));
        Values = Array.ConvertAll(run.Points, point => point.Parts.Sum(part => part.Sign * study.Values[part.Index]));
        Covariance = Array.ConvertAll(run.Points, first => Array.ConvertAll(run.Points, second => Between(first, second)));
    }

    public int Leads { get; }

    /// <summary>The number of periods after the reference.</summary>
    public int Effects => Times.Length - Leads;

    /// <summary>The event times. This and the other arrays skip the reference.</summary>
    public int[] Times { get; }

    public double[] Values { get; }

    public double[][] Covariance { get; }

    /// <summary>Each estimate's error as a combination of independent standard ones, up to its own: the lower Cholesky factor.</summary>
    public double[][] Loadings => field ??= Factored();

    /// <summary>The period of a place in the arrays.</summary>
    public int PeriodOf(int place) => place < Leads ? place - Leads : place - Leads + 1;

    public double Error(int place) => Math.Sqrt(Math.Max(0, Covariance[place][place]));

    /// <summary>The sum of β in consecutive periods from <paramref name="first"/> on, each times its coefficient.</summary>
    public Contrast Sum(int first, params ReadOnlySpan<double> coefficients)
    {
        (double value, double[] loadings) = (0, new double[Times.Length]);
        for (int period = first; period < first + coefficients.Length; period++)
        {
            if (period != 0)
            {
                int place = period < 0 ? period + Leads : period + Leads - 1;
                value += coefficients[period - first] * Values[place];
                Kernels.AddScaled(loadings.AsSpan(0, place + 1), coefficients[period - first], Loadings[place]);
            }
        }

        return new Contrast(value, loadings);
    }

    private double[][] Factored()
    {
        var factor = new Cholesky();
        factor.Matrix.Reshape(Times.Length, Times.Length);
        foreach ((int place, double[] row) in Covariance.Index())
        {
            row.CopyTo(factor.Matrix.Row(place));
        }

        // The rounding of a printed table leaves more of a dependent estimate than a computed matrix does.
        factor.Factor(tolerance: 1e-8);
        return [.. Times.Select(
            (_, place) => Enumerable.Range(0, place + 1).Select(k => factor.IsDropped(k) ? 0 : factor.Matrix[k, place]).ToArray())];
    }
}

/// <summary>A linear combination of the estimates, and its error as one of independent standard errors.</summary>
internal sealed record Contrast(double Value, double[] Loadings)
{
    public double Variance { get; } = Kernels.Dot(Loadings, Loadings);

    public double Covariance(Contrast other) => Kernels.Dot(Loadings, other.Loadings);
}

/// <summary>The intervals that one restriction gives a target.</summary>
internal interface IRobustIntervals
{
    /// <summary>An M at which the bias starts to outweigh the sampling error.</summary>
    double UsualBound { get; }

    RobustInterval At(double bound);

    /// <summary>The smallest M whose interval holds zero.</summary>
    double Breakdown();
}
