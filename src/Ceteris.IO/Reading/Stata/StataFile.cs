using System.Globalization;

namespace Ceteris.IO.Reading.Stata;

/// <summary>All of a .dta file but its rows, after Stata's description of the format (help dta, dta_117, dta_115).</summary>
internal sealed class StataFile
{
    private readonly StataCursor _cursor;
    private readonly long _data;
    private readonly Dictionary<string, Dictionary<int, string>> _labels = [];
    private readonly Dictionary<(long Variable, long Row), (long Position, long Length)> _longTexts = [];

    public StataFile(StataCursor cursor)
    {
        _cursor = cursor;
        bool tagged = cursor.Take("<stata_dta><header><release>");
        Release = !tagged ? (int)cursor.Whole(1)
            : int.TryParse(cursor.Bytes(3), CultureInfo.InvariantCulture, out int release) ? release : 0;
        if (tagged ? Release is < 117 or > 119 : Release is < 113 or > 115)
        {
            throw new PanelDataException(
                Codes.UnknownFormat,
                $"The Stata file has format {Release}, and only 113 to 119 can be read. Save it with 'saveold, version(14)', or as CSV.");
        }

        (int count, RowCount) = tagged ? ReadTaggedHeader() : ReadPlainHeader();
        Variables = count is >= 1 and <= FileLimits.MostColumns
            ? ReadVariables(count)
            : throw StataCursor.Damaged("it has no usable count of variables");
        RowSize = Variables[^1].Bytes.End.Value;
        SkipCharacteristics();
        _data = cursor.Position;
        if (RowCount < 0 || RowCount > cursor.Left / RowSize || RowSize > FileLimits.LongestRow)
        {
            throw StataCursor.Damaged("it has fewer rows than it says");
        }

        cursor.Skip(RowCount * RowSize);
        ReadLongTexts();
        ReadLabels();
        cursor.Position = _data;
    }

    public int Release { get; }

    public long RowCount { get; }

    public int RowSize { get; }

    public StataVariable[] Variables { get; }

    private bool IsTagged => Release >= 117;

    private int NameSize => Release >= 118 ? 129 : 33;

    public Dictionary<int, string>? LabelsOf(StataVariable variable) => _labels.GetValueOrDefault(variable.LabelSet);

    /// <summary>The values of a numeric variable that are not missing, in a pass of its own over the rows.</summary>
    public IEnumerable<double> ValuesOf(StataVariable variable)
    {
        (long back, _cursor.Position) = (_cursor.Position, _data);
        try
        {
            var row = new byte[RowSize];
            for (long k = 0; k < RowCount; k++)
            {
                _cursor.Fill(row);
                if (variable.Number(_cursor.Whole(row.AsSpan(variable.Bytes))) is var value and not double.NaN)
                {
                    yield return value;
                }
            }
        }
        finally
        {
            _cursor.Position = back;
        }
    }

    /// <summary>The long string to which a field refers, by the variable and the row in which it first stood.</summary>
    public string LongText(ReadOnlySpan<byte> field)
    {
        int split = Release switch { 117 => 4, 118 => 2, _ => 3 };
        (long Variable, long Row) key = (_cursor.Whole(field[..split]), _cursor.Whole(field[split..]));
        if (!_longTexts.TryGetValue(key, out (long Position, long Length) place))
        {
            return key == (0, 0) ? "" : throw StataCursor.Damaged("a long string is absent");
        }

        (long back, _cursor.Position) = (_cursor.Position, place.Position);
        string text = _cursor.Text(_cursor.Bytes(place.Length));
        _cursor.Position = back;
        return text;
    }

    private (int Variables, long Rows) ReadPlainHeader()
    {
        _cursor.IsBigEndian = _cursor.Whole(1) == 1;
        _cursor.Skip(2);
        (int, long) size = ((int)_cursor.Whole(2), _cursor.Whole(4));
        _cursor.Skip(81 + 18);
        return size;
    }

    private (int Variables, long Rows) ReadTaggedHeader()
    {
        _cursor.Expect("</release><byteorder>");
        _cursor.IsBigEndian = _cursor.Take("MSF");
        _cursor.Expect(_cursor.IsBigEndian ? "</byteorder><K>" : "LSF</byteorder><K>");
        int variables = (int)_cursor.Whole(Release == 119 ? 4 : 2);
        _cursor.Expect("</K><N>");
        long rows = _cursor.Whole(Release == 117 ? 4 : 8);
        _cursor.Expect("</N><label>");
        _cursor.Skip(_cursor.Whole(Release == 117 ? 1 : 2));
        _cursor.Expect("</label><timestamp>");
        _cursor.Skip(_cursor.Whole(1));
        _cursor.Expect("</timestamp></header><map>");
        _cursor.Skip(14 * sizeof(long));
        return (variables, rows);
    }

    private StataVariable[] ReadVariables(int count)
    {
        Tags("</map><variable_types>");
        (StataType Type, int Size)[] types = [.. Enumerable.Range(0, count).Select(_ => ReadType())];
        Tags("</variable_types><varnames>");
        string[] names = _cursor.Texts(count, NameSize);
        Tags("</varnames><sortlist>");
        _cursor.Skip((count + 1) * (Release == 119 ? 4 : 2));
        Tags("</sortlist><formats>");
        string[] formats = _cursor.Texts(count, Release switch { 113 => 12, < 118 => 49, _ => 57 });
        Tags("</formats><value_label_names>");
        string[] labelSets = _cursor.Texts(count, NameSize);
        Tags("</value_label_names><variable_labels>");
        _cursor.Skip(count * (Release >= 118 ? 321 : 81));
        Tags("</variable_labels><characteristics>");

        var variables = new StataVariable[count];
        for (int k = 0, start = 0; k < count; start += types[k++].Size)
        {
            variables[k] = new StataVariable(names[k], types[k].Type, start..(start + types[k].Size), formats[k], labelSets[k]);
        }

        return variables;
    }

    private (StataType Type, int Size) ReadType() => (IsTagged, (int)_cursor.Whole(IsTagged ? 2 : 1)) switch
    {
        (false, 251) or (true, 65530) => (StataType.Byte, 1),
        (false, 252) or (true, 65529) => (StataType.Int, 2),
        (false, 253) or (true, 65528) => (StataType.Long, 4),
        (false, 254) or (true, 65527) => (StataType.Float, 4),
        (false, 255) or (true, 65526) => (StataType.Double, 8),
        (true, 32768) => (StataType.LongText, 8),
        (_, >= 1 and <= 2045) and (_, var size) => (StataType.Text, size),
        _ => throw StataCursor.Damaged("a variable has an unknown type"),
    };

    private void SkipCharacteristics()
    {
        while (IsTagged ? _cursor.Take("<ch>") : _cursor.Whole(1) != 0)
        {
            _cursor.Skip(_cursor.Whole(4));
            Tags("</ch>");
        }

        _cursor.Skip(IsTagged ? 0 : 4);
        Tags("</characteristics><data>");
    }

    private void ReadLongTexts()
    {
        Tags("</data><strls>");
        while (IsTagged && _cursor.Take("GSO"))
        {
            (long, long) key = (_cursor.Whole(4), _cursor.Whole(Release == 117 ? 4 : 8));
            _cursor.Skip(1);
            long length = _cursor.Whole(4);
            _longTexts[key] = (_cursor.Position, length);
            _cursor.Skip(length);
        }

        Tags("</strls><value_labels>");
    }

    private void ReadLabels()
    {
        while (IsTagged ? _cursor.Take("<lbl>") : _cursor.Left > 0)
        {
            _cursor.Skip(4);
            string name = _cursor.Text(_cursor.Bytes(NameSize));
            _cursor.Skip(3);
            _labels[name] = ReadLabelSet();
            Tags("</lbl>");
        }

        Tags("</value_labels></stata_dta>");
    }

    /// <summary>Codes that share a label stay apart, as they would otherwise become one unit.</summary>
    private Dictionary<int, string> ReadLabelSet()
    {
        (long count, long textLength) = (_cursor.Whole(4), _cursor.Whole(4));
        (byte[] offsets, byte[] codes, byte[] text) = (_cursor.Bytes(4 * count), _cursor.Bytes(4 * count), _cursor.Bytes(textLength));
        var labels = new Dictionary<int, string>();
        long letters = 0;
        for (int at = 0; at < offsets.Length; at += 4)
        {
            long offset = _cursor.Whole(offsets.AsSpan(at, 4));
            string label = offset < text.Length
                ? _cursor.Text(text.AsSpan((int)offset))
                : throw StataCursor.Damaged("a label is out of place");
            letters += label.Length;
            labels[(int)_cursor.Whole(codes.AsSpan(at, 4))] = letters <= text.Length
                ? label
                : throw StataCursor.Damaged("its labels overlap");
        }

        HashSet<string> shared = [.. labels.Values.CountBy(label => label).Where(label => label.Value > 1).Select(label => label.Key)];
        return labels.Where(code => code.Value.Length > 0).ToDictionary(
            code => code.Key, code => shared.Contains(code.Value) ? FormattableString.Invariant($"{code.Value} ({code.Key})") : code.Value);
    }

    /// <summary>From format 117 on, the same parts stand between tags.</summary>
    private void Tags(string tags) => _cursor.Expect(IsTagged ? tags : "");
}
