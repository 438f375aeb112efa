using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.FactorModels;

/// <summary>A unit in a <see cref="Sample"/>, with its role, count and share as a <see cref="Draw"/> gives them.</summary>
internal readonly record struct SampleRow(int Unit, int Role, double Count = 1, double Share = 1);

/// <summary>The rows of one fit: the panel, a draw from it or a simulation, read in place. One serves one thread.</summary>
internal sealed class Sample(FactorPanel data)
{
    private readonly int[] _unitsIn = new int[data.Periods], _links = new int[data.Periods];
    private readonly double[] _weights = new double[data.Periods];
    private int _needed;
    private bool _supportsAll;

    public FactorPanel Data => data;

    public int Periods { get; } = data.Periods;

    public List<SampleRow> Rows { get; } = [];

    /// <summary>Outcomes that replace the panel's, one row for each of <see cref="Rows"/>.</summary>
    public RowMatrix? Simulated { get; set; }

    /// <summary>Cells that the fit must not see, by role and period. They still get gaps.</summary>
    public bool[]? Hidden { get; set; }

    /// <summary>If set, the fit sees the treated units in just these periods, whatever their status.</summary>
    public bool[]? TreatedSeenIn { get; set; }

    /// <summary>For each period, the number of rows that the fit sees in it, as of the last <see cref="Survey"/>.</summary>
    public ReadOnlySpan<int> UnitsIn => _unitsIn;

    /// <summary>Whether all rows of the fit are <see cref="FactorPanel.IsPlain"/>, as of the last <see cref="Survey"/>.</summary>
    public bool IsBalanced { get; private set; }

    /// <summary>The panel itself, surveyed.</summary>
    public static Sample Whole(FactorPanel data)
    {
        var sample = new Sample(data);
        sample.Rows.AddRange(Enumerable.Range(0, data.Panel.UnitCount).Select(unit => new SampleRow(unit, unit)));
        sample.Survey(needed: 1);
        return sample;
    }

    [MethodImpl(Kernels.Hot)]
    public void Take(Draw draw)
    {
        Rows.Clear();
        for (int unit = 0; unit < draw.Counts.Length; unit++)
        {
            if (draw.Counts[unit] > 0)
            {
                Rows.Add(new SampleRow(unit, draw.TreatedAs[unit], draw.Counts[unit], draw.Shares[unit]));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsTreated(int row) => data.Panel.FirstTreated[Rows[row].Role] != Panel.Never;

    /// <summary>Whether a row takes part in the fit, and is not only predicted from it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsFitted(int row) => data.Scope != FitScope.Controls || !IsTreated(row);

    /// <summary>Whether a period has rows enough to estimate its effects.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsSupported(int period) => _unitsIn[period] >= _needed;

    /// <summary>Whether a cell is observed, in such a period.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsUsable(SampleRow row, int period) =>
        data.Observed[(row.Unit * Periods) + period] && data.Observed[(row.Role * Periods) + period] && IsSupported(period);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> Outcomes(int row) => Simulated is null ? data.Panel.Outcomes(Rows[row].Unit) : Simulated.Row(row);

    /// <summary>Writes a row's regressor or, after the last of those, its outcome; zero where the cell is not usable.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Read(double[][] covariates, int variable, int row, Span<double> values)
    {
        SampleRow entry = Rows[row];
        ReadOnlySpan<Status> statuses = data.Panel.Statuses(entry.Role);
        ReadOnlySpan<double> source = variable == data.Regressors ? Outcomes(row)
            : variable < covariates.Length ? covariates[variable].AsSpan(entry.Unit * Periods, Periods)
            : [];
        if (IsAllUsable(entry))
        {
            // Such a row's treatment is zero.
            values[source.Length..].Clear();
            source.CopyTo(values);
            return;
        }

        for (int t = 0; t < values.Length; t++)
        {
            values[t] = !IsUsable(entry, t) ? 0 : !source.IsEmpty ? source[t] : statuses[t] == Status.On ? 1 : 0;
        }
    }

    /// <summary>Writes the weights of one copy of a row: zero for a cell that is missing, hidden, or treated and out of scope.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Weigh(int row, Span<double> weights)
    {
        SampleRow entry = Rows[row];
        if (Hidden is null && IsAllUsable(entry))
        {
            weights.Fill(entry.Share * data.WeightOf(entry.Role, 0));
            return;
        }

        ReadOnlySpan<Status> statuses = data.Panel.Statuses(entry.Role);
        bool all = data.Scope == FitScope.All;
        bool[]? shown = IsTreated(row) ? TreatedSeenIn : null;
        for (int t = 0; t < weights.Length; t++)
        {
            bool inScope = shown?[t] ?? (all || statuses[t] == Status.Off);
            bool seen = IsUsable(entry, t) && inScope && !(Hidden is { } hidden && hidden[(entry.Role * Periods) + t]);
            weights[t] = seen ? entry.Share * data.WeightOf(entry.Role, t) : 0;
        }
    }

    /// <summary>Sets the gaps to NaN in the cells that are not usable.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Mask(int row, Span<double> gaps)
    {
        SampleRow entry = Rows[row];
        for (int t = 0; t < gaps.Length; t++)
        {
            gaps[t] = IsUsable(entry, t) ? gaps[t] : double.NaN;
        }
    }

    /// <summary>Sets a series to zero in the periods that are not supported.</summary>
    public void Clear(Span<double> series)
    {
        for (int t = 0; t < series.Length; t++)
        {
            series[t] = IsSupported(t) ? series[t] : 0;
        }
    }

    /// <summary>
    /// Sets aside the periods with fewer than <paramref name="needed"/> rows to fit. Returns whether some are left, and
    /// units link them all, without which their levels could not be compared.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    public bool Survey(int needed)
    {
        (_needed, _supportsAll, IsBalanced) = (0, true, true);
        int plain = 0;
        for (int t = 0; t < Periods; t++)
        {
            (_unitsIn[t], _links[t]) = (0, t);
        }

        for (int row = 0; row < Rows.Count; row++)
        {
            (int unit, int role, _, _) = Rows[row];
            if (role == unit && data.IsPlain[unit] && (Hidden is null || !Hidden.AsSpan(unit * Periods, Periods).Contains(true)))
            {
                plain++;
            }
            else if (IsFitted(row))
            {
                IsBalanced = false;
                CountAndLink(row);
            }
        }

        int sets = 0;
        for (int t = 0; t < Periods; t++)
        {
            _unitsIn[t] += plain;
            sets += _unitsIn[t] > 0 && _links[t] == t ? 1 : 0;
        }

        _needed = Math.Max(1, needed);
        _supportsAll = !UnitsIn.ContainsAnyInRange(0, _needed - 1);
        return (plain > 0 || sets == 1) && UnitsIn.ContainsAnyInRange(_needed, int.MaxValue);
    }

    /// <summary>The earliest period that rows with gaps link to this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int EarliestLinked(int period)
    {
        while (_links[period] != period)
        {
            period = _links[period] = _links[_links[period]];
        }

        return period;
    }

    /// <summary>A quick test for the common case: a plain control, and no period set aside.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsAllUsable(SampleRow row) => _supportsAll && data.IsPlain[row.Unit] && data.IsPlain[row.Role];

    [MethodImpl(Kernels.Hot)]
    private void CountAndLink(int row)
    {
        Weigh(row, _weights);
        for (int t = 0, set = -1; t < Periods; t++)
        {
            if (_weights[t] > 0)
            {
                _unitsIn[t]++;
                int other = EarliestLinked(t), joined = set < 0 ? other : Math.Min(set, other);
                set = _links[Math.Max(set, other)] = joined;
            }
        }
    }
}
