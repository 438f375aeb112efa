using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>The method with the least RMSE in a study, and the interval to use with it.</summary>
public sealed class StudyRecommendation
{
    // A difference of this many Monte Carlo errors is taken to be real.
    private const double Clear = 2;

    // Standardised errors that differ by less than this differ by rounding.
    private const double Rounding = 1e-9;

    private StudyRecommendation()
    {
    }

    /// <summary>The method's name.</summary>
    public string Method { get; private init; } = "";

    /// <summary>The methods that the simulations cannot tell from it.</summary>
    public IReadOnlyList<string> TiedWith { get; private init; } = [];

    /// <summary>
    /// Its narrowest interval that covers as often as it should, or with few treated units the calibrated one if that does;
    /// <see langword="null"/> if none does, or none was tried.
    /// </summary>
    public InferenceMethod? Interval { get; private init; }

    /// <summary>The recommendation in words.</summary>
    public string Summary => Spelling.CSharp.Of(Text);

    /// <summary>The summary, for a front end to spell.</summary>
    internal string Text { get; private init; } = "";

    /// <summary>The summary.</summary>
    public override string ToString() => Summary;

    internal static StudyRecommendation Of(IReadOnlyList<MethodPerformance> methods, double level, int treated)
    {
        IntervalPerformance? Best(MethodPerformance method) => BestInterval(method, level, treated);
        MethodPerformance[] ranked = [.. methods.OrderBy(method => Math.Round(method.Rmse.Value / Rounding))];
        MethodPerformance best = ranked[0];
        MethodPerformance[] tied = [.. ranked.Skip(1).Where(other => !IsWorse(other, best))];
        return new StudyRecommendation
        {
            Method = best.Method,
            TiedWith = [.. tied.Select(method => method.Method)],
            Interval = Best(best)?.Method,
            Text = (OfMethods(ranked, tied) + " " + OfIntervals(ranked, Best, level)).TrimEnd(),
        };
    }

    /// <summary>All methods see the same panels, so their squared errors are compared in pairs.</summary>
    private static bool IsWorse(MethodPerformance other, MethodPerformance best)
    {
        double[] excess = [.. other.Errors.Zip(best.Errors, (a, b) => (a * a) - (b * b)).Where(double.IsFinite)];
        return other.Rmse.Value - best.Rmse.Value > Rounding && excess.Length > 1
            && SimulatedFigure.Mean(excess) is var mean && mean.Value > Clear * mean.MonteCarloError;
    }

    /// <summary>The others may cover on average over who is treated, and yet fail for a few units that are unlike the rest.</summary>
    private static IntervalPerformance? BestInterval(MethodPerformance method, double level, int treated) => method.Intervals
        .Where(interval => interval.Coverage.Value >= level - (Clear * Math.Sqrt(level * (1 - level) / interval.Simulations)))
        .MinBy(interval => interval.Method == InferenceMethod.Calibrated && treated < EffectiveSample.Many ? 0 : interval.Width.Value);

    private static string OfMethods(MethodPerformance[] ranked, MethodPerformance[] tied) => (ranked.Length, tied.Length) switch
    {
        (1, _) => $"Only {ranked[0].Method} was measured.",
        (_, 0) => $"Use {ranked[0].Method}: its RMSE is {Percent(1 - (ranked[0].Rmse.Value / ranked[1].Rmse.Value))} below that of " +
            $"{ranked[1].Method}, the next best.",
        _ => $"{ranked[0].Method} has the least RMSE, but these simulations cannot tell it apart from " +
            $"{string.Join(" or ", tied.Select(method => method.Method))}.",
    };

    private static string OfIntervals(MethodPerformance[] ranked, Func<MethodPerformance, IntervalPerformance?> best, double level)
    {
        if (best(ranked[0]) is { } chosen)
        {
            return $"With {ranked[0].Method}, use {Opt.Se.Is(chosen.Method)}: its {Phrase.Percent(level)} interval covered " +
                $"{Percent(chosen.Coverage.Value)} of the time.";
        }

        if (ranked[0].Intervals.MaxBy(interval => interval.Coverage.Value) is not { } nearest)
        {
            return "";
        }

        string failed = $"None of the {Phrase.Percent(level)} intervals of {ranked[0].Method} covered often enough: the best, " +
            $"{Opt.Se.Is(nearest.Method)}, did so {Percent(nearest.Coverage.Value)} of the time.";
        return ranked.FirstOrDefault(method => best(method) is not null) is { } other
            ? $"{failed} For an interval that holds, use {other.Method} with {Opt.Se.Is(Phrase.Word(best(other)!.Method))}."
            : failed;
    }

    private static string Percent(double share) => Phrase.Percent(Math.Round(share, 3));
}
