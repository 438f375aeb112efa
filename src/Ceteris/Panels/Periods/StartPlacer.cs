using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Turns starts into first treated periods, and says which of them did not fall on the beginning of one.</summary>
internal sealed class StartPlacer(CellMap map)
{
    public static readonly (int Period, double Time) Never = (Panel.Never, double.PositiveInfinity);

    private readonly List<(double Time, string Text)> _inside = [], _between = [];

    /// <summary>A start's first treated period of the panel, and its own place on the grid of <see cref="Panel.Times"/>.</summary>
    public (int Period, double Time) Place(string label, PeriodPlace place)
    {
        int period = place.Start - map.FirstPeriod;
        if (period >= map.Periods.Length)
        {
            return (Panel.Never, place.Time);
        }

        if (place.IsInside && period >= 0)
        {
            _inside.Add((place.Time, $"{label} in {map.Periods[period]}"));
        }
        else if (period > 0 && place.Time != map.Periods[period].Time)
        {
            _between.Add((place.Time, $"{label} from {map.Periods[period]}"));
        }

        return (Math.Max(period, 0), place.Time);
    }

    public IEnumerable<Note> Notes()
    {
        static string List(List<(double Time, string Text)> starts) => Phrase.List(
            starts.OrderBy(start => start.Time).ThenBy(start => start.Text, StringComparer.Ordinal).Select(start => start.Text));

        if (_inside.Count > 0)
        {
            yield return Note.Info(
                Codes.StartInsidePeriod,
                $"A start inside a period treats that period, though the treatment covers only part of it: {List(_inside)}. " +
                "To count from the next period, give that one as the start.");
        }

        if (_between.Count > 0)
        {
            yield return Note.Info(Codes.StartBetweenPeriods, $"A start between two periods counts from the next one: {List(_between)}.");
        }
    }
}
