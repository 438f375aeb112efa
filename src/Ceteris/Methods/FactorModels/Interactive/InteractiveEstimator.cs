using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>The options of the models with interactive fixed effects: a fixed number of factors, fitted by least squares.</summary>
public abstract record InteractiveEstimator : FactorEstimator
{
    private const int MostFactors = 50, HighestTrend = 3;

    private protected InteractiveEstimator()
    {
    }

    /// <summary>The number of factors; by default, cross-validation chooses from 0 to 5.</summary>
    public int? Factors { get; init; }

    /// <summary>The additive effects.</summary>
    public AdditiveEffects Effects { get; init; }

    /// <summary>The degree of a polynomial in the periods' values that each unit has to itself: 1 is a line, and 0 is none.</summary>
    public int Trend { get; init; }

    /// <summary>
    /// Columns with one value for each unit, whose coefficients change from period to period. List them in
    /// <see cref="PanelColumns.Extras"/> too.
    /// </summary>
    public IReadOnlyList<string> UnitCovariates { get; init; } = [];

    internal override AdditiveEffects Additive => Effects;

    internal override IReadOnlyList<string> ExtraColumns => UnitCovariates;

    internal override void ValidateOptions()
    {
        base.ValidateOptions();
        InvalidOptionException.ThrowUnless(
            Factors is null or (>= 0 and <= MostFactors), $"--factors must be from 0 to {MostFactors}, but is {Factors}.");
        InvalidOptionException.ThrowUnless(Trend is >= 0 and <= HighestTrend, $"--trend must be from 0 to {HighestTrend}, but is {Trend}.");
    }

    internal override Fields Settings() => new Fields()
        .With("factors", Factors).With("effects", Phrase.Word(Effects)).With("trend", Trend)
        .With("unitCovariates", UnitCovariates.Count > 0 ? UnitCovariates.ToArray() : null).With(base.Settings());

    internal override Tuning Tune(Sample whole, FitContext context) => new RankChoice(this, whole, context).Choose();
}
