using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>The request that will analyse a planned experiment with the test that the plan simulated.</summary>
/// <param name="Method">The method's name.</param>
/// <param name="Options">The options of the columns, the method and the inference that differ from their defaults.</param>
internal sealed record NextAnalysis(string Method, Fields Options)
{
    /// <summary>What stands for a period that cannot be spelled in advance.</summary>
    public const string FirstPeriod = "FIRST_PERIOD", LastPeriod = "LAST_PERIOD";

    public static NextAnalysis Of(PowerAnalysis analysis, Panel panel, PlaceboWindows history, PlannedDesign design)
    {
        OptionName[] replaced = [Opt.Treatment, Opt.FirstTreated, Opt.TreatedUnits, Opt.Cell, Opt.Start, Opt.To];
        var options = new Fields().With(panel.Content.Shaping.Where(option => replaced.All(name => name.Name != option.Key)));
        if (design.Cells.Count > 1 || analysis.Cells.Count > 0)
        {
            options[Opt.Cell.Name] = TestCells.Spell(design.Cells.ToDictionary(cell => cell.Name, cell => cell.Units));
        }
        else
        {
            options[Opt.TreatedUnits.Name] = design.Units.ToArray();
        }

        // Units that the history left out, or that are treated in some other way, would be controls that the plan did not have.
        string[] others = [.. panel.Units.Except(history.Panel.Units).Union(panel.TreatedUnits.Except(design.Units))];
        options.With(Opt.Exclude.Name, others.Length == 0 ? null
            : (string[])[.. options.GetValueOrDefault(Opt.Exclude.Name) as string[] ?? [], .. others]);

        (string Label, double Time)[] calendar = Calendar(panel, history, analysis.Start, design.Duration, out int start);
        options[Opt.Start.Name] = analysis.Start ?? calendar.ElementAtOrDefault(start).Label ?? FirstPeriod;
        options[Opt.End.Name] = calendar.ElementAtOrDefault(start + design.Duration - 1).Label ?? LastPeriod;
        options.With(Opt.From.Name, analysis.Before is { } before ? calendar.ElementAtOrDefault(start - before).Label : null);
        options.With(analysis.Method.Record(unless: analysis.UsualMethod)).With(analysis.Inference.Record(unless: new InferenceOptions()));
        if (analysis.Missing != MissingData.Error && analysis.Method.OfferedOptions().Any(option => option.Name == Opt.Missing.Name))
        {
            options[Opt.Missing.Name] = Phrase.Word(analysis.Missing);
        }

        return new NextAnalysis(analysis.Method.Name, options);
    }

    /// <summary>The periods of the time column and those that will follow, and the place among them of the experiment's first.</summary>
    private static (string Label, double Time)[] Calendar(Panel panel, PlaceboWindows history, string? given, int duration, out int start)
    {
        PeriodScale? scale = panel.Content.Scale;
        Period[] known = scale?.Periods ?? panel.Content.Periods;
        PeriodPlace? place = given is null ? null : scale?.Locate(given, Opt.Start);
        double from = place is { Start: var first } && first < known.Length ? known[first].Time
            : place?.Time ?? Math.BitIncrement(history.Panel.Times[^1]);
        List<(string Label, double Time)> calendar = [.. known.Select(period => (period.Label, period.Time))];
        start = calendar.Count(period => period.Time < from);
        foreach ((string Label, double Time) period in scale is null ? [] : PeriodGrid.Beyond(scale))
        {
            if (calendar.Count >= start + duration)
            {
                break;
            }

            calendar.Add(period);
            start += period.Time < from ? 1 : 0;
        }

        return [.. calendar];
    }
}
