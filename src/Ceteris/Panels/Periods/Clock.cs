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

        double Number(string name) => match.Groups[name] is { Success: true } group
            ? double.Parse(group.Value.Replace(',', '.'), CultureInfo.InvariantCulture)
            : 0;

        (double hour, double minute, double second) = (Number("hour"), Number("minute"), Number("second"));
        if (match.Groups["noon"].Value is [var half] && hour <= 12)
        {
            hour = (hour % 12) + (half is 'P' or 'p' ? 12 : 0);
        }

        if (hour > 23 || minute > 59 || second >= 61 || LeadOf(match.Groups["name"].Value) is not { } named)
        {
            return null;
        }

        double lead = ((60 * Number("lead")) + Number("leadMinutes")) * (match.Groups["sign"].Value == "-" ? -1 : 1);
        label = label[..match.Index];
        return new Clock(
            TimeSpan.FromSeconds((3600 * hour) + (60 * minute) + second),
            match.Groups["zone"].Length == 0 ? null : TimeSpan.FromMinutes(match.Groups["sign"].Success ? lead : 60 * named));
    }

    /// <summary>The hours by which a named zone is ahead of UTC. The American ones are those of RFC 5322.</summary>
    private static int? LeadOf(string zone) => zone.ToUpperInvariant() switch
    {
        "PST" => -8,
        "PDT" or "MST" => -7,
        "MDT" or "CST" => -6,
        "CDT" or "EST" => -5,
        "EDT" => -4,
        "" or "Z" or "UTC" or "GMT" or "WET" => 0,
        "BST" or "WEST" or "CET" => 1,
        "CEST" or "EET" => 2,
        "EEST" => 3,
        "JST" or "KST" => 9,
        "AEST" => 10,
        "AEDT" => 11,
        _ => null,
    };

    // In turn: hours and minutes; an hour before AM or PM; an hour after a whole date; digits that run on from a date's.
    [GeneratedRegex(
        @"((T|,?\s+|(?<=[a-z][0-9]{2,4}):)(?<hour>[0-9]{1,2}):(?<minute>[0-9]{2})(:(?<second>[0-9]{2}([.,][0-9]+)?))?" +
        @"|,?\s+(?<hour>[0-9]{1,2})(?=\s*[AP]\.?M)" +
        @"|(?<=^[0-9]{4}-[0-9]{2}-[0-9]{2})[T ](?<hour>[0-9]{2})" +
        @"|(?<=^[0-9]{8})T?(?<hour>[0-9]{2})((?<minute>[0-9]{2})(?<second>[0-9]{2})?)?)" +
        @"\s*((?<noon>[AP])\.?M\.?)?\s*(?<zone>(?<name>[A-Z]{3,4}|Z)?((?<sign>[+-])(?<lead>[0-9]{2})(:?(?<leadMinutes>[0-9]{2}))?)?)" +
        @"((?<=[0-9Z])\s*(\[[^\]]+\]|\([a-z ]+ Time\)))?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture)]
    private static partial Regex Spelling();
}
