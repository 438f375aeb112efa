using System.Runtime.CompilerServices;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Experiments;

/// <summary>Each cell's lag-p effect, estimated as its outcome over the probability of the assignments that led to it.</summary>
internal sealed class DynamicModel : RandomizedModel
{
    // Assignments this many standard deviations from their stated probabilities were not drawn with them.
    private const double Implausible = 5;

    private readonly int _lag, _duration, _periods, _counted;

    // Coins run in the order of the units' outcomes, so that renaming units changes no draw.
    private readonly int[] _order;
    private readonly bool[] _coins;
    private readonly double[][] _cellEffects;

    public DynamicModel(Panel log, double[] probabilities, DynamicEffects options)
        : base(log, options.Center)
    {
        (_lag, _duration, _periods, _counted) = (options.Lag, options.Duration, log.PeriodCount, log.PeriodCount - options.Lag);
        _order = log.Clusters.UnitOrder;
        int[] cells = [.. _order.SelectMany(unit => Enumerable.Range(unit * _periods, _periods))];
        Chances = [.. cells.Select(cell => probabilities[cell])];
        _coins = [.. cells.Select(cell => log.Content.Statuses[cell] == Status.On)];
        _cellEffects = new double[log.UnitCount][];
        foreach ((int place, int unit) in _order.Index())
        {
            _cellEffects[unit] = [.. Enumerable.Range(0, _counted).Select(first => CellEffect(_coins, place, first))];
        }

        // A cell's effect compares paths that no group of units followed, so it has no members and no counterfactual mean.
        Layout = new EffectLayout
        {
            Cells = [.. Enumerable.Range(_lag, _counted).Select(t => new EffectCell(EffectCell.None, t, EffectCell.None, Treated: true))],
            Members = [.. Enumerable.Repeat<int[]>([], _counted)],
            Units = [.. Enumerable.Range(0, log.UnitCount)],
        };
        Effects = new EffectTable(Layout);
        Array.Fill(Effects.Weights, log.UnitCount);
        foreach (int unit in _order)
        {
            Kernels.AddScaled(Effects.Effects, 1.0 / log.UnitCount, _cellEffects[unit]);
            Effects.UnitEffects[unit] = Kernels.Mean(_cellEffects[unit]);
        }
    }

    public static Detail<double?> PublishedStandardError =>
        new("The paper's bound, which leaves out the cells that share coins.") { Label = "Standard error by the paper's bound" };

    protected override double[] Chances { get; }

    private double CellCount => (double)_order.Length * _counted;

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty) => new()
    {
        Population = "",
        ShowsBreakdowns = Panel.UnitCount > 1,
        Details = new Fields().With(
            PublishedStandardError,
            uncertainty.Method == InferenceMethod.Analytic ? Math.Sqrt(_cellEffects.Sum(Squares)) / CellCount : null),
        Notes = [.. LevelNotes(), .. _lag > 0 ? Panel.SkippedPeriodNotes() : [], .. ProbabilityNotes(uncertainty.Method)],
    };

    /// <summary>
    /// The paper's bound sums the squares of the cells' effects. Cells of one unit within a lag of each other rest on some
    /// of the same coins, so their products are added where that raises the bound.
    /// </summary>
    protected override double Variance(Summary figure) => figure.Kind switch
    {
        SummaryKind.Period => _cellEffects.Sum(unit => Math.Pow(unit[figure.At - _lag] / _order.Length, 2)),
        SummaryKind.Unit => (Squares(_cellEffects[figure.At]) + Math.Max(0, Overlaps(_cellEffects[figure.At]))) / _counted / _counted,
        _ => (_cellEffects.Sum(Squares) + Math.Max(0, _cellEffects.Sum(Overlaps))) / CellCount / CellCount,
    };

    [MethodImpl(Kernels.Hot)]
    protected override double EstimateUnder(bool[] coins)
    {
        double sum = 0;
        for (int place = 0; place < _order.Length; place++)
        {
            for (int first = 0; first < _counted; first++)
            {
                sum += CellEffect(coins, place, first);
            }
        }

        return sum / CellCount;
    }

    private static double Squares(double[] effects) => Kernels.Dot(effects, effects);

    private double Overlaps(double[] effects) =>
        2 * Enumerable.Range(1, Math.Min(_lag, _counted - 1)).Sum(apart => Kernels.Dot(effects.AsSpan(apart), effects));

    /// <summary>The effect of switching on from period <paramref name="first"/>, on the outcome one lag later.</summary>
    [MethodImpl(Kernels.Hot)]
    private double CellEffect(bool[] coins, int place, int first)
    {
        int start = (place * _periods) + first;
        double[] chances = Chances;
        double probability = 1;
        for (int k = 0; k <= _lag; k++)
        {
            if (k < _duration && coins[start + k] != coins[start])
            {
                return 0;
            }

            // Each path through the periods after the switch has an equal share of the effect.
            probability *= (coins[start + k] ? chances[start + k] : 1 - chances[start + k]) * (k < _duration ? 1 : 2);
        }

        return (coins[start] ? 1 : -1) * Outcomes[(_order[place] * _periods) + first + _lag] / probability;
    }

    private IEnumerable<Note> ProbabilityNotes(InferenceMethod method)
    {
        double expected = Chances.Sum(), treated = _coins.Count(on => on);
        if (Math.Abs(treated - expected) > Implausible * Math.Sqrt(Chances.Sum(chance => chance * (1 - chance))))
        {
            yield return Note.Warning(
                Codes.ImplausibleCoins,
                $"{Phrase.Whole((long)treated)} rows are treated where the probabilities imply about {Phrase.Rough(expected)}. " +
                "Check that they are those of treatment, and not those of the assignment that each row got.");
        }

        var dependence = new CoinDependence(_coins, Chances, _periods);
        if (dependence.OverTime())
        {
            yield return Note.Warning(
                Codes.DependentCoins,
                "A unit's assignment depends on its last one more than the probabilities allow, so neither the estimate nor its interval " +
                "holds. If a draw was held for several periods, make each such block one period, or use switchback.");
        }

        if (dependence.AcrossUnits())
        {
            yield return Note.Warning(
                Codes.SharedCoins,
                "Units are treated together more often than separate draws allow, so the intervals and the test are too confident. " +
                "If one draw served a group of units, make that group one unit.");
        }

        if (_periods > 1 && Panel.Design != PanelDesign.Switching)
        {
            yield return Note.Warning(
                Codes.NeverSwitches,
                "Treatment never switches off, but this method needs a new draw in every period. For a roll-out, use rollout.");
        }

        if (method != InferenceMethod.None && Chances.Chunk(_periods).Any(unit => unit.Distinct().Count() > 1))
        {
            yield return Note.Info(
                Codes.ProbabilitiesHeldFixed,
                "The randomisation test redraws each row with its logged probability. It is exact if those follow earlier outcomes or " +
                "the calendar, but not if they follow earlier assignments. The estimates and intervals hold either way.");
        }

        if (method == InferenceMethod.Analytic && Math.Min(_order.Length, _counted) < FewCoins)
        {
            yield return Note.Info(
                Codes.RoughBreakdowns,
                $"An effect by period rests on {Phrase.Count(_order.Length, "unit")} and one by unit on " +
                $"{Phrase.Count(_counted, "period")}. With fewer than {FewCoins}, its interval is rough.");
        }
    }
}
