using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Takes the logarithm of a panel's outcomes.</summary>
internal static class Logarithms
{
    /// <summary>Where a cell's rows were kept, each is logged, and the cell's outcome is the mean of those logarithms.</summary>
    public static PanelContent Take(PanelContent content)
    {
        double Least(int cell) => content.Samples?[cell] is [var least, ..] ? least : content.Outcomes[cell];
        int[] refused = [.. Enumerable.Range(0, content.Outcomes.Length).Where(cell => Least(cell) <= 0)];
        if (refused is [var first, ..])
        {
            (string unit, Period period) = (content.Units[first / content.Periods.Length], content.Periods[first % content.Periods.Length]);
            throw new PanelDataException(
                "outcome-not-positive",
                $"--log needs positive outcomes, but {Phrase.Quote(content.OutcomeName)} is {Phrase.Exact(Least(first))} for {unit} in " +
                $"{period}{(refused.Length > 1 ? $", and is not positive in {Phrase.Count(refused.Length - 1, "more cell")}" : "")}.\n" +
                "Leave out --log, as the result gives a percentage without it too, or leave out those units with --exclude.")
            { Column = content.OutcomeName, Unit = unit, Period = period.Label };
        }

        double[][]? samples = content.Samples?.Select(cell => Array.ConvertAll(cell, Math.Log)).ToArray();
        return content with
        {
            Outcomes = samples is null
                ? Array.ConvertAll(content.Outcomes, Math.Log)
                : Array.ConvertAll(samples, cell => cell.Length > 0 ? cell.Average() : double.NaN),
            Samples = samples,
            OutcomeName = $"log({content.OutcomeName})",
            OutcomeColumn = content.OutcomeColumn,
            OutcomeIsLog = true,
        };
    }
}
