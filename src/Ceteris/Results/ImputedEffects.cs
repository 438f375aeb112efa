using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.Results;

/// <summary>
/// Maps the gaps between treated units' outcomes and their imputed ones to an <see cref="EffectTable"/>, with an effect for
/// each unit. It is immutable, so a fit and its refits share one: clear a table, <see cref="Add"/> each unit, and <see cref="Finish"/>.
/// </summary>
/// <remarks>
/// A unit's cohort is its first treated period. Where treatment switches, event time counts from the start of each spell and
/// back through the untreated periods before it, and exit time likewise from each spell's end (Liu, Wang and Xu, 2024).
/// A spell that is running when the unit is first seen has no event time.
/// </remarks>
internal sealed class ImputedEffects
{
    private const int None = EffectCell.None;

    private readonly Panel _panel;

    // The place of each unit in Layout.Units, or -1; and for each such place, the cell of each period, or -1.
    private readonly int[] _places, _cells;

    /// <param name="panel">The panel. Cells that are not complete are left out.</param>
    /// <param name="terms">The model's terms, which it writes to a table itself.</param>
    /// <param name="imputable">Whether a unit has a counterfactual in a period; by default each has.</param>
    public ImputedEffects(Panel panel, IReadOnlyList<Term>? terms = null, Func<int, int, bool>? imputable = null)
    {
        _panel = panel;
        bool Usable(int unit, int t) => panel.IsComplete(unit, t) && (imputable?.Invoke(unit, t) ?? true);
        int periods = panel.PeriodCount;
        int TreatedPeriods(int unit) => Enumerable.Range(0, periods).Count(t => panel.Statuses(unit)[t] == Status.On && Usable(unit, t));
        int[] units = [.. panel.Treated.Where(unit => TreatedPeriods(unit) > 0)];
        _places = [.. Enumerable.Repeat(-1, panel.UnitCount)];
        _cells = [.. Enumerable.Repeat(-1, units.Length * periods)];

        var members = new OrderedDictionary<EffectCell, List<int>>();
        int[] entries = new int[periods], exits = new int[periods];
        foreach ((int place, int unit) in units.Index())
        {
            _places[unit] = place;
            CountFromSwitches(panel.Statuses(unit), Status.On, entries);
            CountFromSwitches(panel.Statuses(unit), Status.Off, exits);
            int length = TreatedPeriods(unit);
            for (int t = 0; t < periods; t++)
            {
                if (Usable(unit, t))
                {
                    bool treated = panel.Statuses(unit)[t] == Status.On;
                    var cell = new EffectCell(panel.FirstTreated[unit], t, entries[t], treated, panel.SubgroupOf(unit))
                    {
                        ExitTime = exits[t],
                        Delay = panel.DelayOf(unit),
                        TreatedPeriods = treated ? length : 0,
                    };
                    int index = members.IndexOf(cell);
                    if (index < 0)
                    {
                        index = members.Count;
                        members.Add(cell, []);
                    }

                    members.GetAt(index).Value.Add(unit);
                    _cells[(place * periods) + t] = index;
                }
            }
        }

        Layout = new EffectLayout { Cells = [.. members.Keys], Members = Shared(members.Values), Terms = terms ?? [], Units = units };
    }

    public EffectLayout Layout { get; }

    /// <summary>
    /// The table <c>exitStudy</c> of a result's details: the gaps by periods since treatment ended. There is none unless it does.
    /// </summary>
    public static ResultTable? ExitStudy(Aggregator aggregator, Uncertainty uncertainty)
    {
        object?[] Row(int s)
        {
            Effect gap = uncertainty.Effects[s];
            return
            [
                aggregator.Summaries[s].At, gap.Value, gap.StandardError, gap.Lower, gap.Upper, gap.PValue, aggregator.UnitsOf(s).Count(),
            ];
        }

        object?[][] rows = [.. aggregator.OfKind(SummaryKind.Exit).Select(Row)];
        return rows.Length == 0 ? null : Detail.ExitStudy.Of(rows);
    }

    /// <summary>The index in the layout of the cell that holds a unit in a period, or -1.</summary>
    public int CellOf(int unit, int period) => _places[unit] < 0 ? -1 : _cells[(_places[unit] * _panel.PeriodCount) + period];

    /// <summary>Adds a unit's gaps to a table that was cleared. A unit that is not in the layout adds nothing.</summary>
    /// <param name="table">The table.</param>
    /// <param name="role">The unit whose treatment, subgroup and weights apply: for a placebo, the one that it stands for.</param>
    /// <param name="gaps">The outcome less the imputed one in each period; NaN where there is none.</param>
    /// <param name="multiple">A factor on the weights: in a draw, the unit's count times its share.</param>
    [MethodImpl(Kernels.Hot)]
    public void Add(EffectTable table, int role, ReadOnlySpan<double> gaps, double multiple = 1)
    {
        int place = _places[role], periods = _panel.PeriodCount;
        if (place < 0 || multiple == 0)
        {
            return;
        }

        ReadOnlySpan<Status> statuses = _panel.Statuses(role);
        double[]? weights = _panel.Content.Weights?.Values;
        double sum = 0, totalWeight = 0;
        for (int t = 0; t < periods; t++)
        {
            int cell = _cells[(place * periods) + t];
            if (cell >= 0 && !double.IsNaN(gaps[t]))
            {
                double weight = weights is null ? multiple : multiple * weights[(role * periods) + t];
                table.Effects[cell] += weight * gaps[t];
                table.Weights[cell] += weight;
                sum += statuses[t] == Status.On ? weight * gaps[t] : 0;
                totalWeight += statuses[t] == Status.On ? weight : 0;
            }
        }

        table.UnitEffects[place] = totalWeight > 0 ? sum / totalWeight : double.NaN;
    }

    /// <summary>Turns the sums that <see cref="Add"/> left into means.</summary>
    public static void Finish(EffectTable table)
    {
        for (int cell = 0; cell < table.Effects.Length; cell++)
        {
            table.Effects[cell] = table.Weights[cell] > 0 ? table.Effects[cell] / table.Weights[cell] : 0;
        }
    }

    /// <summary>The table of the panel itself, from the gaps of all of its cells, unit by unit. The terms are left NaN.</summary>
    public EffectTable Tabulate(ReadOnlySpan<double> gaps)
    {
        var table = new EffectTable(Layout);
        table.Clear();
        foreach (int unit in Layout.Units)
        {
            Add(table, unit, gaps.Slice(unit * _panel.PeriodCount, _panel.PeriodCount));
        }

        Finish(table);
        return table;
    }

    /// <summary>
    /// Writes the periods since the switch that began each spell of <paramref name="into"/>, and before such a switch the
    /// negative periods until it. An unknown status continues the one before.
    /// </summary>
    private static void CountFromSwitches(ReadOnlySpan<Status> statuses, Status into, Span<int> times)
    {
        times.Fill(None);
        Status current = Status.Unknown;
        for (int t = 0, spellStart = 0; t < statuses.Length; t++)
        {
            if (statuses[t] != Status.Unknown && statuses[t] != current)
            {
                for (int s = spellStart; s <= t && statuses[t] == into && current != Status.Unknown; s++)
                {
                    times[s] = s - t;
                }

                (current, spellStart) = (statuses[t], t);
            }
            else if (current == into && times[t - 1] != None)
            {
                times[t] = times[t - 1] + 1;
            }
        }
    }

    /// <summary>Gives neighbouring cells with the same units one array.</summary>
    private static List<int[]> Shared(IEnumerable<List<int>> members)
    {
        List<int[]> shared = [];
        foreach (List<int> units in members)
        {
            shared.Add(shared is [.., var last] && units.SequenceEqual(last) ? last : [.. units]);
        }

        return shared;
    }
}
