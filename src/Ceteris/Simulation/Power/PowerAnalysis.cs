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

    /// <summary>Or several cells to treat, each with its name and its units. They share the controls.</summary>
    [NotAnOption]
    public IReadOnlyDictionary<string, IReadOnlyList<string>> Cells { get; init; } = TestCells.Parse([]);

    /// <summary>Or, once for each cell of the experiment, its name and its units. Cells share the controls.</summary>
    [Option(Member = "Cells", Placeholder = "NAME=A,B", Repeats = true)]
    internal IReadOnlyList<string> Cell { get => TestCells.Spell(Cells); init => Cells = TestCells.Parse(value); }

    /// <summary>The only one of <see cref="TreatedCounts"/>, or <see langword="null"/>.</summary>
    [NotAnOption]
    public int? TreatedCount { get => TreatedCounts is [var only] ? only : null; init => TreatedCounts = value is { } one ? [one] : []; }

    /// <summary>
    /// Or the number of units to treat in each cell, drawn at random or found by <see cref="Search"/>. Several are compared.
    /// </summary>
    [Option(Name = "treatedCount", Member = "TreatedCount", Min = 1, Placeholder = "N,M")]
    public IReadOnlyList<int> TreatedCounts { get; init; } = [];

    /// <summary>The number of cells to find, for an experiment that compares several treatments.</summary>
    [Option(Min = 1, Max = 12)]
    public int CellCount { get; init; } = 1;

    /// <summary>
    /// Whether to look for the units with which the smallest effect could be detected. Several sizes or cells, a cost and a bound on the
    /// share each turn it on.
    /// </summary>
    [Option(InEffect = nameof(Searches))]
    public bool Search { get; init; }

    /// <summary>The most sets that the search tries for each size and length; by default 200.</summary>
    [Option(Min = 1, Max = 100_000)]
    public int? Candidates { get; init; }

    /// <summary>Units that are in every random or searched set.</summary>
    public IReadOnlyList<string> MustTreat { get; init; } = [];

    /// <summary>Units that are in no such set. They remain controls.</summary>
    public IReadOnlyList<string> NeverTreat { get; init; } = [];

    /// <summary>The least share of the outcome that the treated units may have together, over the history.</summary>
    [Option(Above = 0, Below = 1)]
    public double? MinShare { get; init; }

    /// <summary>The largest such share.</summary>
    [Option(Above = 0, Below = 1)]
    public double? MaxShare { get; init; }

    /// <summary>
    /// The spend that is expected to bring one more unit of the outcome. It turns a detectable effect into the spend that it needs.
    /// </summary>
    [Option(Above = 0)]
    public double? CostPerOutcome { get; init; }

    /// <summary>The most that may be spent, or cut. Designs that need more are ruled out.</summary>
    [Option(Above = 0)]
    public double? Budget { get; init; }

    /// <summary>The experiment's first period; by default the one after the history.</summary>
    [Option(Kind = OptionKind.Period)]
    public string? Start { get; init; }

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

    /// <summary>
    /// For each duration, the number of random sets, and the most windows for a single set; by default 200, and as few as 10 on a large
    /// panel.
    /// </summary>
    [Option(Min = 2, Max = PlaceboStudy.MostSimulations)]
    public int Simulations { get => OwnSimulations ?? 200; init => OwnSimulations = value; }

    /// <summary>The power at which an effect counts as detectable.</summary>
    [Option(Above = 0, Below = 1)]
    public double TargetPower { get; init; } = 0.8;

    /// <summary>What to do about gaps in the history. By default they stay, and a method that cannot take them refuses.</summary>
    public MissingData Missing { get; init; }

    internal int? OwnSimulations { get; private init; }

    internal int[] Sizes => [.. TreatedCounts.Distinct().Order()];

    /// <summary>Whether it asks for more than the power of one size of set.</summary>
    internal bool IsPlan => Sizes.Length > 1 || this is not { CellCount: 1, CostPerOutcome: null, MinShare: null, MaxShare: null };

    internal bool Searches => Search || (IsPlan && Sizes.Length > 0);

    /// <summary>The method with its default options, if the catalogue has it.</summary>
    internal Estimator? UsualMethod => MethodCatalog.Methods.FirstOrDefault(method => method.Name == Method.Name)?.Estimator;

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
        return new ExperimentPlanner(this, panel, new FitContext(Inference, progress, cancellationToken)).Run();
    }

    /// <summary>Checks all that can be checked before any data are read.</summary>
    internal void Validate()
    {
        this.CheckRanges();
        Method.Validate(Inference);
        TrialFit.RequireCells(Method);
        InvalidOptionException.ThrowUnless(
            Method.WhyNotPlant is null,
            $"The power of {Method.Name} cannot be measured, as {Method.WhyNotPlant}. Use another {Opt.Method}.");
        InvalidOptionException.ThrowUnless(
            Inference.Method != InferenceMethod.None, $"Power is that of a test, so {Opt.Se} cannot be none.");
        InvalidOptionException.ThrowUnless(
            new[] { TreatedUnits.Count, Cells.Count, TreatedCounts.Count }.Count(given => given > 0) <= 1,
            $"Give {(TreatedUnits.Count > 0 ? Opt.TreatedUnits : Opt.Cell)} or " +
            $"{(TreatedCounts.Count > 0 ? Opt.TreatedCount : Opt.Cell)}, not both.");
        (bool Given, OptionName Option)[] ofSets =
        [
            (Search, Opt.Search), (MustTreat.Count > 0, Opt.MustTreat), (NeverTreat.Count > 0, Opt.NeverTreat),
            (CellCount > 1, Opt.CellCount),
            (MinShare is not null, Opt.MinShare), (MaxShare is not null, Opt.MaxShare),
        ];
        OptionName? idle = ofSets.FirstOrDefault(option => option.Given && TreatedCounts.Count == 0).Option;
        InvalidOptionException.ThrowUnless(idle is null, $"{idle} needs {Opt.TreatedCount}, the number of units to treat.");
        InvalidOptionException.ThrowUnless(Candidates is null || Searches, $"{Opt.Candidates} needs {Opt.Search}.");
        InvalidOptionException.ThrowUnless(
            Budget is null || CostPerOutcome is not null,
            $"{Opt.Budget} needs {Opt.CostPerOutcome}, the spend that you expect to bring one more unit of the outcome.");
        InvalidOptionException.ThrowUnless(!(MinShare > MaxShare), $"{Opt.MinShare} is above {Opt.MaxShare}. Exchange them.");
        InvalidOptionException.ThrowUnless(
            Method.HasSubgroups || (CellCount == 1 && Cells.Count == 0),
            $"{Method.Name} cannot tell cells apart. Use another {Opt.Method}.");
        InvalidOptionException.ThrowUnless(
            !Percent || Effects.All(effect => effect >= -100), $"Each of {Opt.Effects} must be at least -100 with {Opt.Percent}.");
    }
}
