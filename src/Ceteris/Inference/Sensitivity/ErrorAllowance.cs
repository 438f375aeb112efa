using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;
using MathNet.Numerics.Distributions;

namespace Ceteris.Sensitivity;

/// <summary>
/// The published intervals take the covariance as known. This allows for its being estimated: it raises each standard error until the
/// normal interval is as wide as the point's own, and limits how many leads a smooth trend is fitted to.
/// </summary>
internal sealed class ErrorAllowance
{
    // Analytic errors stay as they are published if the allowance is under this, which takes 30 degrees of freedom.
    private const double Negligible = 1.05;

    // The degrees of freedom that each fitted coefficient needs.
    private const double FreedomEach = 5;
    private const double LeastFreedom = 0.2, MostFreedom = 1e6, Singular = 1e-9;

    private readonly EventStudyOrigin? _origin;
    private readonly int _leads;
    private readonly bool _isAssumed, _isWaived;
    private readonly double _freedom, _overfit = 1, _largest;

    /// <param name="study">The estimates.</param>
    /// <param name="run">Those that are used.</param>
    /// <param name="analysis">The options.</param>
    /// <param name="level">The level wanted.</param>
    public ErrorAllowance(EventStudyEstimates study, EventRun run, SensitivityAnalysis analysis, double level)
    {
        (_origin, _leads, _isAssumed) = (study.Origin, run.Leads, study.Origin is null && analysis.Freedom is null);
        int[] used = [.. run.Points.SelectMany(point => point.Parts).Select(part => part.Index).Distinct()];
        Factors = new double[study.Times.Length];
        foreach (int k in used)
        {
            Factors[k] = _origin is { } origin && origin.Level == level ? Ratio(origin.Effects[k], level)
                : Intervals.CriticalValue(level, analysis.Freedom ?? FreedomOf(k)) / Intervals.CriticalValue(level);
        }

        SmoothLeads = run.Leads;
        if (analysis.Restriction == TrendRestriction.Smooth)
        {
            _freedom = Math.Min(analysis.Freedom ?? Support(run.Points[run.Leads].Parts[0].Index), Rank(study, run));
            SmoothLeads = (int)Math.Min(run.Leads, 1 + (_freedom / FreedomEach));
            _overfit = Overfit(SmoothLeads - 1, _freedom);
        }

        _largest = _overfit * Factors.Max();
        _isWaived = _origin?.Inference == InferenceMethod.Analytic && _largest <= Negligible;
        Factors = _isWaived ? [.. Factors.Select(_ => 1.0)] : Factors;
    }

    /// <summary>What each given standard error is multiplied by.</summary>
    public double[] Factors { get; }

    /// <summary>The number of leads that a smooth trend may be fitted to.</summary>
    public int SmoothLeads { get; }

    /// <summary>What the standard error of that fit is multiplied by besides.</summary>
    public double SmoothFactor => _isWaived ? 1 : _overfit;

    public IEnumerable<Note> Notes()
    {
        string share = $"{Phrase.Rough(Math.Round(100 * (_largest - 1), 1))}%";
        if (_isAssumed)
        {
            yield return Note.Info(
                Codes.CovarianceTakenAsKnown,
                $"A table does not say how many clusters its covariance rests on. With fewer than about 30 treated ones, give " +
                $"{Opt.Freedom}, or analyse the result's JSON, or the intervals will be too narrow.");
        }

        if (_largest >= 1.005)
        {
            yield return _isWaived
                ? Note.Info(
                    Codes.CovarianceTakenAsKnown,
                    $"The sensitivity analysis takes the covariance as known, as published. Allowing for its error would add {share} to " +
                    "the standard errors.")
                : Note.Info(
                    Codes.SensitivityWidened,
                    $"The sensitivity analysis raises the standard errors by up to {share}, to allow for how few degrees of freedom they " +
                    "have.");
        }

        if (SmoothLeads < _leads)
        {
            yield return Note.Info(
                Codes.LeadsLimited,
                $"The smooth trend is fitted to the last {(SmoothLeads == 1 ? "" : $"{SmoothLeads} ")}of the {_leads} leads. Their " +
                $"covariance has about {Phrase.Count((long)Math.Round(_freedom), "degree")} of freedom, so a fit to more would follow " +
                "its errors.");
        }
    }

    /// <summary>
    /// Weights that minimise an estimated variance leave it too small by (n - p) / n, and their true one too large by
    /// (n - 1) / (n - p - 1), as in a regression on p normal variables.
    /// </summary>
    private static double Overfit(int fitted, double freedom) => fitted == 0 || double.IsInfinity(freedom) ? 1
        : Math.Sqrt(freedom / (freedom - fitted) * (freedom - 1) / (freedom - fitted - 1));

    /// <summary>The longer arm of a point's interval over that of the normal one.</summary>
    private static double Ratio(Effect point, double level) => Math.Max(
        1, Math.Max(point.Upper - point.Value ?? 0, point.Value - point.Lower ?? 0) / point.StandardError / Intervals.CriticalValue(
            level) ?? 1);

    /// <summary>A singular covariance comes from no more clusters than its rank, give or take one.</summary>
    private static double Rank(EventStudyEstimates study, EventRun run)
    {
        double[] spectrum = EventStudyEstimates.Spectrum(new EventPath(study, run, [.. study.Times.Select(_ => 1.0)]).Covariance);
        return spectrum[^1] > Singular ? double.PositiveInfinity : spectrum.Count(value => value > Math.Max(Singular, -10 * spectrum[^1]));
    }

    /// <summary>The degrees of freedom at which Student's interval is as wide as a point's own; none if that is the normal one.</summary>
    private double? FreedomOf(int k)
    {
        if (_origin is null || (Ratio(_origin.Effects[k], _origin.Level) is var ratio && ratio < 1 + 1e-5))
        {
            return null;
        }

        double critical = ratio * Intervals.CriticalValue(_origin.Level), tail = (1 - _origin.Level) / 2;
        return Math.Exp(Roots.Between(
            log => (StudentT.CDF(0, 1, Math.Exp(log), -critical) / tail) - 1, Math.Log(LeastFreedom), Math.Log(MostFreedom)));
    }

    /// <summary>The degrees of freedom of the covariance: those of an effect's interval, and no more than the clusters give.</summary>
    private double Support(int effect)
    {
        if (_origin is null)
        {
            return double.PositiveInfinity;
        }

        // Placebos draw on all controls. Other errors rest on both sides, as in Welch's (1947) test.
        (int all, int treated) = _origin.Clusters;
        (double one, double other) = (Math.Max(2, treated), Math.Max(2, all > treated ? all - treated : treated));
        double ofClusters = _origin.Inference is InferenceMethod.Placebo or InferenceMethod.Calibrated ? all - 2
            : Math.Pow((1 / one) + (1 / other), 2) / ((1 / (one * one * (one - 1))) + (1 / (other * other * (other - 1))));
        return Math.Clamp(FreedomOf(effect) ?? all, 1, Math.Max(1, Math.Min(ofClusters, all - 1)));
    }
}
