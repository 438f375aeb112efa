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
    private const int LongestLag = 20;

    /// <inheritdoc/>
    public override string Name => "dynamic";

    /// <summary>The number of periods from the treatment to the outcome.</summary>
    public int Lag { get; init; }

    /// <summary>The number of periods in a row that are on rather than off. Any later ones count as on and off equally often.</summary>
    public int Duration { get; init; } = 1;

    /// <summary>The probability of treatment, where it is the same for every unit and period.</summary>
    public double? Probability { get; init; }

    /// <summary>
    /// Or the column of each row's probability of treatment, given its past. List it in <see cref="PanelColumns.Extras"/>.
    /// </summary>
    public string? ProbabilityColumn { get; init; }

    /// <summary>A level, fixed before the experiment, to take off every outcome. The nearer their mean, the less the noise.</summary>
    public double Center { get; init; }

    internal override string Title => $"Dynamic analysis at lag {Lag}";

    internal override Traits Traits => Traits.Staggered | Traits.Switching;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => RandomizedModel.InferenceMethods;

    internal override IReadOnlyList<string> ExtraColumns => ProbabilityColumn is null ? [] : [ProbabilityColumn];

    internal override void ValidateOptions()
    {
        DesignLimits.RequireRange(Lag, "--lag", 0, LongestLag);
        InvalidOptionException.ThrowUnless(
            Duration >= 1 && Duration <= Lag + 1, $"--duration must be from 1 to one more than --lag, {Lag + 1}, but is {Duration}.");
        InvalidOptionException.ThrowUnless(
            (Probability is null) != (ProbabilityColumn is null),
            "Give the probability of treatment in one way: --probability X, or --probability-column COLUMN.");
        InvalidOptionException.ThrowUnless(
            Probability is null or (> 0 and < 1), $"--probability must lie between 0 and 1, but is {Phrase.Exact(Probability ?? 0)}.");
        InvalidOptionException.ThrowUnless(double.IsFinite(Center), "--center must be a finite number.");
    }

    internal override Fields Settings() => new Fields().With("lag", Lag).With("duration", Duration).With("probability", Probability)
        .With("probabilityColumn", ProbabilityColumn).With("center", Center);

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        panel.RequireWholeLog(Name);
        panel.RequireLongerThan(Lag, "--lag");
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
            "probability-out-of-range",
            $"Every row must have had a chance of both treatment and control, but column {Phrase.Quote(column.Name)} gives {unit} in " +
            $"{period} {(double.IsNaN(column.Values[cell]) ? "no probability" : Phrase.Exact(column.Values[cell]))}. Give a probability " +
            "between 0 and 1, or leave out what was not randomised with --from, --to or --exclude.")
        { Column = column.Name, Unit = unit, Period = period };
    }
}
