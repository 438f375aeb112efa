using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// A fit of <see cref="SwitchersDid"/>. Each cell, and each term but the slopes, is a mean of contrasts by their switchers.
/// A vector of influences holds the cells, the terms, and then the cells' masses.
/// </summary>
internal sealed class SwitchersModel : InfluenceModel
{
    private const int None = EffectCell.None;

    private readonly Switches _switches;
    private readonly Contrast[] _used;

    // For each contrast, its cell and its term among the means; empty if it lacks switchers or stayers.
    private readonly int[][] _meansOf;
    private readonly Mean[] _means;
    private readonly string[] _names;

    public SwitchersModel(SwitchersDid options, Panel panel, CancellationToken cancellation)
        : base(options, panel)
    {
        _switches = new Switches(panel, options.Placebos, cancellation);
        _used = [.. _switches.Contrasts.Where(IsUsable)];
        if (!_used.Any(contrast => contrast.Lag == 0))
        {
            throw new DesignException(
                Codes.NoComparison,
                "did-m needs a period in which some units switch treatment while others keep the one that those had, but there is " +
                "none.\nAdd such units or earlier periods. Repeated cross-sections need callaway-santanna or wooldridge.");
        }

        IGrouping<EffectCell, Contrast>[] cells = [.. _used.GroupBy(CellOf)];
        IGrouping<string, Contrast>[] terms = [.. _used.GroupBy(TermOf)];
        _names = [.. terms.Select(term => term.Key)];
        _means = [.. cells.Concat<IEnumerable<Contrast>>(terms).Select(Average)];
        Dictionary<EffectCell, int> places = cells.Index().ToDictionary(cell => cell.Item.Key, cell => cell.Index);
        _meansOf =
        [
            .. _switches.Contrasts.Select(int[] (c) => IsUsable(c) ? [places[CellOf(c)], cells.Length + _names.IndexOf(TermOf(c))] : []),
        ];
        Layout = new EffectLayout
        {
            Cells = [.. cells.Select(cell => cell.Key)],
            Members = [.. cells.Select(cell => cell.SelectMany(contrast => contrast.Units).Distinct().ToArray())],
            Terms =
            [
                .. _names.Select(name => new Term(name, IsCoefficient: false)), .. panel.Content.Covariates.Select(x => new Term(x.Name)),
            ],
        };
        Effects = new EffectTable(Layout);
        for (int c = 0; c < cells.Length; c++)
        {
            (Effects.Effects[c], Effects.Weights[c]) = (_means[c].Value, _means[c].Mass);
        }

        double[] values = [.. _means.Skip(cells.Length).Select(mean => mean.Value), .. _switches.Slopes];
        values.CopyTo(Effects.Terms, 0);
    }

    public static Detail<int?> Switchers => new("The number of switches that have a unit to compare with.");
    public static Detail<Effect> Joiners =>
        new("The effect of the switches into treatment, where treatment also switches off.") { Label = "Effect of switching on" };
    public static Detail<Effect> Leavers =>
        new("The effect of treatment, from the switches out of it.") { Label = "Effect, from switching off" };
    public static TableDetail Comparisons =>
        new(["eventTime", "period", "switch", "switchers", "stayers", "estimate"], "Each comparison of switchers with units that stay.");

    protected override int Width => base.Width + Layout.Cells.Count;

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        Contrast[] effects = [.. _used.Where(contrast => contrast.Lag == 0)];
        int switchers = effects.Sum(contrast => contrast.Switchers.Count);
        int alone = _switches.Contrasts.Where(contrast => contrast.Lag == 0).Sum(contrast => contrast.Switchers.Count) - switchers;
        Fields details = new Fields().With(Switchers, switchers);
        foreach ((int term, string name) in _names.Index().Where(entry => IsEffect(entry.Item)))
        {
            details.With(
                name == Joiners.Name ? Joiners : Leavers,
                Panel.Design == PanelDesign.Switching ? TermOf(term, aggregator, uncertainty) : null);
        }

        details.With(Comparisons, _used.Select(
            object?[] (c) =>
                [-c.Lag, Panel.PeriodName(c.Period), c.Leaves ? "off" : "on", c.Switchers.Count, c.Stayers.Count, EstimateOf(c)]));
        Note[] notes = alone == 0 ? [] :
        [
            Note.Warning(
                Codes.SwitchesLeftOut, $"Left out {Phrase.Count(alone, "switch", "switches")} with no unit that stays to compare with."),
        ];
        return new Findings { Baseline = "each period's predecessor", Details = details, Notes = [.. notes, .. Unseen(switchers + alone)] };
    }

    protected override double[] SquaredWeights()
    {
        double[] squares = new double[Panel.UnitCount], change = new double[_switches.Width];
        void Count(int unit, int index, bool switches, double weight, double[] _)
        {
            if (_switches.Contrasts[index] is { Lag: 0 } contrast && IsUsable(contrast))
            {
                squares[unit] += Math.Pow(switches ? weight : weight * contrast.Switchers.Mass / contrast.Stayers.Mass, 2);
            }
        }

        for (int unit = 0; unit < squares.Length; unit++)
        {
            _switches.Visit(unit, change, Count);
        }

        return squares;
    }

    protected override Influence CreateInfluence()
    {
        int slopes = _switches.Slopes.Length;
        double[] change = new double[_switches.Width], scores = new double[slopes], own = new double[Width];
        Switches.Visitor add = [MethodImpl(Kernels.Hot)] (_, contrast, switches, weight, changes) =>
            Add(contrast, switches, weight, changes, own, scores);
        return [MethodImpl(Kernels.Hot)] (unit, influence) =>
        {
            Array.Clear(own);
            Array.Clear(scores);
            _switches.Visit(unit, change, add);
            if (slopes > 0)
            {
                _switches.ApplyInverse(scores);
                scores.CopyTo(own, _means.Length);
                for (int m = 0; m < _means.Length; m++)
                {
                    own[m] += Kernels.Dot(scores, _means[m].Gradient);
                }
            }

            Kernels.AddScaled(influence, 1, own);
        };
    }

    protected override void Expand(ReadOnlySpan<double> influence, EffectTable change)
    {
        base.Expand(influence, change);
        influence[base.Width..].CopyTo(change.Weights);
    }

    protected override PreTest TestPreTrends(InferenceRun run) =>
        TestEntries(run, [.. Enumerable.Range(0, _names.Length).Where(term => !IsEffect(_names[term]))
            .Select(term => Layout.Cells.Count + term)]);

    private static bool IsUsable(Contrast contrast) => contrast.Switchers.Count > 0 && contrast.Stayers.Count > 0;

    private static string TermOf(Contrast contrast) =>
        contrast.Lag > 0 ? $"placebo {contrast.Lag}" : contrast.Leaves ? Leavers.Name : Joiners.Name;

    private static bool IsEffect(string term) => term == Joiners.Name || term == Leavers.Name;

    /// <summary>Where treatment switches off, the switches of one period are no cohort, so all periods share a cell.</summary>
    private EffectCell CellOf(Contrast contrast) => Panel.Design == PanelDesign.Switching
        ? new EffectCell(None, None, -contrast.Lag, contrast.Lag == 0)
        : EffectCell.Of(contrast.Period, contrast.Period - contrast.Lag);

    /// <summary>Warns of the switches, beyond those that were seen, that lack their own period or the one before.</summary>
    private IEnumerable<Note> Unseen(int seen)
    {
        int SwitchesOf(int unit) => Panel.Statuses(unit).ToArray().Where(status => status != Status.Unknown).ToArray() is var known
            ? known.Skip(1).Where((status, t) => status != known[t]).Count()
            : 0;
        if (!Panel.HasEveryCell() && Panel.Treated.Sum(SwitchesOf) - seen is var unseen and > 0)
        {
            yield return Note.Warning(
                Codes.SwitchesUnseen,
                $"Left out {Phrase.Count(unseen, "switch", "switches")} with a gap in its period or in the one before.");
        }
    }

    private double EstimateOf(Contrast contrast) =>
        contrast.Sign * (_switches.MeanOf(contrast.Switchers) - _switches.MeanOf(contrast.Stayers));

    private Mean Average(IEnumerable<Contrast> contrasts)
    {
        double mass = contrasts.Sum(contrast => contrast.Switchers.Mass);
        var gradient = new double[_switches.Slopes.Length];
        foreach (Contrast contrast in contrasts)
        {
            Kernels.AddScaled(gradient, -contrast.Sign / mass, contrast.Switchers.Totals);
            Kernels.AddScaled(gradient, contrast.Sign * contrast.Switchers.Mass / contrast.Stayers.Mass / mass, contrast.Stayers.Totals);
        }

        return new Mean(contrasts.Sum(contrast => contrast.Switchers.Mass * EstimateOf(contrast)) / mass, mass, gradient);
    }

    /// <summary>Adds the influence of one change with the slopes held fixed, and its scores in their regression.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Add(int index, bool switches, double weight, double[] change, double[] influence, double[] scores)
    {
        Contrast contrast = _switches.Contrasts[index];
        bool fitsSlopes = !switches && contrast.Lag == 0 && scores.Length > 0;
        if (_meansOf[index].Length == 0 && !fitsSlopes)
        {
            return;
        }

        _switches.Centre(index, change);
        double gap = _switches.Net(change);
        foreach (int m in _meansOf[index])
        {
            double direct = switches ? (contrast.Sign * gap) - _means[m].Value
                : -contrast.Sign * gap * contrast.Switchers.Mass / contrast.Stayers.Mass;
            influence[m] += weight * direct / _means[m].Mass;
        }

        if (switches)
        {
            influence[base.Width + _meansOf[index][0]] += weight;
        }
        else if (fitsSlopes)
        {
            Kernels.AddScaled(scores, weight * gap, change);
        }
    }

    /// <summary>A mean of contrasts, the weight of its switchers, and its gradient in the slopes.</summary>
    private sealed record Mean(double Value, double Mass, double[] Gradient);
}
