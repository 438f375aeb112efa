using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>Units whose treatment first changes in the same period, from the same level and in the same direction.</summary>
/// <param name="Start">That period, or <see cref="Panel.Never"/>.</param>
/// <param name="Stratum">The number of the level. Units are compared only with others of their stratum.</param>
/// <param name="Sign">1 for a rise, and -1 for a fall.</param>
internal readonly record struct Movers(int Start, int Stratum = 0, int Sign = 1);

/// <summary>
/// One difference in differences: how the outcome of some movers changes from the period before their start to the mean of the
/// periods from <paramref name="First"/> to <paramref name="Last"/>, against that change in units that have not yet moved.
/// </summary>
/// <param name="Cell">The effect that it is a part of.</param>
/// <param name="Movers">The treated units.</param>
/// <param name="First">The first period of that mean.</param>
/// <param name="Last">The last one.</param>
/// <param name="Clean">The period up to which a control must not have moved.</param>
internal sealed record LongDifference(EffectCell Cell, Movers Movers, int First, int Last, int Clean)
{
    private const int None = EffectCell.None;

    /// <summary>A period in which a unit must be seen too, and whose weight it has. By default it is the one before the start.</summary>
    public int Weighed { get; init; } = Movers.Start - 1;

    /// <summary>The average effect, if it is a part of that as well.</summary>
    public EffectCell? Total { get; init; }

    /// <summary>The cell of an event time that all cohorts share.</summary>
    public static EffectCell EventCell(int time) => new(None, None, time, Treated: false) { Through = time };

    /// <summary>The one cell of the average effect, which covers the event times from 0 to <paramref name="last"/>.</summary>
    public static EffectCell AverageCell(int last) => new(None, None, None, Treated: true) { Through = last };

    /// <summary>A cohort's change up to one event time.</summary>
    public static LongDifference At(int start, int time, int clean) => new(EventCell(time), new(start), start + time, start + time, clean);

    /// <summary>A cohort's change up to its mean over the event times from 0 to <paramref name="last"/>.</summary>
    public static LongDifference Pooled(int start, int last) => new(AverageCell(last), new(start), start, start + last, start + last);
}

/// <summary>A unit's part in the long difference with this index.</summary>
internal readonly record struct UnitPart(int Index, bool IsTreated, double Weight, double Change);

/// <summary>The sums over the units of one long difference.</summary>
internal readonly ref struct DifferenceTotals(ReadOnlySpan<double> sums)
{
    /// <summary>Each side has a count, a weight and a weighted sum of changes. The controls come first.</summary>
    public const int SideWidth = 3, Width = 2 * SideWidth;

    private readonly ReadOnlySpan<double> _sums = sums;

    public int ControlCount => (int)_sums[0];

    public double ControlMass => _sums[1];

    public double ControlMean => _sums[2] / ControlMass;

    public int TreatedCount => (int)_sums[SideWidth];

    public double TreatedMass => _sums[SideWidth + 1];

    public double TreatedMean => _sums[SideWidth + 2] / TreatedMass;

    /// <summary>What else the method sums over the treated units.</summary>
    public ReadOnlySpan<double> Extras => _sums[Width..];

    public bool IsUsable => ControlCount > 0 && TreatedCount > 0;

    public double Gap => TreatedMean - ControlMean;
}
