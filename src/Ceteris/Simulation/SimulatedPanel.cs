using System.Globalization;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Simulation;

/// <summary>What the simulated designs share: their limits, and units and periods numbered from 1.</summary>
internal static class SimulatedPanel
{
    public static void Validate(int units, int periods, int treated, int[] starts)
    {
        InvalidOptionException.ThrowUnless(
            units >= 2 && periods is >= 2 and <= Limits.MostPeriods && (long)units * periods <= Limits.MostCells,
            $"{Opt.Units} and {Opt.Periods} must each be at least 2, with at most {Phrase.Whole(Limits.MostPeriods)} periods and " +
            $"{Phrase.Whole(Limits.MostCells)} cells, but are {units} and {periods}.");
        InvalidOptionException.ThrowUnless(
            treated >= 0 && treated <= units,
            $"{Opt.TreatedCount with { Member = "TreatedUnits" }} must be from 0 to {Opt.Units} ({units}), but is {treated}.");
        InvalidOptionException.ThrowUnless(
            starts.All(start => start >= 1 && start <= periods),
            $"Each start must be a period from 1 to {periods}, but they are {string.Join(',', starts)}.");
    }

    public static PanelContent Numbered(double[] outcomes, int[] firstTreated, int periodCount)
    {
        Period[] periods = [.. Enumerable.Range(1, periodCount).Select(t => new Period(t.ToString(CultureInfo.InvariantCulture), t))];
        return new PanelContent
        {
            Units = [.. Enumerable.Range(1, firstTreated.Length).Select(i => i.ToString(CultureInfo.InvariantCulture))],
            Periods = periods,
            Scale = PeriodScale.Infer([.. periods.Select(period => period.Label)]),
            Outcomes = outcomes,
            Statuses = PanelContent.StatusesFrom(firstTreated, periodCount),
        };
    }
}
