using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.SyntheticControls;

/// <summary>A run of a panel's periods, with both of its ends.</summary>
internal readonly record struct PeriodRange(int First, int Last)
{
    public int[] Periods => [.. Enumerable.Range(First, Last - First + 1)];

    /// <summary>Reads <c>first-last</c> or one period. Labels may hold dashes themselves, so each dash is tried.</summary>
    public static PeriodRange Parse(string text, Panel panel, OptionName option)
    {
        if (panel.IndexOfPeriod(text) is var only and >= 0)
        {
            return new PeriodRange(only, only);
        }

        int[] dashes = [.. Enumerable.Range(0, text.Length).Where(at => at > 0 && text[at] == '-')];
        foreach (int at in dashes)
        {
            if ((panel.IndexOfPeriod(text[..at]), panel.IndexOfPeriod(text[(at + 1)..])) is ( >= 0, >= 0) and var (first, last))
            {
                InvalidOptionException.ThrowUnless(first <= last, $"{option} has the range {Phrase.Quote(text)}, which runs backwards.");
                return new PeriodRange(first, last);
            }
        }

        // One of these names the period that the panel lacks.
        int middle = dashes.Length % 2 == 1 ? dashes[dashes.Length / 2] : text.Length;
        return new PeriodRange(panel.FindPeriod(text[..middle], option), panel.FindPeriod(text[(middle + 1)..], option));
    }

    public string Describe(Panel panel) => panel.PeriodName(First) + (First == Last ? "" : $"-{panel.PeriodName(Last)}");
}

/// <summary>A unit's mean of a column over a run of periods, skipping blanks.</summary>
internal sealed record Predictor(string Name, Variable Column, PeriodRange Range)
{
    public static string ColumnOf(string text) => (text.LastIndexOf('@') is var at and >= 0 ? text[..at] : text).Trim();

    /// <summary>Reads <c>column@range</c>; a bare column takes the <paramref name="usual"/> range.</summary>
    public static Predictor Parse(string text, Panel panel, PeriodRange usual, OptionName option)
    {
        string name = ColumnOf(text);
        Variable column = Names.Match(panel.Content.OutcomeColumn, name)
            ? new Variable(name, panel.Content.Outcomes)
            : panel.FindExtra(name);
        int at = text.LastIndexOf('@');
        return new Predictor(text.Trim(), column, at < 0 ? usual : PeriodRange.Parse(text[(at + 1)..], panel, option));
    }

    public double ValueOf(Panel panel, int unit)
    {
        (double sum, int count) = (0, 0);
        foreach (double value in Column.Values.AsSpan((unit * panel.PeriodCount) + Range.First, Range.Last - Range.First + 1))
        {
            (sum, count) = double.IsNaN(value) ? (sum, count) : (sum + value, count + 1);
        }

        return count > 0 ? sum / count : throw new DesignException(
            Codes.PredictorMissing,
            $"Each unit needs a value of {Phrase.Quote(Column.Name)} in {Range.Describe(panel)}, but {panel.UnitName(unit)} has none. " +
            $"Use other periods or another column, or leave the unit out with {Opt.Exclude}.")
        { Column = Column.Name, Unit = panel.UnitName(unit), Period = panel.PeriodName(Range.First) };
    }
}
