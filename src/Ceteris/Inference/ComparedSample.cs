using System.Runtime.CompilerServices;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.Inference;

/// <summary>
/// The clusters that a regression really compares, when it compares only within the levels of further effects. If all treated states
/// lie in one region, effects by region and year leave only that region's controls, however many the panel has.
/// </summary>
/// <param name="Name">The effect that leaves the fewest.</param>
/// <param name="Treated">The effective number of treated clusters that it leaves.</param>
/// <param name="Controls">That of the clusters that they are compared with.</param>
internal sealed record ComparedSample(string Name, double Treated, double Controls)
{
    // Chance alone spreads the treated units unevenly enough to lose a part of the controls.
    private const double NotablyFewer = 0.6;

    public double Fewer => Math.Min(Treated, Controls);

    /// <summary>The comparison, if one of its sides has few clusters, and far fewer than the panel suggests.</summary>
    public static ComparedSample? IfThin(InferenceRun run)
    {
        Panel panel = run.Model.Panel;
        if (!run.Estimator.Traits.HasFlag(Traits.Rows) || panel.Content.Doses is not null)
        {
            return null;
        }

        bool IsThin(double count, ClusterCount usual) =>
            count > 0 && count < Math.Min(EffectiveSample.Many, NotablyFewer * usual.Effective);
        (string Name, Factor Factor, CellRows? Rows)[] effects = [.. Effects(panel)];
        (var samples, double[] weights) = (new ComparedSample[effects.Length], effects.Length > 0 ? panel.RegressionWeights() : []);
        (run.Context with { Progress = null }).ForEach(
            "comparisons",
            effects.Length,
            () => k => samples[k] = Measure(run, weights, effects[k].Name, effects[k].Factor, effects[k].Rows));
        return samples.Where(sample => IsThin(sample.Treated, run.Sample.Treated) || IsThin(sample.Controls, run.Sample.Controls))
            .MinBy(sample => sample.Fewer);
    }

    public string Describe(InferenceRun run) =>
        $"Within the levels of {Name}, the estimate compares in effect only {Phrase.Exact(Math.Round(Treated, 1))} treated " +
        $"{run.Clusters.Noun}s with {Phrase.Exact(Math.Round(Controls, 1))} others";

    /// <summary>
    /// The absorbed effects, and the texts among the covariates, of which a cell with several rows has its commonest level.
    /// </summary>
    private static IEnumerable<(string Name, Factor Factor, CellRows? Rows)> Effects(Panel panel)
    {
        foreach ((string name, Factor factor) in panel.Content.Rows?.Absorbed ?? [])
        {
            yield return (name, factor, panel.Content.Rows);
        }

        foreach (Variable[] text in panel.Content.Covariates.Where(x => x.IsLevel).GroupBy(x => x.Column, (_, own) => own.ToArray()))
        {
            int LevelOf(int cell) => 1 + Array.FindIndex(text, level => level.Values[cell] > 0.5);
            int[] levels = [.. Enumerable.Range(0, text[0].Values.Length).Select(LevelOf)];
            yield return (text[0].Column, new Factor(levels, text.Length + 1), null);
        }
    }

    /// <summary>
    /// A level with treated weight m and untreated weight c counts by mc / (m + c) in a pooled regression, and by m in an average of
    /// effects. Each side's rows share that equally.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private static ComparedSample Measure(InferenceRun run, double[] weights, string name, Factor factor, CellRows? rows)
    {
        (Panel panel, bool pools) = (run.Model.Panel, run.Estimator.Traits.HasFlag(Traits.ConstantEffect));
        (Status[] statuses, int[] levels, int[]? offsets, double[]? parts) =
            (panel.Content.Statuses, factor.Levels, rows?.Offsets, rows?.Shares);
        double[][] totals = [new double[factor.Count], new double[factor.Count]];
        double[][] shares = [new double[run.Clusters.Count], new double[run.Clusters.Count]];
        int[] clusterOf = run.Clusters.OfUnit;
        for (int pass = 0; pass < 2; pass++)
        {
            for (int cell = 0; cell < weights.Length; cell++)
            {
                (int side, int end) = (statuses[cell] == Status.On ? 0 : 1, offsets?[cell + 1] ?? cell + 1);
                for (int row = offsets?[cell] ?? cell; weights[cell] > 0 && row < end; row++)
                {
                    (int level, double weight) = (levels[row], weights[cell] * (parts?[row] ?? 1));
                    (double treated, double untreated) = (totals[0][level], totals[1][level]);
                    if (pass == 0)
                    {
                        totals[side][level] += weight;
                    }
                    else if (treated * untreated > 0)
                    {
                        double counts = pools ? treated * untreated / (treated + untreated) : treated;
                        shares[side][clusterOf[cell / panel.PeriodCount]] += counts * weight / totals[side][level];
                    }
                }
            }
        }

        return new ComparedSample(name, ClusterCount.Of(shares[0]).Effective, ClusterCount.Of(shares[1]).Effective);
    }
}
