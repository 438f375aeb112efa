using System.Globalization;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.IO.Reading.Stata;

/// <summary>The rows of a .dta file. A labelled value is its label where a name is wanted, and its code where a number is.</summary>
internal sealed class StataRows : FileRows
{
    private readonly TextDecoding _decoding;
    private readonly StataCursor _cursor;
    private readonly StataFile _file;
    private readonly StataVariable[] _variables;
    private readonly byte[] _row;
    private readonly bool?[] _labelsArePeriods;
    private readonly Dictionary<int, double>?[] _encodedNumbers;
    private readonly List<Note> _notes = [];

    // Units and periods repeat from row to row, and spelling one costs more than comparing its bits.
    private readonly (long Bits, string? Text)[] _last;

    public StataRows(Stream stream, string? encoding, PanelColumns columns)
    {
        _decoding = new TextDecoding(encoding, head: []);
        _cursor = new StataCursor(stream, _decoding.Encoding);
        _file = new StataFile(_cursor);
        _variables = [.. _file.Variables];
        Columns = [.. _variables.Select(variable => variable.Name)];
        (_row, _labelsArePeriods, _last) = (new byte[_file.RowSize], new bool?[Columns.Count], new (long, string?)[Columns.Count]);
        _encodedNumbers = new Dictionary<int, double>?[Columns.Count];
        if (IndexOf(columns.Time) is var time and >= 0 && IndexOf(columns.Treatment?.StartColumn) is var start and >= 0)
        {
            _variables[start] = StataStarts.InFormatOf(_file, _variables[time], _variables[start], _notes);
        }
    }

    public override Fields Reading => new() { ["format"] = "stata", ["version"] = _file.Release, ["encoding"] = _decoding.Name };

    protected override IEnumerable<Note> ContentNotes => _decoding.Notes.Concat(_notes);

    /// <summary>Stata's users name a labelled unit by its code. A label that is spelled the same comes first.</summary>
    public override PanelColumns WithUnitNames(PanelColumns columns)
    {
        if (IndexOf(columns.Unit) is not (var unit and >= 0) || _file.LabelsOf(_variables[unit]) is not { } labels)
        {
            return columns;
        }

        HashSet<string> names = new(labels.Values.Select(label => label.Trim()), StringComparer.OrdinalIgnoreCase);
        List<string> found = [];
        string Name(string typed)
        {
            if (names.Contains(typed.Trim()) || !int.TryParse(typed, CultureInfo.InvariantCulture, out int code)
                || !labels.TryGetValue(code, out string? label))
            {
                return typed;
            }

            found.Add($"{code} is {label}");
            return label;
        }

        columns = columns with
        {
            Treatment = columns.Treatment is { Start: { } start } named ? named.From(start, Name) : columns.Treatment,
            Exclude = [.. columns.Exclude.Select(Name)],
            SubgroupUnits = [.. columns.SubgroupUnits.Select(Name)],
        };
        if (found.Count > 0)
        {
            _notes.Add(Note.Info(Codes.UnitsByCode, $"Units were named by their codes: {Phrase.List(found.Distinct())}."));
        }

        return columns;
    }

    public override ReadOnlySpan<char> Text(int column)
    {
        StataVariable variable = _variables[column];
        ReadOnlySpan<byte> field = _row.AsSpan(variable.Bytes);
        if (variable.Type == StataType.Text)
        {
            return _cursor.Text(field);
        }

        long bits = _cursor.Whole(field);
        if (_last[column].Text is null || _last[column].Bits != bits)
        {
            _last[column] = (bits, variable.IsText ? _file.LongText(field) : Label(column) ?? Unlabelled(column));
        }

        return _last[column].Text;
    }

    /// <summary>Labels that encode made of years are periods. Others, such as "baseline", cannot be ordered, and their codes can.</summary>
    public override ReadOnlySpan<char> PeriodText(int column) =>
        _variables[column].IsText || (_labelsArePeriods[column] ??= LabelsArePeriods(column)) ? Text(column) : Unlabelled(column);

    public override bool HoldsZero(int column) => _variables[column] is { IsText: false, DateKind: not null } && Number(column) == 0;

    public override bool TryNumber(int column, out double value)
    {
        if (_variables[column].IsText)
        {
            return base.TryNumber(column, out value);
        }

        value = Number(column);
        if ((_encodedNumbers[column] ??= EncodedNumbers(column)).Count > 0 && !double.IsNaN(value))
        {
            value = _encodedNumbers[column]![(int)value];
        }

        return true;
    }

    protected override bool ReadRow()
    {
        if (Line == _file.RowCount)
        {
            return false;
        }

        _cursor.Fill(_row);
        Line++;
        return true;
    }

    /// <summary>The column of a name, as the panel will find it, or -1.</summary>
    private int IndexOf(string? name) =>
        name is not null && Names.Has(Columns, name) ? Names.FindColumn(Columns, name, "its option") : -1;

    private double Number(int column) => _variables[column].Number(_cursor.Whole(_row.AsSpan(_variables[column].Bytes)));

    private string? Label(int column) =>
        Number(column) is var code && code == (int)code ? _file.LabelsOf(_variables[column])?.GetValueOrDefault((int)code) : null;

    private string Unlabelled(int column)
    {
        (StataVariable variable, double value) = (_variables[column], Number(column));
        return (variable.DateKind is { } kind && !double.IsNaN(value) ? StataDates.Label(value, kind) : null)
            ?? (variable.Type == StataType.Float && !double.IsInteger(value) ? ObjectRows.Show((float)value) : ObjectRows.Show(value));
    }

    private bool LabelsArePeriods(int column)
    {
        string[] labels = [.. _file.LabelsOf(_variables[column])?.Values.Where(label => label.Any(char.IsAsciiDigit)) ?? []];
        int all = _file.LabelsOf(_variables[column])?.Count ?? 0;

        // One label without a digit may be a start's "never".
        return all == 0 || (labels.Length > 0 && labels.Length >= all - 1 && labels.All(PeriodScale.Infer(labels).Fits));
    }

    /// <summary>
    /// Where numbers were stored as text and then encoded, the codes are only their alphabetical ranks. Gives the number of each code
    /// if every value has a label that is a number, and otherwise nothing.
    /// </summary>
    private Dictionary<int, double> EncodedNumbers(int column)
    {
        Dictionary<int, string> labels = _file.LabelsOf(_variables[column]) ?? [];
        char mark = NumberText.MarkOf(labels.Values) ?? '.';
        Dictionary<int, double> numbers = labels.ToDictionary(
            label => label.Key, label => NumberText.TryRead(label.Value.Trim(), mark, out double number, out _) ? number : double.NaN);
        int[] differing = [.. numbers.Keys.Where(code => double.IsFinite(numbers[code]) && numbers[code] != code)];
        if (differing.Length == 0 || !_file.ValuesOf(_variables[column]).All(code => code == (int)code && labels.ContainsKey((int)code)))
        {
            return [];
        }

        string name = Phrase.Quote(Columns[column]), example = $"code {differing[0]} is {Phrase.Quote(labels[differing[0]])}";
        if (labels.FirstOrDefault(label => double.IsNaN(numbers[label.Key]) && !IsMissing(label.Value.Trim())).Value is { } word)
        {
            _notes.AddRange(2 * differing.Length <= labels.Count ? [] : [Note.Warning(
                Codes.CodesNotLabels,
                $"Column {name} was read as its codes, though most of its labels are other numbers ({example}), because the label " +
                $"{Phrase.Quote(word)} is none. If the labels are the values, use decode and destring.")]);
            return [];
        }

        _notes.Add(Note.Warning(
            Codes.LabelsAreNumbers,
            $"Every label of column {name} is a number, as after encode, so the labels were read and not the codes: {example}. " +
            $"To use the codes, drop the labels with: label values {Columns[column]} ."));
        return numbers;
    }
}
