using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Quantiles;

/// <summary>
/// Distributional synthetic control (Gunsilius, 2023): weighs the controls so that their quantile functions match the treated
/// unit's before treatment. It needs many rows for each unit and period, read with <see cref="PanelColumns.KeepSamples"/>.
/// </summary>
public sealed record DistributionalSyntheticControl : QuantileEstimator
{
    /// <inheritdoc/>
    public override string Name => "distributional-sc";

    /// <summary>Lets weights be negative, as R's DiSCos does by default. They still sum to one, and none exceeds one.</summary>
    public bool NegativeWeights { get; init; }

    /// <summary>What to do about a unit that has no rows in some period.</summary>
    public MissingData Missing { get; init; }

    internal override string Title => "Distributional synthetic control";

    internal override Traits Traits => Traits.ElapsedTime;

    internal override bool NeedsSamples => true;

    internal override Fields Settings() => base.Settings().With("negativeWeights", NegativeWeights).With("missing", Phrase.Word(Missing));

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        panel = panel.WithoutAlwaysTreated(Name).Balanced(Name, Missing);
        panel.RequireTreated();
        panel = panel.WithoutAlwaysTreated(Name);
        panel.RequireControls(Name);
        RequireSamples(panel);
        if (panel.Treated.Length > 1)
        {
            throw new DesignException(
                "several-treated-units",
                $"{Name} fits one treated unit, but there are {Phrase.Whole(panel.Treated.Length)}: {Phrase.List(panel.TreatedUnits)}. " +
                "Leave the others out with --exclude, or give them one name to pool their rows.")
            { Unit = panel.TreatedUnits[1] };
        }

        return new DistributionalModel(this, panel, context);
    }

    private void RequireSamples(Panel panel)
    {
        if (panel.Content.Samples is not { } samples)
        {
            throw new DesignException(
                "samples-not-read",
                $"{Name} needs the rows within each unit and period. Run it with 'ceteris estimate' or, in the library, read the " +
                "panel with PanelColumns.KeepSamples.");
        }

        if (Array.FindIndex(samples, sample => sample.Length < 2) is var cell and >= 0)
        {
            (string unit, string period) = (panel.UnitName(cell / panel.PeriodCount), panel.PeriodName(cell % panel.PeriodCount));
            throw new DesignException(
                "one-row-in-cell",
                $"{Name} needs many rows for each unit and period, such as the people of a state, but {unit} has one in {period}.\n" +
                "Name the larger unit with --unit, leave this one out with --exclude, or use sc for one outcome in each cell.")
            { Unit = unit, Period = period };
        }
    }
}
