using Ceteris.Inference;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>The options of the models with interactive fixed effects: a fixed number of factors, fitted by least squares.</summary>
public abstract record InteractiveEstimator : FactorEstimator
{
    private protected InteractiveEstimator()
    {
    }

    /// <summary>
    /// The number of factors; by default, cross-validation chooses from 0 to 5. A further factor must lower the error by 0.1%. gsc holds
    /// out each of the treated units' earlier periods in turn; the other methods hold out random runs of three periods, in five folds.
    /// </summary>
    [Option(Min = 0, Max = 50, Tunes = true)]
    public int? Factors { get; init; }

    /// <summary>Which fixed effects the model has beside its factors.</summary>
    public AdditiveEffects Effects { get; init; }

    /// <summary>
    /// The degree of a trend that each unit has to itself: 0 is none, and 1 is a line. It is a polynomial in the periods' values, so a jump
    /// from 2004 to 2010 counts as six years.
    /// </summary>
    [Option(Min = 0, Max = 3)]
    public int Trend { get; init; }

    /// <summary>Columns with one value for each unit, whose coefficients change from period to period.</summary>
    /// <remarks>List them in <see cref="PanelColumns.Extras"/> too.</remarks>
    [Option(Kind = OptionKind.Column)]
    public IReadOnlyList<string> UnitCovariates { get; init; } = [];

    internal override AdditiveEffects Additive => Effects;

    internal override Detail[] Details =>
        [Detail.Factors, RankChoice.Errors, FactorModel.ResidualSumOfSquares, Detail.FactorPaths, Detail.Loadings, .. base.Details];

    internal override Alternatives? AlternativesTo(Estimate estimate) =>
        Alternatives.Ranks(estimate, Detail.Factors, "number of factors", least: 0, rank => this with { Factors = rank });

    internal override Tuning Tune(Sample whole, FitContext context) => new RankChoice(this, whole, context).Choose();
}
