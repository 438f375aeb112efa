using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>A treated unit of a draw, with its place among the block's groups and among the effects of units.</summary>
internal readonly record struct TreatedUnit(int Unit, int Group, int Slot, double Weight);

/// <summary>The treated units and the controls that a block has in one draw.</summary>
internal sealed class BlockSample(BlockPlan plan)
{
    public const int AllGroups = -1;

    private readonly int[] _controls = new int[plan.Panel.UnitCount];
    private readonly double[] _counts = new double[plan.Panel.UnitCount];
    private readonly int[] _placeOfGroup = new int[plan.Groups.Length];
    private readonly Scratch<double> _groupWeights = new();
    private int _controlCount;

    public int BlockIndex { get; private set; }

    public Block Block { get; private set; } = plan.Blocks[0];

    /// <summary>The distinct controls.</summary>
    public ReadOnlySpan<int> Controls => _controls.AsSpan(0, _controlCount);

    /// <summary>
    /// How many controls each of them counts for: how often it was drawn, times its weight π. The weights are scaled to a mean of one.
    /// </summary>
    public ReadOnlySpan<double> Counts => _counts.AsSpan(0, _controlCount);

    public double TotalCount { get; private set; }

    public List<TreatedUnit> Treated { get; } = [];

    /// <summary>The total weight of each of the block's groups.</summary>
    public ReadOnlySpan<double> GroupWeights => _groupWeights.Span;

    [MethodImpl(Kernels.Hot)]
    public void Gather(int blockIndex, Draw draw)
    {
        Block block = plan.Blocks[blockIndex];
        (BlockIndex, Block) = (blockIndex, block);
        Array.Fill(_placeOfGroup, -1);
        for (int place = 0; place < block.Groups.Length; place++)
        {
            _placeOfGroup[block.Groups[place].Group] = place;
        }

        Span<double> groupWeights = _groupWeights.Take(block.Groups.Length);
        groupWeights.Clear();
        Treated.Clear();
        (double[] counts, int[] roles, int[] groupOf, Panel panel) = (draw.Counts, draw.TreatedAs, plan.GroupOf, plan.Panel);
        int kept = 0;
        for (int unit = 0; unit < counts.Length; unit++)
        {
            int role = roles[unit];
            if (block.IsControl(panel, role))
            {
                // Written first and kept after, because a branch on a random count would be mispredicted.
                (_controls[kept], _counts[kept]) = (unit, counts[unit]);
                kept += counts[unit] > 0 ? 1 : 0;
            }
            else if (counts[unit] > 0 && groupOf[role] >= 0 && _placeOfGroup[groupOf[role]] is var place and >= 0)
            {
                double weight = counts[unit] * draw.Shares[unit] * plan.Weights[role];
                Treated.Add(new TreatedUnit(unit, place, plan.SlotOf[role], weight));
                groupWeights[place] += weight;
            }
        }

        _controlCount = kept;
        TotalCount = Kernels.Sum(Counts);
        if (panel.Content.Weights is not null)
        {
            WeighControls();
        }
    }

    /// <summary>A unit's values from the block's first period to its last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> Row(double[] values, int unit) =>
        values.AsSpan((unit * plan.Panel.PeriodCount) + Block.PreFrom, Block.End - Block.PreFrom);

    /// <summary>The row of a control, for a loop that goes through them in order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> NextControl(double[] values, int control)
    {
        Kernels.Prefetch(Row(values, _controls[Math.Min(control + Kernels.RowsAhead, _controlCount - 1)]));
        return Row(values, _controls[control]);
    }

    /// <summary>The weighted mean of the treated units' rows: those of one of the block's groups, or of <see cref="AllGroups"/>.</summary>
    [MethodImpl(Kernels.Hot)]
    public void TreatedMean(double[] values, int group, Span<double> mean)
    {
        mean.Clear();
        double total = group == AllGroups ? Kernels.Sum(GroupWeights) : GroupWeights[group];
        foreach (TreatedUnit treated in Treated)
        {
            if (group == AllGroups || treated.Group == group)
            {
                Kernels.AddScaled(mean, treated.Weight / total, Row(values, treated.Unit));
            }
        }
    }

    /// <summary>The sum of the controls' rows by these weights.</summary>
    public void ControlMean(double[] values, ReadOnlySpan<double> weights, Span<double> mean) =>
        RowSums.Weighted(values.AsSpan(Block.PreFrom), plan.Panel.PeriodCount, Controls, weights, mean);

    private void WeighControls()
    {
        Span<double> counts = _counts.AsSpan(0, _controlCount);
        for (int j = 0; j < counts.Length; j++)
        {
            counts[j] *= plan.Weights[_controls[j]];
        }

        TensorPrimitives.Multiply(counts, TotalCount / Kernels.Sum(counts), counts);
    }
}
