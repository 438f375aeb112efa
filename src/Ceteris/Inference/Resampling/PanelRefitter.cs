using System.Globalization;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Refits any model by writing each draw out as a panel. A model on a hot path reads the draw in place instead.</summary>
/// <param name="model">The fit to the whole panel.</param>
/// <param name="solve">Fits a drawn panel with the tuning held fixed. A <see cref="DesignException"/> marks it degenerate.</param>
internal sealed class PanelRefitter(FittedModel model, Func<Panel, FittedModel> solve) : IRefitter
{
    private readonly Dictionary<EffectCell, int> _cells = model.Layout.Cells.Index().ToDictionary(cell => cell.Item, cell => cell.Index);
    private readonly Dictionary<Term, int> _terms = model.Layout.Terms.Index().ToDictionary(term => term.Item, term => term.Index);
    private readonly Dictionary<int, int> _units = model.Layout.Units.Index().ToDictionary(unit => unit.Item, unit => unit.Index);

    // A drawn unit can be seen in another number of treated periods than any unit of its cohort was.
    private readonly Dictionary<EffectCell, int> _cellsOfAnyLength = model.Layout.Cells.Index()
        .OrderByDescending(cell => cell.Item.TreatedPeriods)
        .Select(cell => (Key: cell.Item with { TreatedPeriods = 0 }, cell.Index)).DistinctBy(cell => cell.Key).ToDictionary();

    public bool? Refit(Draw draw, EffectTable table)
    {
        bool? converged = Refit(draw.ToPanel(model.Panel, out int[] sources), table, place => draw.TreatedAs[sources[place]]);
        if (sources.Any(unit => draw.TreatedAs[unit] != unit))
        {
            ForgetCoefficients(table);
        }

        return converged;
    }

    /// <summary>Giving the treatment to other units leaves the covariates as they are, and so says nothing of their error.</summary>
    public void ForgetCoefficients(EffectTable table)
    {
        foreach ((int k, Term term) in model.Layout.Terms.Index())
        {
            table.Terms[k] = term.IsCoefficient ? double.NaN : table.Terms[k];
        }
    }

    /// <summary>Refits on any panel with the model's periods. The effects of units need to know whose role each has.</summary>
    public bool? Refit(Panel drawn, EffectTable table, Func<int, int>? roleOf = null)
    {
        if (TrySolve(drawn) is not { } refit)
        {
            return null;
        }

        table.Clear();
        foreach ((int from, EffectCell cell) in refit.Layout.Cells.Index())
        {
            if (_cells.TryGetValue(cell, out int to) || _cellsOfAnyLength.TryGetValue(cell with { TreatedPeriods = 0 }, out to))
            {
                (double effect, double weight, double held) = (refit.Effects.Effects[from], refit.Effects.Weights[from], table.Weights[to]);
                table.Effects[to] = held > 0 ? ((held * table.Effects[to]) + (weight * effect)) / (held + weight) : effect;
                table.Weights[to] += weight;
            }
        }

        foreach ((int from, Term term) in refit.Layout.Terms.Index())
        {
            if (_terms.TryGetValue(term, out int to))
            {
                table.Terms[to] = refit.Effects.Terms[from];
            }
        }

        // The refit may have dropped units, but a drawn unit's name is its place in the draw.
        foreach ((int from, int unit) in refit.Layout.Units.Index())
        {
            if (roleOf is not null
                && _units.TryGetValue(roleOf(int.Parse(refit.Panel.UnitName(unit), CultureInfo.InvariantCulture)), out int to))
            {
                table.UnitEffects[to] = refit.Effects.UnitEffects[from];
            }
        }

        return refit.Converged;
    }

    private FittedModel? TrySolve(Panel drawn)
    {
        try
        {
            // Cells are matched by period, so a refit that dropped one cannot be read.
            return drawn.Treated.Length > 0 && solve(drawn) is var refit && refit.Panel.PeriodCount == drawn.PeriodCount ? refit : null;
        }
        catch (DesignException)
        {
            return null;
        }
    }
}
