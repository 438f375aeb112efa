using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Matching;

/// <summary>Reads a column that puts each unit into a group.</summary>
internal static class UnitGroups
{
    /// <summary>Each unit's group, numbered in the order of the column's values.</summary>
    public static int[] GroupsOf(this Panel panel, string column, OptionName option)
    {
        Variable variable = panel.FindExtra(column);
        double ValueOf(int unit) =>
            variable.Values[(unit * panel.PeriodCount)..((unit + 1) * panel.PeriodCount)].Where(double.IsFinite).Distinct().ToArray() switch
            {
                [var only] => only,
                var found => throw new DesignException(
                    Codes.VariesWithinUnit,
                    $"{option} needs one value for each unit, but column {Phrase.Quote(variable.Name)} gives {panel.UnitName(unit)} " +
                    $"{(found.Length == 0 ? "none" : $"both {Phrase.Exact(found[0])} and {Phrase.Exact(found[1])}")}. Correct the column.")
                { Column = variable.Name, Unit = panel.UnitName(unit) },
            };
        double[] values = [.. Enumerable.Range(0, panel.UnitCount).Select(ValueOf)], distinct = [.. values.Distinct().Order()];
        return Array.ConvertAll(values, value => Array.BinarySearch(distinct, value));
    }
}
