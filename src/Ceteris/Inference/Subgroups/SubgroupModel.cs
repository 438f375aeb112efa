using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>
/// The fits of several subgroups as one model. A draw of the whole panel refits each of them, so the difference between two
/// subgroups allows for any controls or clusters that they share.
/// </summary>
internal sealed class SubgroupModel : FittedModel
{
    private readonly Estimator _estimator;
    private readonly Dictionary<int, int> _placeOfUnit;

    // Each part's share of the treated weight, and the held-out tests that are averaged by those shares.
    private readonly double[] _shares;
    private readonly string[] _tests;

    public SubgroupModel(Estimator estimator, Panel panel, IReadOnlyDictionary<int, FittedModel> fits)
    {
        _estimator = estimator;
        HashSet<string> units = [.. fits.Values.SelectMany(fit => fit.Panel.Content.Units)];
        HashSet<Period> periods = [.. fits.Values.SelectMany(fit => fit.Panel.Content.Periods)];
        Panel = panel.Where(unit => units.Contains(panel.UnitName(unit)), t => periods.Contains(panel.Content.Periods[t]));
        List<SubgroupPart> parts = [];
        foreach ((int subgroup, FittedModel fit) in fits.OrderBy(entry => entry.Key))
        {
            parts.Add(new SubgroupPart(subgroup, fit, Panel, parts.LastOrDefault()));
        }

        Parts = parts;
        _tests = [.. DetailsOf.HoldOut.Select(test => test.Name)
            .Where(test => parts.All(part => part.Model.Layout.Terms.Any(term => term.Name == test)))];
        Layout = new EffectLayout
        {
            Cells = [.. parts.SelectMany(part => part.Cells())],
            Members = [.. parts.SelectMany(part => part.Members())],
            Terms =
            [
                .. parts.SelectMany(part =>
                    part.Model.Layout.Terms.Select(term => term with { Name = $"{term.Name} ({part.Name})", Subgroup = part.Subgroup })),
                .. _tests.Select(test => new Term(test, IsCoefficient: false)),
            ],
            Units = [.. parts.SelectMany(part => part.Model.Layout.Units.Select(unit => part.Units[unit])).Order()],
            SplitsCohorts = true,
            BalancesLeads = First.Layout.BalancesLeads,
            CountsElapsed = Panel.CountsElapsed(),
        };
        _placeOfUnit = Layout.Units.Index().ToDictionary(unit => unit.Item, unit => unit.Index);
        double[] masses =
            [.. parts.Select(part => part.Model.Effects.Weights.Where((_, cell) => part.Model.Layout.Cells[cell].Treated).Sum())];
        _shares = Array.ConvertAll(masses, totalWeight => totalWeight / masses.Sum());
        Effects = new EffectTable(Layout);
        Join([.. parts.Select(part => part.Model.Effects)], Effects);
    }

    public IReadOnlyList<SubgroupPart> Parts { get; }

    public override bool Converged => Parts.All(part => part.Model.Converged);

    public override InferenceMethod DefaultInference => First.DefaultInference;

    public override bool LeadsAreResiduals => First.LeadsAreResiduals;

    public override bool FitsLoadings => First.FitsLoadings;

    private FittedModel First => Parts[0].Model;

    /// <summary>A table for each part, for one thread.</summary>
    public EffectTable[] CreateTables() => [.. Parts.Select(part => new EffectTable(part.Model.Layout))];

    /// <summary>Writes the parts' tables, or the changes in them, as one.</summary>
    public void Join(ReadOnlySpan<EffectTable> tables, EffectTable whole)
    {
        Span<double> tests = whole.Terms.AsSpan(^_tests.Length..);
        tests.Clear();
        for (int p = 0; p < tables.Length; p++)
        {
            (SubgroupPart part, EffectTable table) = (Parts[p], tables[p]);
            table.Effects.CopyTo(whole.Effects, part.FirstCell);
            table.Weights.CopyTo(whole.Weights, part.FirstCell);
            table.Terms.CopyTo(whole.Terms, part.FirstTerm);
            for (int k = 0; k < table.UnitEffects.Length; k++)
            {
                whole.UnitEffects[_placeOfUnit[part.Units[part.Model.Layout.Units[k]]]] = table.UnitEffects[k];
            }

            // A model lists its held-out tests last.
            Numerics.Kernels.AddScaled(tests, _shares[p], table.Terms.AsSpan(^_tests.Length..));
        }
    }

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        Findings found = SubgroupFindings.Of(_estimator, Parts, aggregator, uncertainty);
        foreach ((int k, string test) in _tests.Index())
        {
            found.Details[test] =
                uncertainty.Effects[aggregator.IndexOf(new Summary(SummaryKind.Term, Layout.Terms.Count - _tests.Length + k))];
        }

        return found;
    }

    public override IRefitter CreateRefitter(FitContext context) => new Refitter(this, context);

    public override IReadOnlyDictionary<int, TreatedSeries> CreateSubgroupSeries(FitContext context) =>
        Parts.ToDictionary(part => part.Subgroup, part => part.Model.CreateSeries(context));

    /// <summary>The parts are drawn independently, as their units are.</summary>
    public override Func<Resampler.Attempt> PrepareSimulation(InferenceRun run)
    {
        Func<Resampler.Attempt>[] simulations = [.. Parts.Select(part => part.Model.PrepareSimulation(run))];
        return () =>
        {
            (Resampler.Attempt[] attempts, EffectTable[] tables) = (Array.ConvertAll(simulations, create => create()), CreateTables());
            return (index, random, table) => RefitEach(p => attempts[p](index, random, tables[p]), tables, table);
        };
    }

    public override double OwnVariance(IReadOnlyList<(int Cell, double Weight)> cells) => cells
        .GroupBy(cell => Parts.Last(part => part.FirstCell <= cell.Cell))
        .Sum(own => own.Key.Model.OwnVariance([.. own.Select(cell => (cell.Cell - own.Key.FirstCell, cell.Weight))]));

    private bool? RefitEach(Func<int, bool?> refit, EffectTable[] tables, EffectTable whole)
    {
        bool all = true;
        for (int p = 0; p < Parts.Count; p++)
        {
            if (refit(p) is not { } converged)
            {
                return null;
            }

            all &= converged;
        }

        Join(tables, whole);
        return all;
    }

    private sealed class Refitter(SubgroupModel model, FitContext context) : IRefitter
    {
        private readonly IRefitter[] _refitters = [.. model.Parts.Select(part => part.Model.CreateRefitter(context))];
        private readonly Draw[] _draws = [.. model.Parts.Select(part => new Draw(part.Units.Length))];
        private readonly EffectTable[] _own = model.CreateTables(), _tables = new EffectTable[model.Parts.Count];

        public bool? Refit(Draw draw, EffectTable table) => model.RefitEach(p => Refit(p, draw), _tables, table);

        private bool? Refit(int p, Draw whole)
        {
            (SubgroupPart part, Draw draw) = (model.Parts[p], _draws[p]);
            if (!part.Take(whole, draw))
            {
                _tables[p] = part.Model.Effects;
                return part.Model.Converged;
            }

            _tables[p] = _own[p];
            if (part.HasBothSides(draw))
            {
                return _refitters[p].Refit(draw, _own[p]);
            }

            // The draw lacks this subgroup, as it may lack a cohort. To draw again would fail where subgroups are many and small.
            _own[p].Clear();
            return true;
        }
    }
}
