using System.Runtime.CompilerServices;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Collects a column that has one value for each unit, which some of the unit's rows may leave empty.</summary>
internal sealed class UnitColumn(RowSource rows, int column, RowKeys keys, OptionName option)
{
    private readonly LabelTable _labels = new();
    private readonly List<int> _ofUnit = [];

    public string Name { get; } = rows.Columns[column].Trim();

    public void Read(int unit)
    {
        ReadOnlySpan<char> text = rows.Text(column);
        if (!Has(unit, text))
        {
            Keep(unit, Names.Clean(text));
        }
    }

    /// <summary>Whether an earlier row gave the unit this very text, as in most rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Has(int unit, ReadOnlySpan<char> text) =>
        unit < _ofUnit.Count && _ofUnit[unit] is >= 0 and var label && LabelTable.AreSame(text, _labels.Labels[label]);

    /// <summary>Takes the value of a row that is left out, if the unit's kept rows gave none.</summary>
    public void Offer(int unit)
    {
        if (_ofUnit[unit] < 0)
        {
            Read(unit);
        }
    }

    public void Keep(int unit, ReadOnlySpan<char> text)
    {
        int label = text.IsEmpty ? -1 : _labels.NumberOf(text);
        if (unit == _ofUnit.Count)
        {
            _ofUnit.Add(label);
        }
        else if (_ofUnit[unit] < 0)
        {
            _ofUnit[unit] = label;
        }
        else if (label >= 0 && label != _ofUnit[unit])
        {
            throw new PanelDataException(
                Codes.VariesWithinUnit,
                $"{option} needs one value for each unit, but column {Phrase.Quote(Name)} gives {keys.UnitLabels[unit]} both " +
                $"{Phrase.Quote(LabelOf(unit))} and, on {rows.Place}, {Phrase.Quote(text)}. " +
                "Give the unit the same value in all of its rows.")
            { Column = Name, Unit = keys.UnitLabels[unit], Line = rows.Line };
        }
    }

    /// <summary>A unit's value, by the unit's number in the order of reading; empty if it has none.</summary>
    public string LabelOf(int unit) => _ofUnit[unit] < 0 ? "" : _labels.Labels[_ofUnit[unit]];

    /// <summary>The groups of the panel's units. Those that <paramref name="needsGroup"/> excuses may have none, which is -1.</summary>
    public Grouping ToGrouping(CellMap map, Func<int, bool> needsGroup)
    {
        int[] labels = Array.ConvertAll(map.KeptUnits, unit => _ofUnit[unit]);
        for (int i = 0; i < labels.Length; i++)
        {
            if (labels[i] < 0 && needsGroup(i))
            {
                throw new PanelDataException(
                    Codes.MissingGroup,
                    $"{option} needs a value for {map.Units[i]}, but column {Phrase.Quote(Name)} is empty in all of its rows. " +
                    $"Fill it in, or leave the unit out with {Opt.Exclude}.")
                { Column = Name, Unit = map.Units[i] };
            }
        }

        int[] used = [.. labels.Where(label => label >= 0).Distinct().OrderBy(label => _labels.Labels[label], Names.NaturalOrder)];
        var numbers = new int[_labels.Labels.Count];
        foreach ((int number, int label) in used.Index())
        {
            numbers[label] = number;
        }

        return new Grouping(
            Array.ConvertAll(used, label => _labels.Labels[label]), Array.ConvertAll(labels, label => label < 0 ? -1 : numbers[label]));
    }
}
