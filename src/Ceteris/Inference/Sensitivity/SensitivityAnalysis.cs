using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Sensitivity;

/// <summary>
/// Asks how far trends would have to depart from parallel to explain an effect (Rambachan and Roth, 2023), and how large a departure the
/// test before treatment could have missed (Roth, 2022). It draws no random number.
/// </summary>
public sealed record SensitivityAnalysis : IOptions
{
    private const int GridSteps = 8, MostValues = 1000;

    /// <summary>
    /// What the bound M limits: each step in the bias after treatment, as a multiple of the largest step before it
    /// (<see cref="TrendRestriction.Relative"/>), or each change in the slope of the bias (<see cref="TrendRestriction.Smooth"/>).
    /// </summary>
    public TrendRestriction Restriction { get; init; }

    /// <summary>The effect to analyse.</summary>
    [NotAnOption]
    public SensitivityTarget Target { get; init; } = SensitivityTarget.Average;

    /// <summary>
    /// The bounds M at which to give an interval. By default there are about nine, from 0 to beyond the breakdown value, which is the
    /// smallest bound whose interval holds zero.
    /// </summary>
    [Option(Min = 0, Max = 1e100)]
    public IReadOnlyList<double> Bounds { get; init; } = [];

    /// <summary>The test that gives the intervals of the relative restriction.</summary>
    [Option(When = nameof(IsRelative))]
    public SensitivityTest Test { get; init; }

    /// <summary>The confidence level; by default that of the result, or else 0.95.</summary>
    [Option(Above = 0.5, Below = 1)]
    public double? Level { get; init; }

    /// <summary>
    /// The degrees of freedom of a table's covariance, such as the number of treated clusters less one; by default it is taken as known.
    /// </summary>
    [Option(Min = 1, Max = 1e6)]
    public double? Freedom { get; init; }

    /// <summary>The result gives the linear trend that the test before treatment would detect with each of these probabilities.</summary>
    [Option(Above = 0, Below = 1)]
    public IReadOnlyList<double> Powers { get; init; } = [0.5, 0.8];

    /// <summary>
    /// A supposed departure from parallel trends, for which to find the power of the test before treatment: a slope, or the bias at each
    /// event time but the reference.
    /// </summary>
    public IReadOnlyList<double> SupposedTrend { get; init; } = [];

    /// <summary>
    /// The effect to analyse: first for the first treated period, average for the mean of the event study, an event time, or a weight for
    /// each event time from 0 on.
    /// </summary>
    [Option(Name = "target", Member = nameof(Target), Placeholder = SensitivityTarget.Placeholder)]
    internal IReadOnlyList<string> TargetWords { get => Target.Words; init => Target = SensitivityTarget.Parse(value); }

    internal bool IsRelative => Restriction == TrendRestriction.Relative;

    /// <summary>Analyses an estimate's event study.</summary>
    /// <exception cref="DesignException">Its leads are no measure of the bias, or it has no covariance.</exception>
    /// <exception cref="InvalidOptionException">An option is out of range, or does not suit the event study.</exception>
    public SensitivityResult Run(Estimate estimate, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(estimate);
        IEnumerable<Note> warnings =
            estimate.Notes.Except(estimate.Sensitivity?.Notes ?? []).Where(note => note.Severity == NoteSeverity.Warning);
        return Run(EventStudyEstimates.Of(estimate), warnings, cancellationToken);
    }

    /// <summary>Analyses estimates from any source.</summary>
    /// <exception cref="DesignException">They lack a reference period, a lead or an effect.</exception>
    /// <exception cref="InvalidOptionException">An option is out of range, or does not suit the event study.</exception>
    public SensitivityResult RunOnTable(EventStudyEstimates estimates, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(estimates);
        return Run(estimates, estimates.Notes, cancellationToken);
    }

    internal void Validate()
    {
        InvalidOptionException.ThrowUnless(Target is not null, $"{Opt.Target} is needed.");
        this.CheckRanges();
        InvalidOptionException.ThrowUnless(this.FirstIdle() is null, $"{Opt.Test} goes with {Opt.Restriction:relative}. Leave it out.");
        InvalidOptionException.ThrowUnless(
            Math.Max(Bounds.Count, Powers.Count) <= MostValues,
            $"{Opt.Bounds} and {Opt.Powers} may each list at most {MostValues} values.");
    }

    /// <summary>Even steps of a round size, from zero to at least a value.</summary>
    private static IEnumerable<double> Grid(double most)
    {
        double power = Math.Floor(Math.Log10(most / GridSteps));
        double digits = new[] { 1, 2, 2.5, 5, 10 }.First(multiple => multiple * Math.Pow(10, power) * GridSteps >= most * (1 - 1e-9));

        // Dividing by a whole power of ten gives the nearest double to the round number.
        double Step(int k) => power < 0 ? k * digits / Math.Pow(10, -power) : k * digits * Math.Pow(10, power);
        return Enumerable.Range(0, GridSteps + 1).Select(Step);
    }

    /// <summary>The result's notes start with those given.</summary>
    internal SensitivityResult Run(EventStudyEstimates study, IEnumerable<Note> inherited, CancellationToken cancellation)
    {
        Validate();
        InvalidOptionException.ThrowUnless(
            Freedom is null || study.Origin is null, $"{Opt.Freedom} is for a table. A result's own intervals give it, so leave it out.");
        var problem = new SensitivityProblem(study, this, cancellation);
        (EventPath path, IRobustIntervals intervals) = (problem.Path, problem.Intervals);
        (double level, double[] weights, Contrast target) = (problem.Level, problem.Weights, problem.Target);
        double breakdown = intervals.Breakdown();
        IEnumerable<double> bounds = Bounds.Count > 0 ? Bounds.Distinct().Order() : Grid(Math.Max(intervals.UsualBound, 1.2 * breakdown));
        List<Note> notes = [.. inherited, .. problem.Notes];
        return new SensitivityResult
        {
            Restriction = Restriction,
            Level = level,
            Target = problem.TargetName,
            Original = Inference.Intervals.Symmetric(target.Value, target.Variance, Inference.Intervals.CriticalValue(level)),
            Intervals = bounds.Select(intervals.At).ToList().AsReadOnly(),
            Breakdown = breakdown,
            Summary = Sentence(problem.TargetName, level, breakdown, intervals.At(0), path, target.Value),
            Reference = problem.Reference,
            EventStudy = new ResultTable(
                ["eventTime", "estimate", "standardError", "weight"],
                path.Times.Select(
                    object?[] (time, k) => [time, path.Values[k], path.Error(k), k < path.Leads ? 0 : weights[k - path.Leads]])),
            PreTrendPower = new LeadTest(path, level, cancellation).Run(Powers.Distinct().Order(), SupposedTrend, weights, notes),
            Options = new Fields().With((this with { Level = level }).Record()).Freeze(),
            Notes = notes.AsReadOnly(),
        };
    }

    private string Sentence(string target, double level, double breakdown, RobustInterval least, EventPath path, double estimate)
    {
        string interval = $"The {Phrase.Percent(level)} interval of {target}", bound = Phrase.Rough(breakdown);
        if (breakdown == 0)
        {
            return $"{interval} holds zero {(IsRelative ? "even if trends are parallel" : "once trends may differ by a straight line")}.";
        }

        string stays = $"{interval} stays {(least.Lower > 0 ? "above" : "below")} zero as long as ";
        if (IsRelative)
        {
            return $"{stays}each step in the bias after treatment is under {bound} times the largest step before it." +
                (breakdown <= 1 ? " So departures from parallel trends like those before treatment could explain the effect." : "");
        }

        double[] bends = [.. Enumerable.Range(-path.Leads, path.Leads - 1).Select(first => Math.Abs(path.Sum(first, 1, -2, 1).Value))];
        return $"{stays}the slope of the bias changes by under {bound} from one period to the next." +
            ((least.Lower > 0) == (estimate > 0) ? "" : " Allowing for the trend before treatment reverses the estimate's sign.") +
            (bends.Length == 0 ? "" : $" Before treatment, the estimated slope changes by up to {Phrase.Rough(bends.Max())}.");
    }
}
