using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.DifferenceInDifferences;

/// <summary>The rows of a panel's complete cells, unit by unit, with their weights and fixed effects.</summary>
internal sealed class RowDesign
{
    private readonly CellRows? _held;

    // Each row's place among those that the panel holds.
    private readonly int[] _sources, _starts;
    private readonly double[]? _times;
    private readonly Factor _units;
    private readonly Lazy<AbsorbedEffects> _effects;
    private readonly Lazy<double[]> _outcomes;

    [MethodImpl(Kernels.Hot)]
    public RowDesign(Panel panel, double[] cellWeights, FitTerms terms)
    {
        (Panel, CellWeights, Terms, _held) = (panel, cellWeights, terms, panel.Content.Rows);
        int most = _held?.Offsets[^1] ?? cellWeights.Length, count = 0;
        (int[] cells, int[] sources, int[] units, int[] periods) = (new int[most], new int[most], new int[most], new int[most]);
        (var weights, _starts, bool everyCell) = (new double[most], new int[panel.UnitCount + 1], panel.HasEveryCell());
        for (int unit = 0, cell = 0; unit < panel.UnitCount; _starts[++unit] = count)
        {
            for (int t = 0; t < panel.PeriodCount; t++, cell++)
            {
                int end = everyCell || panel.IsComplete(unit, t) ? _held?.Offsets[cell + 1] ?? cell + 1 : 0;
                for (int source = _held?.Offsets[cell] ?? cell; source < end; source++, count++)
                {
                    (cells[count], sources[count], units[count], periods[count]) = (cell, source, unit, t);
                    weights[count] = cellWeights[cell] * (_held?.Shares?[source] ?? 1);
                }
            }
        }

        T[] Used<T>(T[] values) => count == most ? values : values[..count];
        (Cells, _sources, Weights, _units) = (Used(cells), Used(sources), Used(weights), new Factor(Used(units), panel.UnitCount));
        Periods = Used(periods);
        _times = terms.Trends && panel.Steps() is var steps ? Array.ConvertAll(Periods, t => steps[t]) : null;
        Factors =
            WithoutRedundant([new Factor(Periods, panel.PeriodCount), .. _held?.Absorbed.Select(effect => Kept(effect.Factor)) ?? []]);
        (_effects, _outcomes) = (new(() => Absorbing(Factors)), new(() => Spread(panel.Content.Outcomes, _held?.Outcomes)));
    }

    public Panel Panel { get; }

    public double[] CellWeights { get; }

    public FitTerms Terms { get; }

    /// <summary>Each row's cell.</summary>
    public int[] Cells { get; }

    public int[] Periods { get; }

    public double[] Weights { get; }

    /// <summary>The periods and the absorbed effects, without any that another holds.</summary>
    public Factor[] Factors { get; }

    /// <summary>All of the fixed effects, ready to be swept out.</summary>
    public AbsorbedEffects Effects => _effects.Value;

    public double[] Outcomes => _outcomes.Value;

    public Factor Clusters => field ??= new Factor(Panel.Clusters.OfUnit, Panel.Clusters.Count).Of(_units.Levels);

    public Factor? SecondClusters => field ??= _held?.SecondCluster is var (_, factor) ? Kept(factor) : null;

    public RegressionSize Size => field ??= Measure();

    private double[] Counted => field ??= Terms.IsReported && _held is { Absorbed.Length: > 0 } ? WithoutSingletons() : Weights;

    /// <summary>The weight in each cell of the rows that count.</summary>
    public double[] CountedCellWeights()
    {
        if (Counted == Weights)
        {
            return CellWeights;
        }

        var totals = new double[CellWeights.Length];
        foreach ((int cell, double weight) in Cells.Zip(Counted))
        {
            totals[cell] += weight;
        }

        return totals;
    }

    /// <summary>The first row of a unit; for the number of units, the number of rows.</summary>
    public int StartOf(int unit) => _starts[unit];

    /// <summary>A row's share of its cell's weight.</summary>
    public double ShareOf(int row) => _held?.Shares?[_sources[row]] ?? 1;

    public double[] ValuesOf(Variable regressor) =>
        Spread(regressor.Values, ReferenceEquals(regressor, Terms.Dose) ? null : _held?.Covariates.GetValueOrDefault(regressor.Name));

    /// <summary>The units' own effects and those of some factors.</summary>
    public AbsorbedEffects Absorbing(IReadOnlyList<Factor> factors) => new(_starts, factors, _times, Weights);

    [MethodImpl(Kernels.Hot)]
    public int[] IndicatorOfRow(Indicators indicators)
    {
        int[] found = GC.AllocateUninitializedArray<int>(Cells.Length);
        for (int unit = 0; unit < Panel.UnitCount; unit++)
        {
            int[] pattern = indicators.Of(unit);
            for (int row = _starts[unit]; row < _starts[unit + 1]; row++)
            {
                found[row] = pattern[Periods[row]];
            }
        }

        return found;
    }

    /// <summary>
    /// Which rows have the same fit in every solution. Those are the rows in which a random sum of effects leaves nothing.
    /// </summary>
    public bool[] FindPredicted()
    {
        var random = new RandomStream(1, "effects");
        var values = new double[Cells.Length];
        void Add(Factor factor, double[]? slopes)
        {
            double[] effects = [.. Enumerable.Range(0, factor.Count).Select(_ => random.NextNormal())];
            for (int row = 0; row < values.Length; row++)
            {
                values[row] += effects[factor.Levels[row]] * (slopes?[row] ?? 1);
            }
        }

        Array.ForEach([_units, .. Factors], factor => Add(factor, null));
        Add(_units, _times);
        Effects.Sweep(values, values);
        return Array.ConvertAll(values, left => Math.Abs(left) < 1e-6);
    }

    private Factor Kept(Factor factor) => _sources.Length == factor.Levels.Length ? factor : factor.Of(_sources);

    /// <summary>Effects by region and year hold those of the years, and the units' hold those of the regions.</summary>
    private Factor[] WithoutRedundant(List<Factor> factors)
    {
        for (int k = factors.Count - 1; k >= 0; k--)
        {
            if (_units.IsNestedIn(factors[k]) || factors.Where((_, other) => other != k).Any(finer => finer.IsNestedIn(factors[k])))
            {
                factors.RemoveAt(k);
            }
        }

        return [.. factors];
    }

    [MethodImpl(Kernels.Hot)]
    private double[] Spread(double[] ofCell, double[]? distances)
    {
        double[] values = GC.AllocateUninitializedArray<double>(Cells.Length);
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = ofCell[Cells[row]] + (distances?[_sources[row]] ?? 0);
        }

        return values;
    }

    /// <summary>As in fixest and reghdfe, each factor counts its levels less one, whatever else they share with another's.</summary>
    private RegressionSize Measure()
    {
        double[] counted = Counted;
        Factor[] clusters = SecondClusters is { } second ? [Clusters, second] : [Clusters];
        ILookup<bool, int> free = Factors.ToLookup(factor => clusters.Any(factor.IsNestedIn), factor => factor.Used(counted) - 1);
        int units = _units.Used(counted), observations = RowsIn(counted);
        return new RegressionSize(
            observations,
            clusters.Min(factor => factor.Used(counted)),
            1 + free[false].Sum(),
            units - 1 + free[true].Sum(),
            Terms.Trends ? units : 0,
            RowsIn(Weights) - observations);
    }

    [MethodImpl(Kernels.Hot)]
    private int RowsIn(double[] weights)
    {
        double count = 0;
        for (int row = 0; row < weights.Length; row++)
        {
            count += weights[row] > 0 ? _held?.Copies?[_sources[row]] ?? 1 : 0;
        }

        return (int)Math.Round(count);
    }

    /// <summary>The weights, less those of rows that are alone in a level, or would be once the others went (Correia, 2015).</summary>
    private double[] WithoutSingletons()
    {
        double[] weights = Weights;
        for (bool found = true; found;)
        {
            found = false;
            foreach (Factor factor in Factors.Append(_units))
            {
                if (factor.Sizes(weights) is var sizes && sizes.Contains(1))
                {
                    (weights, found) = ([.. weights.Select((weight, row) => sizes[factor.Levels[row]] == 1 ? 0 : weight)], true);
                }
            }
        }

        return weights;
    }
}
