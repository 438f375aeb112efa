using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>The two-way coefficient as a weighted mean of comparisons between pairs of cohorts (Goodman-Bacon, 2021).</summary>
internal sealed class BaconDecomposition
{
    private readonly Panel _panel;
    private readonly Group[] _groups;

    private BaconDecomposition(Panel panel, TreatedCellWeights weights)
    {
        _panel = panel;
        _groups =
        [
            .. panel.Starts.Append(Panel.Never).Zip(panel.CohortMembers()).Where(cohort => cohort.Second.Length > 0)
                .Select(cohort => Summarize(cohort.First, cohort.Second, weights)),
        ];
    }

    public static TableDetail ComparisonKinds => new(["kind", "weight", "estimate"], "The two-by-two comparisons, summed by kind.");
    public static TableDetail Comparisons =>
        new(["treated", "control", "kind", "weight", "estimate"], "The two-by-two comparisons of Goodman-Bacon (2021).");
    public static Detail<double?> WithinWeight =>
        new("With covariates, the weight of the variation within cohorts.") { Label = "Weight of the variation within cohorts" };
    public static Detail<double?> WithinEstimate =>
        new("With covariates, the estimate from the variation within cohorts.") { Label = "Estimate within cohorts" };

    /// <summary>The tables of the decomposition; none, with a note, on a panel that it does not hold for.</summary>
    public static Fields Details(Panel panel, TreatedCellWeights weights, bool hasTrends, List<Note> notes)
    {
        bool WeightVaries(int unit) => panel.Content.Weights is { } column
            && column.Values.AsSpan(unit * panel.PeriodCount, panel.PeriodCount).ContainsAnyExcept(column.Values[unit * panel.PeriodCount]);
        string? needs = panel.Design == PanelDesign.Switching ? "treatment that stays on"
            : hasTrends || panel.Content.Rows is { Absorbed.Length: > 0 } ? "unit and period effects alone"
            : panel.Content.Rows is { AreSeveral: true } ? "one row for each unit and period"
            : !panel.HasEveryCell() ? "every unit in every period"
            : Enumerable.Range(0, panel.UnitCount).Any(WeightVaries) ? "one weight for each unit"
            : null;
        notes.Add(needs is null
            ? Note.Info(Codes.Decomposition, $"The tables of the Goodman-Bacon decomposition are among the details in {Opt.AsJson}.")
            : Note.Warning(Codes.NoDecomposition, $"The Goodman-Bacon decomposition needs {needs}, so only the cells' weights are given."));
        return needs is null ? new BaconDecomposition(panel, weights).Tables() : [];
    }

    private Fields Tables()
    {
        bool adjusted = _panel.Content.Covariates.Length > 0;
        double squares = _groups.Sum(group => group.WithinSquares), products = _groups.Sum(group => group.WithinProducts);
        double between = _groups.Sum(group => group.Mass * Kernels.Dot(group.Residuals, group.Residuals));

        // The weights of the outcomes are the treatment's residuals times this, which is one over their sum of squares.
        double scale = squares + between;
        Pair[] pairs =
        [
            .. _groups.SelectMany(
                (early, k) => _groups.Skip(k + 1).SelectMany(late => adjusted ? Adjusted(early, late, scale) : Plain(early, late)))
                .Where(pair => pair.Weight > 0),
        ];
        double total = pairs.Sum(pair => pair.Weight);
        string Name(Group group) => group.Start == Panel.Never ? "never" : _panel.PeriodName(group.Start);
        Fields tables = new Fields()
            .With(ComparisonKinds, pairs.GroupBy(pair => pair.Kind).Select(object?[] (kind) =>
            [
                kind.Key, kind.Sum(pair => pair.Weight) / total,
                kind.Sum(pair => pair.Weight * pair.Estimate) / kind.Sum(pair => pair.Weight),
            ]))
            .With(Comparisons, pairs.Select(object?[] (pair) =>
                [Name(pair.Treated), Name(pair.Control), pair.Kind, pair.Weight / total, pair.Estimate]));
        if (!adjusted)
        {
            return tables;
        }

        // Section 5.2: covariates add variation within cohorts, which is what the cohorts' means leave of the whole.
        return tables.With(WithinWeight, squares / scale)
            .With(WithinEstimate, squares > 1e-20 * between ? scale * products / squares : null);
    }

    /// <summary>Theorem 1: each cohort against the other, over the periods in which that other's treatment does not change.</summary>
    private IEnumerable<Pair> Plain(Group early, Group late)
    {
        int end = _panel.PeriodCount;
        bool never = late.Start == Panel.Never;
        yield return Compare(early, late, 0, Math.Min(late.Start, end), never ? "treated-vs-never" : "earlier-vs-later");
        if (!never)
        {
            yield return Compare(late, early, early.Start, end, early.Start == 0 ? "later-vs-always" : "later-vs-earlier");
        }
    }

    private static Pair Compare(Group treated, Group control, int from, int end, string kind)
    {
        double Change(Group group) =>
            Kernels.Mean(group.Outcomes.AsSpan(treated.Start..end)) - Kernels.Mean(group.Outcomes.AsSpan(from..treated.Start));
        double weight = treated.Mass * control.Mass * (treated.Start - from) * (end - treated.Start);
        return new Pair(treated, control, kind, weight, Change(treated) - Change(control));
    }

    /// <summary>With covariates a pair is one regression, of the gap in outcomes on the gap in the treatment's residuals.</summary>
    private static IEnumerable<Pair> Adjusted(Group early, Group late, double scale)
    {
        double[] residuals = [.. early.Residuals.Zip(late.Residuals, (a, b) => a - b)],
            outcomes = [.. early.Outcomes.Zip(late.Outcomes, (a, b) => a - b)];
        double squares = Kernels.Dot(residuals, residuals);
        string kind = late.Start == Panel.Never ? "treated-vs-never" : "both-treated";
        yield return new Pair(early, late, kind, early.Mass * late.Mass * squares, scale * Kernels.Dot(residuals, outcomes) / squares);
    }

    private Group Summarize(int start, int[] units, TreatedCellWeights weights)
    {
        int periods = _panel.PeriodCount;
        double MassOf(int unit) => _panel.Content.Weights?.Values[unit * periods] ?? 1;
        double mass = units.Sum(MassOf), squares = 0, products = 0;
        double[] outcomes = new double[periods], residuals = new double[periods], implied = new double[periods],
            centred = new double[periods];
        void Read(int unit)
        {
            weights.Of(unit, implied);
            System.Numerics.Tensors.TensorPrimitives.Subtract(_panel.Outcomes(unit), Kernels.Mean(_panel.Outcomes(unit)), centred);
        }

        foreach (int unit in units)
        {
            Read(unit);
            Kernels.AddScaled(outcomes, MassOf(unit) / mass, centred);
            Kernels.AddScaled(residuals, 1 / mass, implied);
        }

        foreach (int unit in units)
        {
            Read(unit);
            Kernels.AddScaled(implied, -MassOf(unit), residuals);
            squares += Kernels.Dot(implied, implied) / MassOf(unit);
            products += Kernels.Dot(implied, centred);
        }

        return new Group(start, mass, outcomes, residuals, squares, products);
    }

    /// <summary>A cohort's mean outcomes and mean residuals of the treatment, and the moments of its units about those.</summary>
    private sealed record Group(int Start, double Mass, double[] Outcomes, double[] Residuals, double WithinSquares, double WithinProducts);

    private sealed record Pair(Group Treated, Group Control, string Kind, double Weight, double Estimate);
}
