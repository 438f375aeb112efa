using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>What a <see cref="PowerAnalysis"/> found. Effects and errors are in percent if it planted percentages.</summary>
public sealed class PowerResult
{
    internal PowerResult()
    {
    }

    /// <summary>The options that it ran with.</summary>
    public PowerAnalysis Analysis { get; internal init; } = null!;

    /// <summary>The outcome's name.</summary>
    public string Outcome { get; internal init; } = "";

    /// <summary>The number of units, treated or not.</summary>
    public int Units { get; internal init; }

    /// <summary>The untreated periods that were used.</summary>
    public IReadOnlyList<Period> History { get; internal init; } = [];

    /// <summary>How the periods were read, such as "quarters".</summary>
    internal string PeriodsReadAs { get; init; } = "";

    internal bool OutcomeIsLog { get; init; }

    /// <summary>See <see cref="PanelContent.Shaping"/>.</summary>
    internal KeyValuePair<string, object?>[] Shaping { get; init; } = [];

    /// <summary>The test; never <see cref="InferenceMethod.Auto"/>.</summary>
    public InferenceMethod Inference { get; internal init; }

    /// <summary>
    /// The designs that keep to the budget, the most promising first: one for each size and length that was asked for. There are none if
    /// units are drawn at random.
    /// </summary>
    public IReadOnlyList<PlannedDesign> Designs { get; internal init; } = [];

    /// <summary>The designs that need more than the budget, the cheapest first.</summary>
    internal IReadOnlyList<PlannedDesign> Unaffordable { get; init; } = [];

    /// <summary>How to analyse the first design.</summary>
    internal NextAnalysis? Next { get; init; }

    /// <summary>The number of treated units.</summary>
    public int TreatedCount { get; internal init; }

    /// <summary>
    /// The units of the first design, or of the cheapest if none keeps to the budget; empty if units are drawn at random.
    /// </summary>
    public IReadOnlyList<string> TreatedUnits { get; internal init; } = [];

    /// <summary>The power at each duration: of <see cref="TreatedUnits"/> if there are any, and else of random sets.</summary>
    public IReadOnlyList<PowerCurve> Durations { get; internal init; } = [];

    /// <summary>Beside a given or searched set, the power of random sets of its size in the same windows.</summary>
    public IReadOnlyList<PowerCurve> RandomSets { get; internal init; } = [];

    /// <summary>The search that found <see cref="TreatedUnits"/>, if there was one.</summary>
    public SearchReport? Search { get; internal init; }

    /// <summary>What the reader should know.</summary>
    public IReadOnlyList<Note> Notes { get; internal set; } = [];

    /// <summary>Every curve, with the word for its kind of set.</summary>
    internal IEnumerable<(string Set, PowerCurve Curve)> Curves =>
    [
        .. Durations.Select(curve => (TreatedUnits.Count == 0 ? "random" : Search is null ? "given" : "winner", curve)),
        .. RandomSets.Select(curve => ("random", curve)),
    ];

    /// <summary>A summary for reading, with the notes.</summary>
    public override string ToString() =>
        Spelling.CSharp.Of(PowerText.Summarize(this)) + string.Concat(Notes.Select(note => $"{note}\n"));
}

/// <summary>The power of an experiment of one length.</summary>
public sealed class PowerCurve
{
    internal PowerCurve()
    {
    }

    /// <summary>The number of treated periods.</summary>
    public int Duration { get; internal init; }

    /// <summary>The number of placebo experiments.</summary>
    public int Trials { get; internal init; }

    /// <summary>The number of different windows that they lie in.</summary>
    public int Windows { get; internal init; }

    /// <summary>The share of them that found an effect when none was planted.</summary>
    public SimulatedFigure FalsePositiveRate { get; internal init; } = null!;

    /// <summary>The effect at which the power reaches its target; <see langword="null"/> if none was found.</summary>
    public double? SmallestDetectableEffect { get; internal init; }

    /// <summary>The mean estimate when no effect was planted.</summary>
    public double Bias { get; internal init; }

    /// <summary>The root mean square of those estimates.</summary>
    public double Rmse { get; internal init; }

    /// <summary>The curve, in rising order of the effect.</summary>
    public IReadOnlyList<PowerPoint> Points { get; internal init; } = [];

    /// <summary>The number of trials, less what overlapping windows of one set repeat.</summary>
    internal double IndependentTrials { get; init; }

    /// <summary>Of the curves of an experiment's cells, the one that needs the largest effect.</summary>
    internal static PowerCurve Weakest(IEnumerable<PowerCurve> cells) =>
        cells.MaxBy(curve => Math.Abs(curve.SmallestDetectableEffect ?? double.MaxValue))!;
}

/// <summary>A point of a power curve.</summary>
public sealed class PowerPoint
{
    internal PowerPoint(double effect, SimulatedFigure power) => (Effect, Power) = (effect, power);

    /// <summary>The planted effect.</summary>
    public double Effect { get; }

    /// <summary>The share of experiments with a significant estimate of its sign; of either sign, if it is zero.</summary>
    public SimulatedFigure Power { get; }
}

/// <summary>A search for the units to treat.</summary>
public sealed class SearchReport
{
    internal SearchReport()
    {
    }

    /// <summary>The number of sets that were tried.</summary>
    public int Tried { get; internal init; }

    /// <summary>Whether those are all that there are.</summary>
    public bool Exhaustive { get; internal init; }

    /// <summary>The first period that the ranking did not see. Power is measured from here on.</summary>
    public Period HeldOutFrom { get; internal init; } = null!;

    /// <summary>The best sets, with the winner first.</summary>
    public IReadOnlyList<CandidateSet> Candidates { get; internal init; } = [];
}

/// <summary>A set of units that a search tried.</summary>
public sealed class CandidateSet
{
    internal CandidateSet(string[] units, double selectionRmse, double? heldOutRmse) =>
        (Units, SelectionRmse, HeldOutRmse) = (units.AsReadOnly(), selectionRmse, heldOutRmse);

    /// <summary>Its units.</summary>
    public IReadOnlyList<string> Units { get; }

    /// <summary>The error of its placebo estimates on the windows that ranked it, which flatters the leaders.</summary>
    public double SelectionRmse { get; }

    /// <summary>That error on the later windows; <see langword="null"/> if one of them could not be fitted.</summary>
    public double? HeldOutRmse { get; }
}
