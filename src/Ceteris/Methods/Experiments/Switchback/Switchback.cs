using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Experiments;

/// <summary>
/// The effect of staying on against staying off, from the log of a <see cref="SwitchbackDesign"/> or of any blocks that a
/// fair coin assigned (Bojinov, Simchi-Levi and Zhao, 2023). Read the log with <see cref="PanelColumns.SingleUnit"/>.
/// </summary>
public sealed record Switchback : Estimator
{
    // A period that needs more coins than this to agree all but never counts.
    private const int MostCoins = 20;

    /// <inheritdoc/>
    public override string Name => "switchback";

    /// <summary>The number of periods that an effect takes to settle; 0 if it is immediate.</summary>
    /// <remarks>It has no default, because too short a one biases the estimate and nothing in the data shows it.</remarks>
    [Option(Min = 0, Required = true)]
    public int? Carryover { get; init; }

    /// <summary>
    /// The planned number of periods. If it is given, a log of another length is refused, because the best points for the coins depend on
    /// the length.
    /// </summary>
    [Option(Min = 2)]
    public int? Periods { get; init; }

    /// <summary>
    /// The periods in which a fair coin was flipped, counted from 1; by default the optimal ones for the log's length. Give them for a
    /// schedule from elsewhere, or one that was cut short.
    /// </summary>
    public IReadOnlyList<int> Points { get; init; } = [];

    /// <summary>
    /// A level to subtract from every outcome. The estimator turns the outcome's distance from it into noise, so give the usual level from
    /// before the experiment. The log's own mean would bias the estimate.
    /// </summary>
    public double Center { get; init; }

    /// <summary>
    /// The log of a comparable, independent experiment that was designed for another carry-over. If the two estimates differ by more than
    /// chance, the shorter carry-over is too short.
    /// </summary>
    [Option(Use = OptionUse.Unrecorded)]
    public Panel? OtherLog { get; init; }

    /// <summary>The carry-over for which <see cref="OtherLog"/> was designed.</summary>
    public int? OtherCarryover { get; init; }

    internal override Description Description => new(
        "Switchback analysis",
        "One unit switched on and off in blocks. Its log needs no unit column.",
        "weighs each period that was on, or off, throughout its carry-over by the inverse of that chance",
        new(
            "Bojinov, Simchi-Levi and Zhao, 2023",
            "Bojinov, I., Simchi-Levi, D. and Zhao, J. (2023). Design and analysis of switchback experiments. Management Science, " +
            "69(7), 3759–3777."))
    {
        Example = $"{Opt.Carryover:2} {Opt.Center:100}",
        Average = "the effect of staying on against staying off, once it has settled",
    };

    internal override Detail[] Details => [.. DetailsOf.SwitchbackModel, Detail.RandomizationPValue, Detail.AllAssignments];

    internal override string WhyLeadsTestNothing => "rests on random assignment, and not on parallel trends";

    internal override Traits Traits => Traits.Switching | Traits.SingleUnit;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => RandomizedModel.InferenceMethods;

    internal override void ValidateOptions()
    {
        InvalidOptionException.ThrowUnless(
            Points.Count == 0 || (Points[0] == 1 && Points.Zip(Points.Skip(1)).All(pair => pair.First < pair.Second)),
            $"{Opt.Points} must start at 1 and increase, such as 1,5,7,9.");
        InvalidOptionException.ThrowUnless(
            OtherCarryover is null || (OtherCarryover >= 0 && OtherCarryover != Carryover),
            $"{Opt.OtherCarryover} must be 0 or more and differ from {Opt.Carryover}, but is {OtherCarryover}.");
    }

    internal override string? ObstacleIn(DesignFacts design) => design.Panel.UnitCount > 1 ? "several units" : null;

    internal override string? WhyNotCheck(CheckKind kind, Estimate estimate) => RandomizedModel.WhyNoChecks;

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        InvalidOptionException.ThrowUnless(
            (OtherLog is null) == (OtherCarryover is null), $"{Opt.OtherLog} and {Opt.OtherCarryover} go together.");
        SwitchbackModel? other = OtherLog is null ? null
            : new Switchback { Carryover = OtherCarryover, Center = Center }.Analyse(
                OtherLog, "other log", Opt.OtherCarryover, null, context);
        return Analyse(panel, "log", Opt.Carryover, other, context);
    }

    private SwitchbackModel Analyse(Panel log, string noun, OptionName option, SwitchbackModel? other, FitContext context)
    {
        int carryover = Carryover.GetValueOrDefault();
        RequireOneRun(log, noun);
        log.RequireWholeLog(Name);
        log.RequireLongerThan(carryover, option, spare: carryover == 0 ? 2 : 1);
        int[] starts = Points.Count > 0
            ? [.. Points.Select(point => point - 1)]
            : SwitchbackPoints.Optimal(log.PeriodCount, carryover, context.Cancellation);
        var blocks = new SwitchbackBlocks(starts, log.PeriodCount, carryover);
        RequireSwitchesAtPoints(log, blocks, noun, option);
        return blocks.MostCoins <= MostCoins ? new SwitchbackModel(log, blocks, this, other) : throw new DesignException(
            Codes.BlocksTooShort,
            $"A period counts only if all blocks within its carry-over agree, but with {Opt.Carryover.Is(carryover)} that takes " +
            $"{blocks.MostCoins} coins. Check {Opt.Points}, or lower {Opt.Carryover}.");
    }

    private void RequireOneRun(Panel log, string noun)
    {
        if (log.UnitCount > 1)
        {
            throw new DesignException(
                Codes.SeveralUnits,
                $"A switchback has one unit, but the {noun} has {Phrase.Whole(log.UnitCount)}: {Phrase.List(log.Units)}. " +
                $"Keep one with {Opt.Exclude}, or use dynamic if each unit was randomised in every period.")
            { Unit = log.UnitName(1) };
        }

        if ((Periods ?? log.PeriodCount) != log.PeriodCount || (Points.Count > 0 && Points[^1] > log.PeriodCount))
        {
            string plan = Periods is { } planned && planned != log.PeriodCount ? $"{planned} periods" : $"a point at {Points[^1]}";
            throw new DesignException(
                Codes.LogLength,
                $"The design has {plan}, but the log has {Phrase.Count(log.PeriodCount, "period")}, ending in {log.Periods[^1]}. Give " +
                $"the whole log or, if the experiment was cut short for a reason apart from its outcomes, only the {Opt.Points} " +
                "that it reached.")
            { Period = log.Periods[^1].Label };
        }
    }

    private void RequireSwitchesAtPoints(Panel log, SwitchbackBlocks blocks, string noun, OptionName option)
    {
        Status[] statuses = log.Content.Statuses;
        for (int t = 1; t < statuses.Length; t++)
        {
            if (statuses[t] != statuses[t - 1] && blocks.BlockOf[t] == blocks.BlockOf[t - 1])
            {
                string design = Points.Count > 0 ? $"{Opt.Points}" : $"{Phrase.Count(log.PeriodCount, "period")} with {option} {Carryover}";
                throw new DesignException(
                    Codes.LogNotFromDesign,
                    $"Treatment may switch only where a coin is flipped, but in the {noun} it switches " +
                    $"{Phrase.Word(statuses[t])} in period {log.PeriodName(t)}, within the block that starts in period " +
                    $"{log.PeriodName(blocks.Starts[blocks.BlockOf[t]])} under the design of {design}.\n" +
                    $"Check {option} and that no period is missing, or give the design's own {Opt.Points}.")
                { Period = log.PeriodName(t) };
            }
        }
    }
}
