using System.Runtime.InteropServices;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Matching;

/// <summary>Units that switch on in a period, and the weighted controls that stand in for each of them.</summary>
/// <param name="Period">The period of the switch.</param>
/// <param name="Switchers">The units that switch.</param>
/// <param name="Controls">Their controls.</param>
internal sealed record MatchedSet(int Period, int[] Switchers, int[] Controls)
{
    /// <summary>The controls' weights, which sum to one.</summary>
    public double[] Weights { get; init; } = [.. Controls.Select(_ => 1.0 / Controls.Length)];

    /// <summary>The number of controls before refinement.</summary>
    public int Candidates { get; init; } = Controls.Length;
}

/// <summary>
/// Groups the units of each period by their recent treatment, in which an unknown one is a value of its own. Switches with
/// the same history share one set, so the sets take no more room than the panel.
/// </summary>
internal sealed class Histories
{
    private readonly PanelMatch _options;
    private readonly Panel _panel;
    private readonly List<(int Unit, int Period)> _unmatched = [], _unusable = [];

    public Histories(PanelMatch options, Panel panel, CancellationToken cancellation)
    {
        (_options, _panel) = (options, panel);
        for (int t = 1; t < panel.PeriodCount; t++)
        {
            cancellation.ThrowIfCancellationRequested();
            MatchAt(t);
        }

        if (Sets.Count == 0)
        {
            throw _unmatched.Count > 0
                ? new DesignException(
                    Codes.EmptyMatchedSets,
                    $"Every matched set is empty: no untreated unit shares the {Phrase.Count(options.Before, "period")} of treatment " +
                    $"history before {Names(_unmatched)}.\nLower {Opt.Before} or {Opt.After}, or add untreated units.")
                : new DesignException(
                    Codes.NoUsableSwitch,
                    _unusable.Count == 0
                        ? "panel-match needs units that are seen untreated and then treated in the next period, but there are none."
                        : $"Every switch into treatment lacks {Needs}: {Names(_unusable)}.\nLower {Opt.Before} or {Opt.After}.");
        }
    }

    public List<MatchedSet> Sets { get; } = [];

    private string Needs => $"{Phrase.Count(_options.Before, "period")} before it, or " +
        (_options.HoldTreatment ? "unbroken treatment and " : "") + $"outcomes from the period before it to event time {_options.After}";

    public IEnumerable<Note> Notes()
    {
        if (_unmatched.Count > 0)
        {
            yield return Note.Warning(
                Codes.EmptyMatchedSets,
                $"Left out {Phrase.Count(_unmatched.Count, "switch", "switches")} with an empty matched set, as no untreated unit has " +
                $"the same treatment history: {Names(_unmatched)}. A lower {Opt.Before} keeps more.");
        }

        if (_unusable.Count > 0)
        {
            yield return Note.Warning(
                Codes.SwitchesLeftOut,
                $"Left out {Phrase.Count(_unusable.Count, "switch", "switches")} without {Needs}: {Names(_unusable)}.");
        }
    }

    private string Names(List<(int Unit, int Period)> switches) =>
        Phrase.List(switches.Select(one => $"{_panel.UnitName(one.Unit)} ({_panel.PeriodName(one.Period)})"), most: 5);

    private void MatchAt(int t)
    {
        int[] units = [.. Enumerable.Range(0, _panel.UnitCount).Where(unit => _panel.Statuses(unit)[t - 1] == Status.Off)];
        ILookup<bool, int> switchers = units.Where(unit => _panel.Statuses(unit)[t] == Status.On).ToLookup(unit => IsUsable(unit, t));
        _unusable.AddRange(switchers[false].Select(unit => (unit, t)));
        if (!switchers.Contains(true))
        {
            return;
        }

        string History(int unit) => Convert.ToBase64String(MemoryMarshal.AsBytes(_panel.Statuses(unit)[(t - _options.Before)..t]));
        ILookup<string, int> controls = units.Where(unit => _panel.Statuses(unit)[t] == Status.Off && IsUsable(unit, t)).ToLookup(History);
        foreach (IGrouping<string, int> alike in switchers[true].GroupBy(History))
        {
            if (controls.Contains(alike.Key))
            {
                Sets.Add(new MatchedSet(t, [.. alike], [.. controls[alike.Key]]));
            }
            else
            {
                _unmatched.AddRange(alike.Select(unit => (unit, t)));
            }
        }
    }

    /// <summary>A unit needs the outcomes of every lead, so that all leads average the same switches and controls.</summary>
    private bool IsUsable(int unit, int t) => t >= _options.Before && _options.After < _panel.PeriodCount - t
        && !_panel.Outcomes(unit).Slice(t - 1, _options.After + 2).Contains(double.NaN)
        && !(_options.HoldTreatment && _panel.Statuses(unit).Slice(t, _options.After + 1).ContainsAnyExcept(_panel.Statuses(unit)[t]));
}
