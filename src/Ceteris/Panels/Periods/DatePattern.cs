using System.Globalization;
using System.Text;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>A spelling of dates that the user gives as a pattern of .NET or of strftime, or as Unix time.</summary>
internal sealed class DatePattern
{
    private const string Unix = "unix";

    private readonly Grain _grain;

    public DatePattern(string format)
    {
        if (IsUnix(format))
        {
            Text = Unix;
            return;
        }

        var pattern = new StringBuilder(format);
        if (format.Contains('%'))
        {
            foreach (string code in "Y=yyyy y=yy m=M d=d b=MMM B=MMMM a=ddd A=dddd H=H I=h M=mm S=ss p=tt z=zzz".Split(' '))
            {
                pattern.Replace($"%{code[0]}", code[2..]);
            }

            // Parts that run together need both of their digits.
            pattern.Replace("yMd", "yMMdd").Replace("dMy", "ddMMy").Replace("Mdy", "MMddy");
        }
        else
        {
            pattern.Replace('Y', 'y').Replace('D', 'd').Replace('m', format.Contains('M') ? 'm' : 'M');
        }

        Text = pattern.ToString();
        InvalidOptionException.ThrowUnless(
            Text.Contains("yy", StringComparison.Ordinal) && !Text.AsSpan().ContainsAny("%\\\"") && Text.Count('\'') % 2 == 0,
            $"{Opt.DateFormat} must be number, unix, an order such as dmy, mdy, ymd, ym, yq or yw, or a pattern with a year, such as " +
            $"dd/MM/yyyy or %d/%m/%Y, but is {Phrase.Quote(format)}.");
        _grain = Text.AsSpan().ContainsAny('H', 'h') ? Grain.Moment
            : Text.Contains('d') ? Grain.Day
            : Text.Contains('M') ? Grain.Month
            : Grain.Year;
    }

    public string Text { get; }

    public static bool IsUnix(string format) => Names.Match(format, Unix);

    public Stretch? Read(ReadOnlySpan<char> label)
    {
        if (Text == Unix)
        {
            return FromUnixTime(label);
        }

        const DateTimeStyles Style = DateTimeStyles.AllowWhiteSpaces | DateTimeStyles.AssumeUniversal;
        return DateTimeOffset.TryParseExact(label, Text, CultureInfo.InvariantCulture, Style, out DateTimeOffset date)
            ? new Stretch(date.DateTime, _grain, Text.AsSpan().ContainsAny('z', 'K') ? date.Offset : null)
            : null;
    }

    /// <summary>From 1973 on, a count's size shows whether it is of seconds, milliseconds, microseconds or nanoseconds.</summary>
    private static Stretch? FromUnixTime(ReadOnlySpan<char> label)
    {
        if (!decimal.TryParse(label, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal count) || count < 1e8m)
        {
            return null;
        }

        while (count >= 1e11m)
        {
            count /= 1000;
        }

        return new Stretch(DateTime.UnixEpoch.AddTicks((long)(count * TimeSpan.TicksPerSecond)), Grain.Moment, TimeSpan.Zero);
    }
}
