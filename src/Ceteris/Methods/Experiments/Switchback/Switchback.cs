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

    /// <summary>The number of periods that a treatment's effect outlasts it. It must be given.</summary>
    public int? Carryover { get; init; }

    /// <summary>The planned length. If given, a log of another length is refused.</summary>
    public int? Periods { get; init; }

    /// <summary>The periods in which a coin was flipped, counted from 1; by default the optimal ones for the log's length.</summary>
    public IReadOnlyList<int> Points { get; init; } = [];

    /// <summary>A level, fixed before the experiment, to take off every outcome. The nearer their mean, the less the noise.</summary>
    public double Center { get; init; }

    /// <summary>The log of a comparable, independent experiment, for a test of whether the shorter carry-over is long enough.</summary>
    public Panel? OtherLog { get; init; }

    /// <summary>The carry-over for which <see cref="OtherLog"/> was designed.</summary>
    public int? OtherCarryover { get; init; }

    internal override string Title => "Switchback analysis";

    internal override Traits Traits => Traits.Switching;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => RandomizedModel.InferenceMethods;

    internal override void ValidateOptions()
    {
        DesignLimits.RequireCarryover(Carryover);
        InvalidOptionException.ThrowUnless(Periods is null or >= 2, $"--periods must be at least 2, but is {Periods}.");
        InvalidOptionException.ThrowUnless(double.IsFinite(Center), "--center must be a finite number.");
        InvalidOptionException.ThrowUnless(
            Points.Count == 0 || (Points[0] == 1 && Points.Zip(Points.Skip(1)).All(pair => pair.First < pair.Second)),
            "--points must start at 1 and increase, such as 1,5,7,9.");
        InvalidOptionException.ThrowUnless(
            OtherCarryover is null || (OtherCarryover >= 0 && OtherCarryover != Carryover),
            $"--other-carryover must be 0 or more and differ from --carryover, but is {OtherCarryover}.");
    }

    internal override Fields Settings() => new Fields().With("carryover", Carryover).With("periods", Periods)
        .With("points", Points.Count > 0 ? Points : null).With("center", Center).With("otherCarryover", OtherCarryover);

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        InvalidOptionException.ThrowUnless(
            (OtherLog is null) == (OtherCarryover is null), "--other-log and --other-carryover go together.");
        SwitchbackModel? other = OtherLog is null ? null
            : new Switchback { Carryover = OtherCarryover, Center = Center }.Analyse(
                OtherLog, "other log", "--other-carryover", null, context);
        return Analyse(panel, "log", "--carryover", other, context);
    }

    private SwitchbackModel Analyse(Panel log, string noun, string option, SwitchbackModel? other, FitContext context)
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
            "blocks-too-short",
            $"A period counts only if all blocks within its carry-over agree, but with --carryover {carryover} that takes " +
            $"{blocks.MostCoins} coins. Check --points, or lower --carryover.");
    }

    private void RequireOneRun(Panel log, string noun)
    {
        if (log.UnitCount > 1)
        {
            throw new DesignException(
                "several-units",
                $"A switchback has one unit, but the {noun} has {Phrase.Whole(log.UnitCount)}: {Phrase.List(log.Units)}. " +
                "Keep one with --exclude, or use dynamic if each unit was randomised in every period.")
            { Unit = log.UnitName(1) };
        }

        if ((Periods ?? log.PeriodCount) != log.PeriodCount || (Points.Count > 0 && Points[^1] > log.PeriodCount))
        {
            string plan = Periods is { } planned && planned != log.PeriodCount ? $"{planned} periods" : $"a point at {Points[^1]}";
            throw new DesignException(
                "log-length",
                $"The design has {plan}, but the log has {Phrase.Count(log.PeriodCount, "period")}, ending in {log.Periods[^1]}. Give " +
                "the whole log or, if the experiment was cut short for a reason apart from its outcomes, only the --points " +
                "that it reached.")
            { Period = log.Periods[^1].Label };
        }
    }

    private void RequireSwitchesAtPoints(Panel log, SwitchbackBlocks blocks, string noun, string option)
    {
        Status[] statuses = log.Content.Statuses;
        for (int t = 1; t < statuses.Length; t++)
        {
            if (statuses[t] != statuses[t - 1] && blocks.BlockOf[t] == blocks.BlockOf[t - 1])
            {
                string design = Points.Count > 0 ? "--points" : $"{Phrase.Count(log.PeriodCount, "period")} with {option} {Carryover}";
                throw new DesignException(
                    "log-not-from-design",
                    $"Treatment may switch only where a coin is flipped, but in the {noun} it switches " +
                    $"{Phrase.Word(statuses[t])} in period {log.PeriodName(t)}, within the block that starts in period " +
                    $"{log.PeriodName(blocks.Starts[blocks.BlockOf[t]])} under the design of {design}.\n" +
                    $"Check {option} and that no period is missing, or give the design's own --points.")
                { Period = log.PeriodName(t) };
            }
        }
    }
}
