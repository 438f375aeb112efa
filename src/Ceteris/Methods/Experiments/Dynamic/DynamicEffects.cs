using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Experiments;

/// <summary>
/// The effect of a treatment on the outcome some periods later, where each unit's treatment was drawn anew in every period
/// with a known probability (Bojinov, Rambachan and Shephard, 2021). It assumes no model of the outcomes.
/// </summary>
public sealed record DynamicEffects : Estimator
{
    /// <inheritdoc/>
    public override string Name => "dynamic";

    /// <summary>The number of periods from the treatment to the outcome.</summary>
    [Option(Min = 0, Max = 20)]
    public int Lag { get; init; }

    /// <summary>
    /// The effect is that of this many periods in a row being on rather than off. Any later ones, up to the outcome, count as on and off
    /// equally often.
    /// </summary>
    public int Duration { get; init; } = 1;

    /// <summary>
    /// The probability of treatment, where it is the same for every unit and period. It is not the probability of the assignment that a row
    /// got.
    /// </summary>
    [Option(Above = 0, Below = 1)]
    public double? Probability { get; init; }

    /// <summary>Or the column of each row's probability of treatment, given its past.</summary>
    /// <remarks>List it in <see cref="PanelColumns.Extras"/> too.</remarks>
    [Option(Kind = OptionKind.Column)]
    public string? ProbabilityColumn { get; init; }

    /// <summary>
    /// A level to subtract from every outcome. The estimator turns the outcome's distance from it into noise, so give the usual level from
    /// before the experiment. The log's own mean would bias the estimate.
    /// </summary>
    public double Center { get; init; }

    internal override Description Description => new(
        $"Dynamic analysis at lag {Lag}",
        "Treatment drawn anew in every period: the effect at a lag, from known probabilities.",
        "weighs each outcome by the inverse of the probability of the assignments that led to it",
        new(
            "Bojinov, Rambachan and Shephard, 2021",
            "Bojinov, I., Rambachan, A. and Shephard, N. (2021). Panel experiments and dynamic causal effects: a finite population " +
            "perspective. Quantitative Economics, 12(4), 1171–1196."))
    {
        Example = $"{Opt.Lag:1} {Opt.Probability:0.5}",
        Average = "the mean effect at that lag over all units and periods",
    };

    internal override Detail[] Details => [.. DetailsOf.DynamicModel, Detail.RandomizationPValue, Detail.AllAssignments];

    internal override string WhyLeadsTestNothing => "rests on random assignment, and not on parallel trends";

    internal override Traits Traits => Traits.Staggered | Traits.Switching | Traits.SingleUnit;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => RandomizedModel.InferenceMethods;

    internal override void ValidateOptions()
    {
        InvalidOptionException.ThrowUnless(
            Duration >= 1 && Duration <= Lag + 1,
            $"{Opt.Duration} must be from 1 to one more than {Opt.Lag}, {Lag + 1}, but is {Duration}.");
        InvalidOptionException.ThrowUnless(
            (Probability is null) != (ProbabilityColumn is null),
            $"Give the probability of treatment in one way: {Opt.Probability:X}, or {Opt.ProbabilityColumn:COLUMN}.");
    }

    internal override string? ObstacleIn(DesignFacts design) =>
        design.Panel.Design == PanelDesign.Switching ? null : "treatment that stays on";

    internal override string? WhyNotCheck(CheckKind kind, Estimate estimate) => RandomizedModel.WhyNoChecks;

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        panel.RequireWholeLog(Name);
        panel.RequireLongerThan(Lag, Opt.Lag);
        double[] probabilities = Probability is { } same
            ? [.. panel.Content.Outcomes.Select(_ => same)]
            : Checked(panel, panel.FindExtra(ProbabilityColumn!));
        return new DynamicModel(panel, probabilities, this);
    }

    private static double[] Checked(Panel panel, Variable column)
    {
        int cell = Array.FindIndex(column.Values, probability => probability is not (> 0 and < 1));
        if (cell < 0)
        {
            return column.Values;
        }

        (string unit, string period) = (panel.UnitName(cell / panel.PeriodCount), panel.PeriodName(cell % panel.PeriodCount));
        throw new DesignException(
            Codes.ProbabilityOutOfRange,
            $"Every row must have had a chance of both treatment and control, but column {Phrase.Quote(column.Name)} gives {unit} in " +
            $"{period} {(double.IsNaN(column.Values[cell]) ? "no probability" : Phrase.Exact(column.Values[cell]))}. Give a probability " +
            $"between 0 and 1, or leave out what was not randomised with {Opt.From}, {Opt.To} or {Opt.Exclude}.")
        { Column = column.Name, Unit = unit, Period = period };
    }
}
