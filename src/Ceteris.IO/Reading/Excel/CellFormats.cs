using System.Buffers;
using System.Text.RegularExpressions;
using System.Xml;

namespace Ceteris.IO.Reading.Excel;

/// <summary>The number formats of an .xlsx workbook, which are all that tells a date or a code from a number.</summary>
internal sealed partial class CellFormats
{
    /// <summary>The days from 1900 to 1904, and to the year 10000.</summary>
    private const int DaysTo1904 = 1462, LastDay = 2_958_466;

    private static readonly SearchValues<char> DateCodes = SearchValues.Create("ymdhsYMDHS");

    private readonly List<(Kind Kind, string? Format)> _styles = [];

    private enum Kind
    {
        Number,
        Date,
        Duration,
    }

    public bool CountsFrom1904 { get; set; }

    public void Read(IEnumerable<XmlReader> elements)
    {
        Dictionary<int, string> formats = [];
        string section = "";
        foreach (XmlReader xml in elements)
        {
            section = xml.Depth == 1 ? xml.LocalName : section;
            int id = xml["numFmtId"] is { } given ? XmlConvert.ToInt32(given) : 0;
            if ((section, xml.LocalName) is ("numFmts", "numFmt"))
            {
                formats[id] = xml["formatCode"] ?? "";
            }
            else if ((section, xml.LocalName) is ("cellXfs", "xf"))
            {
                _styles.Add(formats.TryGetValue(id, out string? format) ? (KindOf(format), format) : (KindOf(id), null));
            }
        }
    }

    /// <summary>What a stored number is in a cell of this style.</summary>
    public object Apply(double number, int style)
    {
        (Kind kind, string? format) = (uint)style < _styles.Count ? _styles[style] : default;
        return kind switch
        {
            Kind.Duration when Math.Abs(number) < LastDay => TimeSpan.FromDays(number),

            // Excel counts a 29 February 1900 that never was. In either count a zero is no date, and is kept before 1900.
            Kind.Date when number is >= 0 && number + (CountsFrom1904 ? DaysTo1904 : 0) < LastDay =>
                DateTime.FromOADate(number + (CountsFrom1904 && number > 0 ? DaysTo1904 : number < 60 ? 1 : 0)),
            _ => PaddedCode.Of(number, format),
        };
    }

    /// <summary>The formats that are built in. Those from 27 on are the dates of East Asian and Thai versions.</summary>
    private static Kind KindOf(int id) => id switch
    {
        46 or 79 => Kind.Duration,
        (>= 14 and <= 22) or (>= 27 and <= 36) or 45 or 47 or (>= 50 and <= 58) or (>= 71 and <= 81) => Kind.Date,
        _ => Kind.Number,
    };

    private static Kind KindOf(string format)
    {
        string codes = Literal().Replace(format, "").Split(';')[0];
        return codes.Contains('[') ? Kind.Duration
            : codes.AsSpan().ContainsAny(DateCodes) && !codes.AsSpan().ContainsAny("#?@") && codes is not ['0', ..] ? Kind.Date
            : Kind.Number;
    }

    /// <summary>What a format prints as it is, and its colours, conditions and locale, but not the elapsed time of [h].</summary>
    [GeneratedRegex("""
        "[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General|Standard
        """, RegexOptions.IgnoreCase)]
    private static partial Regex Literal();
}
