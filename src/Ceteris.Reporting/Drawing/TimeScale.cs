using Ceteris.Panels;

namespace Ceteris.Reporting.Drawing;

/// <summary>Where periods lie on an axis, and which of them have room for a label. Labels are the data's own.</summary>
internal sealed class TimeScale
{
    // Steps more uneven than this come from codes, such as week 201052 and then 201101, and not from the passing of time.
    private const double MostUneven = 40;

    // Steps that differ by less than this, as months do, pass for even.
    private const double NearlyEven = 1.5;

    private readonly bool _isEven;
    private readonly Period[] _periods;
    private readonly Dictionary<Period, double> _places;

    public TimeScale(IEnumerable<Period> periods)
    {
        _periods = [.. periods];
        double[] steps = [.. _periods.Zip(_periods.Skip(1), (earlier, later) => later.Value - earlier.Value).DefaultIfEmpty(1)];
        bool measured = _periods[0].Date is not null || steps.Max() <= MostUneven * steps.Min();
        Step = measured ? steps.Min() : 1;
        _isEven = !measured || steps.Max() < NearlyEven * Step;
        _places = _periods.Index().ToDictionary(period => period.Item, period => measured ? period.Item.Value : period.Index);
    }

    /// <summary>The least distance between two periods.</summary>
    public double Step { get; }

    public double First => this[_periods[0]];

    public double Last => this[_periods[^1]];

    public double this[Period period] => _places[period];

    /// <summary>A scale of whole numbers, such as event times.</summary>
    public static TimeScale Counting(int first, int last) => new(
        Enumerable.Range(first, last - first + 1)
            .Select(time => new Period(time.ToString(System.Globalization.CultureInfo.InvariantCulture), time)));

    /// <summary>The place halfway between a period and the one before it.</summary>
    public double Before(Period period) =>
        Array.IndexOf(_periods, period) is var index and > 0 ? (this[_periods[index - 1]] + this[period]) / 2 : this[period] - (Step / 2);

    /// <summary>Evenly spaced labels, on round numbers or on Januaries where it can, that do not touch on an axis this long.</summary>
    public Dictionary<double, string> Ticks(double length)
    {
        double widest = _periods.Max(period => Lettering.Width(period.Label));
        double apart = (Math.Max(widest, 22) + 14) / length * (Last - First + Step);
        int[] strides = _periods[0].Date is null || Step < 28 || Step > 92
            ? [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000]
            : [1, 2, 4, 6, 12, 24, 60, 120, 240, 600];

        // Every so many uneven periods could leave long stretches bare, so there each period that has room gets a label.
        int stride = !_isEven ? 1
            : strides.FirstOrDefault(count => count * (Last - First + Step) / _periods.Length >= apart, _periods.Length);
        int anchor =
            Array.FindIndex(_periods, period => period.Date is { } date ? date.DayOfYear == 1 : period.Value % (stride * Step) == 0);
        var ticks = new Dictionary<double, string>();
        double free = double.NegativeInfinity;
        for (int t = Math.Max(anchor, 0) % stride; t < _periods.Length; t += stride)
        {
            if (this[_periods[t]] >= free)
            {
                ticks[this[_periods[t]]] = _periods[t].Label;
                free = this[_periods[t]] + ((_isEven ? 0.85 : 1.2) * apart);
            }
        }

        return ticks;
    }
}
