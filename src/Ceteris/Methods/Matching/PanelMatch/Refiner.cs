using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.Matching;

/// <summary>Narrows or weighs the controls of each matched set by the lags of the outcome and the covariates.</summary>
internal sealed class Refiner(PanelMatch options, Panel panel, IReadOnlyList<MatchedSet> sets, FitContext context)
{
    private readonly (Variable Column, int Lag)[] _lagged =
    [
        .. Enumerable.Range(1, options.OutcomeLags ?? options.Before)
            .Select(lag => (new Variable(panel.Content.OutcomeName, panel.Content.Outcomes), lag)),
        .. panel.Content.Covariates.SelectMany(covariate => Enumerable.Range(1, options.Before).Select(lag => (covariate, lag))),
    ];

    /// <summary>How the logit ended, after <see cref="Refine"/>.</summary>
    public SolverReport Report { get; private set; } = SolverReport.ClosedForm;

    public MatchedSet[] Refine()
    {
        InvalidOptionException.ThrowUnless(
            _lagged.Length > 0 || options.Refinement == Refinement.None,
            $"With {Opt.OutcomeLags:0} there is nothing to refine by. Give {Opt.Covariates}, or use {Opt.Refinement:none} in its place.");
        return options.Refinement switch
        {
            Refinement.None => [.. sets],
            Refinement.ScoreWeight => [.. sets.Zip(LogOdds(), Weighted)],
            Refinement.ScoreMatch => [.. sets.Zip(LogOdds()).SelectMany(pair => Nearest(pair.First, AsPoints(pair.Second)))],
            _ => [.. sets.SelectMany(set => Nearest(set, Coordinates(set)))],
        };
    }

    /// <summary>The cells of a set: its controls, and then its switchers.</summary>
    private static IEnumerable<(int Unit, int Period)> CellsOf(MatchedSet set) =>
        set.Controls.Concat(set.Switchers).Select(unit => (unit, set.Period));

    private static RowMatrix AsPoints(double[] values)
    {
        var points = new RowMatrix(values.Length, 1);
        foreach ((int row, double value) in values.Index())
        {
            points[row, 0] = value;
        }

        return points;
    }

    private static MatchedSet Weighted(MatchedSet set, double[] logOdds)
    {
        var weights = new double[set.Controls.Length];
        double largest = logOdds[..weights.Length].Max();
        System.Numerics.Tensors.TensorPrimitives.SoftMax([.. logOdds[..weights.Length].Select(index => index - largest)], weights.AsSpan());
        return set with { Weights = weights };
    }

    /// <summary>
    /// The lags at some cells, and an indicator for each lag that has gaps. A gap is filled with the mean of the first
    /// <paramref name="reference"/> cells, and a variable that repeats another among those is left out.
    /// </summary>
    private Variable[] VariablesAt((int Unit, int Period)[] cells, int reference)
    {
        List<Variable> variables = [];
        void Add(string name, double[] values)
        {
            if (!variables.Exists(other => other.Values.AsSpan(0, reference).SequenceEqual(values.AsSpan(0, reference))))
            {
                variables.Add(new Variable(name, values));
            }
        }

        foreach ((Variable column, int lag) in _lagged)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            double[] values = Array.ConvertAll(cells, cell => column.Values[(cell.Unit * panel.PeriodCount) + cell.Period - lag]);
            double[] known = Array.FindAll(values[..reference], double.IsFinite);
            double filler = options.MissingAsZero || known.Length == 0 ? 0 : known[0] + known.Average(value => value - known[0]);
            Add($"{column.Name} lag {lag}", Array.ConvertAll(values, value => double.IsNaN(value) ? filler : value));
            if (known.Length < reference)
            {
                Add($"{column.Name} lag {lag} missing", Array.ConvertAll(values, value => double.IsNaN(value) ? 1.0 : 0));
            }
        }

        return [.. variables];
    }

    private RowMatrix Coordinates(MatchedSet set) => Distances.Coordinates(
        VariablesAt([.. CellsOf(set)], set.Controls.Length),
        set.Controls.Length + set.Switchers.Length,
        set.Controls.Length,
        options.Refinement == Refinement.Diagonal ? DistanceMetric.Diagonal : DistanceMetric.Mahalanobis);

    /// <summary>For each set, the index at its cells of one logit that is fitted to the cells of all.</summary>
    private double[][] LogOdds()
    {
        (int Unit, int Period)[] cells = [.. sets.SelectMany(CellsOf)];
        bool[] switches = Array.ConvertAll(cells, cell => panel.Statuses(cell.Unit)[cell.Period] == Status.On);
        var score = new PropensityScore(new Features(cells.Length, VariablesAt(cells, cells.Length)), switches, context.Cancellation);
        score.RequireOverlap(
            treated: true,
            row => $"{panel.UnitName(cells[row].Unit)} ({panel.PeriodName(cells[row].Period)})",
            $"Use fewer {Opt.Before}, {Opt.OutcomeLags} or {Opt.Covariates}, or {Opt.Refinement:mahalanobis}.");
        Report = score.Logit.Report;
        int next = 0;
        return [.. sets.Select(set => score.Logit.Indices[next..(next += set.Controls.Length + set.Switchers.Length)])];
    }

    /// <summary>A set for each distinct point of the switchers, with its nearest controls.</summary>
    private IEnumerable<MatchedSet> Nearest(MatchedSet set, RowMatrix coordinates)
    {
        var controls = new PointSet(coordinates, [.. Enumerable.Range(0, set.Controls.Length)]);
        var switchers = new PointSet(coordinates, [.. Enumerable.Range(set.Controls.Length, set.Switchers.Length)]);
        int[][] nearest = controls.Nearest(switchers, options.Matches ?? PanelMatch.UsualMatches, context);
        ILookup<int, int> controlsAt = controls.PointOf.Zip(set.Controls).ToLookup(pair => pair.First, pair => pair.Second);
        return switchers.PointOf.Zip(set.Switchers).GroupBy(pair => pair.First, pair => pair.Second).Select(alike =>
            new MatchedSet(set.Period, [.. alike], [.. nearest[alike.Key].SelectMany(point => controlsAt[point]).Order()])
            { Candidates = set.Controls.Length });
    }
}
