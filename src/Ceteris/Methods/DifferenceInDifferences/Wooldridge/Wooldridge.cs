using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;
using Ceteris.Sensitivity;

namespace Ceteris.DifferenceInDifferences;

/// <summary>The scale on which trends are parallel.</summary>
public enum OutcomeFamily
{
    /// <summary>The mean outcome.</summary>
    Linear,

    /// <summary>Its logarithm, for counts and other outcomes that are not negative.</summary>
    Poisson,

    /// <summary>Its log odds, for outcomes from 0 to 1.</summary>
    Logit,
}

/// <summary>
/// Wooldridge (2021, 2023): one pooled model with effects for cohorts, periods and each treated cohort and period, all
/// interacted with the covariates. Effects are on the outcome's own scale. It has no unit effects, so it suits cross-sections too.
/// </summary>
public sealed record Wooldridge : DidEstimator
{
    // No exposure is e to this power.
    private const double LargestOffset = 40;

    /// <inheritdoc/>
    public override string Name => "wooldridge";

    /// <summary>The scale on which trends are parallel.</summary>
    public OutcomeFamily Family { get; init; }

    /// <summary>The cells to compare with. With <see cref="ControlGroup.Never"/> the periods before treatment get estimates too.</summary>
    public ControlGroup Controls { get; init; } = ControlGroup.NotYet;

    /// <summary>
    /// For the Poisson family, a column that is added to the index with a coefficient of one: the logarithm of an exposure, such as
    /// a population. Trends are then parallel in the logarithm of the rate.
    /// </summary>
    /// <remarks>List it in <see cref="PanelColumns.Extras"/> too.</remarks>
    [Option(Kind = OptionKind.Column)]
    public string? Offset { get; init; }

    internal static TableDetail CellCoefficients =>
        new(["cohort", "period", "estimate", "standardError"], "The regression's coefficient for each cohort and period.");

    internal override Description Description => new(
        $"Wooldridge's extended two-way model, {Phrase.Word(Family)}",
        "One pooled model with cohort effects; also for counts and yes-or-no outcomes.",
        "fits an effect for each cohort and treated period in one regression",
        new(
            "Wooldridge, 2023",
            "Wooldridge, J. M. (2023). Simple approaches to nonlinear difference-in-differences with panel data. The Econometrics " +
            "Journal, 26(3), C31–C66."));

    internal override Detail[] Details => [.. DetailsOf.IndicatorFit, .. DetailsOf.Wooldridge, PreTest.F, .. base.Details];

    internal GlmLoss Loss => Family switch
    {
        OutcomeFamily.Poisson => GlmLoss.Poisson,
        OutcomeFamily.Logit => GlmLoss.Logit,
        _ => GlmLoss.Linear,
    };

    internal override LeadBasis BasisOfLeads(bool isBlock) => Controls == ControlGroup.NotYet
        ? LeadBasis.Refused($"under {Opt.Controls:not-yet} {Name} takes all of them to be zero", $"Use {Opt.Controls:never}")
        : new()
        {
            Caveat = Family == OutcomeFamily.Linear ? null : Note.Info(
                Codes.ReferencePeriod, "The sensitivity analysis bounds the bias on the outcome's own scale, and not on the model's."),
        };

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        [.. base.InferenceMethods.Where(
            method => method != InferenceMethod.Permutation || Family == OutcomeFamily.Linear), InferenceMethod.Cr3];

    internal override string WhyNot(InferenceMethod method) =>
        method == InferenceMethod.Permutation
            ? $": it tests effects that add to the outcome, which those of {Opt.Family.Is(Family)} do not"
            : base.WhyNot(method);

    internal override void ValidateOptions() => InvalidOptionException.ThrowUnless(
        Offset is null || Family == OutcomeFamily.Poisson,
        $"{Opt.Offset} is the logarithm of an exposure, so it needs {Opt.Family:poisson}.");

    internal override ControlGroup Comparison => Controls;

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        RequireRange(panel);
        panel = WithKnownOffsets(panel).Observed().WithoutAlwaysTreated(Name).WithoutTreatedEntrants();
        if (Controls == ControlGroup.Never)
        {
            panel.RequireControls(Name, $", or compare with later cohorts by {Opt.Controls:not-yet}");
        }

        panel = panel.WithLastCohortAsControls(Name);
        panel.RequireDistinctCovariates();
        return new PooledModel(this, new PooledRows(panel, Offset is null ? null : panel.FindExtra(Offset).Values), context.Cancellation);
    }

    /// <summary>Makes gaps of the rows that lack the offset, and refuses an exposure that was given in place of its logarithm.</summary>
    private Panel WithKnownOffsets(Panel panel)
    {
        if (Offset is null)
        {
            return panel;
        }

        (double[] offsets, double[] outcomes) = (panel.FindExtra(Offset).Values, panel.Content.Outcomes);
        if (Array.FindIndex(offsets, offset => Math.Abs(offset) > LargestOffset) is var cell and >= 0)
        {
            (string unit, string period) = (panel.UnitName(cell / panel.PeriodCount), panel.PeriodName(cell % panel.PeriodCount));
            throw new DesignException(
                Codes.OffsetNotLogarithm,
                $"{Opt.Offset} takes the natural logarithm of an exposure, but {Phrase.Quote(Offset)} is {Phrase.Exact(offsets[cell])} " +
                $"for {unit} in {period}. Give a column that holds its logarithm.")
            { Column = Offset, Unit = unit, Period = period };
        }

        int lacking = outcomes.Where((outcome, k) => !double.IsNaN(outcome) && double.IsNaN(offsets[k])).Count();
        return lacking == 0 ? panel
            : new Panel(panel.Content with { Outcomes = [.. outcomes.Zip(offsets, (y, offset) => double.IsNaN(offset) ? offset : y)] })
                .Noting(Note.Warning(Codes.IncompleteRows, $"Left out {Phrase.Count(lacking, "row")} with an outcome but no offset."));
    }

    private void RequireRange(Panel panel)
    {
        int cell = Family == OutcomeFamily.Linear
            ? -1
            : Array.FindIndex(panel.Content.Outcomes, y => y < 0 || (Family == OutcomeFamily.Logit && y > 1));
        if (cell >= 0)
        {
            (string unit, string period) = (panel.UnitName(cell / panel.PeriodCount), panel.PeriodName(cell % panel.PeriodCount));
            throw new DesignException(
                Codes.OutcomeOutOfRange,
                $"{Opt.Family.Is(Family)} needs outcomes {(Family == OutcomeFamily.Logit ? "from 0 to 1" : "of 0 or more")}, but " +
                $"{unit} has {Phrase.Exact(panel.Content.Outcomes[cell])} in {period}. Recode the outcome, or use {Opt.Family:linear}.")
            { Column = panel.Content.OutcomeName, Unit = unit, Period = period };
        }
    }
}
