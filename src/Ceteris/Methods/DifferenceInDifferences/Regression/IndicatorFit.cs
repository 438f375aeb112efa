using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>What an <see cref="IndicatorFit"/> holds besides the panel's own columns.</summary>
/// <param name="Trends">Whether each unit has a linear trend.</param>
/// <param name="Dose">A regressor that comes before the covariates.</param>
/// <param name="IsReported">Whether its errors are reported, so that its small-sample factor counts as fixest's does.</param>
internal sealed record FitTerms(bool Trends = false, Variable? Dose = null, bool IsReported = false);

/// <summary>
/// A regression of the outcome on unit and period effects, indicators and the covariates, with its clustered sandwich. Its
/// coefficients are counted in that order, with any dose just before the covariates.
/// </summary>
internal abstract class IndicatorFit(Panel panel, Indicators indicators, FitTerms terms)
{
    // Levels are zeros and ones, so a smaller change than this is rounding.
    protected const double Rounding = 1e-6;
    private const int MostIndicators = 6000;

    public static Detail<int?> ObservationCount => new("The number of observations in the regression.", "observations");

    public static Detail<int?> ClusterCount =>
        new("The number of clusters; with two kinds, of the kind that has fewer.", "clusters");

    public static Detail<int?> ParameterCount => new("The number of parameters that the small-sample correction counts.", "parameters");

    public Panel Panel => panel;

    public Indicators Indicators => indicators;

    public PanelRegression Regression { get; protected init; } = null!;

    /// <summary>The regression row by row.</summary>
    public abstract RowDesign Design { get; }

    public int Observations => Size.Observations;

    /// <summary>The slopes, and the effects that are not nested in the clusters, as those of the units are.</summary>
    public int Parameters => Size.Unnested + Rank + (terms.IsReported ? Size.Trends : 0);

    /// <summary>The number of clusters that have a row in the regression.</summary>
    public int Clusters => Size.Clusters;

    /// <summary>The small-sample factor on the sandwich.</summary>
    public double Correction => ClusterSums.SmallSampleFactor(Clusters, Observations, Parameters);

    /// <summary>The covariates that have a coefficient.</summary>
    public IEnumerable<Term> Covariates => Slopes().Select(k => new Term(Regressors[k - indicators.Count].Name));

    /// <summary>Whether it dropped a regressor that is not a mere level of a text.</summary>
    public bool DroppedNumbers => Dropped().Any(k => !Regressors[k].IsLevel);

    public Variable[] Regressors { get; } = terms.Dose is { } dose ? [dose, .. panel.Content.Covariates] : panel.Content.Covariates;

    protected FitTerms Terms => terms;

    /// <summary>The changes of the coefficients that the dropped levels leave open.</summary>
    protected double[][] OpenDirections => field ??= DroppedNumbers ? [] : Regression.OpenDirections();

    /// <summary>The number of indicators that are free, where <see cref="RegressionSize.Unnested"/> does not count them.</summary>
    protected virtual int FreeIndicators => 0;

    private bool HasMoreEffects => terms.Trends || panel.Content.Rows is { Absorbed.Length: > 0 };

    private int Rank => FreeIndicators + Regressors.Length - Dropped().Count();

    private RegressionSize Size => field ??= Measure();

    /// <summary>Fits the regression to the cells that have a weight, or to their rows if the panel holds any.</summary>
    public static IndicatorFit Of(Panel panel, Indicators indicators, double[] weights, FitTerms? terms = null) =>
        Fitter(panel, weights, terms ?? new FitTerms())(indicators);

    /// <summary>The same for several sets of indicators, on any threads. Regressions on rows then share their design.</summary>
    public static Func<Indicators, IndicatorFit> Fitter(Panel panel, double[] weights, FitTerms terms)
    {
        var design = new Lazy<RowDesign>(() => new RowDesign(panel, weights, terms));
        return indicators => indicators.Count > MostIndicators
            ? throw new DesignException(
                Codes.TooManyTerms,
                $"The regression may have {MostIndicators} terms, but this one has {indicators.Count}. " +
                $"Narrow the panel with {Opt.From} and {Opt.To}, or use callaway-santanna or imputation.")
            : panel.Content.Rows is null ? new CellFit(panel, indicators, weights, terms)
            : new RowFit(design.Value, indicators);
    }

    /// <summary>The same regression with other indicators.</summary>
    public abstract IndicatorFit With(Indicators others);

    public double Coefficient(int k) =>
        k < indicators.Count ? Regression.IndicatorCoefficients[k] : Regression.Coefficients[k - indicators.Count];

    /// <summary>
    /// Whether an indicator's coefficient, or the dose's, is the same whichever redundant effects and levels are dropped.
    /// </summary>
    public bool Identifies(int k) => k < indicators.Count
        ? IdentifiesAmongEffects(k) && OpenDirections.All(change => Math.Abs(change[k]) < Rounding)
        : !Regression.IsDropped(0)
            && OpenDirections.All(change => Math.Abs(change[k]) * Math.Sqrt(Regression.SumOfSquares(0) / TotalWeight()) < Rounding);

    /// <summary>Refuses a numeric covariate that it dropped; <paramref name="among"/> says on which cells.</summary>
    public void RequireCovariates(string among) =>
        Regression.RequireIdentified(Regressors, HasMoreEffects ? $"given the further effects and {among}" : among, exceptLevels: true);

    /// <summary>The refusal of a regression that identifies no effect of the treatment.</summary>
    public DesignException NothingToCompare(string method) => !HasMoreEffects && !Dropped().Any()
        ? Samples.NothingToCompare(method)
        : new DesignException(
            Codes.NoComparison,
            $"{method} finds no treated cell that it can compare with untreated ones, once the further effects are allowed for.\n" +
            $"Each level of {Opt.Absorb} or of a covariate needs untreated rows, and each of {Opt.UnitTrends} two untreated periods.");

    /// <summary>What it dropped.</summary>
    public IEnumerable<Note> Notes()
    {
        if (Dropped().Select(k => Regressors[k].Name).ToArray() is [_, ..] levels)
        {
            yield return Note.Info(
                Codes.LevelsDropped,
                $"Dropped {Phrase.Count(levels.Length, "level")} that the fixed effects and the other covariates make redundant: " +
                $"{Phrase.List(levels, most: 5)}. That changes no effect of the treatment, but the coefficients of the other levels are " +
                "measured from these too.");
        }

        if (Size.Singletons > 0)
        {
            yield return Note.Info(
                Codes.SingletonsDropped,
                $"A row that is alone in a level of a fixed effect says nothing of the treatment, so the regression does not count " +
                $"{Phrase.Count(Size.Singletons, "row")}.");
        }
    }

    /// <summary>The counts behind the small-sample factor.</summary>
    public Fields Counts() =>
        new Fields().With(ObservationCount, Observations).With(ClusterCount, Clusters).With(ParameterCount, Parameters);

    /// <summary>The places among the coefficients of the covariates that have one.</summary>
    public IEnumerable<int> Slopes() => Enumerable.Range(0, Regressors.Length).Skip(terms.Dose is null ? 0 : 1)
        .Where(k => !Regression.IsDropped(k)).Select(k => indicators.Count + k);

    /// <summary>
    /// The influences of units on some coefficients, with the small-sample factor. <see cref="Indicators.None"/> has none.
    /// </summary>
    public abstract Func<Influence> InfluenceOn(IEnumerable<int> coefficients);

    /// <summary>
    /// In a regression without indicators: the influences of units, through the fit alone, on the weighted means of some cells' gaps,
    /// and after those on any <paramref name="slopes"/>. It has no small-sample factor.
    /// </summary>
    /// <param name="meanOf">The mean that a unit's cell of a period counts in, or -1.</param>
    /// <param name="totals">The total weight of each mean.</param>
    /// <param name="slopes">Some of the <see cref="Slopes"/>.</param>
    public abstract Func<Influence> InfluenceOnGaps(Func<int, int, int> meanOf, double[] totals, int[] slopes);

    /// <summary>The F test that some indicators are all zero.</summary>
    public PreTest Test(InferenceRun run, int[] tested) => panel.Content.Rows?.SecondCluster is not null
        ? PreTest.Impossible("a covariance that is clustered in two ways need not be positive definite")
        : new(run, [.. tested.Select(Coefficient)], InfluenceOn(tested), Clusters - 1, panel.Clusters);

    /// <summary>Whether the cells of a regression without indicators link a unit to a period, so that its fit there is defined.</summary>
    public abstract bool Predicts(int unit, int period);

    /// <summary>A unit's outcomes less their fit, in cells of zero weight too.</summary>
    public abstract ReadOnlySpan<double> GapsOf(int unit);

    /// <summary>The weight of each of a unit's cells in the regression.</summary>
    public abstract ReadOnlySpan<double> WeightsOf(int unit);

    /// <summary>Gives the weight of each of a unit's cells in a coefficient. The function serves one thread.</summary>
    public abstract Influence ImpliedWeights(int coefficient);

    /// <summary>The weighted sum of squared residuals.</summary>
    public abstract double SumOfSquares();

    /// <summary>A coefficient's standard error if errors were independent with equal variance, counting every fixed effect.</summary>
    public double? ClassicalError(int coefficient)
    {
        double variance = ResidualVariance() * Kernels.Dot(Response(coefficient), Regression.GradientOf(coefficient));
        return double.IsFinite(variance) ? Math.Sqrt(variance) : null;
    }

    /// <summary>The sum of squares over the degrees of freedom, counting every fixed effect; NaN if none are left.</summary>
    public double ResidualVariance()
    {
        int freedom = Observations - Rank - Size.Unnested - Size.Nested - Size.Trends;
        return freedom > 0 ? SumOfSquares() / freedom : double.NaN;
    }

    protected abstract bool IdentifiesAmongEffects(int indicator);

    protected abstract RegressionSize Measure();

    /// <summary>How a coefficient responds to the score of each parameter.</summary>
    protected double[] Response(int coefficient)
    {
        double[] solved = Regression.GradientOf(coefficient);
        Regression.ApplyInverse(solved);
        return solved;
    }

    /// <summary>Whether an observation's fit is the same whichever redundant levels are dropped.</summary>
    protected bool LevelsPredict(int observation)
    {
        foreach (double[] change in OpenDirections)
        {
            double moved = 0;
            for (int k = 0; k < Regressors.Length; k++)
            {
                moved += change[indicators.Count + k] * Regression.Swept(k)[observation];
            }

            if (Math.Abs(moved) > Rounding)
            {
                return false;
            }
        }

        return true;
    }

    private double TotalWeight() => Enumerable.Range(0, panel.UnitCount).Sum(unit => Kernels.Sum(WeightsOf(unit)));

    private IEnumerable<int> Dropped() => Enumerable.Range(0, Regressors.Length).Where(Regression.IsDropped);
}

/// <summary>What a regression's degrees of freedom are counted from.</summary>
/// <param name="Observations">The rows that count.</param>
/// <param name="Clusters">The clusters that hold one.</param>
/// <param name="Unnested">The intercept, and the free effects that are not nested in the clusters.</param>
/// <param name="Nested">The other free effects.</param>
/// <param name="Trends">The units' trends.</param>
/// <param name="Singletons">The rows that do not count, as an effect of their own fits them.</param>
internal sealed record RegressionSize(int Observations, int Clusters, int Unnested, int Nested, int Trends, int Singletons = 0);
