using Ceteris.Messages;

namespace Ceteris.Sensitivity;

/// <summary>One estimate of an <see cref="EventRun"/>, as a signed sum of the given ones.</summary>
internal sealed record RunPoint(int Time, params (int Index, int Sign)[] Parts);

/// <summary>
/// The part of an event study that the restrictions can speak of: the evenly spaced estimates on both sides of the last untreated
/// period, all measured from it. It ends, on either side, at the first event time that is missing, pooled or without an interval.
/// </summary>
internal sealed class EventRun
{
    private readonly EventStudyEstimates _study;
    private readonly LeadBasis _basis;

    public EventRun(EventStudyEstimates study)
    {
        (_study, _basis) = (study, study.Origin?.Basis ?? new LeadBasis());
        Reference = _basis.Kind == LeadKind.Steps ? -1 : FindReference();
        int[] times = [.. study.Times.Append(Reference).Distinct().Order()];
        int step = times.Zip(times.Skip(1), (time, next) => next - time).DefaultIfEmpty(1).Min();
        int[] before = Walk(_basis.Kind == LeadKind.Steps ? Reference : Reference - step, -step), after = Walk(Reference + step, step);
        RequireBothSides(before, after, step);

        RunPoint Measured(int k) => _basis.Kind == LeadKind.FromMean
            ? new(study.Times[k], (k, 1), (Array.IndexOf(study.Times, Reference), -1))
            : new(study.Times[k], (k, 1));
        RunPoint Summed(int k, int earlier) => new(study.Times[k] - step, [.. before.Take(earlier + 1).Select(part => (part, -1))]);
        IEnumerable<RunPoint> leads = _basis.Kind == LeadKind.Steps ? before.Select(Summed) : before.Select(Measured);
        (Leads, Points) = (before.Length, [.. leads.Reverse(), .. after.Select(Measured)]);
        RequireEvenPeriods();
        Notes = [.. Explain([.. study.Times.Where((time, k) => time != Reference && !before.Contains(k) && !after.Contains(k))], step)];
    }

    public int Reference { get; }

    /// <summary>The number of points before the reference.</summary>
    public int Leads { get; }

    /// <summary>The points in order of event time, without the reference.</summary>
    public RunPoint[] Points { get; }

    public IReadOnlyList<Note> Notes { get; }

    private static string Listed(IEnumerable<int> times) => Phrase.List(times.Select(time => Phrase.Value(time)));

    private static DesignException NoReference(string but, string wayOut) => new(
        Codes.NoReferencePeriod,
        $"A sensitivity analysis needs estimates that are all measured from one untreated period, but {but}.\n{wayOut}.");

    private bool IsUsable(int k) => _study.Covariance[k][k] > 0 && !_basis.Pooled.Contains(_study.Times[k])
        && _study.Origin?.Effects[k] is null or { Lower: not null, Upper: not null };

    private int[] Walk(int from, int step) =>
    [
        .. Enumerable.Range(0, _study.Times.Length).Select(k => Array.IndexOf(_study.Times, from + (k * step)))
            .TakeWhile(k => k >= 0 && IsUsable(k)),
    ];

    private int FindReference()
    {
        int[] times = _study.Times, zeros = [.. times.Where((_, k) => _study.Covariance[k][k] == 0)];
        int last = times.LastOrDefault(time => time < -_basis.Anticipation, -1 - _basis.Anticipation);
        if (_basis.Kind == LeadKind.FromMean)
        {
            return Array.IndexOf(times, last) is var k and >= 0 && IsUsable(k) ? last
                : throw NoReference($"event time {last} has no standard error", $"Use another {Opt.Se}, or sun-abraham");
        }

        return zeros switch
        {
            [] => Omitted(),
            [_, _, ..] => throw NoReference(
                $"those at event times {Listed(zeros)} are all fixed",
                _study.Origin is null ? "Estimate the event study with one reference"
                    : $"Use {Opt.EventTime:periods}, or another {Opt.Se}"),
            [>= 0 and var zero] => throw NoReference(
                $"the one that is fixed is at event time {zero}", "Number the event times so that 0 is the first treated period"),
            [var zero] when _study.Origin is null && _study.Values[Array.IndexOf(times, zero)] != 0 => throw NoReference(
                $"that at event time {zero} has no variance and yet is not zero", "Give the reference zeros throughout, or leave it out"),
            [var zero] => zero,
        };
    }

    /// <summary>The last event time before treatment that a table skips.</summary>
    private int Omitted()
    {
        int[] times = _study.Times;
        int step = times.Zip(times.Skip(1)).Where(pair => (pair.First < 0) == (pair.Second < 0))
            .Select(pair => pair.Second - pair.First).DefaultIfEmpty(1).Min();
        int start = times.FirstOrDefault(time => time >= 0) % step;
        int skipped = Enumerable.Range(1, times.Length + 1).Select(k => start - (k * step)).First(time => !times.Contains(time));
        return skipped > times[0] || times[0] >= 0 ? skipped : throw NoReference(
            $"no event time from {times[0]} to {start - step} is left out or fixed at zero",
            "If the table numbers its first treated period 1, subtract 1 from its event times. If its leads are residuals, or each is " +
            "measured from the period before it, estimate them from the last untreated period");
    }

    private void RequireBothSides(int[] before, int[] after, int step)
    {
        if (before.Length == 0)
        {
            throw Lacks(
                "an estimate before the reference period",
                _basis.Kind == LeadKind.Steps ? Reference : Reference - step,
                $"Add earlier periods, or ask the method for more leads, as with {Opt.Before}");
        }

        if (!after.Any(k => _study.Times[k] >= 0))
        {
            throw Lacks(
                "evenly spaced estimates up to the first effect",
                Reference + ((after.Length + 1) * step),
                $"Raise {Opt.After}, or keep evenly spaced periods with {Opt.From} and {Opt.To}");
        }
    }

    private void RequireEvenPeriods()
    {
        if (_study.Origin?.UnevenWithin(Points[0].Time, Points[^1].Time) is { } steps)
        {
            throw new DesignException(
                Codes.UnevenPeriods,
                $"A sensitivity analysis compares the steps between periods, so it needs them evenly spaced, but {steps}.\n" +
                $"Estimate on evenly spaced periods, chosen with {Opt.From} and {Opt.To} or with {Opt.Where}. If the steps do count " +
                "alike, as trading days may, number the periods 1, 2, 3 and so on.");
        }
    }

    private DesignException Lacks(string what, int time, string toGetIt)
    {
        bool isGiven = _study.Times.Contains(time), isPooled = isGiven && _basis.Pooled.Contains(time);
        string why = isPooled ? "pools other event times" : isGiven ? "has no interval" : "has none";
        string wayOut = _study.Origin is null ? "Add it with its covariance, and number the event times one by one"
            : isGiven && !isPooled ? $"Use another {Opt.Se}, such as calibrated"
            : toGetIt;
        return new DesignException(Codes.NoLeads, $"A sensitivity analysis needs {what}, but event time {time} {why}.\n{wayOut}.");
    }

    private IEnumerable<Note> Explain(int[] unused, int step)
    {
        if (unused.Length > 0)
        {
            yield return Note.Warning(
                Codes.EventTimesUnused,
                $"The sensitivity analysis uses event times {Points[0].Time} to {Points[^1].Time}, and not {Listed(unused)}. It stops " +
                "at the first on either side that is missing, pools others or has no interval.");
        }

        if (_basis.Kind != LeadKind.FromLastPeriod)
        {
            yield return Note.Info(
                Codes.ReferencePeriod,
                $"For the sensitivity analysis the estimates are measured anew from event time {Reference}, so " +
                (_basis.Kind == LeadKind.Steps ? "each lead is a sum of placebos." : "they differ from those of the event study."));
        }

        if (Reference + step < 0)
        {
            yield return Note.Warning(
                Codes.ReferencePeriod,
                $"The reference period is event time {Reference}. The periods from there to treatment may hold an effect, so they are " +
                "no evidence on trends, and the bias builds up over them too.");
        }

        if (_basis.Caveat is { } caveat)
        {
            yield return caveat;
        }
    }
}
