namespace Ceteris.Sensitivity;

/// <summary>An event study under an analysis: its usable estimates with their allowance, the target, and that target's intervals.</summary>
internal sealed class SensitivityProblem
{
    public SensitivityProblem(EventStudyEstimates study, SensitivityAnalysis analysis, CancellationToken cancellation)
    {
        Level = analysis.Level ?? study.Origin?.Level ?? 0.95;
        InvalidOptionException.ThrowUnless(Level > 0.5, $"A sensitivity analysis needs a {Opt.Level} above 0.5.");

        var run = new EventRun(study);
        var allowance = new ErrorAllowance(study, run, analysis, Level);
        (Path, Reference, Notes) = (new EventPath(study, run, allowance.Factors), run.Reference, [.. run.Notes, .. allowance.Notes()]);
        (double[] ofEffects, TargetName) = analysis.Target.Among([.. Path.Times.Where(time => time >= 0)]);
        Weights = [.. new double[Path.Effects - ofEffects.Length], .. ofEffects];
        Target = Path.Sum(1, Weights);
        RequireVariation(Path, Target);
        Intervals = analysis.IsRelative
            ? new RelativeMagnitudes(Path, Weights, new BranchTest.Sizes(Level, analysis.Test), cancellation)
            : new Smoothness(Path, Weights, allowance, Level, cancellation);
    }

    public double Level { get; }

    public int Reference { get; }

    public EventPath Path { get; }

    /// <summary>The target's weight on each period after the reference. Those of anticipation have none.</summary>
    public double[] Weights { get; }

    public Contrast Target { get; }

    public string TargetName { get; }

    public IRobustIntervals Intervals { get; }

    public IReadOnlyList<Note> Notes { get; }

    private static void RequireVariation(EventPath path, Contrast target)
    {
        double least = 1e-12 * path.Covariance.Select((row, k) => row[k]).Max();
        bool IsFixed(int period) => path.Sum(period, -1, 1).Variance <= least || path.Sum(period - 1, 1, -2, 1).Variance <= least;
        if (target.Variance <= 0 || Enumerable.Range(0, path.Effects).Any(IsFixed) || path.Times.Where((_, k) => path.Error(k) == 0).Any())
        {
            throw new DesignException(
                Codes.NoEventCovariance,
                "A sensitivity analysis needs estimates that vary from one event time to the next, but under this covariance some move " +
                "as one.\nEstimate each event time apart, from more clusters.");
        }
    }
}
