using System.Globalization;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Collects the amount of treatment in each cell.</summary>
/// <param name="rows">The source.</param>
/// <param name="column">The column's index.</param>
/// <param name="keys">The rows' keys.</param>
/// <param name="isTimed">Whether something else says which cells are treated, so that the others have no dose.</param>
internal sealed class DoseReader(RowSource rows, int column, RowKeys keys, bool isTimed)
{
    private readonly CellColumn _amounts = new(rows, column, keys) { AllowsFlags = true };

    public void Read(int row, double weight) => _amounts.Keep(_amounts.Read(), row, weight);

    /// <summary>The amount in each row.</summary>
    public double[] OfRows(CellMap byRow) => _amounts.ToVariable(byRow).Values;

    /// <summary>The doses. It rewrites the statuses, as <see cref="PanelContent.Doses"/> describes.</summary>
    public Variable Finish(CellMap map, Status[] statuses, ZeroFill? fill)
    {
        Variable doses = _amounts.ToVariable(map);
        double[] values = doses.Values;
        if (keys.Folds)
        {
            // The mean of equal doses can differ from them in its last digit, which would pass for a change.
            Array.ConvertAll(values, Rounded).CopyTo(values, 0);
        }

        fill?.Doses(doses, cell => !isTimed || statuses[cell] == Status.On);
        for (int cell = 0; isTimed && cell < values.Length; cell++)
        {
            values[cell] = statuses[cell] switch { Status.On => values[cell], Status.Off => 0, _ => double.NaN };
        }

        for (int first = 0; first < values.Length; first += map.Periods.Length)
        {
            MarkChanges(values.AsSpan(first, map.Periods.Length), statuses.AsSpan(first, map.Periods.Length));
        }

        return doses;
    }

    /// <summary>A warning of the cells that have an outcome and no dose, if there are any.</summary>
    public static Note? Blanks(Variable doses, double[] outcomes, CellMap map)
    {
        bool IsBlank(int cell) => double.IsNaN(doses.Values[cell]) && !double.IsNaN(outcomes[cell]);
        int[] blank = [.. Enumerable.Range(0, outcomes.Length).Where(IsBlank)];
        return blank.Length == 0 ? null : Note.Warning(
            Codes.TreatmentMissing,
            $"Column {Phrase.Quote(doses.Name)} gives no dose for {Phrase.Count(blank.Length, "cell")}, such as " +
            $"{map.Describe(blank[0])}. Those count as gaps: if they are untreated, write 0.");
    }

    /// <summary>A dose without the last digits, which arithmetic disturbs.</summary>
    public static double Rounded(double dose) =>
        double.Parse(dose.ToString("G13", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static void MarkChanges(ReadOnlySpan<double> doses, Span<Status> statuses)
    {
        double first = double.NaN;
        for (int t = 0; t < doses.Length; t++)
        {
            first = double.IsNaN(first) ? doses[t] : first;
            statuses[t] = double.IsNaN(doses[t]) ? Status.Unknown : doses[t] == first ? Status.Off : Status.On;
        }
    }
}
