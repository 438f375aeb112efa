using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;
using MathNet.Numerics.Statistics;

namespace Ceteris.SyntheticControls;

/// <summary>The fit of <see cref="MultiOutcomeSyntheticControl"/>, with a side effect for each further outcome.</summary>
internal sealed class MultiOutcomeModel : JointModel
{
    private readonly MultiOutcomeSyntheticControl _estimator;
    private readonly ImputedEffects _imputed;
    private readonly Variable[] _others;

    // Each outcome's cells, less each unit's mean before treatment if that was asked for. The panel's own is first.
    private readonly double[][] _outcomes;

    // A row for each unit, such that the objective is the squared distance between the treated mean and the weighted donors.
    private readonly RowMatrix _features;
    private readonly RoughWeights? _rough;
    private readonly Solution _solution;

    public MultiOutcomeModel(MultiOutcomeSyntheticControl estimator, Panel panel, Variable[] others, FitContext context)
        : base(estimator, context)
    {
        (_estimator, Panel, _others, _imputed) = (estimator, panel, others, new ImputedEffects(panel));
        _outcomes = [.. others.Select(other => other.Values).Prepend(panel.Content.Outcomes).Select(Demeaned)];
        _features = Features();
        _rough = panel.UnitCount <= RoughWeights.MostUnits ? new RoughWeights(_features) : null;
        Layout = _imputed.Layout;
        Effects = new EffectTable(Layout);
        var whole = new Draw(panel.UnitCount);
        _solution = Solve(whole, new SimplexSolver(), new RowMatrix(), context.Cancellation)!;
        Whole = Tabulate(_solution, whole, Effects);
    }

    public static Detail<double?> Imbalance => new("The objective at its minimum, on outcomes that are scaled to a variance of one.");

    public static TableDetail OutcomeEffects =>
        new(["outcome", "estimate", "standardError", "lower", "upper", "pValue"], "The average effect on each outcome, in its own units.")
        { SummaryColumns = 5, EffectTerm = "outcome" };

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        SideEffect[] sides = InferSides(_others.Select(other => other.Name), uncertainty);
        var own = new SideEffect(Panel.Content.OutcomeName, uncertainty.Effects[Aggregator.Att], []);
        UnitWeight[] weights =
            [.. _solution.Donors.Zip(_solution.Weights).Order().Select(donor => new UnitWeight(Panel.UnitName(donor.First), donor.Second))];
        return new Findings
        {
            Convergence = _solution.Report,
            Baseline = _estimator.Demean
                ? "the mean of the gaps before treatment"
                : "zero: the synthetic control matches the treated level",
            Cohorts = [new CohortFindings(Start) { UnitWeights = weights }],
            Details = new Fields().With(Imbalance, _solution.Objective).With(OutcomeEffects, Averages(OutcomeEffects, [own, .. sides]))
                .With(Detail.OutcomePaths, Paths(Detail.OutcomePaths, sides)),
            Notes = [.. CommonNotes(sides, uncertainty), .. Notes()],
        };
    }

    /// <summary>Refits keep the scales of the outcomes.</summary>
    protected override Fitter CreateFitter(FitContext context)
    {
        (var solver, var points) = (new SimplexSolver(), new RowMatrix());
        return (draw, table) => Solve(draw, solver, points, context.Cancellation) is { } solution ? Tabulate(solution, draw, table) : null;
    }

    protected override Panel NoisePanelOf(int side) => new(Panel.Content with { Outcomes = _others[side].Values });

    private ReadOnlySpan<double> Row(double[] cells, int unit) => cells.AsSpan(unit * Panel.PeriodCount, Panel.PeriodCount);

    private double[] Demeaned(double[] cells)
    {
        double[] means = [.. Enumerable.Range(0, Panel.UnitCount).Select(unit => Kernels.Mean(Row(cells, unit)[..Start]))];
        return _estimator.Demean ? [.. cells.Select((value, cell) => value - means[cell / Panel.PeriodCount])] : cells;
    }

    /// <summary>The controls' cells before treatment.</summary>
    private IEnumerable<double> Past(double[] cells) => Panel.Clusters.UnitOrder.Where(unit => Panel.FirstTreated[unit] == Panel.Never)
        .SelectMany(unit => new ArraySegment<double>(cells, unit * Panel.PeriodCount, Start));

    /// <summary>
    /// With g a period's K scaled gaps and ḡ their mean, ν ḡ² + (1 - ν) |g|² / K is |a g + b ḡ|², where a = √((1 - ν) / K) and
    /// a + b = 1 / √K. An outcome in which the controls do not differ cannot choose among them, and counts as zero.
    /// </summary>
    private RowMatrix Features()
    {
        int count = _outcomes.Length;
        double ofEach = Math.Sqrt((1 - _estimator.Nu) / count), ofMean = (1 / Math.Sqrt(count)) - ofEach;
        var features = new RowMatrix(Panel.UnitCount, count * Start);
        var scaled = new double[Start];
        foreach ((int k, double[] cells) in _outcomes.Index())
        {
            (double centre, double deviation) = Past(cells).MeanStandardDeviation();
            for (int unit = 0; deviation > 0 && unit < Panel.UnitCount; unit++)
            {
                System.Numerics.Tensors.TensorPrimitives.Subtract(Row(cells, unit)[..Start], centre, scaled);
                for (int part = 0; part < count; part++)
                {
                    double factor = (ofMean / count) + (part == k ? ofEach : 0);
                    Kernels.AddScaled(features.Row(unit).Slice(part * Start, Start), factor / deviation, scaled);
                }
            }
        }

        return features;
    }

    private Solution? Solve(Draw draw, SimplexSolver solver, RowMatrix points, CancellationToken cancellation)
    {
        ILookup<bool, int> areDonors = Panel.Clusters.UnitOrder.Where(unit => draw.Counts[unit] > 0)
            .ToLookup(unit => Panel.FirstTreated[draw.TreatedAs[unit]] == Panel.Never);
        (int[] donors, int[] treated) = ([.. areDonors[true]], [.. areDonors[false]]);
        if (donors.Length == 0)
        {
            return null;
        }

        (var target, var weights) = (new double[_features.Columns], new double[donors.Length]);
        Array.ForEach(treated, unit => Kernels.AddScaled(target, 1.0 / treated.Length, _features.Row(unit)));
        points.Reshape(donors.Length, target.Length);
        for (int j = 0; j < donors.Length; j++)
        {
            Kernels.Difference(_features.Row(donors[j]), target, points.Row(j));
        }

        var problem = new SimplexProblem { Points = points, StartWeights = _rough?.For(treated, donors), Cancellation = cancellation };
        SolverReport report = solver.Solve(problem, weights);
        Kernels.CombineRows(points, weights, target);
        return new Solution(treated, donors, weights, Kernels.Dot(target, target), report);
    }

    private JointFit Tabulate(Solution solution, Draw draw, EffectTable table)
    {
        double[] Gaps(double[] cells, int[] treated, double[] synthetic)
        {
            double[] gaps = Array.ConvertAll(synthetic, value => -value);
            Array.ForEach(treated, unit => Kernels.AddScaled(gaps, 1.0 / treated.Length, Row(cells, unit)));
            return gaps;
        }

        double[][] synthetics = Array.ConvertAll(_outcomes, cells =>
        {
            var synthetic = new double[Panel.PeriodCount];
            RowSums.Weighted(cells, Panel.PeriodCount, solution.Donors, solution.Weights, synthetic);
            return synthetic;
        });
        table.Clear();
        Array.ForEach(solution.Treated, unit => _imputed.Add(table, draw.TreatedAs[unit], Gaps(_outcomes[0], [unit], synthetics[0])));
        ImputedEffects.Finish(table);
        return new JointFit(
            [.. _outcomes.Zip(synthetics).Skip(1).Select(other => new SideSeries(Gaps(other.First, solution.Treated, other.Second)))],
            solution.Report.Converged);
    }

    private IEnumerable<Note> Notes()
    {
        if (_solution.Report.PerfectFit)
        {
            yield return Note.Warning(
                Codes.PerfectFit,
                "The donors fit the periods before treatment exactly, which is overfitting and no evidence of a good match.");
        }

        bool IsOpposed(int other) => Correlation.Pearson(Past(_outcomes[0]), Past(_outcomes[other + 1])) < 0;
        string[] opposed = [.. _others.Where((_, k) => _estimator.Nu > 0 && IsOpposed(k)).Select(other => Phrase.Quote(other.Name))];
        if (opposed.Length > 0)
        {
            yield return Note.Warning(
                Codes.OutcomesOpposed,
                $"Among the controls, the outcome falls where {Phrase.List(opposed)} rises, so they cancel in the average that " +
                $"{Opt.Nu} fits. Change the sign in the data, or use {Opt.Nu:0}.");
        }

        bool isSummed = Panel.Content.Shaping.Any(option => option.Key == Opt.Collapse.Name && option.Value is "sum");
        if (isSummed || Panel.Content.OutcomeName != Panel.Content.OutcomeColumn)
        {
            yield return Note.Warning(
                Codes.OtherOutcomesPlain,
                $"{Opt.Log}, {Opt.Per} and {Opt.Collapse:sum} apply to {Opt.Outcome} alone. The effects on {Opt.OtherOutcomes} are " +
                "in the units of their columns, and on the mean row where rows were folded.");
        }
    }

    private sealed record Solution(int[] Treated, int[] Donors, double[] Weights, double Objective, SolverReport Report);
}
