using Ceteris.DifferenceInDifferences;
using Ceteris.FactorModels;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;
using Ceteris.SyntheticControls;

namespace Ceteris.Simulation;

/// <summary>
/// Finds which method and which interval to trust on a panel, by trying them where the true effect is zero: on simulated panels
/// that resemble it (Arkhangelsky et al., 2021, section II), or on made-up treatments in its own untreated data.
/// </summary>
public sealed record PlaceboStudy
{
    internal const int MostSimulations = 1_000_000;

    private const int UsualRank = 4;

    private readonly int? _rank;

    /// <summary>The methods to try, each under a name of its own. One that the design cannot support is left out with a note.</summary>
    public IReadOnlyList<Estimator> Methods { get; init; } =
        [new SyntheticDid(), new SyntheticControl(), new SimpleDid(), new DemeanedSyntheticControl()];

    /// <summary>
    /// The intervals to try, on each method that has them. <see cref="InferenceMethod.Auto"/> stands for the calibrated one, the
    /// bootstrap, the jackknife, the placebo and each method's own; <see cref="InferenceMethod.None"/> skips coverage.
    /// </summary>
    public IReadOnlyList<InferenceMethod> Intervals { get; init; } = [InferenceMethod.Auto];

    /// <summary>Where the panels come from.</summary>
    public StudyPanels Panels { get; init; }

    /// <summary>With <see cref="StudyPanels.Real"/>, the units that may be treated.</summary>
    public UnitPool Pool { get; init; }

    /// <summary>The number of panels. Real data with one treated unit may allow fewer.</summary>
    public int Simulations { get; init; } = 1000;

    /// <summary>How many of them also get intervals, which cost far more; by default at most 400.</summary>
    public int? CoverageSimulations { get; init; }

    /// <summary>The rank of the systematic part, with the unit and period effects.</summary>
    public int Rank { get => _rank ?? UsualRank; init => _rank = value; }

    /// <summary>Which units tend to be treated.</summary>
    public Assignment Assignment { get; init; } = Assignment.Own;

    /// <summary>
    /// The number of treated units in a block design; the most, where a column assigns them. Without this and
    /// <see cref="TreatedPeriods"/>, a panel with treated units has its design copied.
    /// </summary>
    public int? TreatedCount { get; init; }

    /// <summary>The number of treated periods, which are the last ones, in a block design.</summary>
    public int? TreatedPeriods { get; init; }

    /// <summary>If set, each simulated panel has this many units, drawn from the real ones with replacement.</summary>
    public int? Units { get; init; }

    /// <summary>Parts of the outcome to drop.</summary>
    public IReadOnlyList<OutcomePart> Without { get; init; } = [];

    /// <summary>What to do about gaps. By default the simulated panels have them too, and methods that cannot take them refuse.</summary>
    public MissingData Missing { get; init; }

    /// <summary>The number of random draws behind each interval.</summary>
    public int Replications { get; init; } = 200;

    /// <summary>The confidence level.</summary>
    public double Level { get; init; } = 0.95;

    /// <summary>The seed. It gives the same result at any number of threads.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The most threads to use; by default, one for each processor.</summary>
    public int? Threads { get; init; }

    internal int IntervalSimulations => Intervals.Contains(InferenceMethod.None) ? 0 : CoverageSimulations ?? Math.Min(400, Simulations);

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
        Validate();
        InvalidOptionException.ThrowUnless(panel.Content.Subgroups is null, "A study cannot use subgroups. Leave them out.");
        InvalidOptionException.ThrowUnless(
            Panels == StudyPanels.Real || panel.Content is { Covariates: [], Weights: null, Clusters: null },
            "A study simulates the outcome alone, so it cannot use --covariates, --weights or --cluster. Leave them out, or give " +
            "--panels real.");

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
        .Where(method => method is FactorEstimator { Scope: FitScope.All }
            || (method is TwoWayFixedEffects && design.Design != PanelDesign.Block))
        .Select(method => Note.Warning(
            "constant-effect",
            $"{method.Name} assumes that the effect is the same in every treated cell, as it is in these simulations. " +
            "They cannot show its bias when the effect varies."));

    /// <summary>Checks all that can be checked before any data are read.</summary>
    internal void Validate()
    {
        InvalidOptionException.ThrowUnless(Methods.Count > 0, "--methods must name at least one method.");
        foreach (Estimator method in Methods)
        {
            method.Validate(Inference);
            InvalidOptionException.ThrowUnless(
                Methods.Count(other => other.Name == method.Name) == 1, $"--methods names {method.Name} twice.");
            TrialFit.RequireCells(method);
            InvalidOptionException.ThrowUnless(
                method.ExtraColumns.Count == 0 || Panels == StudyPanels.Real,
                $"A study simulates the outcome alone, but {method.Name} is set to read other columns.");
        }

        InvalidOptionException.ThrowUnless(
            Simulations is >= 2 and <= MostSimulations,
            $"--simulations must be from 2 to {Phrase.Whole(MostSimulations)}, but is {Simulations}.");
        InvalidOptionException.ThrowUnless(Rank >= 1, $"--rank must be at least 1, but is {Rank}.");
        InvalidOptionException.ThrowUnless(TreatedCount is null or (>= 1 and <= MostSimulations),
            $"--treated-count must be from 1 to the number of units, but is {TreatedCount}.");
        InvalidOptionException.ThrowUnless(
            TreatedPeriods is null or >= 1, $"--treated-periods must be at least 1, but is {TreatedPeriods}.");
        InvalidOptionException.ThrowUnless(Units is null or >= 2, $"--units must be at least 2, but is {Units}.");
        InvalidOptionException.ThrowUnless(
            !new[] { OutcomePart.Additive, OutcomePart.Interactive, OutcomePart.Noise }.All(Without.Contains),
            "--without additive,interactive,noise leaves nothing to simulate. Keep one of them.");
        ValidatePanels();
        ValidateIntervals();
    }

    private void ValidatePanels()
    {
        InvalidOptionException.ThrowUnless(Pool == UnitPool.Any || Panels == StudyPanels.Real, "--pool needs --panels real.");
        (string Option, bool Given)[] ofModel =
        [
            ("--rank", _rank is not null), ("--without", Without.Count > 0), ("--units", Units is not null),
            ("--assignment", Assignment.ColumnName is not null),
        ];
        foreach ((string option, bool given) in ofModel)
        {
            InvalidOptionException.ThrowUnless(
                !given || Panels == StudyPanels.Simulated, $"--panels real simulates nothing, so it cannot use {option}. Leave it out.");
        }
    }

    private void ValidateIntervals()
    {
        InvalidOptionException.ThrowUnless(
            Intervals.Count == 1 || (Intervals.Count > 1 && !Intervals.Any(kind => kind is InferenceMethod.Auto or InferenceMethod.None)),
            "--se must be auto, none, or a list of other kinds such as bootstrap,placebo.");
        InvalidOptionException.ThrowUnless(
            CoverageSimulations is null || !Intervals.Contains(InferenceMethod.None),
            "--se none skips coverage, so leave --coverage-simulations out.");
        InvalidOptionException.ThrowUnless(
            CoverageSimulations is null || (CoverageSimulations >= 2 && CoverageSimulations <= Simulations),
            $"--coverage-simulations must be from 2 to --simulations ({Simulations}), but is {CoverageSimulations}.");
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
