using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>
/// Finds how large an effect an experiment could detect, by planting effects in windows of a panel's untreated history and
/// analysing each as the experiment would be.
/// </summary>
public sealed record PowerAnalysis : IOptions
{
    /// <summary>The method that will analyse the experiment.</summary>
    public Estimator Method { get; init; } = new SyntheticDid();

    /// <summary>The test that it will use, with the seed and the threads of the whole analysis.</summary>
    [NotAnOption]
    public InferenceOptions Inference { get; init; } = new() { Replications = 200 };

    /// <summary>The units to treat. Without these and <see cref="TreatedCount"/>, they are the panel's own treated units.</summary>
    public IReadOnlyList<string> TreatedUnits { get; init; } = [];

    /// <summary>Or the number of units to treat, drawn at random or found by <see cref="Search"/>.</summary>
    [Option(Min = 1)]
    public int? TreatedCount { get; init; }

    /// <summary>Whether to look for the set of <see cref="TreatedCount"/> units that the method predicts best.</summary>
    public bool Search { get; init; }

    /// <summary>The most sets that the search tries; by default 200.</summary>
    [Option(Min = 1, Max = 100_000)]
    public int? Candidates { get; init; }

    /// <summary>Units that are in every random or searched set.</summary>
    public IReadOnlyList<string> MustTreat { get; init; } = [];

    /// <summary>Units that are in no such set. They remain controls.</summary>
    public IReadOnlyList<string> NeverTreat { get; init; } = [];

    /// <summary>The experiment's lengths, in periods; by default up to three that suit the history.</summary>
    [Option(Min = 1)]
    public IReadOnlyList<int> Durations { get; init; } = [];

    /// <summary>
    /// The effects to plant in each treated cell; by default a range that shows the whole curve. Zero is always among them.
    /// </summary>
    public IReadOnlyList<double> Effects { get; init; } = [];

    /// <summary>Whether effects are percentages of each cell's outcome, before any logarithm, and not amounts.</summary>
    public bool Percent { get; init; }

    /// <summary>The number of periods before each window that the method sees; by default all.</summary>
    [Option(Min = 1)]
    public int? Before { get; init; }

    /// <summary>For each duration, the number of random sets, and the most windows for a single set.</summary>
    [Option(Min = 2, Max = PlaceboStudy.MostSimulations)]
    public int Simulations { get; init; } = 200;

    /// <summary>The power at which an effect counts as detectable.</summary>
    [Option(Above = 0, Below = 1)]
    public double TargetPower { get; init; } = 0.8;

    /// <summary>What to do about gaps in the history. By default they stay, and a method that cannot take them refuses.</summary>
    public MissingData Missing { get; init; }

    /// <summary>Runs the analysis on the periods before any unit is treated.</summary>
    /// <param name="panel">The data.</param>
    /// <param name="progress">Told of the progress, from any thread.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="DesignException">The history is too short, or cannot support the method or its test.</exception>
    /// <exception cref="InvalidOptionException">An option is out of range, or contradicts another.</exception>
    public PowerResult Run(Panel panel, IProgress<FitProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(panel);
        Validate();
        var context = new FitContext(Inference, progress, cancellationToken);
        var history = new PlaceboWindows(this, panel);
        var sets = new TreatedSets(this, history.Panel, panel.TreatedUnits);
        SetSearch? search = Search ? new SetSearch(this, history, sets, context) : null;
        int[]? chosen = search?.Winner ?? sets.Given;

        PlantedTrials[] random = [.. history.Durations.Select(length => new PlantedTrials(this, history, length, sets.Draw, context))];
        PlantedTrials[] own =
            chosen is null ? [] : [.. history.Durations.Select(length => new PlantedTrials(this, history, length, chosen, context))];
        double[] effects = Effects.Count > 0
            ? [.. Effects.Where(effect => effect != 0).Append(0).Distinct().Order()]
            : PlantedTrials.UsualEffects([.. own, .. random]);
        PowerCurve[] ofRandom = [.. random.Select(trials => trials.Curve(effects))],
            ofOwn = [.. own.Select(trials => trials.Curve(effects))];

        var result = new PowerResult
        {
            Analysis = this,
            Outcome = panel.Content.OutcomeName,
            OutcomeIsLog = panel.Content.OutcomeIsLog,
            Units = history.Panel.UnitCount,
            History = history.Panel.Periods,
            PeriodsReadAs = panel.PeriodsReadAs,
            Shaping = panel.Content.Shaping,
            Inference = random[0].Test,
            TreatedCount = sets.Size,
            TreatedUnits = chosen is null ? [] : sets.NamesOf(chosen),
            Durations = chosen is null ? ofRandom : ofOwn,
            RandomSets = chosen is null ? [] : ofRandom,
            Search = search?.Report(),
        };
        result.Notes = [.. history.Notes(), .. PlantedTrials.Notes([.. own, .. random]), .. PowerNotes.Of(result)];
        return result;
    }

    /// <summary>Checks all that can be checked before any data are read.</summary>
    internal void Validate()
    {
        this.CheckRanges();
        Method.Validate(Inference);
        TrialFit.RequireCells(Method);
        InvalidOptionException.ThrowUnless(
            Inference.Method != InferenceMethod.None, $"Power is that of a test, so {Opt.Se} cannot be none.");
        InvalidOptionException.ThrowUnless(
            TreatedUnits.Count == 0 || TreatedCount is null, $"Give {Opt.TreatedUnits} or {Opt.TreatedCount}, not both.");
        InvalidOptionException.ThrowUnless(
            TreatedCount is not null || (!Search && MustTreat.Count + NeverTreat.Count == 0),
            $"{Opt.Search}, {Opt.MustTreat} and {Opt.NeverTreat} need {Opt.TreatedCount}, the number of units to treat.");
        InvalidOptionException.ThrowUnless(Candidates is null || Search, $"{Opt.Candidates} needs {Opt.Search}.");
        InvalidOptionException.ThrowUnless(
            !Percent || Effects.All(effect => effect >= -100), $"Each of {Opt.Effects} must be at least -100 with {Opt.Percent}.");
    }
}
