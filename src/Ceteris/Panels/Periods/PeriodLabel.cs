using System.Globalization;
using System.Text.RegularExpressions;

namespace Ceteris.Panels;

/// <summary>The label of a period, taken apart into numbers and words. A <see cref="DateLayout"/> says what they mean.</summary>
internal sealed partial class PeriodLabel
{
    public const int Longest = 80;

    private readonly List<string> _groups = [];

    /// <summary>Takes a label apart, without <paramref name="prefix"/> if it makes no sense with it.</summary>
    public static PeriodLabel Of(string text, string? prefix = null)
    {
        var label = new PeriodLabel(text.Trim(), skip: 0);
        bool prefixed = label.Groups.Count == 0 && prefix is not null && label.Text.StartsWith(prefix, StringComparison.Ordinal);
        return prefixed ? new PeriodLabel(label.Text, prefix!.Length) : label;
    }

    private PeriodLabel(string text, int skip)
    {
        Text = text;
        string rest = Names.Clean(text.AsSpan(skip)).ToString();
        if (rest.Length > Longest || rest is ['-' or '–' or '.' or ',', ..] || !Split(TakeClock(DateOfSpan(rest))))
        {
            _groups.Clear();
            Weekday = null;
        }
    }

    public string Text { get; }

    /// <summary>The runs of digits and any name of a month, in order. There are none if the label holds anything unknown.</summary>
    public IReadOnlyList<string> Groups => _groups;

    /// <summary>Which of the groups is the name of a month, or -1.</summary>
    public int NameAt { get; private set; } = -1;

    public int NamedMonth { get; private set; }

    /// <summary>What a mark such as Q or "week" says that the periods are.</summary>
    public Grain? Mark { get; private set; }

    public DayOfWeek? Weekday { get; private set; }

    public Clock? Clock { get; private set; }

    /// <summary>Whether its year is a fiscal one, whose dates are unknown. Of 2019/20, only the first year is among the groups.</summary>
    public bool IsFiscal { get; private set; }

    /// <summary>Whether it says that its date is the last day of a week.</summary>
    public bool EndsWeek { get; private set; }

    /// <summary>The last sign before the second group, if any.</summary>
    public char Separator { get; private set; }

    /// <summary>Whether a word says what its numbers are.</summary>
    public bool IsMarked => Mark is not null || NameAt >= 0;

    /// <summary>Whether it is the name of a month and one run of digits, with nothing between them.</summary>
    public bool JoinsNameAndDigits => NameAt >= 0 && _groups.Count == 2 && Separator == default;

    /// <summary>Whether it is two groups that could be one number with decimals.</summary>
    public bool IsDecimal => !IsMarked && _groups.Count == 2 && Separator is '.' or ',';

    /// <summary>The first of two years that follow each other, as in 2019/20, 19/20 and 2019-2020.</summary>
    public int? FirstOfTwoYears => _groups.Count == 2 && !IsMarked && Separator is '/' or '-' or '–' or '_' && AreTwoYears(0)
        ? Number(_groups[0])
        : null;

    public static int Number(ReadOnlySpan<char> digits) => int.Parse(digits, NumberStyles.None, CultureInfo.InvariantCulture);

    private static int IndexOfName(string[] names, string word) =>
        word.Length < 3 ? -1 : Array.FindIndex(names, name => name.StartsWith(word, StringComparison.OrdinalIgnoreCase));

    /// <summary>The one date that stands for a span of days: the first of two, or that of "Week of 2020-01-06".</summary>
    private string DateOfSpan(string text)
    {
        if (text.Length < 12)
        {
            return text;
        }

        if (WeekWords().Match(text) is { Success: true } words)
        {
            EndsWeek = words.Groups["end"].Success;
            return text[words.Length..];
        }

        bool IsDate(Group half) => new PeriodLabel(half.Value, skip: 0).Groups.Count == 3;
        return TwoDates().Match(text) is { Success: true, Groups: var halves } && IsDate(halves["first"]) && IsDate(halves["last"])
            ? halves["first"].Value
            : text;
    }

    private string TakeClock(string text)
    {
        Clock = Panels.Clock.Take(ref text);
        return text;
    }

    private bool Split(string text)
    {
        for (int at = 0, end; at < text.Length; at = end)
        {
            Func<char, bool> alike = char.IsAsciiDigit(text[at]) ? char.IsAsciiDigit : char.IsAsciiLetter;
            end = at + Math.Max(1, text.Skip(at).TakeWhile(alike).Count());
            if (!Take(text[at..end]))
            {
                return false;
            }
        }

        bool oneYear = _groups.Count == (Mark is null ? 2 : 3) && NameAt < 0 && (IsFiscal || Mark is not null);
        if (oneYear && Enumerable.Range(0, _groups.Count - 1).Where(AreTwoYears).ToArray() is [_, ..] firsts)
        {
            // Week 21 of 2019/20 is no second pair of years.
            _groups.RemoveAt(firsts.FirstOrDefault(first => _groups[first].Length == 4, firsts[^1]) + 1);
            IsFiscal = true;
        }

        return true;
    }

    private bool Take(string token)
    {
        if (char.IsAsciiDigit(token[0]))
        {
            _groups.Add(token);
            return token.Length <= 8;
        }

        if (!char.IsAsciiLetter(token[0]))
        {
            Separator = _groups.Count == 1 ? token[0] : Separator;
            return char.IsWhiteSpace(token[0]) || "-–/.,_:'’()年月日년월일".Contains(token[0]);
        }

        if (IndexOfName(DateTimeFormatInfo.InvariantInfo.MonthNames, token) is var month and >= 0 && NameAt < 0)
        {
            (NameAt, NamedMonth) = (_groups.Count, month + 1);
            _groups.Add(token);
            return true;
        }

        if (IndexOfName(DateTimeFormatInfo.InvariantInfo.DayNames, token) is var day and >= 0 && Weekday is null)
        {
            Weekday = (DayOfWeek)day;
            return true;
        }

        return TakeWord(token.ToUpperInvariant());
    }

    private bool TakeWord(string word)
    {
        if (word is [var letter, 'F', 'Y'])
        {
            return TakeWord($"{letter}") && TakeWord("FY");
        }

        Grain? mark = word switch
        {
            "W" or "WK" or "WEEK" or "CW" or "KW" => Grain.Week,
            "M" or "MONTH" => Grain.Month,
            "Q" or "QTR" or "QUARTER" => Grain.Quarter,
            "T" or "K" when _groups is [{ Length: 4 }] => Grain.Quarter,
            "H" or "S" or "HALF" => Grain.Half,
            _ => null,
        };
        bool known = mark is null ? word is "FY" or "OF" or "ST" or "ND" or "RD" or "TH" : Mark is null;
        (Mark, IsFiscal) = (Mark ?? mark, IsFiscal || word == "FY");
        return known;
    }

    private bool AreTwoYears(int first) => (_groups[first].Length, _groups[first + 1].Length) switch
    {
        (4, 4) => Number(_groups[first]) + 1 == Number(_groups[first + 1]),
        (2 or 4, 2) => (Number(_groups[first]) + 1) % 100 == Number(_groups[first + 1]),
        _ => false,
    };

    [GeneratedRegex(
        @"^(week (of|beginning|commencing|starting|(?<end>ending|ended))|w/[bc]|(?<end>w/e)):? ",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture)]
    private static partial Regex WeekWords();

    [GeneratedRegex(
        @"^((?<first>.{6,}?)( - | ?– ?| to )(?<last>.{6,})" +
        @"|(?<first>[0-9-]{10})/(?<last>[0-9-]{10})|(?<first>[0-9/.]{8,10})-(?<last>[0-9/.]{8,10}))$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex TwoDates();
}
