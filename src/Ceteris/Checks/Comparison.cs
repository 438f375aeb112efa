using Ceteris.DifferenceInDifferences;
using Ceteris.FactorModels;
using Ceteris.Inference;
using Ceteris.Matching;
using Ceteris.Messages;
using Ceteris.SyntheticControls;

namespace Ceteris.Checks;

/// <summary>What to compare, and how.</summary>
public sealed record ComparisonOptions : IOptions
{
    /// <summary>The methods, each named once; by default the main ones that fit the design.</summary>
    public IReadOnlyList<Estimator> Methods { get; init; } = [];

    /// <summary>How each method measures its uncertainty.</summary>
    [NotAnOption]
    public InferenceOptions Inference { get; init; } = new();

    /// <summary>Whether each estimate also gets its <see cref="Estimate.Checks"/>.</summary>
    [NotAnOption]
    public bool Checks { get; init; }

    internal void Validate()
    {
        Inference.Validate();
        string? twice = Methods.CountBy(method => method.Name).FirstOrDefault(name => name.Value > 1).Key;
        InvalidOptionException.ThrowUnless(twice is null, $"{Opt.Methods} names {twice} twice. Name each method once.");
    }
}

/// <summary>A method that could not run, and why.</summary>
public sealed class SkippedMethod
{
    internal SkippedMethod(string method, CeterisException refusal) => (Method, Code, Text) = (method, refusal.Code, refusal.Text);

    /// <summary>The method's name on the command line.</summary>
    public string Method { get; }

    /// <summary>The <see cref="CeterisException.Code"/> of its refusal.</summary>
    public string Code { get; }

    /// <summary>The refusal in words.</summary>
    public string Message => Spelling.CSharp.Of(Text);

    internal string Text { get; }
}

/// <summary>Several methods on one panel.</summary>
public sealed class Comparison
{
    private Comparison(Panel panel, ComparisonOptions options, List<Estimate> estimates, List<SkippedMethod> skipped)
    {
        (Panel, Options, Estimates, Skipped) = (panel, options, estimates.AsReadOnly(), skipped.AsReadOnly());
        Notes = ComparisonText.Notes(estimates, skipped).Concat(MethodsFor(panel, options).SelectMany(one => one.NotesAmong(estimates)))
            .ToList().AsReadOnly();
    }

    /// <summary>The estimates of the methods that ran, in the order asked for. There is at least one.</summary>
    public IReadOnlyList<Estimate> Estimates { get; }

    /// <summary>The methods that could not run.</summary>
    public IReadOnlyList<SkippedMethod> Skipped { get; }

    /// <summary>What a reader should know of the comparison, such as that the methods estimate different averages.</summary>
    public IReadOnlyList<Note> Notes { get; }

    internal Panel Panel { get; }

    internal ComparisonOptions Options { get; }

    /// <summary>Runs each method. One that refuses the panel or the inference is listed, and does not stop the others.</summary>
    /// <param name="panel">The data.</param>
    /// <param name="options">The methods and their inference.</param>
    /// <param name="progress">Told of the progress of long work, from any thread.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="DesignException">No method can run.</exception>
    /// <exception cref="InvalidOptionException">An option is out of range, or a method is named twice.</exception>
    public static Comparison Run(
        Panel panel, ComparisonOptions? options = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(panel);
        (options ??= new()).Validate();
        Panels.DesignChecks.RequireTreated(panel);
        (List<Estimate> estimates, List<SkippedMethod> skipped) = ([], []);
        foreach (Estimator method in MethodsFor(panel, options))
        {
            try
            {
                estimates.Add(options.Checks
                    ? method.FitAndCheck(panel, options.Inference, progress, cancellationToken)
                    : method.Fit(panel, options.Inference, progress, cancellationToken));
            }
            catch (CeterisException refusal)
            {
                skipped.Add(new SkippedMethod(method.Name, refusal));
            }
        }

        return estimates.Count > 0 ? new Comparison(panel, options, estimates, skipped) : throw new DesignException(
            Codes.NoMethodRan,
            $"No method could run.{string.Concat(skipped.Select(skip => $"\n{skip.Method}: {skip.Text.Replace('\n', ' ')}"))}");
    }

    /// <summary>A readable summary, with the notes.</summary>
    public override string ToString() => string.Join(
        '\n', ComparisonText.AllNotes(this).Select(note => Phrase.Printable(note.ToString()))
            .Prepend(Spelling.CSharp.Of(ComparisonText.Summarize(this))));

    internal static IReadOnlyList<Estimator> MethodsFor(Panel panel, ComparisonOptions options) =>
        options.Methods.Count > 0 ? options.Methods : MainMethods(panel);

    private static Estimator[] MainMethods(Panel panel) => panel.Design switch
    {
        _ when panel.PeriodCount == 1 =>
            [new AugmentedWeighting(), new LaggedRegression(), new NearestNeighborMatching(), new InverseProbabilityWeighting()],
        _ when panel.Content.Doses is not null => [new Intertemporal(), new TwoWayFixedEffects()],
        PanelDesign.Block =>
        [
            new SyntheticDid(), new SyntheticControl(), new SimpleDid(), new DemeanedSyntheticControl(), new MatrixCompletion(),
            new GeneralizedSyntheticControl(),
        ],
        PanelDesign.Staggered =>
        [
            new SyntheticDid(), new TwoWayFixedEffects(), new CallawaySantAnna(), new ImputationDid(), new PooledSyntheticControl(),
            new GeneralizedSyntheticControl(),
        ],
        _ => [new ImputationDid(), new TwoWayFixedEffects(), new SwitchersDid(), new InteractiveFixedEffects(), new MatrixCompletion()],
    };
}
