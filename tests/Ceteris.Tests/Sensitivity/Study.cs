using Ceteris.Sensitivity;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Random;

namespace Ceteris.Tests.Sensitivity;

/// <summary>A seeded event study with a random covariance, without its reference at -1.</summary>
internal sealed record Study(int[] Times, Vector<double> Values, Matrix<double> Covariance)
{
    public int Leads => Times.Count(time => time < 0);

    /// <summary>The covariance is that of <paramref name="clusters"/> draws, so it is singular if they are few.</summary>
    public static Study Make(int leads, int effects, int seed = 1, int clusters = 60, double effect = 1)
    {
        var normal = new Normal(new MersenneTwister(seed, threadSafe: false));
        int[] times = [.. Enumerable.Range(-leads - 1, leads), .. Enumerable.Range(0, effects)];
        Matrix<double> mixing = Matrix<double>.Build.Random(times.Length, times.Length, normal) / Math.Sqrt(times.Length);
        Matrix<double> draws =
            Matrix<double>.Build.Random(clusters, times.Length, normal) * (mixing + Matrix<double>.Build.DenseIdentity(times.Length));
        return new Study(
            times,
            Vector<double>.Build.DenseOfEnumerable(times.Select(time => (time < 0 ? 0 : effect) + (0.15 * normal.Sample()))),
            0.01 * draws.TransposeThisAndMultiply(draws) / clusters);
    }

    public SensitivityResult Under(SensitivityAnalysis analysis) =>
        analysis.RunOnTable(new EventStudyEstimates(Times, Values, Covariance.ToRowArrays()));

    /// <summary>The coefficients that pick the estimate of an event time; zeros for the reference.</summary>
    public Vector<double> Pick(int time) => Vector<double>.Build.Dense(Times.Length, k => Times[k] == time ? 1 : 0);

    public double Error(Vector<double> contrast) => Math.Sqrt(contrast * Covariance * contrast);

    public Study Without(params int[] times)
    {
        int[] kept = [.. Enumerable.Range(0, Times.Length).Where(k => !times.Contains(Times[k]))];
        return new Study(
            [.. kept.Select(k => Times[k])],
            Vector<double>.Build.Dense(kept.Length, k => Values[kept[k]]),
            Matrix<double>.Build.Dense(kept.Length, kept.Length, (i, j) => Covariance[kept[i], kept[j]]));
    }

    public string ToCsv() => $"eventTime,estimate,{string.Join(',', Times.Select((_, k) => $"cov{k + 1}"))}\n" + string.Concat(
        Times.Select((time, k) =>
            string.Join(',', Covariance.Row(k).Prepend(Values[k]).Prepend(time).Select(Ceteris.Messages.Phrase.Exact)) + "\n"));
}
