using System.Runtime.CompilerServices;

namespace Ceteris.SyntheticControls;

/// <summary>The treated units that share a start and a subgroup.</summary>
internal sealed record TreatedGroup(int Start, int Subgroup, int[] Units);

/// <summary>The periods in which a block gives a group's effects, as consecutive cells.</summary>
internal sealed record GroupCells(int Group, int[] Periods, int FirstCell);

/// <summary>One block design within a panel, which gets one set of weights. Each range of periods leaves out its end.</summary>
internal sealed record Block
{
    /// <summary>The subgroup that it is fitted for, or -1 for all.</summary>
    public required int Subgroup { get; init; }

    public required int PreFrom { get; init; }

    public required int PreEnd { get; init; }

    /// <summary>Its first treated period.</summary>
    public required int Start { get; init; }

    public required int End { get; init; }

    /// <summary>A control is a unit whose first treated period is this or later.</summary>
    public required int ControlsFrom { get; init; }

    /// <summary>The subgroup that its controls must be in, or -1 for any.</summary>
    public required int ControlSubgroup { get; init; }

    public GroupCells[] Groups { get; init; } = [];

    public int PrePeriods => PreEnd - PreFrom;

    public int PostPeriods => End - Start;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsControl(Panel panel, int unit) =>
        panel.FirstTreated[unit] >= ControlsFrom && (ControlSubgroup < 0 || panel.SubgroupOf(unit) == ControlSubgroup);
}
