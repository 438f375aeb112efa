using Ceteris.Inference;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>The options of the models with interactive fixed effects: a fixed number of factors, fitted by least squares.</summary>
public abstract record InteractiveEstimator : FactorEstimator
{
    private protected InteractiveEstimator()
    {
    }

    /// <summary>The number of factors; by default, cross-validation chooses from 0 to 5.</summary>
    [Option(Min = 0, Max = 50, Tunes = true)]
    public int? Factors { get; init; }

    /// <summary>The additive effects.</summary>
    public AdditiveEffects Effects { get; init; }

    /// <summary>The degree of a polynomial in the periods' values that each unit has to itself: 1 is a line, and 0 is none.</summary>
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
