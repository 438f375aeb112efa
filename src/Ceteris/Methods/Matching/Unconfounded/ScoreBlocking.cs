using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>Compares the arms within blocks of the propensity score (Rosenbaum and Rubin, 1983).</summary>
public sealed record ScoreBlocking : UnconfoundedEstimator
{
    /// <inheritdoc/>
    public override string Name => "blocking";

    /// <summary>
    /// The number of blocks, which are cut at quantiles of the propensity score. A block that lacks treated units or controls is dropped.
    /// </summary>
    [Option(Min = 1, Max = 10_000, Tunes = true)]
    public int Blocks { get; init; } = 5;

    /// <summary>Whether the blocks are equal stretches of the scores from 0 to 1, and not equal shares of the units.</summary>
    public bool EqualWidth { get; init; }

    internal static TableDetail BlockEffects => new(
        ["fromScore", "toScore", "treated", "controls", "effect"], "The blocks of the propensity score, and the effect in each.", "blocks")
    { SummaryColumns = 5 };

    internal override Description Description => new(
        "Blocking on the propensity score",
        "Comparisons within blocks of the propensity score.",
        "compares treated units and controls within blocks that have a similar chance of treatment",
        new(
            "Rosenbaum and Rubin, 1983",
            "Rosenbaum, P. R. and Rubin, D. B. (1983). The central role of the propensity score in observational studies for causal " +
            "effects. Biometrika, 70(1), 41–55."))
    { Example = UsualExample };

    internal override Detail[] CohortDetails => [BlockEffects, InverseWeights.ScoreCoefficients];

    internal override Alternatives? AlternativesTo(Estimate estimate) =>
        Alternatives.Doublings(Opt.Blocks, Blocks, count => this with { Blocks = count }, first: 1);

    internal override Adjusted Adjust(TwoArms arms, FitContext context)
    {
        PropensityScore score = arms.OverlappingScore();
        Block[] all = Cut(arms, score.Scores), used = Array.FindAll(all, block => block.Treated.Length > 0 && block.Controls.Length > 0);
        if (used.Length == 0)
        {
            throw new DesignException(
                Codes.NoOverlap,
                $"No block holds both a treated unit and a control{arms.Where}, so there is no overlap. Lower {Opt.Blocks}.");
        }

        double total = used.Sum(block => block.Targets);
        var weights = new double[arms.Count];
        foreach ((Block block, int[] rows) in used.SelectMany(block => new[] { (block, block.Treated), (block, block.Controls) }))
        {
            Array.ForEach(rows, row => weights[row] = block.Targets / total / rows.Length);
        }

        return new Adjusted(arms.Each(outcomes => EffectOn(arms, used, weights, outcomes)), weights)
        {
            BiasRemedy = $"Raise {Opt.Blocks}, or use aipw.",
            Details = new Fields().With(BlockEffects, Table(arms, used)),
            Notes = [.. Notes(arms, all, used)],
        }.With(score);
    }

    /// <summary>The influences square to Neyman's variance in each block. A lone row is measured from the mean of its whole arm.</summary>
    private static OutcomeEffect EffectOn(TwoArms arms, Block[] blocks, double[] weights, double[] outcomes)
    {
        var influences = new double[arms.Count];
        double effect = 0;
        foreach (int[] rows in blocks.SelectMany(block => new[] { block.Treated, block.Controls }))
        {
            double centre = Kernels.Mean(outcomes.At(rows.Length > 1 ? rows : arms.Rows(arms.Treated[rows[0]])));
            foreach (int row in rows)
            {
                effect += arms.Sign(row) * weights[row] * outcomes[row];
                influences[row] = arms.Sign(row) * weights[row] * (outcomes[row] - centre) * Prediction.InflationFor(rows.Length, 1);
            }
        }

        return new OutcomeEffect(effect, influences);
    }

    /// <summary>A block's effect is its mean over the treated periods.</summary>
    private static ResultTable Table(TwoArms arms, Block[] blocks)
    {
        double[][] after = [.. Enumerable.Range(0, arms.Periods.Length).Where(k => arms.Periods[k] >= arms.Start).Select(arms.Outcome)];
        return BlockEffects.Of(blocks.Select(object?[] (block) =>
        [
            block.From, block.To, block.Treated.Length, block.Controls.Length,
            after.Average(outcomes => Kernels.Mean(outcomes.At(block.Treated)) - Kernels.Mean(outcomes.At(block.Controls))),
        ]));
    }

    /// <summary>The blocks that hold a row. Each includes its upper cut, and quantiles interpolate between order statistics.</summary>
    private Block[] Cut(TwoArms arms, double[] scores)
    {
        double[] sorted = [.. scores];
        Array.Sort(sorted);
        double Quantile(int k)
        {
            (long below, long remainder) = Math.DivRem((long)k * (sorted.Length - 1), Blocks);
            return remainder == 0 ? sorted[below] : sorted[below] + ((sorted[below + 1] - sorted[below]) * remainder / Blocks);
        }

        double[] cuts = [.. Enumerable.Range(0, Blocks + 1).Select(k => EqualWidth ? (double)k / Blocks : Quantile(k))];
        double[] tops = [.. cuts.Skip(1).Distinct()];
        int BlockOf(int row) => Array.BinarySearch(tops, scores[row]) is var place && place >= 0 ? place : ~place;
        return
        [
            .. Enumerable.Range(0, arms.Count).GroupBy(BlockOf).OrderBy(rows => rows.Key).Select(rows => new Block(
                rows.Key == 0 ? cuts[0] : tops[rows.Key - 1], tops[rows.Key], [.. rows.Where(row => arms.Treated[row])],
                [.. rows.Where(row => !arms.Treated[row])], rows.Count(arms.IsTarget))),
        ];
    }

    private IEnumerable<Note> Notes(TwoArms arms, Block[] all, Block[] used)
    {
        if (arms.Targets.Length - used.Sum(block => block.Targets) is var lost and > 0)
        {
            yield return Note.Warning(
                Codes.BlocksDropped,
                $"Left out {Phrase.Count(lost, arms.ForAll ? "unit" : "treated unit")}{arms.Where} whose block has none of the other " +
                "group. The effect is that on the rest.");
        }

        if (!EqualWidth && all.Length < Math.Min(Blocks, arms.Count))
        {
            yield return Note.Warning(
                Codes.HeavyTies, $"So many propensity scores are tied{arms.Where} that they make {all.Length} blocks, and not {Blocks}.");
        }

        if (used.Any(block => block.Treated.Length == 1 || block.Controls.Length == 1))
        {
            yield return Note.Info(
                Codes.ThinBlocks, "Some blocks hold a single treated unit or control, whose variance is judged from its whole group.");
        }
    }

    private sealed record Block(double From, double To, int[] Treated, int[] Controls, int Targets);
}
