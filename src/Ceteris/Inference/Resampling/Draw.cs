using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.Inference;

/// <summary>A resampled panel, described without copying any data.</summary>
internal sealed class Draw
{
    /// <summary>The draw that is the panel itself.</summary>
    public Draw(int units)
    {
        Counts = [.. Enumerable.Repeat(1.0, units)];
        TreatedAs = [.. Enumerable.Range(0, units)];
        Shares = [.. Counts];
    }

    /// <summary>How often each unit is in the draw.</summary>
    public double[] Counts { get; }

    /// <summary>The unit whose treatment, subgroup and weight each unit takes: itself, unless it is a placebo.</summary>
    public int[] TreatedAs { get; }

    /// <summary>A factor on that weight, by which a placebo cluster weighs as much as the one that it replaces.</summary>
    public double[] Shares { get; }

    /// <summary>Whether any unit takes another's treatment.</summary>
    public bool IsPlacebo => TreatedAs.Where((role, unit) => role != unit).Any();

    /// <summary>Working storage for whatever fills the draw.</summary>
    public Scratch<int> Scratch { get; } = new();

    /// <summary>The tables of the draws that each lack one cluster.</summary>
    public static ClusterTable LeaveOneOut(Panel panel, IRefitter refitter)
    {
        var draw = new Draw(panel.UnitCount);
        return (cluster, table) =>
        {
            Array.Fill(draw.Counts, 1);
            foreach (int unit in panel.Clusters.Members(cluster))
            {
                draw.Counts[unit] = 0;
            }

            return refitter.Refit(draw, table) is not null;
        };
    }

    /// <summary>Writes the draw out as a panel, whose units are the <paramref name="sources"/> in the original.</summary>
    public Panel ToPanel(Panel panel, out int[] sources)
    {
        int[] units = sources = [.. Enumerable.Range(0, Counts.Length).SelectMany(unit => Enumerable.Repeat(unit, (int)Counts[unit]))];
        int[] periods = [.. Enumerable.Range(0, panel.PeriodCount)];
        PanelContent drawn = panel.Content.Select(units, periods) with { Clusters = null };
        if (units.Any(unit => Shares[unit] != 1))
        {
            drawn = drawn with { Weights = drawn.Weights ?? new Variable("weight", [.. drawn.Outcomes.Select(_ => 1.0)]) };
        }

        foreach ((int i, int unit) in units.Index().Where(entry => TreatedAs[entry.Item] != entry.Item))
        {
            int role = TreatedAs[unit];
            drawn.Subgroups?.OfUnit[i] = panel.SubgroupOf(role);
            drawn.StartTimes?[i] = panel.StartTime(role);
            foreach (int t in periods)
            {
                int cell = (i * periods.Length) + t;
                drawn.Statuses[cell] = panel.Statuses(role)[t];
                drawn.Doses?.Values[cell] = panel.Dose(role, t);
                drawn.Weights?.Values[cell] = Shares[unit] * (panel.Content.Weights?.Values[(role * periods.Length) + t] ?? 1);
            }
        }

        return new Panel(drawn with { Units = [.. units.Select((_, i) => $"{i}")] });
    }
}
