using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Experiments;

/// <summary>What an adaptive experiment does next.</summary>
public sealed class AdaptiveStep
{
    internal AdaptiveStep(AdaptiveDesign design, ResultTable schedule, ResultTable history) =>
        (Design, Schedule, History) = (design, schedule, history);

    /// <summary>What was asked for.</summary>
    public AdaptiveDesign Design { get; }

    /// <summary>Whether the experiment is over.</summary>
    public bool Stop => Att is not null;

    /// <summary>The number of periods that have run.</summary>
    public int PeriodsRun { get; internal init; }

    /// <summary>The units to treat in the next period, those treated already among them; none once it is over.</summary>
    public IReadOnlyList<string> TreatedUnits { get; internal init; } = [];

    /// <summary>
    /// A row for each unit in the next period: <c>unit</c>, <c>time</c>, <c>treated</c> and <c>group</c>; none once it is over.
    /// </summary>
    public ResultTable Schedule { get; }

    /// <summary>
    /// A row for each period, the next included: <c>time</c>, the treated <c>fraction</c> and the stopping rule's
    /// <c>standardError</c>.
    /// </summary>
    public ResultTable History { get; }

    /// <summary>The number of periods that the experiment is expected to run in all, once it has begun to adapt.</summary>
    public double? ExpectedPeriods { get; internal init; }

    /// <summary>
    /// The effect of on against off, once it is over. It is withheld until then, since stopping on it would void the interval.
    /// </summary>
    public Effect? Att { get; internal init; }

    /// <summary>What a reader should know.</summary>
    public IReadOnlyList<Note> Notes { get; internal init; } = [];

    /// <summary>A readable summary.</summary>
    public override string ToString() => Spelling.CSharp.Of(PlanText.Of(this));
}
