using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Quantiles;

/// <summary>
/// Quantile effects by deconvolution (Bonhomme and Sauder, 2011). An untreated outcome is the sum of a unit's endowment and an
/// independent shock, so difference-in-differences holds in the logarithms of characteristic functions.
/// </summary>
public sealed record Deconvolution : QuantileDidEstimator
{
    // Staiger and Stock's rule of thumb for a first stage.
    private const double WeakInstrument = 10;

    // With this much of the characteristic function cut off, quantiles are visibly smoothed.
    private const double MuchTrimmed = 0.2;

    /// <inheritdoc/>
    public override string Name => "deconvolution";

    /// <summary>
    /// The highest frequency to integrate over, in radians for each unit of the outcome. By default it is the first at which an
    /// empirical characteristic function sinks into its sampling noise.
    /// </summary>
    [Option(Above = 0, Tunes = true)]
    public double? MaxFrequency { get; init; }

    /// <summary>
    /// A column that is correlated with the endowment and not with the shocks. With it, the endowment may count for more in one period than
    /// in the other. The ratio of its returns is then estimated by two-stage least squares, and not taken to be 1.
    /// </summary>
    /// <remarks>List it in <see cref="PanelColumns.Extras"/> too.</remarks>
    [Option(Kind = OptionKind.Column)]
    public string? Instrument { get; init; }

    internal override Description Description => new(
        "Deconvolution difference-in-differences",
        "Quantile effects, if an outcome is an endowment plus an independent shock.",
        "takes a difference in differences of the logarithms of characteristic functions",
        new(
            "Bonhomme and Sauder, 2011",
            "Bonhomme, S. and Sauder, U. (2011). Recovering distributions in difference-in-differences models: a comparison of " +
            "selective and comprehensive schooling. The Review of Economics and Statistics, 93(2), 479–494."))
    {
        Remarks =
        [
            (Opt.Covariates,
                "A trend that is linear in them is fitted among the controls and removed, so the shocks must be independent of them. " +
                "The paper weighs by characteristic functions given the covariates instead."),
        ],
    };

    internal override Traits Traits => base.Traits | Traits.Covariates;

    internal override bool FollowsUnits(Panel panel) => Instrument is not null || panel.Content.Covariates.Length > 0;

    internal override IEnumerable<Note> Check(TwoGroups groups)
    {
        groups.CovariatesOf(groups.Controls.Units).RequireIndependent($"among the controls in {groups.Panel.PeriodName(groups.Baseline)}");
        return [];
    }

    internal override Contrast Compare(TwoGroups groups, CancellationToken cancellation)
    {
        (Group treated, Group controls) = (groups.Treated, groups.Controls);
        (double ratio, double? strength) = Instrument is null ? (1, null) : LoadingRatio(groups, groups.Panel.FindExtra(Instrument));
        if (FollowsUnits(groups.Panel))
        {
            double[] carried = CarryForward(groups, ratio);
            (treated, controls) =
                (treated with { Before = carried[..treated.Units.Length] }, controls with { Before = carried[treated.Units.Length..] });
        }

        var counterfactual = new DeconvolvedDistribution(treated.Before, controls.After, controls.Before, MaxFrequency, cancellation);
        return new Contrast(
            treated.MeanChange - controls.MeanChange, new EmpiricalDistribution(treated.After).Quantile, counterfactual.Quantile)
        {
            Columns = new Fields().With("maxFrequency", counterfactual.MaxFrequency)
                .With("modulusAtMaxFrequency", counterfactual.LastModulus)
                .With("loadingRatio", Instrument is null ? null : ratio).With("firstStageF", strength),
            Notes = [.. Doubts(counterfactual, strength)],
        };
    }

    /// <summary>ρ, by two-stage least squares of the later outcome on the earlier among the controls, and the first stage's F.</summary>
    private static (double Ratio, double? Strength) LoadingRatio(TwoGroups groups, Variable instrument)
    {
        Group controls = groups.Controls;
        Features covariates = groups.CovariatesOf(controls.Units);
        double[] Net(double[] values) => [.. values.Zip(covariates.Fit(GlmLoss.Linear, values).Indices, (value, fitted) => value - fitted)];
        double[] given = Features.At(groups.Panel, instrument, controls.Units, groups.Baseline).Values;
        (double[] z, double[] before, double[] after) = (Net(given), Net(controls.Before), Net(controls.After));
        double mean = given.Average(), spread = given.Sum(value => (value - mean) * (value - mean));
        double link = Kernels.Dot(z, before), explained = link * link / Kernels.Dot(z, z);
        int freedom = z.Length - covariates.Width - 1;
        bool absorbed = given.All(value => value == given[0]) || Kernels.Dot(z, z) <= Cholesky.CollinearityTolerance * spread;
        if (freedom < 1 || absorbed || link == 0)
        {
            throw new DesignException(
                Codes.InstrumentIrrelevant,
                $"{Opt.Instrument} must predict the controls' outcomes in {groups.Panel.PeriodName(groups.Baseline)}, but " +
                $"{Phrase.Quote(instrument.Name)} adds nothing to the intercept and the covariates there. Name another column.")
            { Column = instrument.Name };
        }

        return (Kernels.Dot(z, after) / link, freedom * explained / Math.Max(Kernels.Dot(before, before) - explained, 1e-15 * explained));
    }

    /// <summary>ρ Y₁ + X′β for every unit, which differs from the later untreated outcome by the two shocks alone.</summary>
    private static double[] CarryForward(TwoGroups groups, double ratio)
    {
        Features covariates = groups.CovariatesOf(groups.Units);
        Group controls = groups.Controls;
        Glm trend = covariates.Select([.. Enumerable.Range(groups.Treated.Units.Length, controls.Units.Length)])
            .Fit(GlmLoss.Linear, [.. controls.After.Zip(controls.Before, (after, before) => after - (ratio * before))]);
        return [.. groups.Treated.Before.Concat(controls.Before)
            .Zip(covariates.Times(trend.Coefficients), (before, shift) => (ratio * before) + shift)];
    }

    private static IEnumerable<Note> Doubts(DeconvolvedDistribution counterfactual, double? strength)
    {
        if (counterfactual.LastModulus > MuchTrimmed)
        {
            yield return Note.Warning(
                Codes.HeavyTrimming,
                $"The characteristic function was cut off where its modulus is still {Phrase.Rough(counterfactual.LastModulus)}, so the " +
                "counterfactual is too smooth and its quantiles are biased. Deconvolution needs hundreds of units in each group, and a " +
                "smooth outcome that is no more spread out among the controls than among the treated.");
        }

        if (strength < WeakInstrument)
        {
            yield return Note.Warning(
                Codes.WeakInstrument,
                $"The instrument is weak: its first-stage F is {Phrase.Rough(strength.Value)}, under {WeakInstrument}. " +
                "The effects may be biased, and their intervals too narrow.");
        }
    }
}
