using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.Panels;

/// <summary>
/// Takes at once the rows that only go on with the unit of the row before: each has a period and a treatment that are spelled as in
/// an earlier row, and plain numbers. Nothing in such a row could be refused or noted. In a file that is sorted by unit, nearly all are.
/// </summary>
/// <param name="keys">Where their units and periods go.</param>
/// <param name="treatment">Where their treatments go.</param>
/// <param name="time">The column of the period.</param>
/// <param name="ofUnit">The columns that have one value for each unit, the unit's own among them.</param>
/// <param name="ofCell">The columns of numbers.</param>
/// <param name="weights">The one of those that must be positive, if any.</param>
internal sealed class UnitRuns(RowKeys keys, TreatmentReader treatment, int time, int[] ofUnit, CellColumn[] ofCell, CellColumn? weights)
{
    private const int Unknown = -1, MostCodes = 1 << 16, MostAtOnce = 256;

    // What the codes of the current block stand for.
    private readonly List<int> _periodOf = [], _statusOf = [];
    private readonly int[] _periods = new int[MostAtOnce];
    private readonly Status[] _statuses = new Status[MostAtOnce];
    private long _version = -1;

    /// <summary>Follows a row that was read the general way, and was kept as the panel's last.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Follow(IRowBlock block)
    {
        // In a file that is sorted by period there is nothing to learn.
        ReadOnlySpan<int> units = block.Codes(ofUnit[0]);
        int row = block.Row;
        if (row + 1 >= units.Length || (units[row + 1] != units[row] && (row == 0 || units[row - 1] != units[row])))
        {
            return;
        }

        (int unit, int period) = keys.Places[keys.Places.Count - 1];
        Learn(block, period);
        for (int count = MostAtOnce; count == MostAtOnce && (count = Count(block)) > 0;)
        {
            keys.Continue(unit, _periods.AsSpan(0, count));
            treatment.Continue(_statuses.AsSpan(0, count));
            foreach (CellColumn column in ofCell)
            {
                column.Continue(block.Numbers(column.Index).Slice(block.Row + 1, count));
            }

            block.Skip(count);
        }
    }

    private static void Remember(List<int> meanings, int code, int meaning)
    {
        while (meanings.Count <= code && code < MostCodes)
        {
            meanings.Add(Unknown);
        }

        if (code < MostCodes)
        {
            meanings[code] = meaning;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Meaning(List<int> meanings, int code) => code < meanings.Count ? meanings[code] : Unknown;

    /// <summary>At most so many of a column's values after the current row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<T> After<T>(ReadOnlySpan<T> values, int row, int most) =>
        values.IsEmpty ? values : values.Slice(row + 1, Math.Min(most, values.Length - row - 1));

    private void Learn(IRowBlock block, int period)
    {
        if (block.Version != _version)
        {
            _version = block.Version;
            _periodOf.Clear();
            _statusOf.Clear();
        }

        if (block.Codes(time) is { IsEmpty: false } times)
        {
            Remember(_periodOf, times[block.Row], period);
        }

        if (treatment.StatusColumn >= 0 && block.Codes(treatment.StatusColumn) is { IsEmpty: false } codes
            && Meaning(_statusOf, codes[block.Row]) == Unknown && treatment.PlainStatus() is { } status)
        {
            Remember(_statusOf, codes[block.Row], (int)status);
        }
    }

    /// <summary>How many of the next rows can be taken. It leaves their periods and treatments in place.</summary>
    [MethodImpl(Kernels.Hot)]
    private int Count(IRowBlock block)
    {
        (int row, int count) = (block.Row, Math.Min(MostAtOnce, Limits.MostRows - keys.Places.Count));
        foreach (int column in ofUnit)
        {
            ReadOnlySpan<int> codes = block.Codes(column), next = After(codes, row, count);
            count = next.IsEmpty ? 0 : next.IndexOfAnyExcept(codes[row]) is var other and >= 0 ? other : next.Length;
        }

        ReadOnlySpan<int> times = After(block.Codes(time), row, count);
        for (count = 0; count < times.Length && (_periods[count] = Meaning(_periodOf, times[count])) != Unknown;)
        {
            count++;
        }

        if (treatment.StatusColumn >= 0)
        {
            ReadOnlySpan<int> codes = After(block.Codes(treatment.StatusColumn), row, count);
            for (count = 0; count < codes.Length && Meaning(_statusOf, codes[count]) is not Unknown and var status; count++)
            {
                _statuses[count] = (Status)status;
            }
        }

        foreach (CellColumn column in ofCell)
        {
            ReadOnlySpan<double> numbers = After(block.Numbers(column.Index), row, count);
            double least = column == weights ? 0 : double.NegativeInfinity;
            for (count = 0; count < numbers.Length && numbers[count] > least && numbers[count] < double.PositiveInfinity;)
            {
                count++;
            }
        }

        return count;
    }
}
