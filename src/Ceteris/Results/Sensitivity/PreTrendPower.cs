using Ceteris.Results;

namespace Ceteris.Sensitivity;

/// <summary>What the test that passes when every lead's interval holds zero is able to detect (Roth, 2022).</summary>
public sealed class PreTrendPower
{
    internal PreTrendPower()
    {
    }

    /// <summary>Whether the estimated leads pass the test.</summary>
    public bool Passed { get; internal init; }

    /// <summary>The chance that the test fails although trends are parallel.</summary>
    public double Size { get; internal init; }

    /// <summary>The linear trend that the test detects with each power asked for.</summary>
    public IReadOnlyList<DetectableTrend> Slopes { get; internal init; } = [];

    /// <summary>The chance that the test fails under the supposed trend, if one was given.</summary>
    public double? Power { get; internal init; }

    /// <summary>The chance of passing under the supposed trend, over that under parallel trends.</summary>
    public double? BayesFactor { get; internal init; }

    /// <summary>The density of the estimated leads under the supposed trend, over that under parallel trends.</summary>
    public double? LikelihoodRatio { get; internal init; }

    /// <summary>
    /// For each <c>eventTime</c>, the supposed <c>trend</c>, and as <c>meanAfterPretest</c> the mean estimate in samples that have that
    /// trend and no effect, and yet pass.
    /// </summary>
    public ResultTable? SupposedTrend { get; internal init; }
}

/// <summary>The linear departure from parallel trends that the test before treatment detects with some power.</summary>
public sealed record DetectableTrend
{
    internal DetectableTrend(double power, double? slope, double? bias) => (Power, Slope, Bias) = (power, slope, bias);

    /// <summary>The chance of detecting it.</summary>
    public double Power { get; }

    /// <summary>Its slope for each period of the event study. There is none if the test fails that often without any trend.</summary>
    public double? Slope { get; }

    /// <summary>The bias that it would give the target.</summary>
    public double? Bias { get; }
}
