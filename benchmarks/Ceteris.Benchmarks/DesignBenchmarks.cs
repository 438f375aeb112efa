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

/// <summary>The designs and analyses over 12 periods, at two sizes that show how the cost grows with the units.</summary>
public class ExperimentGrowth
{
    private const int Periods = 12;

    private static readonly InferenceOptions Draws = new() { Replications = 20, Threads = 1 };
    private static readonly AdaptiveDesign Adaptive = new() { Periods = Periods, TargetStandardError = 1e-6 };

    private string[] _units;
    private Panel _history, _rollout, _coins, _adaptive;

    [Params(5_000, 50_000)]
    public int Units { get; set; }

    [GlobalSetup]
    public void Generate()
    {
        _units = [.. Enumerable.Range(1, Units).Select(unit => $"{unit}")];
        var random = new Random(1);
        _history = Log(Periods, (_, _) => false);
        _rollout = Log(Periods, (unit, t) => t >= unit % (Periods + 1));
        _coins = Log(Periods, (_, _) => random.Next(2) == 1);

        List<bool[]> assigned = [];
        for (AdaptiveStep step = Adaptive.Start(_units); !step.Stop; step = Adaptive.Continue(_adaptive))
        {
            assigned.Add([.. step.Schedule.Rows.Select(row => row[2] is 1)]);
            _adaptive = Log(assigned.Count, (unit, t) => assigned[t][unit]);
        }
    }

    [Benchmark]
    public RolloutPlan Stratify() => new RolloutDesign { Periods = Periods, Carryover = 2 }.Stratify(_history);

    [Benchmark]
    public Estimate RolloutWithAFactor() => new Rollout { Carryover = 2, Factors = 1 }.Fit(_rollout, Draws);

    [Benchmark]
    public Estimate RolloutClustered() => new Rollout { Carryover = 2, Factors = 0 }.Fit(_rollout, Draws);

    [Benchmark]
    public Estimate Dynamic() => new DynamicEffects { Lag = 1, Probability = 0.5 }.Fit(_coins, Draws);

    [Benchmark]
    public AdaptiveStep LastAdaptiveStep() => Adaptive.Continue(_adaptive);

    /// <summary>One factor and noise, drawn period by period so that a longer log extends a shorter one.</summary>
    private Panel Log(int periods, Func<int, int, bool> treated)
    {
        (var outcomes, var on, var random) = (new double[Units, periods], new bool[Units, periods], new Random(2));
        for (int cell = 0; cell < Units * periods; cell++)
        {
            (int t, int unit) = Math.DivRem(cell, Units);
            (outcomes[unit, t], on[unit, t]) = ((Math.Sin(unit) * Math.Cos(t)) + random.NextDouble(), treated(unit, t));
        }

        return Panel.FromArrays(_units, [.. Enumerable.Range(1, periods).Select(t => $"{t}")], outcomes, on);
    }
}
