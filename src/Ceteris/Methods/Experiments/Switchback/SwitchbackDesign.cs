using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Experiments;

/// <summary>
/// Plans an experiment on one unit, such as a city's market, that is switched on and off by a fair coin at the points
/// of least worst-case risk (Bojinov, Simchi-Levi and Zhao, 2023). <see cref="Switchback"/> analyses its log.
/// </summary>
public sealed record SwitchbackDesign : IOptions
{
    internal const string Kind = "switchback";

    /// <summary>The length of the experiment.</summary>
    [Option(Min = 2, Max = 100_000)]
    public required int Periods { get; init; }

    /// <summary>The number of periods that an effect takes to settle; 0 if it is immediate.</summary>
    public required int Carryover { get; init; }

    /// <summary>The seed of the coins. Use another for each experiment.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>Finds the points and flips the coins.</summary>
    /// <exception cref="InvalidOptionException">An option is out of range.</exception>
    public SwitchbackPlan Plan(CancellationToken cancellationToken = default)
    {
        this.CheckRanges();
        DesignLimits.RequireRange(Carryover, Opt.Carryover, 0, Periods - 1);
        var blocks = new SwitchbackBlocks(SwitchbackPoints.Optimal(Periods, Carryover, cancellationToken), Periods, Carryover);
        var random = new RandomStream(Seed, "switchback");
        bool[] coins = [.. blocks.Starts.Select(_ => random.NextIndex(2) == 1)];
        return new SwitchbackPlan(this, blocks, coins, [.. Notes(coins)]);
    }

    private IEnumerable<Note> Notes(bool[] coins)
    {
        if (coins.Length < RandomizedModel.FewCoins)
        {
            yield return Note.Warning(
                Codes.FewRandomizations,
                $"The design has only {coins.Length} coin flips, so its estimate will be rough and its interval unreliable. " +
                "Run it for more periods.");
        }

        if (!coins.Contains(!coins[0]))
        {
            yield return Note.Warning(
                Codes.NeverSwitches, "Every coin fell the same way, so this schedule compares nothing. Run it for more periods.");
        }

        if (Periods > Limits.MostPeriods)
        {
            yield return Note.Warning(
                Codes.LogTooLong,
                $"The analysis of a switchback reads at most {Phrase.Whole(Limits.MostPeriods)} periods. " +
                "Longer periods, with a carry-over of fewer of them, give nearly the same design.");
        }
    }
}

/// <summary>A switchback's randomisation points and one draw of its schedule.</summary>
public sealed class SwitchbackPlan
{
    internal SwitchbackPlan(SwitchbackDesign design, SwitchbackBlocks blocks, bool[] coins, Note[] notes)
    {
        (Design, WorstCaseRisk, Notes) = (design, blocks.WorstCaseRisk, notes.AsReadOnly());
        Points = blocks.Starts.Select(start => start + 1).ToList().AsReadOnly();
        Treated = blocks.BlockOf.Select(block => coins[block]).ToList().AsReadOnly();
        Schedule = new ResultTable(
            ["time", "block", "treated"], blocks.BlockOf.Select(object?[] (block, t) => [t + 1, block + 1, coins[block] ? 1 : 0]));
    }

    /// <summary>What was asked for.</summary>
    public SwitchbackDesign Design { get; }

    /// <summary>The periods in which a coin is flipped, counted from 1.</summary>
    public IReadOnlyList<int> Points { get; }

    /// <summary>The estimate's largest mean squared error for outcomes within ±1. For outcomes within ±B, multiply it by B².</summary>
    public double WorstCaseRisk { get; }

    /// <summary>Whether each period is treated.</summary>
    public IReadOnlyList<bool> Treated { get; }

    /// <summary>A row for each period: <c>time</c>, <c>block</c> and <c>treated</c>.</summary>
    public ResultTable Schedule { get; }

    /// <summary>What to know before running it.</summary>
    public IReadOnlyList<Note> Notes { get; }

    /// <summary>A readable summary.</summary>
    public override string ToString() => Spelling.CSharp.Of(PlanText.Of(this));
}
