using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Results;
using Ceteris.SyntheticControls;

namespace Ceteris.Simulation;

/// <summary>
/// Finds which method and which interval to trust on a panel, by trying them where the true effect is zero: on simulated panels
/// that resemble it (Arkhangelsky et al., 2021, section II), or on made-up treatments in its own untreated data.
/// </summary>
public sealed record PlaceboStudy : IOptions
{
    internal const int MostSimulations = 1_000_000;

    private const int UsualRank = 4;

    private readonly int? _rank;

    /// <summary>
    /// The methods to try, each under a name of its own. One that the design cannot support is left out with a note. Each is tuned anew on
    /// every panel.
    /// </summary>
    public IReadOnlyList<Estimator> Methods { get; init; } =
        [new SyntheticDid(), new SyntheticControl(), new SimpleDid(), new DemeanedSyntheticControl()];

    /// <summary>
    /// The intervals to try, on each method that has them. <see cref="InferenceMethod.Auto"/> stands for the calibrated one, the
    /// bootstrap, the jackknife, the placebo and each method's own; <see cref="InferenceMethod.None"/> skips coverage.
    /// </summary>
    [Option(Name = "se")]
    public IReadOnlyList<InferenceMethod> Intervals { get; init; } = [InferenceMethod.Auto];

    /// <summary>
    /// Whether to simulate panels from a model of this one, or to make up treatments in its own untreated data. Real panels have no model,
    /// so they refuse the options that shape one.
    /// </summary>
    public StudyPanels Panels { get; init; }

    /// <summary>With real panels, the units that may be treated. By default any may be.</summary>
    [Option(InEffect = nameof(RealPool))]
    public UnitPool Pool { get; init; }

    /// <summary>The number of panels. Real data with one treated unit may allow fewer.</summary>
    [Option(Min = 2, Max = MostSimulations)]
    public int Simulations { get; init; } = 1000;

    /// <summary>How many of the panels also get intervals, which cost far more; by default at most 400.</summary>
    [Option(InEffect = nameof(IntervalSimulations))]
    public int? CoverageSimulations { get; init; }

    /// <summary>The rank of the model that is fitted to the outcomes, counting the unit and period effects.</summary>
    [Option(Min = 1, When = nameof(Simulates))]
    public int Rank { get => _rank ?? UsualRank; init => _rank = value; }

    /// <summary>Which units tend to be treated.</summary>
    [NotAnOption]
    public Assignment Assignment { get; init; } = Assignment.Own;

    /// <summary>
    /// Which units the simulations treat: a column, for units like those for which it is ever true, or random, for any. By default they
    /// treat units like the treated ones.
    /// </summary>
    [Option(Name = "assignment", Member = nameof(Assignment), Placeholder = "COLUMN|random")]
    internal string? AssignmentName
    {
        get => Assignment == Assignment.Own ? null : Assignment.ToString();
        init => Assignment = Names.Match(value!, "random") ? Assignment.Random : Assignment.Column(value!);
    }

    /// <summary>
    /// The number of treated units or, where a column assigns them, the most. By default the panel's own design is copied; if it has
    /// none, a fifth of the units are treated, up to 10.
    /// </summary>
    [Option(Min = 1, Max = MostSimulations)]
    public int? TreatedCount { get; init; }

    /// <summary>
    /// The number of treated periods, which are the last ones. By default it is the panel's own, or else a quarter of the periods up to
    /// 10, and for real panels a sixth.
    /// </summary>
    [Option(Min = 1)]
    public int? TreatedPeriods { get; init; }

    /// <summary>Simulates this many units, drawn from the real ones with replacement.</summary>
    [Option(Min = 2)]
    public int? Units { get; init; }

    /// <summary>Parts of the simulated outcome to drop, to see where an error comes from.</summary>
    public IReadOnlyList<OutcomePart> Without { get; init; } = [];

    /// <summary>What to do about gaps. By default the simulated panels have them too, and methods that cannot take them refuse.</summary>
    public MissingData Missing { get; init; }

    /// <summary>The number of random draws behind each interval.</summary>
    [Option(Min = 2, Max = InferenceOptions.MostReplications)]
    public int Replications { get; init; } = 200;

    /// <summary>The confidence level.</summary>
    [Option(Above = 0, Below = 1)]
    public double Level { get; init; } = 0.95;

    /// <summary>The seed. It gives the same result at any number of threads.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The most threads to use; by default, one for each processor. The result does not depend on it.</summary>
    [Option(Min = 1, Use = OptionUse.Unrecorded)]
    public int? Threads { get; init; }

    internal bool Simulates => Panels == StudyPanels.Simulated;

    internal UnitPool? RealPool => Simulates ? null : Pool;

    internal int IntervalSimulations => Intervals.Contains(InferenceMethod.None) ? 0 : CoverageSimulations ?? Math.Min(400, Simulations);

    private OptionName IntervalsOption => this.Option(Opt.Se).Reference;

    private InferenceOptions Inference => new() { Replications = Replications, Level = Level, Seed = Seed, Threads = Threads };

    /// <summary>Calibrates on the panel's untreated cells, and runs the simulations.</summary>
    /// <param name="panel">The data.</param>
    /// <param name="progress">Told of the progress, from any thread.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="DesignException">The panel cannot support the study, or any of its methods.</exception>
    /// <exception cref="InvalidOptionException">An option is out of range, or the panel has columns that a study cannot use.</exception>
    public StudyResult Run(Panel panel, IProgress<FitProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(panel);
        Campaign.RequireNone(panel, "study");
        Validate();
        InvalidOptionException.ThrowUnless(panel.Content.Doses is null, $"A study turns treatment on, and cannot use {Opt.Dose}.");
        InvalidOptionException.ThrowUnless(panel.Content.Subgroups is null, "A study cannot use subgroups. Leave them out.");
        InvalidOptionException.ThrowUnless(
            Panels == StudyPanels.Real || panel.Content is { Covariates: [], Weights: null, Clusters: null },
            $"A study simulates the outcome alone, so it cannot use {Opt.Covariates}, {Opt.Weights} or {Opt.Cluster}. Leave them out, or " +
            $"give {Opt.Panels:real}.");

        IStudyPanels panels =
            Panels == StudyPanels.Real ? new RealPanels(this, panel) : new CalibratedPanels(this, panel, cancellationToken);
        PlaceboStudy study = this with
        {
            Simulations = panels.Count,
            CoverageSimulations = CoverageSimulations > panels.Count ? panels.Count : CoverageSimulations,
        };
        return study.Try(panel, panels, new FitContext(Inference, progress, cancellationToken));
    }

    private StudyResult Try(Panel panel, IStudyPanels panels, FitContext context)
    {
        MethodTrials[] trials = [.. Methods.Select(method => new MethodTrials(this, method, panels.Calibration.OutcomeSd))];
        context.ForEach("study", Simulations, () => step =>
        {
            // The costly simulations are the first ones, so this order keeps the progress even.
            int simulation = (int)((long)step * 1_000_003 % Simulations);
            Panel simulated = panels.Draw(simulation);
            Array.ForEach(trials, method => method.Try(simulation, simulated, TrialFit.ContextOf(context, simulation)));
        });

        MethodPerformance[] measured = [.. trials.Select(method => method.Summarize()).OfType<MethodPerformance>()];
        StudyRecommendation advice = measured.Length > 0
            ? StudyRecommendation.Of(measured, Level, panels.Calibration.TreatedUnits)
            : throw trials[0].FirstRefusal;
        return new StudyResult
        {
            Study = this,
            Calibration = panels.Calibration,
            Methods = measured.AsReadOnly(),
            Source = panel,
            Recommendation = advice,
            Notes = [.. panels.Notes(), .. MethodTrials.Notes(trials), .. Flattered(advice, panels.Calibration)],
        };
    }

    /// <summary>An effect of zero is a constant one, which hides the weakness of the leaders that assume so.</summary>
    private IEnumerable<Note> Flattered(StudyRecommendation advice, StudyCalibration design) => Methods
        .Where(method => method.Name == advice.Method || advice.TiedWith.Contains(method.Name))
        .Where(method => method.Traits.HasFlag(Traits.ConstantEffect)
            && !(method.Traits.HasFlag(Traits.AveragesBlocks) && design.Design == PanelDesign.Block))
        .Select(method => Note.Warning(
            Codes.ConstantEffect,
            $"{method.Name} assumes that the effect is the same in every treated cell, as it is in these simulations. " +
            "They cannot show its bias when the effect varies."));

    /// <summary>Checks all that can be checked before any data are read.</summary>
    internal void Validate()
    {
        this.CheckRanges();
        InvalidOptionException.ThrowUnless(Methods.Count > 0, $"{Opt.Methods} must name at least one method.");
        foreach (Estimator method in Methods)
        {
            method.Validate(Inference);
            InvalidOptionException.ThrowUnless(
                Methods.Count(other => other.Name == method.Name) == 1, $"{Opt.Methods} names {method.Name} twice.");
            TrialFit.RequireCells(method);
            InvalidOptionException.ThrowUnless(
                method.ExtraColumns.Count == 0 || Panels == StudyPanels.Real,
                $"A study simulates the outcome alone, but {method.Name} is set to read other columns.");
        }

        InvalidOptionException.ThrowUnless(
            !new[] { OutcomePart.Additive, OutcomePart.Interactive, OutcomePart.Noise }.All(Without.Contains),
            $"{Opt.Without:additive,interactive,noise} leaves nothing to simulate. Keep one of them.");
        ValidatePanels();
        ValidateIntervals();
    }

    private void ValidatePanels()
    {
        InvalidOptionException.ThrowUnless(Pool == UnitPool.Any || Panels == StudyPanels.Real, $"{Opt.Pool} needs {Opt.Panels:real}.");
        (OptionName Option, bool Given)[] ofModel =
        [
            (Opt.Rank, _rank is not null), (Opt.Without, Without.Count > 0), (Opt.Units, Units is not null),
            (Opt.Assignment, Assignment.ColumnName is not null),
        ];
        foreach ((OptionName option, bool given) in ofModel)
        {
            InvalidOptionException.ThrowUnless(
                !given || Panels == StudyPanels.Simulated,
                $"{Opt.Panels:real} simulates nothing, so it cannot use {option}. Leave it out.");
        }
    }

    private void ValidateIntervals()
    {
        InvalidOptionException.ThrowUnless(
            Intervals.Count == 1 || (Intervals.Count > 1 && !Intervals.Any(kind => kind is InferenceMethod.Auto or InferenceMethod.None)),
            $"{IntervalsOption} must be auto, none, or a list of other kinds such as bootstrap,placebo.");
        InvalidOptionException.ThrowUnless(
            CoverageSimulations is null or 0 || !Intervals.Contains(InferenceMethod.None),
            $"{IntervalsOption:none} skips coverage, so leave {Opt.CoverageSimulations} out.");
        InvalidOptionException.ThrowUnless(
            Intervals is [InferenceMethod.None] || (IntervalSimulations >= 2 && IntervalSimulations <= Simulations),
            $"{Opt.CoverageSimulations} must be from 2 to {Opt.Simulations} ({Simulations}), but is {CoverageSimulations}.");
        foreach (InferenceMethod kind in Intervals.Where(kind => kind is not (InferenceMethod.Auto or InferenceMethod.None)))
        {
            if (!Methods.Any(method => method.InferenceMethods.Contains(kind)))
            {
                // Its refusal lists the kinds that are valid.
                Methods[0].Validate(Inference with { Method = kind });
            }
        }
    }
}
