using MathNet.Numerics.Distributions;

namespace Ceteris.Experiments;

/// <summary>The stopping rule of an adaptive experiment, and the belief about when it will be met.</summary>
internal sealed class AdaptiveForecast
{
    // Lengths that are less likely than this do not move the next period's share.
    private const double Unlikely = 1e-6;

    private readonly AdaptiveDesign _design;

    // After each period, the sum of squares of the swept treatment, coded 0 and 1, had all units kept to the benchmark.
    private readonly double[] _information;

    public AdaptiveForecast(AdaptiveDesign design, int units)
    {
        _design = design;
        Benchmark = RolloutProgram.Linear(design.Periods);
        _information =
            [.. Enumerable.Range(1, design.Periods).Select(run => units * RolloutProgram.Precision(Benchmark, new Window(0, run)) / 4)];
    }

    /// <summary>The optimal shares for an experiment that runs to its end.</summary>
    public double[] Benchmark { get; }

    /// <summary>
    /// What the stopping rule holds against the target. Adapting does better than the benchmark, so it errs on the safe side.
    /// </summary>
    public double StandardError(double noiseVariance, int run) => Math.Sqrt(noiseVariance / _information[run - 1]);

    /// <summary>
    /// The lengths that the experiment may reach, weighted by their chances. The belief about σ² is normal, so the chance of
    /// stopping by each period has a closed form, where the paper draws from it.
    /// </summary>
    public Window[] Lengths(double[] residuals, double variance, int run)
    {
        double error = ErrorOfVariance(residuals, variance, run);
        double StoppedBy(int length)
        {
            double largest = _information[length - 1] * _design.TargetStandardError * _design.TargetStandardError;
            return length == run ? 0
                : length == _design.Periods ? 1
                : error > 0 ? Normal.CDF(variance, error, largest)
                : variance <= largest ? 1 : 0;
        }

        return
        [
            .. Enumerable.Range(run + 1, _design.Periods - run)
                .Select(length => new Window(0, length, StoppedBy(length) - StoppedBy(length - 1)))
                .Where(window => window.Weight > Unlikely),
        ];
    }

    /// <summary>ξ†/√(nt), from the bias-corrected estimate of ξ², the variance of a squared error.</summary>
    private static double ErrorOfVariance(double[] residuals, double variance, int periods)
    {
        (double n, double t) = (residuals.Length / periods, periods);
        double plugIn = residuals.Chunk(periods).Sum(unit => Math.Pow(unit.Sum(error => (error * error) - variance), 2)) / (n * t);
        double xiSquared = ((t * t * plugIn) - (((3 * t) - 2) * variance * variance)) / ((t - 1) * (t - 1));
        return Math.Sqrt((Math.Max(0, xiSquared) + (2 * variance * variance / (t - 1))) / (n * t));
    }
}
