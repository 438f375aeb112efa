using System.Globalization;
using System.Text.RegularExpressions;

namespace Ceteris.Panels;

/// <summary>The time of day that ends a timestamp.</summary>
/// <param name="Time">The time since midnight.</param>
/// <param name="Offset">Its zone's lead on UTC, if it has a zone.</param>
internal readonly partial record struct Clock(TimeSpan Time, TimeSpan? Offset)
{
    /// <summary>Takes a valid time of day off the end of a label, if there is one.</summary>
    public static Clock? Take(ref string label)
    {
        bool possible = label.Length >= 10 || label.Contains(':');
        if (!possible || Spelling().Match(label) is not { Success: true } match)
        {
            return null;
        }

        double Number(string name) =>
            match.Groups[name] is { Success: true } group ? double.Parse(group.ValueSpan, CultureInfo.InvariantCulture) : 0;

        (double hour, double minute, double second) = (Number("hour"), Number("minute"), Number("second"));
        if (match.Groups["noon"].Value is [var half, _] && hour <= 12)
        {
            hour = (hour % 12) + (half is 'P' or 'p' ? 12 : 0);
        }

        if (hour > 23 || minute > 59 || second >= 61)
        {
            return null;
        }

        double lead = ((60 * Number("lead")) + Number("leadMinutes")) * (match.Groups["sign"].Value == "-" ? -1 : 1);
        label = label[..match.Index];
        return new Clock(
            TimeSpan.FromSeconds((3600 * hour) + (60 * minute) + second),
            match.Groups["zone"].Length > 0 ? TimeSpan.FromMinutes(lead) : null);
    }

    [GeneratedRegex(
        @"((T|,?\s+)(?<hour>[0-9]{1,2}):(?<minute>[0-9]{2})(:(?<second>[0-9]{2}(\.[0-9]+)?))?\s*(?<noon>[AP]M)?" +
        @"|(?<=^[0-9]{8})T?(?<hour>[0-9]{2})((?<minute>[0-9]{2})(?<second>[0-9]{2})?)?)" +
        @"\s*(?<zone>(Z|UTC|GMT)?((?<sign>[+-])(?<lead>[0-9]{2})(:?(?<leadMinutes>[0-9]{2}))?)?)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture)]
    private static partial Regex Spelling();
}
