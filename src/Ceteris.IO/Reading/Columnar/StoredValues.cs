using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Unicode;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>The meaning of the counts and bytes in which Parquet and Arrow both store decimals, text and times.</summary>
internal static class StoredValues
{
    private const int LargestScale = 400;

    /// <summary>A decimal as exact text, since it may have 76 digits.</summary>
    public static string Decimal(BigInteger unscaled, int scale)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Math.Abs(scale), LargestScale);
        string digits = BigInteger.Abs(unscaled * BigInteger.Pow(10, Math.Max(0, -scale))).ToString(CultureInfo.InvariantCulture);
        string size = scale <= 0 ? digits
            : digits.PadLeft(scale + 1, '0').Insert(Math.Max(1, digits.Length - scale), ".").TrimEnd('0').TrimEnd('.');
        return unscaled.Sign < 0 ? "-" + size : size;
    }

    /// <summary>Bytes that are not UTF-8, such as a hashed id, are spelled in hexadecimal so that no two become one.</summary>
    public static string Text(ReadOnlySpan<byte> bytes) =>
        Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : Convert.ToHexString(bytes);

    public static string TimeOfDay(long count, long perSecond) =>
        new TimeOnly((long)((Int128)count * TimeSpan.TicksPerSecond / perSecond))
            .ToString("HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);

    public static object Day(long days) => Moment((Int128)days * TimeSpan.TicksPerDay, zone: null);

    public static object Moment(long count, long perSecond, TimeZoneInfo? zone) =>
        Moment((Int128)count * TimeSpan.TicksPerSecond / perSecond, zone);

    /// <summary>
    /// A moment, by its ticks from 1970. In a zone it is spelled as the clock there shows it, since a day's data belong to that
    /// date and not to the one in Greenwich. Databases store "never" as a time beyond the calendar.
    /// </summary>
    public static object Moment(Int128 ticks, TimeZoneInfo? zone)
    {
        ticks += DateTime.UnixEpoch.Ticks;
        if (ticks < 0 || ticks > DateTime.MaxValue.Ticks)
        {
            return ticks < 0 ? "-infinity" : "infinity";
        }

        var moment = new DateTime((long)ticks, DateTimeKind.Utc);
        return zone is null ? moment : TimeZoneInfo.ConvertTime(new DateTimeOffset(moment), zone)
            .ToString("yyyy-MM-ddTHH:mm:ss.FFFFFFFzzz", CultureInfo.InvariantCulture);
    }
}
