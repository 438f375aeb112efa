namespace Ceteris.Panels;

/// <summary>How evenly some places in time are spread.</summary>
internal sealed class Spacing
{
    /// <summary>A little under five days in seven.</summary>
    public const double NearlyFull = 0.65;

    private const double Tolerance = 1e-10;

    public Spacing(IEnumerable<double> times)
    {
        Times = [.. times.Distinct().Order()];
        Step = Steps.DefaultIfEmpty(1).Min();
        Fill = Times.Length == 0 || double.IsInfinity(Step) ? 0 : Times.Length / (((Times[^1] - Times[0]) / Step) + 1);
    }

    /// <summary>The distinct places, in order.</summary>
    public double[] Times { get; }

    /// <summary>The shortest step.</summary>
    public double Step { get; }

    /// <summary>The share of the places on a grid of that step, from the first to the last, that are taken.</summary>
    public double Fill { get; }

    public bool IsRegular => Fill > 1 - Tolerance;

    /// <summary>Whether the steps are regular but for a few gaps, such as weekends.</summary>
    public bool IsNearlyRegular => Fill > NearlyFull;

    /// <summary>Whether every step is a whole number of the shortest.</summary>
    public bool IsOnGrid => Steps.All(step => Math.Abs((step / Step) - Math.Round(step / Step)) < 1e-8);

    /// <summary>Whether two steps in three are of one length, however long or short the others.</summary>
    public bool HasUsualStep => 3 * Steps.CountBy(step => step).Select(step => step.Value).DefaultIfEmpty().Max() >= 2 * (Times.Length - 1);

    private IEnumerable<double> Steps => Times.Zip(Times.Skip(1), (time, next) => next - time);

    public bool IsAsFullAs(Spacing other) => Fill >= other.Fill * (1 - Tolerance);
}
