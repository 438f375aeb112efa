using Ceteris.Panels;
using Ceteris.Results;
using MathNet.Numerics.Distributions;

namespace Ceteris.Experiments;

/// <summary>A switchback's Horvitz-Thompson estimate and, given another experiment, the test of the carry-over's length.</summary>
internal sealed class SwitchbackModel : RandomizedModel
{
    private const double Implausible = 1e-6;

    private readonly SwitchbackBlocks _blocks;
    private readonly Switchback _options;
    private readonly SwitchbackModel? _other;
    private readonly double[] _contributions;
    private readonly bool[] _coins;

    public SwitchbackModel(Panel log, SwitchbackBlocks blocks, Switchback options, SwitchbackModel? other)
        : base(log, options.Center)
    {
        (_blocks, _options, _other) = (blocks, options, other);
        _contributions = blocks.Contributions(Outcomes);
        _coins = [.. blocks.Starts.Select(start => log.Content.Statuses[start] == Status.On)];
        Chances = [.. _coins.Select(_ => 0.5)];
        Layout = new EffectLayout
        {
            Cells = [new EffectCell(EffectCell.None, EffectCell.None, EffectCell.None, Treated: true)],
            Members = [[]],
            Terms = other is null ? [] : [new Term(CarryoverTest.Name, IsCoefficient: false)],
        };
        Effects = new EffectTable(Layout);
        (Effects.Effects[0], Effects.Weights[0]) = (EstimateUnder(_coins), 1);
        if (other is not null)
        {
            double longerFirst = other._options.Carryover > options.Carryover ? -1 : 1;
            Effects.Terms[0] = longerFirst * (Effects.Effects[0] - other.Effects.Effects[0]);
        }
    }

    public static Detail<IReadOnlyList<int>> Points => new("The periods, counted from 1, in which a coin was flipped.");
    public static Detail<int?> Blocks => new("The number of coins.") { Label = "Coin flips" };
    public static Detail<int?> PeriodsOn =>
        new("The number of periods that were on throughout their carry-over.") { Label = "Periods that count as on" };
    public static Detail<int?> PeriodsOff =>
        new("The number of periods that were off throughout their carry-over.") { Label = "Periods that count as off" };
    public static Detail<Effect> CarryoverTest =>
        new("The difference from the other log's estimate, which is zero if both carry-overs are long enough.")
        { Label = "Test of carry-over" };

    protected override double[] Chances { get; }

    protected override bool HasFairCoins => true;

    private double ConservativeVariance => _blocks.ConservativeVariance(_contributions, _coins);

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty) => new()
    {
        Population = "",
        Details = new Fields().With(Points, _blocks.Starts.Select(start => start + 1).ToList().AsReadOnly()).With(Blocks, _coins.Length)
            .With(PeriodsOn, _blocks.PeriodsThatCount(_coins, 1)).With(PeriodsOff, _blocks.PeriodsThatCount(_coins, -1))
            .With(CarryoverTest, _other is null ? null : uncertainty.Effects[aggregator.IndexOf(new Summary(SummaryKind.Term))]),
        Notes = [.. LevelNotes(), .. LogNotes("log"), .. _other?.LogNotes("other log") ?? []],
    };

    /// <summary>The two experiments are independent, so the variance of their difference is the sum of theirs.</summary>
    protected override double Variance(Summary figure) =>
        ConservativeVariance + (figure.Kind == SummaryKind.Term ? _other!.ConservativeVariance : 0);

    protected override double EstimateUnder(bool[] coins) => _blocks.Estimate(_contributions, coins);

    private IEnumerable<Note> LogNotes(string noun)
    {
        foreach (Note note in _options.Periods is null ? Panel.SkippedPeriodNotes() : [])
        {
            yield return note;
        }

        if (_blocks.PeriodsThatCount(_coins, 1) == 0 || _blocks.PeriodsThatCount(_coins, -1) == 0)
        {
            yield return Note.Warning(
                Codes.OneSidedLog,
                $"The {noun} is never on, or never off, for longer than the carry-over, so its estimate compares nothing.");
        }

        // Fair coins differ at half of the points. Strict alternation, or the blocks of a longer carry-over, fit the points but not that.
        int chances = _coins.Length - 1, switches = _coins.Zip(_coins.Skip(1)).Count(pair => pair.First != pair.Second);
        if (chances > 0 && 2 * Binomial.CDF(0.5, chances, Math.Min(switches, chances - switches)) < Implausible)
        {
            yield return Note.Warning(
                Codes.ImplausibleCoins,
                $"The {noun} switches at {switches} of {chances} points, which fair coins do less than once in a million times. " +
                $"The results hold only if it came from the stated design: check {Opt.Carryover} and {Opt.Points}.");
        }
    }
}
