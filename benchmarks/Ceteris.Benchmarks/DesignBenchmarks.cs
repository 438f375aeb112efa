using BenchmarkDotNet.Attributes;
using Ceteris.Experiments;

namespace Ceteris.Benchmarks;

/// <summary>A switchback of 10,000 periods, with its schedule. The search grows with the carry-over.</summary>
public class DesignSwitchback
{
    [Params(2, 100, 3000)]
    public int Carryover { get; set; }

    [Benchmark]
    public SwitchbackPlan Plan() => new SwitchbackDesign { Periods = 10_000, Carryover = Carryover }.Plan();
}

/// <summary>A roll-out of 100 periods, with the dates of 1,000 units.</summary>
public class DesignRollout
{
    private readonly string[] _units = [.. Enumerable.Range(1, 1000).Select(unit => $"u{unit}")];

    [Params(0, 7, 40)]
    public int Carryover { get; set; }

    [Benchmark]
    public RolloutPlan Plan() => new RolloutDesign { Periods = 100, Carryover = Carryover }.Assign(_units);
}
