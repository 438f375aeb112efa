using System.Text;
using Ceteris.Messages;

namespace Ceteris.Results;

/// <summary>The event study in a few lines of ASCII, which every terminal and log can show.</summary>
internal static class EventSketch
{
    private const int Height = 9, MostColumns = 70;

    /// <summary>Nothing if there is too little to draw. A long study is averaged over runs of periods, split at the start.</summary>
    public static string? Draw(IReadOnlyList<EventEffect> study)
    {
        int run = (study.Count + MostColumns - 1) / MostColumns;
        (int Time, double Effect)[] points =
        [
            .. study.Where(point => double.IsFinite(point.Effect.Value)).GroupBy(point => (int)Math.Floor((double)point.EventTime / run))
                .Select(group => (group.Key, group.Average(point => point.Effect.Value))),
        ];
        if (points.Length < 3 || points.All(point => point.Effect == 0))
        {
            return null;
        }

        double top = Math.Max(0, points.Max(point => point.Effect)), bottom = Math.Min(0, points.Min(point => point.Effect));
        int RowOf(double value) => (int)Math.Round((top - value) / (top - bottom) * (Height - 1));
        int spacing = Math.Clamp(MostColumns / points.Length, 1, 4), width = ((points.Length - 1) * spacing) + 1;
        char[][] rows = [.. Enumerable.Range(0, Height).Select(row => new string(row == RowOf(0) ? '-' : ' ', width).ToCharArray())];
        foreach ((int k, (int time, double effect)) in points.Index())
        {
            rows[RowOf(effect)][k * spacing] = time < 0 ? 'o' : '*';
        }

        string[] labels = [.. rows.Select(
            (_, row) => row == RowOf(0) ? "0" : row == 0 ? Phrase.Rough(top) : row == Height - 1 ? Phrase.Rough(bottom) : "")];
        int margin = labels.Max(label => label.Length);
        var text = new StringBuilder("Event study (o before treatment, * after)\n");
        foreach ((string label, char[] row) in labels.Zip(rows))
        {
            text.Append($"{label.PadLeft(margin)} |{new string(row)}".TrimEnd()).Append('\n');
        }

        int start = spacing * Array.FindIndex(points, point => point.Time >= 0);
        int first = study.FirstOrDefault(point => point.EventTime >= 0)?.EventTime ?? 0;
        return text.Append(' ', margin + 2).Append(Axis([(0, study[0].EventTime), (start, first), (width - 1, study[^1].EventTime)]))
            .Append('\n').ToString();
    }

    private static string Axis((int Column, int Time)[] ticks) => ticks.Where(tick => tick.Column >= 0).Aggregate(
        "", (axis, tick) => axis.Length == 0 || tick.Column > axis.Length ? FormattableString.Invariant(
            $"{axis.PadRight(tick.Column)}{tick.Time}") : axis);
}
