using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>A model of untreated outcomes with its tuning fixed, and its last fit. One serves one thread.</summary>
internal abstract class Imputer
{
    /// <summary>The coefficients of the last fit, in the order of <see cref="FactorPanel.Regressors"/>.</summary>
    public abstract double[] Coefficients { get; }

    /// <summary>Fits the model to a sample, which it surveys first. Returns nothing if the sample cannot identify it.</summary>
    public abstract SolverReport? Fit(Sample sample);

    /// <summary>Fits the sample of the last fit, in which only the treated units' outcomes have changed.</summary>
    public virtual SolverReport? FitChangedTreated(Sample sample) => Fit(sample);

    /// <summary>Writes a row's outcomes less the last fit's predictions, with NaN where there is none.</summary>
    public abstract void Gaps(Sample sample, int row, Span<double> gaps);

    /// <summary>Another of the same model, each of whose fits starts from this one's solution.</summary>
    public abstract Imputer Fork();

    /// <summary>What the fit to the whole panel has to report.</summary>
    public abstract Findings Describe(Sample whole);

    /// <summary>The refusal for a whole panel that <see cref="Fit"/> could not fit.</summary>
    public abstract DesignException WhyUnidentified(Sample whole);
}

/// <summary>A model with its tuning chosen, and the account of the choice.</summary>
internal sealed record Tuning(Imputer Imputer, Fields Details, IReadOnlyList<Note> Notes)
{
    /// <summary>What the tests for one treated unit refit: the model, unless the treated units tuned it.</summary>
    public Imputer ForTests { get; init; } = Imputer;

    public static Note Seeded(string what, string option) => Note.Info(
        Codes.SeededTuning,
        $"Random draws chose {what}, so another {Opt.Seed} may give another estimate. To fix the choice, give {option}.");
}
