using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Augmented synthetic control (Ben-Michael, Feller and Rothstein, 2021): a ridge regression on past outcomes corrects for what
/// the weights fail to match. Each of the panel's covariates joins those outcomes as its mean before treatment, skipping blanks.
/// </summary>
public sealed record AugmentedSyntheticControl : DonorEstimator
{
    /// <summary>
    /// The ridge penalty, in the outcome's squared units; with 0 the regression is least squares. By default each period before treatment
    /// but the last is held out in turn, and the largest of 21 values within a standard error of the best is taken.
    /// </summary>
    [Option(Min = 0, Tunes = true)]
    public double? Lambda { get; init; }

    /// <summary>Whether each unit's own mean before treatment is taken off first, so that levels need not match.</summary>
    public bool UnitEffects { get; init; }

    /// <inheritdoc/>
    public override string Name => "augmented-sc";

    internal override Description Description => new(
        "Augmented synthetic control",
        "Synthetic control corrected by a ridge regression, where the fit is poor.",
        "corrects a synthetic control by a ridge regression for what it fails to match before treatment",
        new(
            "Ben-Michael, Feller and Rothstein, 2021",
            "Ben-Michael, E., Feller, A. and Rothstein, J. (2021). The augmented synthetic control method. Journal of the American " +
            "Statistical Association, 116(536), 1789–1803."))
    {
        Remarks = [(Opt.Covariates, "Their means before treatment, without blanks, are scaled to vary as the outcomes do, and matched.")],
    };

    internal override Detail[] Details => [Detail.Lambda, DonorModel.Uncorrected, .. DetailsOf.AugmentedProblem, .. base.Details];

    internal override Traits Traits => base.Traits | Traits.Covariates;

    internal override bool HasIntercept => UnitEffects;

    internal override Alternatives? AlternativesTo(Estimate estimate) =>
        Alternatives.Penalties(estimate, lambda => this with { Lambda = lambda });

    internal override DonorProblem Tune(DonorSample sample, FitContext context) => new AugmentedProblem(this, sample, context.Cancellation);

    /// <summary>A blank in a covariate is no gap: it takes the unit's mean before treatment, which leaves that mean as it is.</summary>
    private protected override Panel Complete(Panel panel)
    {
        (Variable[] covariates, Variable[] extras) = (panel.Content.Covariates, panel.Content.Extras);
        panel = base.Complete(new Panel(panel.Content with { Covariates = [], Extras = [.. covariates, .. extras] }));
        if (panel.Starts is not [> 0 and var start, ..])
        {
            return panel;
        }

        Variable Filled(Variable column)
        {
            var mean = new Predictor(column.Name, column, new PeriodRange(0, start - 1));
            double[] means = [.. Enumerable.Range(0, panel.UnitCount).Select(unit => mean.ValueOf(panel, unit))];
            return column with { Values = [.. column.Values.Select((x, cell) => double.IsNaN(x) ? means[cell / panel.PeriodCount] : x)] };
        }

        Variable[] kept = panel.Content.Extras;
        return new Panel(
            panel.Content with { Covariates = [.. kept[..covariates.Length].Select(Filled)], Extras = kept[covariates.Length..] });
    }
}
